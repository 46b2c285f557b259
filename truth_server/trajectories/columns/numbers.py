"""Numbers as people and spreadsheets write them. What is not one becomes NaN."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting

_BLANKS = {"", "-", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "unknown"}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} _'’]\d{{3}})+(?:[{point}]\d*)?")
    for mark, group, point in (("point", ",", "."), ("comma", ".", ","))
}


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


class Decimals:
    """Reads numbers with the file's decimal mark, which its first rows may not show."""

    def __init__(self, given: str | None, sample: Sequence[str]) -> None:
        self._mark = given or _find_mark(sample)

    def read(self, texts: Sequence[str]) -> Floats:
        if self._mark is None and "," in "".join(texts):
            self._mark = _find_mark(texts)
        mark = self._mark or "point"
        return read_all(texts, lambda text: number(text, mark), mark == "point")


def _find_mark(texts: Sequence[str]) -> str | None:
    """`point` or `comma`, as most of the numbers have it that can be read in only one way."""
    votes: Counter[str] = Counter()
    doubtful = None
    for text in texts:
        as_point, as_comma = number(text, "point"), number(text, "comma")
        if math.isnan(as_point) != math.isnan(as_comma):
            votes["comma" if math.isnan(as_point) else "point"] += 1
            if votes.total() > 100:
                break
        elif "," in text and not math.isnan(as_point):
            doubtful = doubtful or text
    if doubtful and not votes:
        raise InputError(
            f"the comma in {doubtful!r} may mark decimals or thousands; "
            f"give the decimal mark, point or comma, with {setting('decimal')}"
        )
    return votes.most_common(1)[0][0] if votes else "point" if "." in "".join(texts) else None


def tidy(text: str) -> str:
    """Plain digits and spaces, and the minus sign in front."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°"))
        text = text.replace("−", "-").replace("–", "-")
    text = text.strip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def plain(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)  # Python reads 20240315_100000 as one
    except ValueError:
        return math.nan


def number(text: str, mark: str) -> float:
    text = tidy(text)
    point, group = ".," if mark == "point" else ",."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[{group} _'’]", "", text)
    return math.nan if group in text else plain(text.replace(point, "."))


def read_all(texts: Sequence[str], read: Callable[[str], float], plain_first: bool) -> Floats:
    """A whole column. With `plain_first`, what Python reads as a float is taken to be one."""
    if plain_first and "_" not in "".join(texts):
        with suppress(ValueError):
            return np.array([float(text or "nan") for text in texts])
    return np.array([read(text) for text in texts], float)
