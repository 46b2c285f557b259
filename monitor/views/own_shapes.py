"""A user's GeoJSON file, checked and reduced to what the map draws."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from radarnet.common.errors import InputError

MAX_BYTES = 20_000_000
MAX_POINTS = 200_000
MAX_NAME = 200

NO_ORIGIN = "--geojson needs a map with a geographic origin; give the scenario `origin: [lat, lon]`"

# How many lists lie around a position.
_DEPTHS = {
    **{"Point": 0, "MultiPoint": 1, "LineString": 1},
    **{"MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3},
}
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def read_shapes(path: Path | None, *, has_origin: bool) -> list[dict[str, Any]]:
    """Features of the kind `own`, each with one geometry and a `name`."""
    if path is None:
        return []
    try:
        if path.exists() and not path.is_file():
            raise ValueError("is a folder or a device, not a file")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ValueError(f"is over {MAX_BYTES // 10**6} MB; simplify it")
        if not (features := list(_Reader().features(json.loads(data), "", ""))):
            raise ValueError("has no shapes")
    except OSError as error:
        raise InputError(f"--geojson {path}: cannot read it: {error.strerror}") from None
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"--geojson {path}: is not JSON: {error}") from None
    except ValueError as error:
        raise InputError(f"--geojson {path}: {error}") from None
    if not has_origin:
        raise InputError(NO_ORIGIN)
    return features


class _Reader:
    def __init__(self) -> None:
        self._points = 0

    def features(self, part: Any, name: str, place: str) -> Iterator[dict[str, Any]]:
        kind = str(part.get("type")) if isinstance(part, dict) else ""
        if kind in _MEMBERS and isinstance(members := part.get(_MEMBERS[kind]), list):
            for n, member in enumerate(members, 1):
                yield from self.features(member, name, place or f"shape {n}: ")
        elif kind == "Feature":
            given = part.get("properties")
            label = given.get("name") if isinstance(given, dict) else None
            if part.get("geometry") is not None:
                name = "" if label is None else str(label)[:MAX_NAME]
                yield from self.features(part["geometry"], name, place)
        elif kind in _DEPTHS:
            if coordinates := self._positions(part.get("coordinates"), _DEPTHS[kind], place):
                geometry = {"type": kind, "coordinates": coordinates}
                properties = {"kind": "own", "name": name}
                yield {"type": "Feature", "geometry": geometry, "properties": properties}
        else:
            raise ValueError(f"{place}is not GeoJSON: expected features or a geometry")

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
