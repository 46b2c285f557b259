"""CPU time beside Stone Soup and FilterPy, on the same work in one run."""

import numpy as np
from filtering import FilterPyFilters, OurFilters, measured_scans
from stone_soup import StoneSoupNetwork
from stonesoup.sensormanager import BruteForceSensorManager, GreedySensorManager
from workloads import cpu_seconds, grid, side_by_side, three_radars

from radarnet.cli.output import print_table
from radarnet.common.game import optimum
from radarnet.common.scenario.expand import expand
from radarnet.node.selectors.optimal import game_of
from radarnet.simulator import Simulator


def whole_scan(scenario, rounds, theirs_per_round):
    """Ours is all of a scan: truth, every radar's plan, messages and filters, and the scoring."""
    simulator, peer = Simulator(scenario), StoneSoupNetwork(scenario, GreedySensorManager)
    return side_by_side(
        lambda: cpu_seconds(simulator.step), peer.step, rounds, 30, theirs_per_round
    )


def filtering(scenario):
    scans = list(measured_scans(scenario, 200))
    ours, theirs = OurFilters(scenario, scans), FilterPyFilters(scenario, scans)
    times = side_by_side(ours.step, theirs.step, 10, 20, 20)
    # The median, since the two linearise a track that passes over a radar differently.
    assert np.median(np.abs(ours.states() - theirs.states())) < 1e-6
    return times


def exact_optimum():
    scenario = three_radars()
    views = Simulator(scenario).observe()
    peer = StoneSoupNetwork(scenario, BruteForceSensorManager)

    def solve():
        optimum.best_profile(game_of(views))

    return side_by_side(lambda: cpu_seconds(solve), lambda: peer.step(filtering=False), 1, 500, 1)


def main():
    works = [
        ("Scan of three-radars", "Stone Soup", 60, lambda: whole_scan(three_radars(), 20, 5)),
        (
            "Scan of 10 radars, 50 targets",
            "Stone Soup",
            1000,
            lambda: whole_scan(expand(grid(10, 50)), 8, 1),
        ),
        ("Filtering, 5 targets", "FilterPy", 10, lambda: filtering(three_radars())),
        (
            "Filtering, 200 targets, 6 beams",
            "FilterPy",
            10,
            lambda: filtering(expand(grid(3, 200, 2))),
        ),
        (
            "Filtering, 200 targets, 192 beams",
            "FilterPy",
            10,
            lambda: filtering(expand(grid(3, 200, 64))),
        ),
        ("Optimum of a three-radars scan", "Stone Soup", 50_000, exact_optimum),
    ]
    rows = []
    for name, peer, goal, measure in works:
        ours, theirs = measure()
        rows.append((name, ours * 1e3, peer, theirs * 1e3, theirs / ours, goal))
    print_table(("work", "radarnet (ms)", "peer", "peer (ms)", "times faster", "goal"), rows)
