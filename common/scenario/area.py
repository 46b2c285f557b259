"""A scenario's `area` as a region of the flat map."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from radarnet.common import geo
from radarnet.common.arrays import Bools, Floats
from radarnet.common.scenario.geojson import read_geojson
from radarnet.common.scenario.model import MultiPolygon, Scenario
from radarnet.common.scenario.values import Problem

MAX_CORNERS = 20_000
MAX_REACH_M = 5_000_000  # from the origin; there the map stretches lengths by a tenth

_STEP_DEG = 0.05  # an edge that is straight in degrees is within a metre of its pieces on the map
_PLACES_AT_ONCE = 256  # bounds the memory that a jagged outline takes

Ring = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Disc:
    east: float
    north: float
    radius: float

    def contains(self, xy: Floats) -> Bools:
        inside: Bools = np.hypot(xy[:, 0] - self.east, xy[:, 1] - self.north) <= self.radius
        return inside

    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        x, y, r = self.east, self.north, self.radius
        return x - r, y - r, x + r, y + r

    @property
    def rings(self) -> tuple[Ring, ...]:
        """Near enough to draw."""
        edge = complex(self.east, self.north) + self.radius * np.exp(1j * np.radians(range(361)))
        return (tuple((round(z.real, 3), round(z.imag, 3)) for z in edge.tolist()),)


@dataclass(frozen=True)
class Polygons:
    rings: tuple[Ring, ...]  # closed: anticlockwise round a polygon, and clockwise round a hole

    def contains(self, xy: Floats) -> Bools:
        inside = np.empty(len(xy), bool)
        for first in range(0, len(xy), _PLACES_AT_ONCE):
            some = slice(first, first + _PLACES_AT_ONCE)
            inside[some] = self._windings(xy[some]) != 0
        return inside

    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        x, y = self._edges[:2]
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @cached_property
    def _edges(self) -> Floats:
        """(4, E): x and y of their starts, and of their ends."""
        rings = map(np.array, self.rings)
        return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).T.copy()

    def _windings(self, xy: Floats) -> Floats:
        """How often the rings go round each place: the edges east of it that head north, less
        those that head south. With the places sorted, an edge meets only those level with it."""
        order = np.argsort(xy[:, 1])
        a, b = np.searchsorted(xy[order, 1], self._edges[1::2])
        counts = np.abs(b - a)
        edge = np.repeat(np.arange(len(counts)), counts)
        place = order[np.arange(len(edge)) + (np.maximum(a, b) - counts.cumsum())[edge]]
        (x0, y0, x1, y1), (x, y) = self._edges[:, edge], xy[place].T
        is_east = x0 + (y - y0) / (y1 - y0) * (x1 - x0) > x
        return np.bincount(place, np.sign(y1 - y0) * is_east, len(xy)).astype(float)


Region = Disc | Polygons


def region_of(scenario: Scenario) -> Region | None:
    """The scenario is expanded. Raises Problem if its area has no place on the map."""
    if (area := scenario.area) is None:
        return None
    if area.position and area.radius:
        return Disc(*area.position, area.radius)
    if area.geojson is None or (origin := scenario.given_origin) is None:
        whose = " (radars never read the trajectory file's)" if scenario.recorded else ""
        raise Problem(
            f"needs a map with a geographic origin{whose}; give the scenario `origin: [lat, lon]`",
            *("area", "location" if area.location else "geojson"),
        )
    given = area.geojson
    return _on_map(read_polygons(given) if isinstance(given, str) else given, origin)


def read_polygons(file: str) -> MultiPolygon:
    """All those in a GeoJSON file. Its points and lines enclose nothing, and are passed over."""
    polygons = []
    try:
        for _, kind, coordinates in read_geojson(Path(file)):
            polygons += {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(kind, [])
        if not polygons:
            raise ValueError("has no Polygon or MultiPolygon, only points or lines")
    except ValueError as error:
        raise Problem(f"{file}: {error}", "area", "geojson") from None
    return MultiPolygon(type="MultiPolygon", coordinates=tuple(polygons))


@lru_cache(maxsize=4)
def _on_map(given: MultiPolygon, origin: tuple[float, float]) -> Polygons:
    rings = [(n > 0, ring) for polygon in given.coordinates for n, ring in enumerate(polygon)]
    if (corners := sum(len(ring) for _, ring in rings)) > MAX_CORNERS:
        raise _problem(f"has {corners:,} corners, and the limit is {MAX_CORNERS:,}; simplify it")
    if not rings or any(len(set(ring)) < 3 for _, ring in rings):
        raise _problem("has a ring of fewer than three corners")
    # Unwrapped, so that an edge across the date line goes the short way.
    closed = [np.unwrap([*ring, ring[0]], period=360, axis=0) for _, ring in rings]
    if all(np.linalg.matrix_rank(ring - ring[0], tol=1e-9) < 2 for ring in closed):
        raise _problem("encloses nothing: its corners are in a line")
    step = max(_STEP_DEG, sum(_lengths(ring).sum() for ring in closed) / MAX_CORNERS)
    pieces = [_in_pieces(ring, step) for ring in closed]
    lon, lat = np.vstack(pieces).T
    xy = geo.project(origin, lat, lon).round(3)
    if not (reach := np.hypot(*xy.T).max()) <= MAX_REACH_M:
        raise _problem(
            f"reaches {reach / 1e3:,.0f} km from the origin, and the limit is "
            f"{MAX_REACH_M / 1e3:,.0f} km; GeoJSON gives the longitude first"
        )
    flat = np.split(xy, np.cumsum([len(ring) for ring in pieces])[:-1])
    turned = (_turned(ring, clockwise=hole) for (hole, _), ring in zip(rings, flat, strict=True))
    return Polygons(tuple(turned))


def _lengths(ring: Floats) -> Floats:
    lengths: Floats = np.hypot(*np.diff(ring, axis=0).T)
    return lengths


def _in_pieces(ring: Floats, step: float) -> Floats:
    """The same corners, and more between them, but not the first again at the end."""
    corners = np.append(0, np.ceil(_lengths(ring) / step).cumsum())
    return np.column_stack([np.interp(np.arange(corners[-1]), corners, axis) for axis in ring.T])


def _turned(ring: Floats, *, clockwise: bool) -> Ring:
    """Files keep to no one direction."""
    x, y = (ring - ring[0]).T
    is_clockwise = x[:-1] @ y[1:] < x[1:] @ y[:-1]
    corners = [(east, north) for east, north in ring.tolist()]
    return (*corners, corners[0])[:: 1 if is_clockwise == clockwise else -1]


def _problem(cause: str) -> Problem:
    return Problem(cause, "area", "geojson")
