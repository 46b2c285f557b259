"""The scenarios that the benchmarks share, and how CPU time is taken."""

import statistics
import time
from pathlib import Path

from radarnet import Scenario
from radarnet.common.scenario.expand import expand
from radarnet.drivers.runs import prepare

SPACING_M = 8000
RELEASE_PYTHON = Path(__file__).parents[1] / ".venv/release/bin/python"  # `make bench` installs it


def three_radars():
    return expand(prepare("three-radars", selector="team"))


def grid(radars, targets, beams=4, **keys):
    """Every radar sees every target, which is the most work for a selector."""
    return Scenario.model_validate(
        {
            "name": f"grid-{radars}",
            "selector": "team",
            "radar_grid": {
                "count": radars,
                "spacing": SPACING_M,
                "beams": beams,
                "sigma_range": 15,
                "sigma_azimuth": 0.002,
            },
            "random_targets": {"count": targets, "area": SPACING_M * radars**0.5, "lifetime": 400},
            **keys,
        }
    )


def cpu_seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def side_by_side(ours, theirs, rounds):
    """Median seconds for each. They take turns, so that a change of load falls on both."""
    times = [], []
    for _ in range(rounds):
        times[0].append(ours())
        times[1].append(theirs())
    return statistics.median(times[0]), statistics.median(times[1])


def radars_timer(simulator):
    """A function that runs a scan and gives the CPU seconds spent inside the radars' cores."""
    spent = []

    def timed(method):
        def call(*arguments):
            began = time.process_time()
            answer = method(*arguments)
            spent.append(time.process_time() - began)
            return answer

        return call

    for core in simulator.radars.values():
        for name in ("receive", "predict", "aim", "share", "fuse"):
            setattr(core, name, timed(getattr(core, name)))

    def step():
        spent.clear()
        simulator.step()
        return sum(spent)

    return step
