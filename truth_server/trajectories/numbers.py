"""Numbers and coordinates as people and spreadsheets write them. What is not one becomes NaN."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting

_BLANKS = {"", "-", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "unknown"}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+(?:[{point}]\d*)?")
    for mark, group, point in (("point", ",", "."), ("comma", ".", ","))
}
_PART = r"(\d+(?:\.\d+)?)"
_SEXAGESIMAL = re.compile(rf"{_PART}[°ºd: ]*(?:(?<=\D){_PART}['′: ]*(?:(?<=\D){_PART}[\"'′ ]*)?)?")
_WKT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) ([^\s)]+)[^)]*\)", re.IGNORECASE)


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


def find_decimal_mark(texts: Iterable[str]) -> str:
    """`point` or `comma`, from the first number that can be read in only one way."""
    doubtful = None
    for text in texts:
        as_point, as_comma = number(text, "point"), number(text, "comma")
        if math.isnan(as_point) != math.isnan(as_comma):
            return "comma" if math.isnan(as_point) else "point"
        if "," in text and not math.isnan(as_point):
            doubtful = doubtful or text
    if doubtful:
        raise InputError(
            f"the comma in {doubtful!r} may mark decimals or thousands; "
            f"give the decimal mark, point or comma, with {setting('decimal')}"
        )
    return "point"


def _tidy(text: str) -> str:
    """Plain digits and spaces, and the minus sign in front."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°"))
        text = text.replace("−", "-").replace("–", "-")
    text = text.strip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def number(text: str, mark: str) -> float:
    text = _tidy(text)
    point, group = ".," if mark == "point" else ",."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[{group} '’]", "", text)
    return math.nan if group in text else _float(text.replace(point, "."))


def degrees(text: str, hemispheres: str) -> float:
    """Reads `-0,45`, `0.45 W`, `0°27'00"W` and NMEA's `00027.00 W`; `hemispheres` is NS or EW."""
    text = _tidy(text).replace(",", ".")  # no angle is large enough for a thousands separator
    if not math.isnan(value := _float(text)) or not text:
        return value
    side = next((end for end in (text[0].upper(), text[-1].upper()) if end in hemispheres), "")
    text = text.strip(f"{side}{side.lower()} ")
    if not (match := _SEXAGESIMAL.fullmatch(text.removeprefix("-"))):
        return math.nan
    whole, minutes, seconds = (float(part or 0) for part in match.groups())
    if side and re.fullmatch(r"\d{4,5}\.\d+", text):
        whole, minutes = divmod(whole, 100)
    if minutes >= 60 or seconds > 60:
        return math.nan
    value = whole + minutes / 60 + seconds / 3600
    return -value if side == hemispheres[1] or text.startswith("-") else value


def split_position(text: str) -> tuple[str, str]:
    """The latitude and longitude in one field. Only WKT has the longitude first."""
    text = text.strip()
    if point := _WKT.fullmatch(text):
        return point[2], point[1]
    text = text.strip("()")
    for separator in (";", ", ", ",", " "):
        if len(parts := text.split(separator)) == 2:
            return parts[0], parts[1]
    if len(parts := text.split(",")) == 4:  # decimal commas, and a comma between
        return ".".join(parts[:2]), ".".join(parts[2:])
    return text, ""


def read_all(texts: Sequence[str], read: Callable[[str], float], plain_first: bool) -> Floats:
    """A whole column. With `plain_first`, what Python reads as a float is taken to be one."""
    if plain_first:
        try:
            return np.array([float(text or "nan") for text in texts])
        except ValueError:
            pass
    return np.array([read(text) for text in texts], float)
