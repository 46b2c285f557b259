"""GPX, by gpxpy, and KML. A document that declares an entity is refused before it is parsed."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from xml.etree import ElementTree
from xml.parsers import expat

from radarnet.common.errors import InputError
from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded
from radarnet.common.scenario.values import MAX_ID_LENGTH
from radarnet.truth_server.trajectories.columns.table import Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_whole

_HEADER = ["target", "time", "lat", "lon"]


class _FoundRoot(Exception):
    pass


def root_name(text: str) -> str:
    """`gpx` or `kml`. Entities can be declared only before the root, so this finds any."""

    def start(name: str, _: object) -> None:
        raise _FoundRoot(name)

    def entity(name: str, *_: object) -> None:
        raise InputError(f"declares the XML entity {name!r}, and entities are never expanded")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, entity
    try:
        parser.Parse(text, True)
    except _FoundRoot as found:
        root = str(found).rpartition(":")[2]
    except expat.ExpatError as error:
        root = "html" if "<html" in text[:2000].lower() else ""
        if not root:
            raise InputError(f"is damaged XML ({error})") from None
    if root not in ("gpx", "kml", "Document", "Folder", "Placemark"):
        what = "a web page" if root.lower() == "html" else f"XML of the kind {root[:40]!r}"
        raise InputError(f"is {what}, not GPX or KML")
    return root


def _blocks(source: Source) -> Iterator[str]:
    """The text, without the blanks and padding that XML allows at neither end."""
    size = 0
    for block in source.text():
        block = (block if size else block.lstrip()).rstrip("\0\x1a")
        if block and not size:
            root_name(block)  # of the very text that is parsed, in which no entity may hide
        source.records += block.count("<")  # each tag takes memory, however short it is
        check_whole(size := size + len(block))
        yield block


class _Names:
    """Tracks are different targets, even if they share a name or have none."""

    def __init__(self) -> None:
        self._used: Counter[str] = Counter()

    def next(self, name: str | None) -> str:
        name = " ".join((name or "").split())[: MAX_ID_LENGTH - 12] or "track"
        self._used[name] += 1
        return name if self._used[name] == 1 else f"{name} ({self._used[name]})"


def read_gpx(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    gpxpy = require("gpxpy", "formats")
    try:
        gpx = gpxpy.parse("".join(_blocks(source)))
    except (gpxpy.gpx.GPXException, ValueError) as error:
        raise InputError(f"is a damaged GPX file ({str(error)[:200]})") from None
    tracks = [(t.name, [p for part in t.segments for p in part.points]) for t in gpx.tracks]
    routes = [(route.name, route.points) for route in gpx.routes]
    timed = (
        paths
        for paths in (tracks, routes, [("waypoints", gpx.waypoints)])
        if any(point.time for _, points in paths for point in points)
    )
    names = _Names()
    rows = (
        [name, point.time.isoformat() if point.time else "", *map(str, place)]
        for name, points in [(names.next(name), points) for name, points in next(timed, [])]
        for point in points
        for place in [(point.latitude, point.longitude)]
    )
    return make_table(_HEADER, enumerate(rows, 1), "is a GPX file in which no point has a time")


def read_kml(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    try:
        parser = ElementTree.XMLParser()
        for block in _blocks(source):
            parser.feed(block)
        root = parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"is a damaged KML file ({error})") from None
    has_tracks = root.find(".//{*}Track") is not None
    events = [when.text or "" for when in root.iterfind(".//{*}Placemark/{*}TimeStamp/{*}when")]
    if has_tracks and events:
        ledger.notes.append(
            f"Read the tracks, and not the placemarks beside them: {len(events):,} with a time, "
            f"from {min(events).strip()[:40]!r} to {max(events).strip()[:40]!r}."
        )
    rows = _kml_tracks(root) if has_tracks else _kml_points(root)
    empty = "is a KML file with no gx:Track and no points with times; a plain line has no times"
    return make_table(_HEADER, enumerate(rows, 1), empty)


def _kml_tracks(root: ElementTree.Element) -> Iterator[list[str]]:
    names = _Names()
    for mark in root.findall(".//{*}Placemark") or [root]:
        if tracks := mark.findall(".//{*}Track"):
            name = names.next(mark.findtext("{*}name"))
        for track in tracks:
            times, places = track.findall("{*}when"), track.findall("{*}coord")
            if len(times) != len(places):
                raise InputError(
                    f"the track {name!r} has {len(times)} times for {len(places)} positions"
                )
            for time, place in zip(times, places, strict=True):
                yield [name, time.text or "", *_lat_lon(place.text)]


def _kml_points(root: ElementTree.Element) -> Iterator[list[str]]:
    """A folder's timed points are one target's, unless their names recur and so tell targets."""
    names = _Names()
    for folder in chain([root], root.iterfind(".//{*}Document"), root.iterfind(".//{*}Folder")):
        points = [
            [(mark.findtext("{*}name") or "").strip(), time, *_lat_lon(place)]
            for mark in folder.iterfind("{*}Placemark")
            if (place := mark.findtext(".//{*}Point/{*}coordinates"))
            and (time := mark.findtext(".//{*}when") or mark.findtext(".//{*}begin"))
        ]
        labels = {point[0] for point in points}
        if points and ("" in labels or len(labels) > len(points) / 2):
            name = names.next(folder.findtext("{*}name"))
            points = [[name, *point[1:]] for point in points]
        yield from points


def _lat_lon(text: str | None) -> list[str]:
    """KML has the longitude first."""
    lon, lat, *_ = *(text or "").replace(",", " ").split(), "", ""
    return [lat, lon]
