"""The targets that are not yet found: how many are expected in each cell, and of which kind.

Arrivals add to a cell, and every look takes out what it would have detected there. The kinds:

    known      there at the start, or once tracked and lost
    arriving   of the size that the radars expect
    faint      arriving too, but a tenth of that size, so that a wide look misses it

The scenario's rate of arrivals is only a first guess. Each kind's is scaled by

    (PRIOR + targets of that kind found) / (PRIOR + those that the looks should have found)

which is the mean of a gamma prior after Poisson counts. Both counts fade, so the rate can change.
"""

import math
from typing import NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Singles2
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antenna
from radarnet.common.radar.cover import Window
from radarnet.node.tracking.grid import Grid, bin_of, entries, middle_m, slices_of

KINDS = 3
KNOWN, ARRIVING, FAINT = range(KINDS)
FAINTNESS = 0.1
PRIOR = 0.5  # in targets
MEMORY_SCANS = 2000


class Unfound(NamedTuple):
    expected: Singles2  # (KINDS, C) at the scenario's rate; single, as every scan keeps a copy
    found: Floats1  # (KINDS,)
    due: Floats1  # (KINDS,) what the looks should have found, at the scenario's rate


@kernel.inner
def scale(unfound: Unfound, kind: int) -> float:
    """Faint targets are seldom found, so their guess follows what is learnt of the others."""
    found, due = unfound.found, unfound.due
    usual = float(PRIOR + found[ARRIVING]) / (PRIOR + due[ARRIVING])
    faint = float(PRIOR * usual + found[FAINT]) / (PRIOR + due[FAINT])
    return float((1.0, usual, faint)[kind])


@kernel.inner
def age(unfound: Unfound, arrivals: Singles2, stays: float) -> None:
    """By one scan."""
    for kind in range(KINDS):
        unfound.found[kind] *= 1 - 1 / MEMORY_SCANS
        unfound.due[kind] *= 1 - 1 / MEMORY_SCANS
        for cell in range(arrivals.shape[1]):
            unfound.expected[kind, cell] = (
                unfound.expected[kind, cell] * stays + arrivals[kind, cell]
            )


@kernel.inner
def chances(antenna: Antenna, width: float, range_m: float, rcs: float) -> tuple[float, float]:
    """That a look detects a target of the expected size, and a faint one."""
    snr = cover.snr(antenna, width, range_m, 0.0, rcs)
    return cover.detection_chance(antenna, snr), cover.detection_chance(antenna, snr * FAINTNESS)


@kernel.inner
def take_out(
    unfound: Unfound, grid: Grid, antenna: Antenna, radar: int, look: Window, rcs: float
) -> None:
    """From each bin, by the share of its area that the look lit."""
    slices, ring_m = slices_of(grid, radar), antenna.max_range / grid.rings
    right = (look.bearing - look.width / 2) / math.tau * slices + 0.5
    left = right + look.width / math.tau * slices
    near, far = look.near_m / ring_m, look.far_m / ring_m
    expected, arriving, weak = unfound.expected, 0.0, 0.0
    for ring in range(int(near), min(math.ceil(far), grid.rings)):
        lit = (min(far, ring + 1) ** 2 - max(near, ring) ** 2) / (2 * ring + 1)
        usual, faint = chances(antenna, look.width, middle_m(antenna, grid.rings, ring), rcs)
        for n in range(math.floor(right), math.ceil(left)):
            share = lit * (min(left, n + 1) - max(right, n))
            for entry in entries(grid, bin_of(grid, radar, n % slices, ring)):
                cell = grid.cells[entry]
                arriving += expected[ARRIVING, cell] * share * usual
                weak += expected[FAINT, cell] * share * faint
                expected[KNOWN, cell] *= 1 - share * usual
                expected[ARRIVING, cell] *= 1 - share * usual
                expected[FAINT, cell] *= 1 - share * faint
    unfound.due[ARRIVING] += arriving
    unfound.due[FAINT] += weak


@kernel.inner
def detections_per_m2(
    unfound: Unfound, grid: Grid, a_bin: int, usual: float, faint: float, by_kind: Floats
) -> float:
    """Of new targets, in a look with those `chances`. Fills in each kind's part."""
    area, total = _area_m2(grid, a_bin), 0.0
    for kind in range(KINDS):
        by_kind[kind] = 0.0
        for entry in entries(grid, a_bin):
            cell = grid.cells[entry]
            by_kind[kind] += unfound.expected[kind, cell]
        by_kind[kind] *= _at_birth(unfound, kind) * (faint if kind == FAINT else usual) / area
        total += by_kind[kind]
    return total


@kernel.inner
def give_back(unfound: Unfound, grid: Grid, a_bin: int, targets: float, kinds: Floats) -> None:
    """Or a target whose track dies young would be forgotten where it was nearly found.

    It returns to the `kinds` that it may have been, as a find that is not due after all.
    """
    area, rest = _area_m2(grid, a_bin), 1.0
    for kind in range(KINDS - 1, -1, -1):
        share = max(rest, 0.0) if kind == KNOWN else kinds[kind]
        back, rest = targets * share / _at_birth(unfound, kind), rest - share
        unfound.due[kind] = max(unfound.due[kind] - back, 0.0)
        for entry in entries(grid, a_bin):
            cell = grid.cells[entry]
            unfound.expected[kind, cell] += back * grid.areas[cell] / area


@kernel.inner
def _at_birth(unfound: Unfound, kind: int) -> float:
    """A quiet spell lessens the search, but must not make the next target look like clutter."""
    return max(scale(unfound, kind), 1.0)


@kernel.inner
def _area_m2(grid: Grid, a_bin: int) -> float:
    area = 0.0
    for entry in entries(grid, a_bin):
        cell = grid.cells[entry]
        area += grid.areas[cell]
    return area
