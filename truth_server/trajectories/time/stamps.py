"""One written date and time, taken apart. Nothing here consults the machine's locale or zone."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from radarnet.common.scenario.recorded import EPOCH
from radarnet.truth_server.trajectories.time.zones import read_zone

SPREADSHEET_1970 = 25_569

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?![.,]\d)(?::(\d\d)(?:[.,:](\d+))?)? ?(?:([ap])\.?m\.?(?![a-y]))? ?"
)
# After the clock: a zone, then a fraction as in 10:00:00Z.250, or a year as in Jul 12 14:00 2021.
_ENDING = re.compile(r"(.*?)(?:[.,](\d+)z?|(?:^| )(\d{4}))?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


class Stamp(NamedTuple):
    day: str
    """The date as written, or empty. Only the whole file can tell the order of its parts."""
    seconds: float
    """Since midnight, less the UTC offset if there is one. NaN if only a date is written."""
    zone: str
    """`UTC` if `seconds` are in it, else as `read_zone` gives it, or empty if none is named."""


def parse_stamp(text: str) -> Stamp | None:
    text = " ".join(text.lower().split()).strip("'")
    if (colon := text.find(":")) < 0:
        return Stamp(text, math.nan, "") if day_readings(text) else None
    # The first colon may end the date, as in 15/Mar/2024:10:00:00 and 15Mar24:10:00:00.
    first, second = max(colon - 2, 0), colon + 1
    if text[colon - 4 : colon - 2] in ("19", "20") and colon > 4:
        first, second = second, first
    return _take_apart(text, first) or _take_apart(text, second)


def _take_apart(text: str, start: int) -> Stamp | None:
    if not (clock := _CLOCK.search(text, start)) or not (end := _ending(text[clock.end() :])):
        return None
    day = text[: clock.start()].rstrip(" t,_:") + end.day
    hour, minute, second = int(clock[1]), int(clock[2]), float(f"{clock[3] or 0}.{clock[4] or 0}")
    if hour > 24 or minute > 59 or second >= 61 or (day and not day_readings(day)):
        return None
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5] == "p")
    return Stamp(day, 3600 * hour + 60 * minute + second + end.seconds, end.zone)


@lru_cache(maxsize=4096)
def _ending(text: str) -> Stamp | None:
    """What the text after a clock adds to the stamp."""
    if day_readings(text):
        return Stamp(text, 0, "")
    if not (part := _ENDING.fullmatch(text)) or (part[1] and not read_zone(part[1])):
        return None
    zone, seconds = read_zone(part[1]), float(f"0.{part[2] or 0}")
    if zone.startswith(("+", "-")):
        zone, seconds = "UTC", seconds - int(zone[:3]) * 3600 - int(zone[0] + zone[4:]) * 60
    return Stamp(f" {part[3]}" if part[3] else "", seconds, zone)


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
    elif re.fullmatch(r"\d+([-/._ ]) ?\d+\1 ?\d+\.?|.*[a-z]{3}.*", text):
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
