"""What exports call their columns. Case, spacing, punctuation and units are ignored."""

import re
from functools import lru_cache

from radarnet.truth_server.trajectories.columns.units import ANGLE, BRACKETS, LENGTH, TIME, fold

_UNIT = r"ms|us|ns|s|sec|secs|seconds|millis|m|metres|meters|km|ft|nmi|nm|deg|degrees|dd|rad"
_TIME, _METRES, _DEGREES = ("|".join(spellings.values()) for spellings in (TIME, LENGTH, ANGLE))
_LENGTH, _ANGLE = f"(in)?({_METRES})", f"(in)?({_DEGREES}|deg(rees)?|d?ddm+|nmea)"
_X = "posx|xpos|positionx|xposition|px|xcoord|east|easting|utmx|utmeasting"
_Y = "posy|ypos|positiony|yposition|py|ycoord|north|northing|utmy|utmnorthing"

# For each role, patterns from the surest to the least sure.
_PATTERNS = {
    "lat": (
        "lat|latitude|latitud|latitudine|breite|breitengrad|breddegrad",
        "(gps|pos|position|location|decimal|ais|wgs84)?lat(itude)?(ns|n|wgs84|decimal)?",
        f"(gps|pos|position)?lat(itude)?{_ANGLE}",
    ),
    "lon": (
        "lon|lng|long|longitude|longitud|longitudine|lange|laenge|langengrad|længdegrad",
        "(gps|pos|position|location|decimal|ais|wgs84)?(lon|lng|long|longitude)"
        "(ew|e|w|wgs84|decimal)?",
        f"(gps|pos|position)?(lon|lng|long|longitude){_ANGLE}",
    ),
    "position": ("position|pos|lat(lon|lng|long)|lonlat|location|coordinates|geometry|geom|wkt",),
    "x": ("x", _X, f"(x|{_X}){_LENGTH}"),
    "y": ("y", _Y, f"(y|{_Y}){_LENGTH}"),
    "id": (
        "mmsi|mmsinumber|ssvid|icao24|icao|icaoaddress|icaohex|hex|hexid|hexident|modes",
        "(track|target|object|vehicle|vessel|ship|aircraft|flight|trajectory|traj|device|drone"
        "|uav|taxi|car|bus|trip|unit|asset|agent|animal|user|tag)(id|no|nr|number)"
        "|id|ident|identifier|target|object|vehicle|trajectory|imei|individuallocalidentifier",
        "callsign|flight|registration|reg|tail|tailnumber",
        "(vessel|ship|track|target|device)?name|vessel|ship|aircraft|device|drone|imo",
        "folder",
    ),
    "time": (
        # OpenSky: `time` is when the row was written, and these are when the position was taken.
        "lastposupdate|timeposition|lastposition|positiontime|fixtime",
        ".*(utc|gmt).*",
        "(base|gps)?(date)?(time)?(stamp)?|t|ts|(unix|epoch|posix)(time|timestamp)?"
        "|zeit|uhrzeit|zeitstempel|datum|tid|dato|heure|fecha|hora|sec|secs|seconds|millis",
        "(?!.*(eta$|zone|arriv|depart|duration|delta|offset)).*(time|date|elapsed|epoch).*"
        "|lastcontact|(recorded|created|seen)at",
        f"(t|ts|zeit|ticks?)({_TIME})|(milli|micro|nano|[mun])sec(ond)?s?|micros|nanos|minutes|hours"
        f"|({_TIME})(since|from|ofday).*|ms|hhmm(ss)?|clock|temps|tiempo|ticks?|now",
    ),
}


@lru_cache(maxsize=4096)
def name_key(heading: str) -> str:
    """`Pos X (km)` and `pos_x_km` are both `posx`."""
    text = fold(heading)
    words = re.findall(r"[^\W_]+", BRACKETS.sub(" ", text))
    if len(words) > 1 and re.fullmatch(_UNIT, words[-1]) and words[-2:] != ["mode", "s"]:
        words.pop()
    return "".join(words) + "utc" * ("utc" in map(str.strip, BRACKETS.findall(text)))


def names_a_position(header: list[str]) -> bool:
    pairs = (("lat", "lon"), ("x", "y"), ("position",))
    return any(all(any(ranked(role, header)) for role in roles) for roles in pairs)


def ranked(role: str, header: list[str]) -> list[list[int]]:
    """The columns that may play `role`: one list for each degree of sureness, the surest first."""
    keys = {column: name_key(heading) for column, heading in enumerate(header)}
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
    for loosen in (lambda text: re.sub(r"[\W_]", "", fold(text)), name_key):
        same = [n for n, heading in enumerate(header) if loosen(heading) == loosen(wanted)]
        if loosen(wanted) and same and (len(same) == 1 or loosen is not name_key):
            return same[0]
    if re.fullmatch("[0-9]{1,5}", wanted) and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    return None
