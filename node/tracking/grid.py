"""The cells in which a radar counts the targets that are not yet found.

A cell is a point that stands for some area. Each radar divides what it sees into bins, by slice of
azimuth and ring of range, and lists the cells that lie in each bin. So a look touches only the
cells in its own bins, and radars whose cover overlaps share the cells there. `gridding` makes it.
"""

import math
from typing import NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats1, Ints1
from radarnet.common.radar.antenna import Antenna


class Grid(NamedTuple):
    """C cells, and the bins of N radars. Slice 0 is centred on east, and they go towards north."""

    areas: Floats1  # (C,) in m²
    rings: int
    first_slice: Ints1  # (N + 1,) among all the network's
    starts: Ints1  # (bins + 1,) where each bin begins in `cells`
    cells: Ints1


@kernel.inner
def slices_of(grid: Grid, radar: int) -> int:
    return int(grid.first_slice[radar + 1] - grid.first_slice[radar])


@kernel.inner
def bin_of(grid: Grid, radar: int, azimuth_slice: int, ring: int) -> int:
    return int((grid.first_slice[radar] + azimuth_slice) * grid.rings + ring)


@kernel.inner
def bin_at(grid: Grid, antenna: Antenna, radar: int, range_m: float, azimuth: float) -> int:
    """The nearest, for a place that is out of range."""
    slices = slices_of(grid, radar)
    ring = int(min(max(range_m / antenna.max_range * grid.rings, 0.0), grid.rings - 1.0))
    return bin_of(grid, radar, math.floor(azimuth / math.tau % 1 * slices + 0.5) % slices, ring)


@kernel.inner
def entries(grid: Grid, a_bin: int) -> range:
    """Its places in `cells`. Never none, as each bin has a cell at its middle."""
    return range(grid.starts[a_bin], grid.starts[a_bin + 1])


@kernel.inner
def middle_m(antenna: Antenna, rings: int, ring: int) -> float:
    """The range that halves a ring's area."""
    return antenna.max_range / rings * math.sqrt(ring * ring + ring + 0.5)
