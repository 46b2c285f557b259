"""What a search look is worth, and which is each radar's best: where, and how wide.

A wide look covers more and is weaker, so it finds near and large targets sooner, and misses distant
and faint ones. What it misses stays in the grid, until a narrower look is worth more.

A target that is found now would otherwise wait about as long again as it has. So in a cell where
m targets are expected, and λ arrive in a scan, a look that detects them with chance Pd is worth

    Pd · m · wait · c²/2,    wait = min(m / λ, LONGEST_WAIT) / GAIN_LASTS

in the units of a look at a track, whose gain lasts for some scans too.
"""

from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import (
    Bools1,
    Floats,
    Floats1,
    Floats2,
    Floats4,
    Ints,
    Ints1,
    Ints2,
    Singles2,
)
from radarnet.node.tracking.grid import Grid, bin_of, entries, slices_of
from radarnet.node.tracking.unfound import ARRIVING, FAINT, KINDS, KNOWN, Unfound, scale

SIZES = 2
USUAL_SIZE, FAINT_SIZE = range(SIZES)
GAIN_LASTS, LONGEST_WAIT = 2.0, 10.0  # scans


class Sectors(NamedTuple):
    """The searches that the R radars of a group can make, in W widths. The first is a sector's."""

    grid: Grid
    arrivals: Singles2  # as in Priors
    faintest_per_m2: float  # finds at this density are so likely clutter that they count half
    radars: Ints1  # (R,) their places in the scenario
    spans: Ints2  # (R, W) in slices; 0 past a radar's widest
    chances: Floats4  # (R, W, rings, SIZES) of detection


_NONE, _NO_CELLS = np.empty(0, np.intp), np.empty((KINDS, 0), np.float32)
# For the paper's world, whose plan is the same with nothing to search.
NO_SECTORS = Sectors(
    grid=Grid(np.empty(0), 0, _NONE, _NONE, _NONE),
    arrivals=_NO_CELLS,
    faintest_per_m2=0.0,
    radars=_NONE,
    spans=np.empty((0, 0), np.intp),
    chances=np.empty((0, 0, 0, SIZES)),
)
NOTHING_UNFOUND = Unfound(_NO_CELLS, np.zeros(KINDS), np.zeros(KINDS))


class Offers(NamedTuple):
    """Each radar's best search, as a plan grows."""

    stakes: Floats2  # (C, SIZES) what detecting all of a cell's targets would be worth
    gains: Floats1  # (R,) what it would add to the plan's utility, or more if that is not fresh
    is_fresh: Bools1  # (R,)
    looks: Ints2  # (R, 2) its width, and its first slice
    sums: Floats  # scratch


@kernel.allocating
def first_offers(sectors: Sectors, unfound: Unfound, by_wait: bool) -> Offers:
    """Their stakes are in targets, or `by_wait` in targets times the scans that they would wait."""
    stakes, radars = np.empty((len(sectors.grid.areas), SIZES)), len(sectors.radars)
    _fill_stakes(sectors, unfound, by_wait, stakes)
    most = 0
    for radar in sectors.radars:
        most = max(most, slices_of(sectors.grid, radar))
    sums = np.empty((most + 1, sectors.grid.rings, SIZES))
    gains, is_fresh = np.full(radars, np.inf), np.zeros(radars, np.bool_)
    return Offers(stakes, gains, is_fresh, np.zeros((radars, 2), np.intp), sums)


@kernel.inner
def best_search(sectors: Sectors, offers: Offers, worth: Floats, left: Ints, to_beat: float) -> int:
    """The radar, among those with beams `left`, whose search gains most; −1 if not `to_beat`.

    Other looks can only lower an offer, so it is worked out afresh only when it comes to the top.
    """
    while True:
        radar, top = -1, to_beat
        for other in range(len(offers.gains)):
            if offers.gains[other] > top and left[other]:
                radar, top = other, offers.gains[other]
        if radar < 0 or offers.is_fresh[radar]:
            return radar
        offers.gains[radar] = worth[radar] * _best_look(sectors, offers, radar)
        offers.is_fresh[radar] = True


@kernel.inner
def plan_search(sectors: Sectors, offers: Offers, radar: int) -> None:
    """Take that radar's offer. Both the targets that it leaves and their wait are the less."""
    grid, place, (width, first) = sectors.grid, sectors.radars[radar], offers.looks[radar]
    for other in range(len(offers.is_fresh)):
        offers.is_fresh[other] = False
    for n in range(first, first + sectors.spans[radar, width]):
        for ring in range(grid.rings):
            chances = sectors.chances[radar, width, ring]
            for entry in entries(grid, bin_of(grid, place, n % slices_of(grid, place), ring)):
                for size in range(SIZES):
                    offers.stakes[grid.cells[entry], size] *= (1 - chances[size]) ** 2


@kernel.entry
def sector_stakes(sectors: Sectors, unfound: Unfound, radar: int, by_wait: bool) -> Floats:
    """What a look at each of one radar's sectors would detect, as in `first_offers`."""
    offers, span = first_offers(sectors, unfound, by_wait), sectors.spans[radar, 0]
    slices = _add_up(sectors, offers, radar)
    found = np.empty(slices // span)
    for sector in range(len(found)):
        first = (sector * span - span // 2) % slices
        found[sector] = _detected(sectors.chances[radar, 0], offers.sums, slices, first, span)
    return found


@kernel.inner
def _fill_stakes(sectors: Sectors, unfound: Unfound, by_wait: bool, stakes: Floats) -> None:
    expected, arrivals, areas = unfound.expected, sectors.arrivals, sectors.grid.areas
    usual_scale, faint_scale = scale(unfound, ARRIVING), scale(unfound, FAINT)
    for cell in range(len(stakes)):
        usual = expected[KNOWN, cell] + usual_scale * expected[ARRIVING, cell]
        faint = faint_scale * expected[FAINT, cell]
        if by_wait:
            # Finds in a cell that was cleared lately would be lost among the clutter.
            doubt = (sectors.faintest_per_m2 * areas[cell]) ** 2
            count = float(expected[KNOWN, cell]) + expected[ARRIVING, cell]
            usual *= _weight(usual, usual_scale * arrivals[ARRIVING, cell], count**2, doubt)
            count += expected[FAINT, cell]
            faint *= _weight(faint, faint_scale * arrivals[FAINT, cell], count**2, doubt)
        stakes[cell, USUAL_SIZE], stakes[cell, FAINT_SIZE] = usual, faint


@kernel.inner
def _weight(unfound: float, arriving: float, clear: float, doubt: float) -> float:
    """wait · clear / (clear + doubt), in one division."""
    return min(unfound, LONGEST_WAIT * arriving) * clear / (arriving * GAIN_LASTS * (clear + doubt))


@kernel.inner
def _best_look(sectors: Sectors, offers: Offers, radar: int) -> float:
    """Make that radar's offer afresh. Gives the stakes that it would detect."""
    slices, best = _add_up(sectors, offers, radar), -1.0
    for width in range(sectors.spans.shape[1]):
        span = sectors.spans[radar, width]
        for first in range(0, slices if 0 < span < slices else min(span, 1), max(span // 2, 1)):
            found = _detected(sectors.chances[radar, width], offers.sums, slices, first, span)
            if found > best:
                best, offers.looks[radar, 0], offers.looks[radar, 1] = found, width, first
    return best


@kernel.inner
def _add_up(sectors: Sectors, offers: Offers, radar: int) -> int:
    """Put in `sums` the stakes in all of that radar's slices before each. Gives its slices."""
    grid, place, sums = sectors.grid, sectors.radars[radar], offers.sums
    for ring in range(grid.rings):
        usual = faint = sums[0, ring, USUAL_SIZE] = sums[0, ring, FAINT_SIZE] = 0.0
        for n in range(slices_of(grid, place)):
            for entry in entries(grid, bin_of(grid, place, n, ring)):
                usual += offers.stakes[grid.cells[entry], USUAL_SIZE]
                faint += offers.stakes[grid.cells[entry], FAINT_SIZE]
            sums[n + 1, ring, USUAL_SIZE], sums[n + 1, ring, FAINT_SIZE] = usual, faint
    return slices_of(grid, place)


@kernel.inner
def _detected(chances: Floats, sums: Floats, slices: int, first: int, span: int) -> float:
    end, past_east = min(first + span, slices), max(first + span - slices, 0)
    total = 0.0
    for ring in range(len(chances)):
        for size in range(SIZES):
            stakes = sums[end, ring, size] - sums[first, ring, size] + sums[past_east, ring, size]
            total += chances[ring, size] * stakes
    return total
