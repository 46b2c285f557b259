"""Finds the fixes in a JSON object, and gives each as a flat record."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice, pairwise
from typing import Any

from radarnet.truth_server.trajectories.columns.names import names_a_position, ranked
from radarnet.truth_server.trajectories.columns.numbers import plain

Record = dict[str, str]
"""By dotted path."""
_Lists = dict[str, list[Any]]

_MAX_DEPTH = 12
_GLANCE = 200  # items of a list, in which to look for a position
_OPENSKY_STATE = ("icao24", "callsign", "country", "time_position", "last_contact", "lon", "lat")


def records_in(node: Any, named: frozenset[str], above: Record, depth: int = 0) -> Iterator[Record]:
    """`named` are the fields that the user has given as columns, and `above` holds for all."""
    if not isinstance(node, dict) or depth > _MAX_DEPTH:
        return
    lists: _Lists = {}
    flat = _flatten(node, "", lists, 0)
    if (own := _known_shape(node, flat, lists)) is not None:
        yield from own
        return
    # A fix may hold a list of places too, such as its route, but those have no times.
    is_fix = bool(lists) and _has_position(tuple(flat), named) and _has("time", *flat)
    tracks = {}
    for path, items in lists.items():
        inner = (record for item in items for record in records_in(item, named, {}, depth + 1))
        fixes = [record for record in islice(inner, _GLANCE) if _has_position(tuple(record), named)]
        if fixes and (not is_fix or _has("time", *fixes[0])):
            tracks[path] = fixes
    if not tracks:
        yield _with_context(flat, above)
    for path, fixes in tracks.items():
        context = above | _labels(flat, path, named)
        if len(tracks) > 1 and not _has("id", *context):
            context["name"] = path  # {"a": [...], "b": [...]}
        if _name_their_targets(fixes):  # then these are the document's own
            context = {key: text for key, text in context.items() if key not in ("id", "name")}
        for item in lists[path]:
            yield from records_in(item, named, context, depth + 1)


def _name_their_targets(fixes: list[Record]) -> bool:
    """Whether records have an id that is more than a count of them."""
    paths = list(fixes[0])
    columns = chain(*ranked("id", [path.rpartition(".")[2] for path in paths]))
    values = ([plain(fix.get(paths[column], "")) for fix in fixes] for column in columns)
    return any(any(b != a + 1 for a, b in pairwise(ids)) or len(ids) < 2 for ids in values)


def _flatten(node: dict[str, Any], prefix: str, lists: _Lists, depth: int) -> Record:
    flat = {}
    for key, value in node.items():
        if type(value) is str:
            flat[prefix + key] = value
        elif isinstance(value, list):
            lists[prefix + key] = value
        elif isinstance(value, dict) and depth < _MAX_DEPTH:
            flat |= _flatten(value, f"{prefix}{key}.", lists, depth + 1)
    return flat


@lru_cache(maxsize=256)
def _has_position(paths: tuple[str, ...], named: frozenset[str]) -> bool:
    leaves = [path.rpartition(".")[2] for path in paths]
    return names_a_position(leaves) or len(named.intersection(leaves)) >= 2


def _labels(flat: Record, track: str, named: frozenset[str]) -> Record:
    """What stands beside a list of fixes and holds for them all: an id, or a snapshot's time."""
    folder = track[: track.rfind(".") + 1]
    # Flightradar24 has the callsign in `identification`, with an `id` that nobody knows it by.
    beside = {
        path.removeprefix(folder).removeprefix("identification."): value
        for path, value in flat.items()
        if path.startswith(folder)
    }
    if flat.get(f"{folder}identification.callsign"):
        beside.pop("id", None)
    keys = [key for key in beside if "." not in key]
    ids = [keys[n] for tier in ranked("id", keys) for n in tier]
    ids = ids or [key for key in keys if key.lower().endswith("id")][:1]
    wanted = {*ids, *named, "now", "time", "timestamp"}
    return {key: beside[key] for key in keys if key in wanted}


def _with_context(flat: Record, above: Record) -> Record:
    if not above:
        return flat
    context = dict(above)
    times = [context.pop(key) for key in ("now", "time", "timestamp") if key in context]
    if times and ("seen_pos" in flat or not _has("time", *flat)):
        context["time"] = times[0]
    # A point's own `id` or `name` numbers the point, so it must not hide its track's.
    return context | {f"point_{key}" if key in context else key: text for key, text in flat.items()}


@lru_cache(maxsize=1024)
def _has(role: str, *paths: str) -> bool:
    return any(ranked(role, [path.rpartition(".")[2] for path in paths]))


def _known_shape(node: dict[str, Any], flat: Record, lists: _Lists) -> Iterator[Record] | None:
    """Layouts whose values go by their place in a list."""
    if "timestamp" in flat and _is_rows(node.get("trace")):
        about = {"icao": flat.get("icao", "0"), "time": flat["timestamp"]}
        points = _named(node["trace"], ("after", "lat", "lon"))
        return (about | at | {"seen_pos": str(-plain(at.get("after", "")))} for at in points)
    if "time" in flat and _is_rows(node.get("states")):
        return _named(node["states"], _OPENSKY_STATE)
    if "icao24" in flat and _is_rows(node.get("path")):
        points = _named(node["path"], ("time", "lat", "lon"))
        return ({"icao24": flat["icao24"]} | point for point in points)
    if isinstance(node.get("columns"), list) and _is_rows(node.get("data")):
        return _named(node["data"], tuple(map(str, node["columns"])))
    if "geometry.coordinates" in lists and "properties" in node:
        return _feature(flat, lists)
    return _columns(node)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _named(rows: list[Any], names: tuple[str, ...]) -> Iterator[Record]:
    for row in rows:
        values = zip(names, row if type(row) is list else (), strict=False)
        yield {name: text for name, text in values if type(text) is str}


def _columns(node: dict[str, Any]) -> Iterator[Record] | None:
    """{"lat": [...], "lon": [...]}, or with pandas's {"0": ..., "1": ...} for the lists."""
    columns = {
        name: list(values.values()) if isinstance(values, dict) else values
        for name, values in node.items()
        if isinstance(values, list | dict)
    }
    if len(columns) < 3 or len(lengths := set(map(len, columns.values()))) > 1 or lengths == {0}:
        return None
    if not _has_position(tuple(columns), frozenset()) or not _has("time", *columns):
        return None
    constants = {name: text for name, text in node.items() if type(text) is str}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return (constants | record for record in _named(rows, tuple(columns)))


def _feature(flat: Record, lists: _Lists) -> Iterator[Record]:
    """A GeoJSON point, or a line with a list of times among its properties."""
    places = lists["geometry.coordinates"]
    about = {
        path.removeprefix("properties."): text
        for path, text in flat.items()
        if re.match(r"id$|properties\.", path) and not (_has("lat", path) or _has("lon", path))
    }
    if not _is_rows(places):
        return (about | point for point in _named([places], ("lon", "lat")))
    times = next((items for path, items in lists.items() if "time" in path.lower()), [])
    if _is_rows(times):  # a line in several parts
        places, times = ([*chain(*(p for p in of if type(p) is list))] for of in (places, times))
    about = {key: text for key, text in about.items() if not _has("time", key)}
    clock = _named([[time] for time in times if len(times) == len(places)], ("time",))
    return (about | point | next(clock, {}) for point in _named(places, ("lon", "lat")))
