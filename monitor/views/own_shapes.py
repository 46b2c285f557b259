"""A user's GeoJSON file, as the map draws it."""

from pathlib import Path
from typing import Any

from radarnet.common.errors import InputError
from radarnet.common.scenario.geojson import read_geojson

NO_ORIGIN = "--geojson needs a map with a geographic origin; give the scenario `origin: [lat, lon]`"


def read_shapes(path: Path | None, *, has_origin: bool) -> list[dict[str, Any]]:
    """Features of the kind `own`, each with one geometry and a `name`."""
    if path is None:
        return []
    try:
        shapes = read_geojson(path)
    except ValueError as error:
        raise InputError(f"--geojson {path}: {error}") from None
    if not has_origin:
        raise InputError(NO_ORIGIN)
    return [
        {
            "type": "Feature",
            "geometry": {"type": shape.kind, "coordinates": shape.coordinates},
            "properties": {"kind": "own", "name": shape.name},
        }
        for shape in shapes
    ]
