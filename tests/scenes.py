"""Small scenarios and in-process runs for tests."""

import numpy as np

from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.files import checked
from radarnet.runs import prepare, run
from radarnet.simulator import Simulator

DISTRIBUTED = ["standalone", "random", "lc-brd", "epsilon-lc-brd", "regret-matching", "team"]

EVERY_FAULT = [
    {"kind": "loss", "rate": 0.1},
    {"kind": "burst", "rate": 0.1, "length": 3},
    {"kind": "delay", "seconds": 0.3, "jitter": 0.3, "from": "r1"},
    {"kind": "duplicate", "rate": 0.3},
    {"kind": "corrupt", "rate": 0.1},
    {"kind": "bandwidth", "bytes_per_second": 1500, "queue": 3, "to": "r3"},
    {"kind": "cut", "from": "r2", "to": "r3", "both_ways": True, "start": 10, "end": 15},
    {"kind": "partition", "groups": [["r1"], ["r2", "r3"]], "start": 25, "end": 32},
    {"kind": "crash", "radar": "r2", "start": 40, "end": 45},
]


def radar(name="r1", position=(0, 0), beams=1, **more):
    sensor = {"beams": beams, "sigma_range": 15, "sigma_azimuth": 0.002}
    return {"id": name, "position": position, **sensor, **more}


def target(name="t1", position=(1000, 5000), velocity=(100, 0), **more):
    return {"id": name, "position": position, "velocity": velocity, **more}


def scene(**keys):
    with explained("test"):
        return checked({"scans": 30, "radars": [radar()], "targets": [target()], **keys})


def scores(scenario, **overrides):
    simulator = Simulator(prepare(scenario, **overrides))
    return [simulator.step() for _ in range(simulator.scenario.scans)]


def beams_of(score):
    return {name: report.beams for name, report in score.reports.items()}


def mean_of(figure, scenario, seeds, **overrides):
    results = (run(scenario, seed=seed, **overrides) for seed in range(1, seeds + 1))
    return np.mean([getattr(result, figure) for result in results])
