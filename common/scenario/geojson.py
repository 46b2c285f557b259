"""Reads a user's GeoJSON file: for the map, or as a scenario's `area`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from radarnet.common.text import detect_encoding

MAX_BYTES = 20_000_000
MAX_POINTS = 200_000
MAX_NAME = 200

# How many lists lie around a position.
_DEPTHS = {
    **{"Point": 0, "MultiPoint": 1, "LineString": 1},
    **{"MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3},
}
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


class Shape(NamedTuple):
    name: str  # its feature's
    kind: str  # a type of geometry, such as Polygon
    coordinates: list[Any]  # longitudes and latitudes, nested as that type has them


def read_geojson(path: Path) -> list[Shape]:
    """Raises ValueError with a cause that follows the file's name."""
    try:
        if path.exists() and not path.is_file():
            raise ValueError("is a folder or a device, not a file")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ValueError(f"is over {MAX_BYTES // 10**6} MB; simplify it")
        text = data.decode(detect_encoding(data))
        shapes = list(_Reader().shapes(json.loads(text), "", ""))
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise ValueError(f"is not JSON: {error}") from None
    if not shapes:
        raise ValueError("has no shapes")
    return shapes


class _Reader:
    def __init__(self) -> None:
        self._points = 0

    def shapes(self, part: Any, name: str, place: str) -> Iterator[Shape]:
        kind = str(part.get("type")) if isinstance(part, dict) else ""
        if kind in _MEMBERS and isinstance(members := part.get(_MEMBERS[kind]), list):
            for n, member in enumerate(members, 1):
                yield from self.shapes(member, name, place or f"shape {n}: ")
        elif kind == "Feature":
            given = part.get("properties")
            label = given.get("name") if isinstance(given, dict) else None
            if part.get("geometry") is not None:
                name = "" if label is None else str(label)[:MAX_NAME]
                yield from self.shapes(part["geometry"], name, place)
        elif kind in _DEPTHS:
            if coordinates := self._positions(part.get("coordinates"), _DEPTHS[kind], place):
                yield Shape(name, kind, coordinates)
        else:
            found = f", not the type {kind[:60]!r}" if kind not in ("", "None", *_MEMBERS) else ""
            raise ValueError(f"{place}is not GeoJSON: expected features or a geometry{found}")

    def _positions(self, nested: Any, depth: int, place: str) -> list[Any]:
        """Without heights, and without the lists that are empty."""
        if not isinstance(nested, list):
            raise ValueError(f"{place}its coordinates are not nested as its type needs")
        if depth or not nested:
            return [kept for item in nested if (kept := self._positions(item, depth - 1, place))]
        self._points += 1
        if self._points > MAX_POINTS:
            raise ValueError(f"has over {MAX_POINTS:,} points; simplify it")
        pair = nested[:2]
        is_pair = len(pair) == 2 and all(type(number) in (int, float) for number in pair)
        if not (is_pair and abs(pair[0]) <= 720 and abs(pair[1]) <= 90):
            raise ValueError(
                f"{place}{json.dumps(pair)[:60]} is not a longitude and a latitude in degrees"
            )
        return pair
