"""CPU time beside Stone Soup and FilterPy, on the same truth and at like quality, in one run."""

import statistics
from typing import NamedTuple

from filtering import FilterPyFilters, OurFilters
from stone_soup import StoneSoupCentre, StoneSoupFilters
from workloads import cpu_seconds, grid, three_radars

from radarnet.cli.output import print_table
from radarnet.common.scenario.expand import expand
from radarnet.drivers.simulator import Simulator

SCANS = 100
WARMUP = 20
SCANS_A_TURN = 10  # the sides take turns, so that a change of load falls on all
LIKE_QUALITY = 0.02  # how far two costs may differ, for their times to be compared

HEADER = ("scenario", "by", "cost", "targets looked at", "CPU a scan (ms)", "times ours")
NOTES = f"""
Cost is the sum of tr P over a radar's tracks. It and the targets looked at in a scan are means,
and CPU time is the median, over scans {WARMUP + 1} to {SCANS}.
radarnet's filters and plans are compiled by Numba, before the timing. The peers are Python on
NumPy. With `team`, radarnet's scan has the truth, every radar's own plan and filters, the messages
and the scoring. Stone Soup's has one central plan and one set of filters."""


class Scan(NamedTuple):
    seconds: float
    cost: float
    batches: list


class OurNetwork:
    def __init__(self, scenario):
        self.simulator, self.batches = Simulator(scenario), []
        self.simulator.front_ends = dict.fromkeys(self.simulator.radars, self)

    def measure(self, aim):
        self.batches.append(self.simulator.truth.measure(aim))
        return self.batches[-1]

    def step(self):
        def work():
            self.score = self.simulator.step()

        self.batches = []
        return cpu_seconds(work), self.batches

    def cost(self):
        return statistics.fmean(radar.cost for radar in self.score.sums)


class Replay:
    """Filters that are given the cues and measurements of another run."""

    def __init__(self, filters, scans):
        self.filters, self.scans, self.cost = filters, iter(scans), filters.cost

    def step(self):
        tick, batches = next(self.scans)
        return self.filters.step(tick, batches), batches


def choosing(scenario):
    return {"radarnet": OurNetwork(scenario), "Stone Soup": StoneSoupCentre(scenario)}


def filtering(scenario):
    network, scans = OurNetwork(scenario), []
    for _ in range(SCANS):
        _, batches = network.step()
        scans.append((network.score.truth.tick, batches))
    kinds = {"radarnet": OurFilters, "FilterPy": FilterPyFilters, "Stone Soup": StoneSoupFilters}
    return {name: Replay(kind(scenario), scans) for name, kind in kinds.items()}


def contest(sides):
    """A row for each side, of which the first is ours."""
    played = {name: [] for name in sides}
    for _ in range(SCANS // SCANS_A_TURN):
        for name, side in sides.items():
            for _ in range(SCANS_A_TURN):
                seconds, batches = side.step()
                played[name].append(Scan(seconds, side.cost(), batches))
    figures = {name: summary(scans[WARMUP:]) for name, scans in played.items()}
    our_cost, _, our_ms = figures["radarnet"]
    for name, (cost, looked_at, ms) in figures.items():
        alike = abs(cost / our_cost - 1) <= LIKE_QUALITY
        yield name, cost, looked_at, ms, ms / our_ms if alike else "unlike quality"


def summary(scans):
    looked_at = [{look.track for batch in scan.batches for look in batch.looks} for scan in scans]
    return (
        statistics.fmean(scan.cost for scan in scans),
        statistics.fmean(map(len, looked_at)),
        statistics.median(scan.seconds for scan in scans) * 1e3,
    )


def main():
    scenarios = {
        "three-radars": three_radars(),
        "10 radars, 50 targets, 40 beams": expand(grid(10, 50)),
    }
    many_targets = {
        "3 radars, 200 targets, 6 beams": expand(grid(3, 200, 2)),
        "3 radars, 200 targets, 192 beams": expand(grid(3, 200, 64)),
    }
    for title, sides, chosen in (
        ("Each chooses its own beams, and filters", choosing, scenarios),
        (
            "One radar's filters, on the beams that `team` chose",
            filtering,
            scenarios | many_targets,
        ),
    ):
        rows = [(name, *row) for name, each in chosen.items() for row in contest(sides(each))]
        print_table(HEADER, rows, title)
    print(NOTES)
