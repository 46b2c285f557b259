"""The unit that a column's name gives, however it is spelt."""

import math
import re
import unicodedata

PER_SECOND = {
    "s": 1.0, "ds": 10.0, "cs": 100.0, "ms": 1e3, "us": 1e6, "ns": 1e9,
    "min": 1 / 60, "h": 1 / 3600, "days": 1 / 86_400,
}  # fmt: skip
SIZES = {  # in metres or degrees
    "m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "yd": 0.9144, "nmi": 1852.0,
    "mi": 1609.344, "rad": 180 / math.pi, "e7": 1e-7, "e6": 1e-6, "semicircles": 180 / 2**31,
}  # fmt: skip

_SECONDS = "(?:sec(?:ond)?s?|sek(?:unden?)?)"
_METRES = "met(?:re|er)s?"
TIME = {
    "ds": f"ds|deci{_SECONDS}|100ms|(?:01|110)s",  # `0.1 s` and `1/10 s` have lost their marks
    "cs": f"cs|centi{_SECONDS}|10ms|(?:001|1100)s",
    "ms": f"ms|m{_SECONDS}|millis?|milli{_SECONDS}",
    "us": f"m?us|u{_SECONDS}|micros?|micro{_SECONDS}",
    "ns": f"ns|n{_SECONDS}|nanos?|nano{_SECONDS}",
    "s": f"s|{_SECONDS}",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "days": "d|days",
}
LENGTH = {
    "km": f"kms?|kilo{_METRES}",
    "cm": f"cm|centi{_METRES}",
    "mm": f"mm|milli{_METRES}",
    "m": f"m|{_METRES}",
    "ft": "ft|feet|foot",
    "yd": "yds?|yards?",
    "nmi": "nmi?|nauticalmiles?",
    "mi": "mi|(?:statute)?miles?",
}
ANGLE = {
    "rad": "rads?|radians?",
    "e7": "(?:deg)?1?e7",
    "e6": "(?:deg)?1?e6|(?:u|micro)deg(?:rees)?",
    "semicircles": "semicircles?",
}
BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_GLUED = re.compile(r".*(?:time|stamp|epoch|unix|elapsed|utc|lat|lon|lng|long|itude)|[xy]|pos[xy]")


def fold(text: str) -> str:
    """In lower case and without accents."""
    text = unicodedata.normalize("NFKD", text).casefold().replace("μ", "u")
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def unit_in(heading: str, spellings: dict[str, str]) -> str:
    """`TimeUS`, `t [µs]`, `usec_since_boot` and `TIMEMICROS` all give `us`. Empty if none."""
    parts = [*BRACKETS.findall(heading), BRACKETS.sub(" ", heading)]
    places = []
    for part in parts:
        spaced = fold(re.sub("(?<=[a-z])(?=[A-Z][A-Za-z])", " ", part))
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=.)[\W_]+(since|from|utc|gmt).*", "", spaced))
        places.append("".join(words))
        if words and not re.search(r"\w[:/]\w+[:/]|^us/", spaced):  # not h:m:s, nor US/Eastern
            places += ["".join(words[-2:]), words[-1], *(w for w in words if len(w) > 3)]
            places += [word for word in words if word in ("ms", "us", "ns")]
    key = re.sub(r"[\W_]", "", fold(parts[-1]))
    places += [key[n:] for n in range(1, len(key) - 1) if _GLUED.fullmatch(key[:n])]
    for place in places:
        for unit, pattern in spellings.items():
            if re.fullmatch(pattern, place):
                return unit
    return ""
