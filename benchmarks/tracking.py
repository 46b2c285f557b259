"""Search and track beside Stone Soup: both trackers get the very batches that one radar got.

Both filter with an EKF. Ours runs as the scenario has it, and Stone Soup's is tuned on another
seed. The looks are those that `team` chose for our tracks, as Stone Soup's choose none.
"""

import math
import os
import time
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import yaml
from stone_soup_tracker import Settings, StoneSoupTracker
from stonesoup.metricgenerator.ospametric import GOSPAMetric
from stonesoup.types.state import State

from radarnet import Scenario
from radarnet.cli.output import print_table
from radarnet.common.protocol.messages import Tracks
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.scoring.by_assignment import PairByAssignment
from radarnet.node.sharing.packing import packing_for
from radarnet.node.tracking.by_association import ByAssociation
from radarnet.node.tracking.tracker import Tracker

LONDON = Path(__file__).parents[1] / "examples/london-search.yaml"
TUNING_SCANS = 150
SCANS_A_TURN = 20  # the trackers take turns, so that a change of load falls on both
CHECK_EVERY = 20  # scans; Stone Soup's metric is slower than its tracker

GRID = {
    "process_noise": (8, 25, 75, 225, 675),
    "gate": (2.5, 3, 4, 6, 9),
    "hits": (1, 2, 3, 4),
    "doubt": (0.3, 0.1, 0.03, 0.003, 0.0003),
    "lost_sigma": (375, 500, 750, 1500, 3000),
}
FIRST_TRY = Settings(process_noise=75, gate=4, hits=2, doubt=0.03, lost_sigma=750)


class Scan(NamedTuple):
    truth: object
    batches: list
    squared_gospa: float  # of the first radar, in the run itself


def simulated():
    """Aircraft that keep coming, of which every other one turns through 120°."""
    rng = np.random.default_rng(0)
    targets = []
    for n in range(24):
        place, heading = rng.uniform(-30_000, 30_000, 2), rng.uniform(0, math.tau)
        appears = max(1, 15 * (n - 11))
        turn = {"rate": 0.035 * (-1) ** (n // 2), "start": appears + 70, "end": appears + 130}
        velocity = rng.uniform(120, 240) * np.array([math.cos(heading), math.sin(heading)])
        target = {"id": f"t{n}", "position": place.tolist(), "velocity": velocity.tolist()}
        targets.append(target | {"appears": appears, "turns": [turn] * (n % 2)})
    sensor = {"beams": 2, "sigma_range": 20, "sigma_azimuth": 0.002, "max_range": 50_000}
    return Scenario.model_validate(
        {
            "name": "simulated",
            "scans": 300,
            "warmup": 60,
            "scan_period": 1,
            "sensing": {},
            "radar_grid": {"count": 4, "spacing": 40_000, **sensor},
            "targets": targets,
        }
    )


def london(folder):
    keys = yaml.safe_load(LONDON.read_text(encoding="utf-8"))
    keys["recorded"]["file"] = str(Path(folder, keys["recorded"]["file"]).resolve())
    return Scenario.model_validate(keys)


def record(scenario):
    """All radars are linked and nothing is lost, so each gets every batch in its own scan."""
    simulator, batches = Simulator(scenario), []
    measure, packing = simulator.truth.measure, packing_for(simulator.scenario)

    def noting(aim):
        batch = measure(aim)  # the trackers get it rounded, as radars do
        batches.append(packing.unpack(packing.places[aim.radar], aim.scan, packing.pack(batch)))
        return batch

    simulator.truth.measure = noting
    scans = []
    for _ in range(scenario.scans):
        score = simulator.step()
        scans.append(Scan(score.truth, batches.copy(), score.search[0].squared_gospa))
        batches.clear()
    return simulator.scenario, scans


def ours(scenario):
    tracker = Tracker(scenario, ByAssociation(scenario))

    def step(scan):
        tracker.predict(scan.truth.tick)
        for batch in scan.batches:
            tracker.add(batch)
        tracks = tracker.fuse()
        return tracks.x[tracks.lives["confirmed"], :2]

    return step


def theirs(scenario, settings):
    tracker = StoneSoupTracker(scenario, settings)
    return lambda scan: tracker.step(scan.batches)


def replay(scans, *steps):
    """For each tracker, the places of its tracks in each scan, and its CPU seconds in all."""
    places, seconds = [[] for _ in steps], [0.0 for _ in steps]
    for first in range(0, len(scans), SCANS_A_TURN):
        for n, step in enumerate(steps):
            began = time.process_time()
            places[n] += map(step, scans[first : first + SCANS_A_TURN])
            seconds[n] += time.process_time() - began
    return places, seconds


def score(scenario, scans, places):
    """By radarnet's own scoring: each scan's sums, and which targets counted."""
    pairing = PairByAssignment(scenario)
    for scan, held in zip(scans, places, strict=True):
        count = len(held)
        states, names = np.hstack([held, np.zeros((count, 2))]), tuple(map(str, range(count)))
        tracks = Tracks(
            names, states, np.zeros((count, 4, 4)), np.ones(count), np.ones(count, bool)
        )
        report = SimpleNamespace(tracks=tracks, looks=())
        paired = pairing.pair(scan.truth, {scenario.radars[0].id: report})
        yield paired.search[0], paired.scored


def figures(scenario, scans, places):
    """GOSPA, the share held and false tracks, after the warm-up."""
    sums = [own for own, _ in score(scenario, scans, places)][scenario.warmup :]
    return (
        math.sqrt(np.mean([own.squared_gospa for own in sums])),
        sum(own.held for own in sums) / sum(own.targets for own in sums),
        float(np.mean([own.false_tracks for own in sums])),
    )


def check_metric(scenario, scans, places):
    """Our GOSPA is Stone Soup's, on the same tracks. Gives the number of scans compared."""
    metric, now = GOSPAMetric(c=scenario.sensing.cutoff, p=2), datetime(2000, 1, 1)
    scored = list(zip(scans, places, score(scenario, scans, places), strict=True))[::CHECK_EVERY]
    for scan, held, (own, covered) in scored:
        tracks, truths = (
            [State(place, now) for place in each] for each in (held, scan.truth.states[covered, :2])
        )
        distance = metric.compute_gospa_metric(tracks, truths)[0].value["distance"]
        assert math.isclose(distance, math.sqrt(own.squared_gospa), rel_tol=1e-9)
    return len(scored)


def tune(scenario):
    """One setting at a time, stepping along its grid until neither neighbour is better."""
    scenario, scans = record(prepare(scenario, seed=scenario.seed + 1, scans=TUNING_SCANS))
    tried = {}

    def gospa(settings):
        if settings not in tried:
            [places], _ = replay(scans, theirs(scenario, settings))
            tried[settings] = figures(scenario, scans, places)[0]
        return tried[settings]

    best = FIRST_TRY
    for name, values in GRID.items():
        last = None
        while best != last:
            last, place = best, values.index(getattr(best, name))
            beside = values[max(place - 1, 0) : place + 2]
            best = min(best, *(best._replace(**{name: value}) for value in beside), key=gospa)
    print(
        f"{scenario.name}: tuned on {TUNING_SCANS} scans of seed {scenario.seed}, where "
        f"{len(tried)} tries gave {gospa(best):.0f} to {max(tried.values()):.0f} m: {best}",
        flush=True,
    )
    return best


def contest(scenario):
    settings = tune(scenario)
    scenario, scans = record(scenario)
    places, seconds = replay(scans, ours(scenario), theirs(scenario, settings))
    replayed = [own.squared_gospa for own, _ in score(scenario, scans, places[0])]
    assert replayed == [scan.squared_gospa for scan in scans]
    checked = sum(check_metric(scenario, scans, each) for each in places)
    print(f"{scenario.name}: GOSPA equals Stone Soup's GOSPAMetric in all {checked} scans checked")
    for name, each, spent in zip(("radarnet", "Stone Soup"), places, seconds, strict=True):
        times = spent / len(scans) * 1e3, spent / seconds[0]
        yield scenario.name, name, *figures(scenario, scans, each), *times


def main():
    scenarios = [simulated()]
    if folder := os.environ.get("RADARNET_SAMPLE_TRACKS"):
        scenarios.append(london(folder))
    print(f"Stone Soup's tuning tries, one setting at a time: {GRID}")
    header = ("traffic", "tracker", "GOSPA (m)", "held", "false", "CPU a scan (ms)", "times ours")
    for scenario in scenarios:
        print_table(header, list(contest(scenario)))
    print("The goal is no worse a GOSPA, in a twentieth of the time or less.")


if __name__ == "__main__":
    main()
