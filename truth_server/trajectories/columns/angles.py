"""Latitudes and longitudes as people and receivers write them. What is not one becomes NaN."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.truth_server.trajectories.columns.numbers import is_blank, plain, tidy

LARGEST = 1_820_000  # 181° 59′ 59″ with nothing between its parts
_PART = r"(\d+(?:\.\d+)?)"
_MARK = r"(?:[-°ºdm:'′’\"” ]|eg|in)"
_SEXAGESIMAL = re.compile(rf"{_PART}(?:{_MARK}+{_PART}(?:{_MARK}+{_PART})?)?{_MARK}*")
_BARE = re.compile(r"([NSEW]?) *[-+]?(\d+)(?:[.,]\d*)? *([NSEW]?)", re.IGNORECASE)
_WKT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) ([^\s)]+)[^)]*\)", re.IGNORECASE)


def degrees(text: str, hemispheres: str) -> float:
    """Reads `-0,45`, `0.45 W` and `0°27'00"W`; `hemispheres` is NS or EW."""
    text = tidy(text).replace(",", ".")  # no angle is large enough for a thousands separator
    if not math.isnan(value := plain(text)) or not text:
        return value
    side = next((end for end in (text[0].upper(), text[-1].upper()) if end in hemispheres), "")
    text = text.strip(f"{side}{side.lower()} ")
    if not (match := _SEXAGESIMAL.fullmatch(text.removeprefix("-"))):
        return math.nan
    whole, minutes, seconds = (float(part or 0) for part in match.groups())
    if minutes >= 60 or seconds > 60:
        return math.nan
    value = whole + minutes / 60 + seconds / 3600
    return -value if side == hemispheres[1] or text.startswith("-") else value


def is_unavailable(place: Floats) -> Bools:
    """What AIS and GPS receivers write while they have no position. `place` is (n, 2)."""
    return np.asarray((np.abs(place) == (91, 181)).any(axis=1) | (place == 0).all(axis=1))


def split_position(text: str) -> tuple[str, str]:
    """The latitude and longitude in one field. Only WKT has the longitude first."""
    text = text.strip()
    if point := _WKT.fullmatch(text):
        return point[2], point[1]
    text = text.strip("()")
    if lettered := re.fullmatch(r"(\d[^;]*?[NS])[ ,;/]*(\d.*[EW])", text):
        return lettered[1], lettered[2]
    for separator in (";", ", ", ",", " "):
        if len(parts := text.split(separator)) == 2:
            return parts[0], parts[1]
    if len(parts := text.split(",")) == 4:  # decimal commas, and a comma between
        return ".".join(parts[:2]), ".".join(parts[2:])
    return text, ""


class Packing:
    """Whether 127.5 is in degrees or, as NMEA has it, 1° 27.5′. Both columns decide together."""

    def __init__(self, headings: Sequence[str], samples: Sequence[Sequence[str]]) -> None:
        self._named = any(re.search("dd_?mm", heading.lower()) for heading in headings)
        self._styles = [_style(texts) for texts in samples]

    def unpack(self, place: Floats, notes: list[str]) -> Floats:
        """`place` is (n, 2), as written. It takes all at once, since no one value shows this."""
        place = place.copy()
        for style in ("lettered", "plain"):
            axes = [axis for axis, (written, _) in enumerate(self._styles) if written == style]
            parts = max((self._parts(axis, np.abs(place[:, axis])) for axis in axes), default=1)
            if parts == 1:
                continue
            size = np.abs(place[:, axes])
            size, seconds = np.divmod(size, 100) if parts == 3 else (size, np.zeros(1))
            whole, minutes = np.divmod(size, 100)
            valid = (minutes < 60) & (seconds < 60)
            if style == "plain" and (parts == 3 or valid.mean() < 0.99) and not self._named:
                continue  # more likely metres, which are then out of range
            value = np.copysign(whole + minutes / 60 + seconds / 3600, place[:, axes])
            place[:, axes] = np.where(valid, value, np.nan)
            form = "minutes (5130.6 is 51° 30.6′)" if parts == 2 else "minutes and seconds"
            notes.append(f"Positions were read as degrees and {form}.")
        return place

    def _parts(self, axis: int, size: Floats) -> int:
        style, digits = self._styles[axis]
        size = size[np.isfinite(size)]
        if not len(size):
            return 1
        # 0027.5 W has its zeros for a reason. So have plain numbers of just NMEA's two widths.
        digits *= style == "lettered" or [width for _, width in self._styles] == [4, 5]
        if digits > 5 or np.median(size) > (9100, 18100)[axis]:
            return 3
        beyond = size > (90 if axis == 0 and style == "lettered" else 360)
        # From 0° 59′ a track goes on to 1° 00′, and leaves out 60 to 99.
        skips = ((size > 55) & (size < 60)).any() and ((size >= 100) & (size < 105)).any()
        skips = skips and beyond.sum() > 2 and (size % 100 < 60).all()
        return 2 if self._named or digits > 3 or beyond.mean() > 0.5 or skips else 1


def _style(texts: Sequence[str]) -> tuple[str, int]:
    """`lettered`, `plain` or `marked` with °, and the usual number of digits before the point."""
    found = [_BARE.fullmatch(tidy(text)) for text in texts if not is_blank(text)]
    styles = Counter(
        ("lettered" if match[1] or match[3] else "plain", len(match[2])) if match else ("marked", 0)
        for match in found
        if not match or match[0].strip("0., ")
    )
    return styles.most_common(1)[0][0] if styles else ("plain", 0)
