"""What exports call their columns. Case, spacing, punctuation and units are ignored."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_UNIT = r"ms|us|ns|s|sec|secs|seconds|millis|m|metres|meters|km|ft|nmi|nm|deg|degrees|dd|rad"
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")

# For each role, patterns from the surest to the least sure.
_PATTERNS = {
    "lat": (
        "lat|latitude|latitud|latitudine|breite|breitengrad|breddegrad",
        "(gps|pos|position|location|decimal|ais|wgs84)?lat(itude)?(ns|n|wgs84|decimal)?",
    ),
    "lon": (
        "lon|lng|long|longitude|longitud|longitudine|lange|laenge|langengrad|længdegrad",
        "(gps|pos|position|location|decimal|ais|wgs84)?(lon|lng|long|longitude)"
        "(ew|e|wgs84|decimal)?",
    ),
    "position": ("position|pos|latlon|latlng|latlong|location|coordinates|geometry|geom|wkt",),
    "x": ("x", "posx|xpos|positionx|xposition|px|xcoord|east|easting|utmx|utmeasting"),
    "y": ("y", "posy|ypos|positiony|yposition|py|ycoord|north|northing|utmy|utmnorthing"),
    "id": (
        "mmsi|mmsinumber|ssvid|icao24|icao|icaoaddress|icaohex|hex|hexid|hexident|modes",
        "(track|target|object|vehicle|vessel|ship|aircraft|flight|trajectory|traj|device|drone"
        "|uav|taxi|car|bus|trip|unit|asset|agent|animal|user|tag)(id|no|nr|number)"
        "|id|ident|identifier|target|object|vehicle|trajectory|imei|individuallocalidentifier",
        "callsign|flight|registration|reg|tail|tailnumber",
        "(vessel|ship|track|target|device)?name|vessel|ship|aircraft|device|drone|imo",
    ),
    "time": (
        # OpenSky: `time` is when the row was written, and these are when the position was taken.
        "lastposupdate|timeposition|lastposition|positiontime|fixtime",
        ".*(utc|gmt).*",
        "(base|gps)?(date)?(time)?(stamp)?|t|ts|(unix|epoch|posix)(time|timestamp)?"
        "|zeit|uhrzeit|zeitstempel|datum|tid|dato|heure|fecha|hora|sec|secs|seconds|millis",
        "(?!.*(eta$|zone|arriv|depart|duration|delta|offset)).*(time|date|elapsed|epoch).*"
        "|lastcontact|(recorded|created|seen)at",
    ),
}


class Name(NamedTuple):
    key: str
    unit: str


@lru_cache(maxsize=4096)
def parse_name(heading: str) -> Name:
    """`Pos X (km)` and `pos_x_km` are both Name("posx", "km")."""
    text = unicodedata.normalize("NFKD", heading).casefold().replace("μs", "us")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    notes = [note.strip() for note in _BRACKETS.findall(text)]
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text))
    if len(words) > 1 and re.fullmatch(_UNIT, words[-1]) and words[-2:] != ["mode", "s"]:
        notes.append(words.pop())
    if "utc" in notes:
        words.append("utc")
    key = "".join(words)
    return Name(key, next((note for note in [*notes, key] if re.fullmatch(_UNIT, note)), ""))


def ranked(role: str, header: list[str]) -> list[list[int]]:
    """The columns that may play `role`: one list for each degree of sureness, the surest first."""
    keys = {column: parse_name(heading).key for column, heading in enumerate(header)}
    tiers = []
    for pattern in _PATTERNS[role]:
        tier = [column for column, key in keys.items() if key and re.fullmatch(pattern, key)]
        tiers.append(sorted(tier, key=keys.__getitem__))
        keys = {column: key for column, key in keys.items() if column not in tier}
    return tiers


def lookup(wanted: str, header: list[str]) -> int | None:
    """The column that a user means: by its heading, by that loosely, or by number."""
    if wanted in header:
        return header.index(wanted)
    name, names = parse_name(wanted), [parse_name(heading) for heading in header]
    if name.key and name in names:
        return names.index(name)
    if name.key and len(same := [n for n, other in enumerate(names) if other.key == name.key]) == 1:
        return same[0]
    if re.fullmatch("[0-9]{1,5}", wanted) and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    return None
