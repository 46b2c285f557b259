"""GPX and KML. Entities are refused, and namespaces are ignored, as programs often misname them."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded
from radarnet.common.scenario.values import MAX_ID_LENGTH
from radarnet.truth_server.trajectories.columns.table import Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_whole

_KINDS = {"gpx": "GPX"} | dict.fromkeys(("kml", "Document", "Folder", "Placemark"), "KML")


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    root, header = _parse(source), ["target", "time", "lat", "lon"]
    used: Counter[str] = Counter()
    empty = "is a KML file with no gx:Track and no points with times; a plain line has no times"
    if root.tag == "gpx":
        rows, empty = _gpx_points(root, used), "is a GPX file in which no point has a time"
    elif root.find(".//Track") is not None:
        rows, empty = _kml_tracks(root, used, ledger), "is a KML file with no timed track"
    else:
        rows, header = _kml_points(root, used), ["name", *header[1:], "folder"]
    # Points with no time go last, so that a planned track does not fill the table's sample.
    numbered = sorted(enumerate(rows, 1), key=lambda row: not row[1][1].strip())
    return make_table(header, iter(numbered), empty, ledger.causes)


def _parse(source: Source) -> Element:
    builder, parser, kind, size = TreeBuilder(), expat.ParserCreate(), "", 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal kind
        name = name.rpartition(":")[2]
        if not (kind := kind or _KINDS.get(name, "")):
            raise InputError(f"is XML of the kind {name[:40]!r}, not GPX or KML")
        builder.start(name, attributes)

    def entity(name: str, *_: object) -> None:
        raise InputError(f"declares the XML entity {name!r}, and entities are never expanded")

    parser.StartElementHandler, parser.EntityDeclHandler = start, entity
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    try:
        for block in source.text():
            # XML allows no blanks before it, and no padding after.
            block = (block if size else block.lstrip()).rstrip("\0\x1a")
            source.records += block.count("<")  # each tag takes memory, however short it is
            check_whole(size := size + len(block))
            parser.Parse(block)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"is a damaged {kind or 'XML'} file ({error})") from None
    return builder.close()


def _own_name(name: str | None, used: Counter[str]) -> str:
    """Tracks are different targets, even if they share a name or have none."""
    name = " ".join((name or "").split())[: MAX_ID_LENGTH - 12] or "track"
    used[name] += 1
    return name if used[name] == 1 else f"{name} ({used[name]})"


def _gpx_points(root: Element, used: Counter[str]) -> Iterator[list[str]]:
    """Those of the tracks or, if none has a time, of the routes, or else the waypoints."""
    for paths, tag in (("trk", "trkpt"), ("rte", "rtept"), (".", "wpt")):
        if any((time.text or "").strip() for time in root.iterfind(f"{paths}//{tag}/time")):
            for path in root.iterfind(paths):
                name = _own_name("waypoints" if path is root else path.findtext("name"), used)
                for at in path.iter(tag):
                    yield [name, at.findtext("time", ""), at.get("lat", ""), at.get("lon", "")]
            return


def _kml_tracks(root: Element, used: Counter[str], ledger: Ledger) -> Iterator[list[str]]:
    if events := [when.text or "" for when in root.iterfind(".//Placemark/TimeStamp/when")]:
        ledger.notes.append(
            f"Read the tracks, and not the placemarks beside them: {len(events):,} with a time, "
            f"from {min(events).strip()[:40]!r} to {max(events).strip()[:40]!r}."
        )
    for mark in root.findall(".//Placemark") or [root]:
        if tracks := mark.findall(".//Track"):
            name = _own_name(mark.findtext("name"), used)
        for track in tracks:
            times, places = track.findall("when"), track.findall("coord")
            if len(times) != len(places):
                fault = f"the track {name!r}, with {len(times)} times for {len(places)} positions"
                ledger.drop("missing_time", len(places), fault)
                continue
            for time, place in zip(times, places, strict=True):
                yield [name, time.text or "", *_lat_lon(place.text)]


def _kml_points(root: Element, used: Counter[str]) -> Iterator[list[str]]:
    """A folder's timed points are one target's. Only names that recur may tell targets apart."""
    for folder in chain([root], root.iterfind(".//Document"), root.iterfind(".//Folder")):
        points = [
            [mark.findtext("name", "").strip(), time, *_lat_lon(place)]
            for mark in folder.iterfind("Placemark")
            if (place := mark.findtext(".//Point/coordinates"))
            and (time := mark.findtext(".//when") or mark.findtext(".//begin"))
        ]
        labels = {point[0] for point in points}
        recur = "" not in labels and len(labels) <= len(points) / 2
        name = _own_name(folder.findtext("name"), used) if points else ""
        yield from ([label if recur else name, *point, name] for label, *point in points)


def _lat_lon(text: str | None) -> list[str]:
    """KML has the longitude first."""
    return [*(text or "").replace(",", " ").split(), "", ""][1::-1]
