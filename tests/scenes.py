"""Small scenarios and in-process runs for tests."""

import numpy as np

from radarnet.api.run import run
from radarnet.common.game.sites import Sites
from radarnet.common.protocol.messages import Aim, Look
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.files import checked
from radarnet.common.tracking.filter import Filter, estimates
from radarnet.common.tracking.measurement import MEASUREMENT
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.node.group import Group
from radarnet.node.selectors.view import RadarView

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


def states_of(score):
    """(N, T, 4), in the paper's world."""
    return np.array([own.states for own in score.tracks])


def covariances_of(score):
    return np.array([own.covariances for own in score.tracks])


def aim(radar, scan, targets):
    return Aim(radar, scan, tuple(map(Look, targets)))


def views_on(scenario, names, x, P, seed=1):
    """Each radar's view, if all held these tracks."""
    views, rows = {}, {name: n for n, name in enumerate(names)}
    for one in scenario.radars:
        group = Group(scenario, one.id, neighbours(scenario))
        sites = Sites(scenario, group.radars, names)
        effects, sees = sites.beams_on(x, P)
        tracks = {"targets": tuple(names), "rows": rows, "states": x, "covariances": P}
        beams = {
            "existence": np.ones(len(x)),
            "weights": sites.interest,
            "effects": effects,
            "sees": sees,
        }
        views[one.id] = RadarView(seed=seed, scan=1, group=group, **tracks, **beams)
    return views


def fused(x, P, site, range_m, azimuth, sigmas):
    """One track after one measurement, by the EKF."""
    plain = Filter(scene())
    z = np.array([(0, *site, range_m, azimuth, *sigmas)], MEASUREMENT)
    [x], [P] = estimates(plain.update(plain.start(x[None], P), z))
    return x, P


def beams_of(score):
    return {name: report.beams for name, report in score.reports.items()}


def mean_of(figure, scenario, seeds, **overrides):
    results = (run(scenario, seed=seed, **overrides) for seed in range(1, seeds + 1))
    return np.mean([getattr(result, figure) for result in results])


def searching(radars=None, sensing=None, **keys):
    """A scene under `sensing`, by default of two radars whose ranges overlap."""
    sites = [radar("a", (-8000, 0), 2), radar("b", (8000, 0), 2)] if radars is None else radars
    radars = [{"max_range": 30_000, **one} for one in sites]
    return scene(**{"scan_period": 1, "scans": 80, **keys}, radars=radars, sensing=sensing or {})


def traffic(count=8):
    """Targets that cross the default scene again and again, and turn on the way."""
    headings = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return [
        target(
            f"secret-{n}",
            (24_000 * np.cos(heading), 20_000 * np.sin(heading)),
            (-200 * np.cos(heading + 0.4), -200 * np.sin(heading + 0.4)),
            appears=1 + 7 * n,
            leaves=170 + 7 * n,
            repeat_every=200,
            turns=[{"rate": "1.5 deg/s", "start": 60 + 7 * n, "end": 90 + 7 * n}],
        )
        for n, heading in enumerate(headings.tolist())
    ]
