"""What is not yet found: a coarse grid of expected targets, over all that the radars cover.

Arrivals add to it, and each search look takes out what it would have detected.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Ints, Ints1
from radarnet.common.tracking import antenna
from radarnet.common.tracking.antenna import ANTENNA, Antennas
from radarnet.node.tracking.sectors import Coverage

CELL_M = 4000.0
CELLS_ALONG_A_RANGE = 16  # at least, so that radars of short range get smaller cells
MAX_CELLS = 20_000  # about; a larger coverage gets larger cells

_ROW = 2**31  # a cell's key is its column times this, plus its row


class Cells(NamedTuple):
    side_m: float
    keys: Ints1  # ascending
    areas: Floats1  # the part of each that is covered, in m²


class Grid(NamedTuple):
    cells: Cells
    coverage: Coverage
    first_sector: Ints  # (N + 1,) each radar's sectors are together, by bearing from east


def sectors_of(beam_width: float, search_sector: float) -> tuple[int, float]:
    """How many a radar has, and their width. If they do not fill the circle evenly they overlap."""
    width = max(search_sector, beam_width)
    return math.ceil(math.tau / width - 1e-6), width


def grid_of(antennas: Antennas, search_sector: float) -> Grid:
    return _grid_of(antennas.tobytes(), search_sector)


@lru_cache(maxsize=2)  # the radars of one process share it
def _grid_of(packed: bytes, search_sector: float) -> Grid:
    antennas = np.frombuffer(bytearray(packed), ANTENNA)
    ranges = antennas["max_range"]
    cell_m = min(CELL_M, ranges.min() / CELLS_ALONG_A_RANGE)
    cell_m = float(max(cell_m, math.sqrt(math.pi * (ranges**2).sum() / MAX_CELLS), 1))
    samples = [
        list(_sample(antennas[n : n + 1], cell_m, search_sector)) for n in range(len(ranges))
    ]

    keys = np.unique(np.concatenate([key for own in samples for key, _, _ in own]))
    areas = np.zeros(len(keys))
    for own in samples:
        key, area, _ = map(np.concatenate, zip(*own, strict=True))
        areas = np.maximum(areas, np.bincount(keys.searchsorted(key), area, len(keys)))
    cells, chances = [], []
    for key, area, chance in (sector for own in samples for sector in own):
        found, where = np.unique(keys.searchsorted(key), return_inverse=True)
        cells.append(found)
        chances.append(np.minimum(np.bincount(where, area * chance, len(found)) / areas[found], 1))
    coverage = Coverage(
        starts=np.cumsum([0, *map(len, cells)]),
        cells=np.concatenate(cells),
        chances=np.concatenate(chances),
    )
    first_sector = np.cumsum([0, *map(len, samples)])
    return Grid(cells=Cells(cell_m, keys, areas), coverage=coverage, first_sector=first_sector)


def _sample(
    one: Antennas, cell_m: float, search_sector: float
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Points all over each of one radar's sectors: the key of their cell, their area, and Pd."""
    own = one[0]
    count, width = sectors_of(own.beam_width, search_sector)
    step = min(cell_m / 4, own.max_range / 48)
    rings, across = (
        math.ceil(own.max_range / step),
        math.ceil(own.max_range * math.tau / count / step),
    )
    range_m = (np.arange(rings) + 0.5) * own.max_range / rings
    area = np.tile(range_m * own.max_range / rings * math.tau / count / across, across)
    chance = np.tile(_chances(one, width, range_m), across)
    for sector in range(count):
        bearings = (sector - 0.5 + (np.arange(across) + 0.5) / across) * math.tau / count
        x = own.site_x + np.outer([math.cos(bearing) for bearing in bearings], range_m).ravel()
        y = own.site_y + np.outer([math.sin(bearing) for bearing in bearings], range_m).ravel()
        yield (x // cell_m).astype(np.intp) * _ROW + (y // cell_m).astype(np.intp), area, chance


@kernel.entry
def _chances(one: Antennas, width: float, range_m: Floats1) -> Floats:
    found = np.empty(len(range_m))
    for n in range(len(range_m)):
        found[n] = antenna.detection_chance(one[0], antenna.snr(one[0], width, range_m[n], 0.0))
    return found


@kernel.inner
def cell_at(cells: Cells, x: float, y: float) -> int:
    """−1 outside the coverage."""
    if not (abs(x) < 1e9 and abs(y) < 1e9):
        return -1
    key = int(x // cells.side_m) * _ROW + int(y // cells.side_m)
    low, high = 0, len(cells.keys) - 1
    while low < high:
        middle = (low + high) // 2
        if cells.keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if cells.keys[low] == key else -1
