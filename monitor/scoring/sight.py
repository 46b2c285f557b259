"""Which true targets the network can see, and which of them each radar can hear of."""

from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Bools1, Bools2, Floats1, Floats2
from radarnet.common.protocol.messages import Truth
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antennas, antennas_of
from radarnet.common.radar.cross_sections import CrossSections
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Change, Scenario
from radarnet.common.tracking.motion import X, Y


class Seen(NamedTuple):
    """R radars and T targets, in one scan."""

    in_range: Bools1  # (T,) of any radar
    covered: Bools1  # (T,) a living radar is likely to detect it, with a full beam
    heard: Bools2  # (R, T) a radar whose looks reach this one can see it


class Sight:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._antennas = antennas_of(scenario, scenario.radars)
        self._sizes = CrossSections(scenario)
        self._sees = {n: set(r.sees) for n, r in enumerate(scenario.radars) if r.sees is not None}
        self._changes: tuple[Change, ...] = ()
        self._hears = whose_looks_reach(scenario, ())
        self._take_stock(())

    def of(self, truth: Truth, living: Bools) -> Seen:
        if truth.targets != self._targets:
            self._take_stock(truth.targets)
        if truth.tick.changes != self._changes:
            self._changes = truth.tick.changes
            self._hears = whose_looks_reach(self._scenario, self._changes)
        return Seen._make(
            _seen(self._antennas, living, self._hears, truth.states, self._rcs, self._allowed)
        )

    def _take_stock(self, targets: tuple[str, ...]) -> None:
        self._targets = targets
        self._rcs = self._sizes.of_each(targets)
        self._allowed = np.ones((len(self._antennas), len(targets)), bool)
        for radar, sees in self._sees.items():
            self._allowed[radar] = [target in sees for target in targets]


def whose_looks_reach(scenario: Scenario, changes: tuple[Change, ...]) -> Bools:
    """(R, R): whether a row's radar gets a column's looks, faults aside. Each has its own."""
    radars = scenario.radars_after(changes)
    rows = {name: row for row, name in enumerate(radars)}
    sharers = {name for name, radar in radars.items() if scenario.selector_of(radar).kind.shares}
    hears = np.eye(len(rows), dtype=bool)
    for name, others in neighbours(scenario).items():
        if name in sharers:
            hears[rows[name], [rows[other] for other in others if other in sharers]] = True
    if scenario.sharing_after(changes) != "relay":
        return hears
    part = np.arange(len(rows))  # the same number for all that are connected
    for linked in hears:
        part[np.isin(part, part[linked])] = part[linked].min()
    connected: Bools = part[:, None] == part
    return connected


@kernel.entry
def _seen(
    antennas: Antennas, living: Bools1, hears: Bools2, truth: Floats2, rcs: Floats1, allowed: Bools2
) -> tuple[Bools, Bools, Bools]:
    R, T = allowed.shape
    in_range, covered = np.empty(T, np.bool_), np.empty(T, np.bool_)
    heard, seers = np.empty((R, T), np.bool_), np.empty(R, np.intp)
    for row in range(T):
        east, north, count = truth[row, X], truth[row, Y], 0
        in_range[row] = covered[row] = False
        for radar in range(R):
            if cover.sees(antennas[radar], east, north):
                in_range[row] = True
                if allowed[radar, row]:
                    seers[count], count = radar, count + 1
                    if living[radar] and not covered[row]:
                        covered[row] = cover.covers(antennas[radar], east, north, rcs[row])
        for radar in range(R):
            n = 0
            while n < count and not hears[radar, seers[n]]:
                n += 1
            heard[radar, row] = n < count
    return in_range, covered, heard
