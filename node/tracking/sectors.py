"""What a look at a sector does to the grid of targets that are not yet found."""

from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Ints1


class Coverage(NamedTuple):
    """For each of the network's S sectors, the cells that it overlaps."""

    starts: Ints1  # (S + 1,) where each sector's entries begin in the other two
    cells: Ints1
    chances: Floats1  # of detecting a target that is somewhere in that cell


@kernel.inner
def finds(coverage: Coverage, sector: int, unfound: Floats) -> float:
    """The expected number of new targets that a look would detect."""
    total = 0.0
    for n in range(coverage.starts[sector], coverage.starts[sector + 1]):
        total += coverage.chances[n] * unfound[coverage.cells[n]]
    return total


@kernel.entry
def expected_finds(coverage: Coverage, sectors: Ints1, unfound: Floats1) -> Floats:
    """The same for each of several sectors."""
    found = np.empty(len(sectors))
    for n in range(len(sectors)):
        found[n] = finds(coverage, sectors[n], unfound)
    return found


@kernel.inner
def take_out(coverage: Coverage, sector: int, unfound: Floats) -> None:
    for n in range(coverage.starts[sector], coverage.starts[sector + 1]):
        unfound[coverage.cells[n]] *= 1 - coverage.chances[n]
