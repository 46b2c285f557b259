"""Lays out the grid over all that the radars see, and says where new targets are expected.

Every radar puts a cell in the middle of each of its bins, so the cells are small where a radar of
short range needs them to be. Where cover overlaps, the cells there divide the area between them.
"""

import math
from functools import lru_cache

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats2, Ints
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import ANTENNA, Antenna, Antennas
from radarnet.common.scenario.area import Region
from radarnet.common.scenario.limits import grid_rings
from radarnet.common.tracking.motion import X, Y
from radarnet.node.tracking.grid import Grid, bin_at, middle_m, slices_of

CELLS_IN_AN_AREA = 256  # about; so that even one much smaller than a bin has some
SHARE_OUTSIDE = 0.1  # of the arrivals, or no track could start outside an area


def layout_of(
    antennas: Antennas, slices: tuple[int, ...], region: Region | None
) -> tuple[Grid, Floats]:
    """The grid, and each cell's share of the new targets. With unlike radars they add to over 1."""
    return _layout(antennas.tobytes(), slices, region)


@lru_cache(maxsize=2)  # the radars of one process share it
def _layout(packed: bytes, slices: tuple[int, ...], region: Region | None) -> tuple[Grid, Floats]:
    antennas = np.frombuffer(bytearray(packed), ANTENNA)
    rings, first_slice = grid_rings(sum(slices)), np.cumsum([0, *slices])
    empty = Grid(np.empty(0), rings, first_slice, np.empty(0, np.intp), np.empty(0, np.intp))
    extra, extra_per_m2 = _scatter(region)
    extra = extra[cover.depths_m(antennas, extra).max(axis=1) >= 0]
    places = np.vstack([_middles(empty, antennas), extra])
    inside = region.contains(places) if region else np.zeros(len(places), bool)

    cells_per_m2, least_per_m2 = extra_per_m2 * inside, np.zeros(len(places))
    listed, bins = [], []
    for radar, reach_m in enumerate(antennas["max_range"].tolist()):
        seen = np.flatnonzero(cover.depths_m(antennas[radar : radar + 1], places) >= 0)
        listed.append(seen)
        bins.append(_bins(empty, antennas, radar, places[seen]))
        ring_m2 = math.pi * (reach_m / rings) ** 2 * (2 * (bins[-1] % rings) + 1)
        cells_per_m2[seen] += slices[radar] / ring_m2
        least_per_m2[seen] = np.maximum(
            least_per_m2[seen], 1 / (len(slices) * math.pi * reach_m**2)
        )

    every_bin, areas = np.concatenate(bins), 1 / cells_per_m2
    grid = empty._replace(
        areas=areas,
        starts=np.cumsum([0, *np.bincount(every_bin, minlength=sum(slices) * rings)]),
        cells=np.concatenate(listed)[np.argsort(every_bin, kind="stable")],
    )
    # Evenly by area; but a long range would then claim them all, so no radar expects under 1/N.
    shares = areas * np.maximum(1 / math.fsum(areas), least_per_m2)
    if (shares * inside).any():
        shares = SHARE_OUTSIDE * shares + (1 - SHARE_OUTSIDE) * _shares(shares * inside)
    return grid, shares


def _shares(weights: Floats) -> Floats:
    return weights / math.fsum(weights)


def _scatter(region: Region | None) -> tuple[Floats, float]:
    """Places evenly over it, and how many to a m². A thin one needs a finer mesh to be hit."""
    if region is None:
        return np.empty((0, 2)), 0.0
    west, south, east, north = region.bounds()
    for side in (math.isqrt(CELLS_IN_AN_AREA) << doubling for doubling in range(5)):
        steps = (np.arange(side) + 0.5) / side
        mesh = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
        places = np.stack(mesh, axis=-1).reshape(-1, 2)
        places = places[region.contains(places)]
        if len(places) >= CELLS_IN_AN_AREA / 2:
            break
    return places, side**2 / max((east - west) * (north - south), 1.0)


@kernel.entry
def _middles(grid: Grid, antennas: Antennas) -> Floats:
    places, cell = np.empty((grid.first_slice[-1] * grid.rings, 2)), 0
    for radar in range(len(antennas)):
        antenna: Antenna = antennas[radar]
        slices = slices_of(grid, radar)
        for n in range(slices):
            for ring in range(grid.rings):
                range_m, azimuth = middle_m(antenna, grid.rings, ring), n * math.tau / slices
                places[cell, X] = antenna.site_x + range_m * math.cos(azimuth)
                places[cell, Y] = antenna.site_y + range_m * math.sin(azimuth)
                cell += 1
    return places


@kernel.entry
def _bins(grid: Grid, antennas: Antennas, radar: int, places: Floats2) -> Ints:
    antenna, bins = antennas[radar], np.empty(len(places), np.intp)
    for n in range(len(places)):
        range_m = cover.range_to(antenna, places[n, X], places[n, Y])
        azimuth = cover.azimuth_to(antenna, places[n, X], places[n, Y])
        bins[n] = bin_at(grid, antenna, radar, range_m, azimuth)
    return bins
