"""The sectors in `team`'s plan. Where they overlap they share the grid, as beams share a track."""

from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats1, Ints, Ints1
from radarnet.node.selectors.view import NO_SEARCH, RadarView, Search
from radarnet.node.tracking.sectors import Coverage, finds, take_out

FIND_WORTH = 3  # a target that is found pays for many scans


class Sectors(NamedTuple):
    """The S sectors of all the radars in a plan."""

    numbers: Ints1  # (S,) in `coverage`
    owners: Ints1  # (S,)
    coverage: Coverage
    unfound: Floats1  # the grid, less what the planned looks will find
    worth: Floats1  # (S,) of one target found there, to all who would hear of it
    gains: Floats1  # (S,) at most what a look would add to the plan's utility


def sectors_for(view: RadarView, present: list[int]) -> Sectors:
    if view.search is NO_SEARCH:
        return _NO_SECTORS
    listeners = view.group.hears[present].sum(axis=0)[view.search.owners]
    return _sectors(view.search, listeners * FIND_WORTH * view.search.cutoff**2 / 2)


def _sectors(search: Search, worth: Floats1) -> Sectors:
    return Sectors(
        numbers=search.sectors,
        owners=search.owners,
        coverage=search.coverage,
        unfound=search.unfound.copy(),
        worth=worth.astype(float),
        gains=np.full(len(worth), np.inf),
    )


_NO_SECTORS = _sectors(NO_SEARCH, np.empty(0))


@kernel.inner
def best_sector(sectors: Sectors, left: Ints, to_beat: float) -> int:
    """Among those of radars with beams `left`; −1 if none gains more than `to_beat`.

    Other looks can only lower a sector's gain, so it is worked out only when it comes to the top.
    """
    while True:
        sector, top = -1, to_beat
        for other in range(len(sectors.gains)):
            if sectors.gains[other] > top and left[sectors.owners[other]]:
                sector, top = other, sectors.gains[other]
        if sector < 0:
            return sector
        found = finds(sectors.coverage, sectors.numbers[sector], sectors.unfound)
        sectors.gains[sector] = sectors.worth[sector] * found
        if not sectors.gains[sector] < top:
            return sector


@kernel.inner
def search(sectors: Sectors, sector: int) -> int:
    """Plan a look at it. Gives its radar."""
    take_out(sectors.coverage, sectors.numbers[sector], sectors.unfound)
    return int(sectors.owners[sector])
