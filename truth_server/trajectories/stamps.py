"""One written date and time, taken apart. Nothing here consults the machine's locale or zone."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from radarnet.common.scenario.recorded import EPOCH
from radarnet.truth_server.trajectories.zones import read_zone

SPREADSHEET_1970 = 25_569

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?"
    r"(?:([-+])(\d\d?):?(\d\d)?)?(?: utc)?$"
)
# 20200630T104935Z, 191209 104935.5 and 09.12.2019 10.49.35
_CLOCK_WITHOUT_COLONS = re.compile(
    r"(^\d{8}|^(?=\d{6}(?:\.|$))|.*\d[t _])(\d\d)[.-]?(\d\d)[.-]?(\d\d(?:[.,]\d+)?(?:z|[-+].+)?)"
)
# 10:00:00Z.250, 10:00:00:250 and 10:00:00 CEST
_ODD_ENDING = re.compile(
    r"([^:]*:\d\d(?::\d\d)?)(?:[.,:](\d+))?( ?[ap]\.?m\.?(?![a-z]))? ?(.*?)(?:[.,](\d+)z?)?"
)
_YEAR_LAST = re.compile(r"([a-z ]+ \d\d?) (.+) (\d{4})")  # Mon Jul 12 14:00:00 2021
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


class Stamp(NamedTuple):
    day: str
    """The date as written, or empty. Only the whole file can tell the order of its parts."""
    seconds: float
    """Since midnight, less the UTC offset if there is one. NaN if only a date is written."""
    zone: str
    """`UTC` if `seconds` are in it, else as `read_zone` gives it, or empty if none is named."""


def parse_stamp(text: str) -> Stamp | None:
    text = " ".join(text.lower().split())
    if ":" not in text and (bare := _CLOCK_WITHOUT_COLONS.fullmatch(text)):
        text = f"{bare[1]} {bare[2]}:{bare[3]}:{bare[4]}"
    elif text[-5:-4] == " " and (ctime := _YEAR_LAST.fullmatch(text)):
        text = f"{ctime[1]} {ctime[3]} {ctime[2]}"
    if (stamp := _take_apart(text)) or not (odd := _ODD_ENDING.fullmatch(text)):
        return stamp
    fraction, zone = odd[2] or odd[5], read_zone(odd[4])
    stamp = _take_apart(odd[1] + (f".{fraction}" if fraction else "") + (odd[3] or ""))
    return stamp._replace(zone=zone) if stamp and (zone or not odd[4]) else None


def _take_apart(text: str) -> Stamp | None:
    clock = _CLOCK.search(text, max(text.find(":") - 2, 0))
    if clock is None:
        return Stamp(text, math.nan, "") if day_readings(text) else None
    day = text[: clock.start()].rstrip(" t,_")
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61 or (day and not day_readings(day)):
        return None
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    if clock[6]:
        minute -= int(clock[6] + "1") * (60 * int(clock[7]) + int(clock[8] or 0))
    return Stamp(day, 3600 * hour + 60 * minute + second, "UTC" if clock[5] or clock[6] else "")


@lru_cache(maxsize=4096)
def day_readings(text: str) -> dict[str, int]:
    """Days since 1970, for each date order in which `text` is a date."""
    if len(text) > 40:
        return {}
    if re.fullmatch(r"(3[3-9]|4\d|5[0-4])\d{3}", text):  # a spreadsheet's day, 1990 to 2050
        return {"ymd": int(text) - SPREADSHEET_1970}
    if re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])\d\d", text):
        parts = [text[:4], text[4:6], text[6:]]
    elif re.fullmatch(r"\d{6}|\d{8}", text):
        parts = [text[:2], text[2:4], text[4:]]
    elif re.fullmatch(r"\d+([-/. ]) ?\d+\1 ?\d+\.?|.*[a-z]{3}.*", text):
        parts = re.findall(r"[0-9]+|[a-z]{3,}", _WEEKDAY.sub("", text))
    else:
        return {}
    if len(parts) != 3:
        return {}
    readings = {}
    for order in ("dmy", "mdy", "ymd"):
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if month[:3] in _MONTHS:
            month = str(_MONTHS.index(month[:3]) + 1)
        if len(year) == 2 and year.isdigit():
            year = ("20" if year < "70" else "19") + year
        if len(year) == 4 and len(day) <= 2 and len(month) <= 2:
            try:
                readings[order] = (date(int(year), int(month), int(day)) - EPOCH.date()).days
            except ValueError:
                continue
    if "dmy" in readings and re.search("[a-z]", text):
        return {"dmy": readings["dmy"]}  # 30-Jun-20 is how spreadsheets write 2020
    return readings


def is_self_evident(day: str) -> bool:
    """Whether a date reads the same in any file: its year comes first, or its month is a word."""
    readings = day_readings(day)
    return len(readings) == 1 and bool(re.search(r"^\d{4}\D|^(19|20)\d{6}$|^\d{5}$|[a-z]", day))
