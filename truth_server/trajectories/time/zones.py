"""Time zones as files name them, and local times to UTC."""

import math
import re
from datetime import datetime, timedelta, tzinfo
from functools import cache, lru_cache
from zoneinfo import available_timezones

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.truth_server.trajectories.columns.names import name_key
from radarnet.truth_server.trajectories.columns.numbers import is_blank
from radarnet.truth_server.trajectories.columns.units import PER_SECOND, TIME, unit_in

UNSURE = "?"
"""Put before a zone that is unknown, or has two meanings: CST is in America and in China."""

_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2,
    "eet": 2, "eest": 3, "sast": 2, "msk": 3, "sgt": 8, "hkt": 8, "awst": 8, "jst": 9, "kst": 9,
    "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10,
    "akst": -9, "akdt": -8, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cdt": -5, "est": -5,
    "edt": -4,
}  # fmt: skip
_COLUMN = re.compile(
    "(utc|gmt|tz|(time)?zone|local)(time)?(offs?e?t?|ofs?t?|diff)[a-z]{0,7}"
    "|(offset|hours)(from|to)?(utc|gmt)[a-z]{0,7}|(local)?(tz|timezone|zeitzone)(name|id|info)?"
)
_SHARED = ("ast", "bst", "cst", "ist")
_OFFSET = re.compile(r"\(?(?:z|[a-z]{3,4} ?)?([-+])(\d\d?)(?::?([0-5]\d)(?::00)?)?(?:[ (\[)zh].*)?")


@lru_cache(maxsize=1024)
def read_zone(text: str) -> str:
    """As `parse_zone` takes it, or empty if `text` is no zone."""
    text = text.strip().lower().replace("−", "-")
    if offset := _OFFSET.fullmatch(text):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        return _fixed(-minutes if offset[1] == "-" else minutes)
    text = text.removeprefix("z[").strip("()[] ")
    if text in _HOURS:
        return _fixed(60 * _HOURS[text])
    if text in _SHARED:
        return UNSURE + text.upper()
    return _zone_names().get(text, "") if "/" in text else ""


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def _fixed(minutes: float) -> str:
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if hours < 15 else ""


def zone_in_heading(heading: str) -> str:
    """`Time (UTC+2)`, `time_cet` or `Time [Europe/Oslo]`."""
    named = re.findall(r"(?i)(?:utc|gmt) ?[-+−]\d[\d:]*|[-+−]\d\d:\d\d|[a-z]+/[a-z_/]+", heading)
    words = re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)
    words = words[1:] if heading[:3].lower() == "est" else words  # estimated
    return next(filter(None, map(read_zone, named + words)), "")


def holds_zones(heading: str, values: list[str]) -> bool:
    key = name_key(heading)
    if not values or not re.fullmatch("zone|utc|gmt|(time)?offset(h|hrs|hours|min(ute)?s?)?", key):
        return bool(values and _COLUMN.fullmatch(key))
    # These names may mean anything: a bare number will do only as an offset that hardly changes.
    if any(re.fullmatch(r"[-+]?\d{1,3}(\.\d+)?|.", value) for value in values):
        is_steady = key != "zone" and len(set(values)) < min(3, len(values))
        return is_steady and UNSURE not in {zone_in_column(heading, value)[:1] for value in values}
    return all(map(read_zone, values))


@lru_cache(maxsize=1024)
def zone_in_column(heading: str, text: str) -> str:
    """A value of a column of zones or offsets, where a bare number may be in any unit."""
    text = text.strip().replace("−", "-").replace(",", ".")
    if re.fullmatch(r"\d\d?:\d\d(:00)?|0\d{3}", text):
        text = f"+{text}"
    if re.fullmatch(r"[-+]0\d{3}", text) or not re.fullmatch(r"[-+]?\d{1,9}(\.\d+)?", text):
        return read_zone(text) or ("" if is_blank(text) else UNSURE + text[:40])
    value = float(text)
    if unit := unit_in(heading, TIME) or "h" * (abs(value) <= 14):
        minutes = [value / PER_SECOND[unit] / 60]
    else:
        as_clock = math.copysign(abs(value) // 100 * 60 + abs(value) % 100, value)
        minutes = [value, value / 60, value / 60_000, *[as_clock] * (abs(value) % 100 < 60)]
    readings = {_fixed(each) for each in minutes if round(each, 6) % 15 == 0} - {""}
    return readings.pop() if len(readings) == 1 else UNSURE + text


def to_utc(seconds: Floats, local: Bools, zone: tzinfo, target: Ints, notes: list[str]) -> None:
    """Changes the `local` ones in place. They are in the order of the file."""
    # Clocks change only on a quarter of an hour.
    quarters, which = np.unique(seconds[local] // 900, return_inverse=True)
    walls = [datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=900 * q) for q in quarters]
    first = np.array([wall.timestamp() for wall in walls])
    repeat = np.array([wall.replace(fold=1).timestamp() for wall in walls]) - first
    times = seconds[local] - (900 * quarters - first)[which]
    wall_times, target = seconds[local], target[local]
    doubtful = repeat[which] < 0  # a time that the clocks skipped
    for day in np.unique(quarters[repeat > 0] // 96):
        twice = (repeat > 0) & (quarters // 96 == day)
        begin, length = 900 * quarters[twice][0], repeat[twice][0]
        near = np.flatnonzero(np.abs(wall_times - begin) < 3 * 3600)
        for rows in _in_time_order(near, wall_times, target, length):
            within = twice[which[rows]]
            second = _second_time_round(wall_times[rows], within, length)
            doubtful[rows[within]] = second is None
            if second is not None:
                times[rows[second]] += length
    seconds[local] = times
    if doubtful.any():
        notes.append(
            f"The clocks changed around {walls[which[doubtful][0]]:%Y-%m-%d %H:%M}; "
            "times in that hour that their order did not settle were read as before the change."
        )


def _in_time_order(rows: Ints, walls: Floats, target: Ints, length: float) -> list[Ints]:
    """Runs of rows that were logged one after another: the whole file, or else each target's."""
    back = np.flatnonzero(np.diff(walls[rows]) < -length / 2)
    if len(back) == 1 and np.isin(target[rows[: back[0] + 1]], target[rows[back[0] + 1 :]]).any():
        runs = [rows]
    else:
        rows = rows[np.argsort(target[rows], kind="stable")]
        runs = np.split(rows, 1 + np.flatnonzero(np.diff(target[rows])))
    return [run if np.sign(np.diff(walls[run])).sum() >= 0 else run[::-1] for run in runs]


def _second_time_round(walls: Floats, within: Bools, length: float) -> Bools | None:
    """Which of the times `within` the repeated hour came after the clocks went back."""
    steps = np.diff(walls)
    if not within.any() or not len(steps):
        return None
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0
    back = np.flatnonzero((steps < min(usual - length / 2, 1)) & within[1:] & within[:-1])
    if len(back) == 1:
        second: Bools = within & (np.arange(len(walls)) > back[0])
        return second
    before, after = walls.min() < walls[within].min(), walls.max() > walls[within].max()
    # A track that runs on out of the hour, and did not run into it, began the second time round.
    if before == after or len(back):
        return None
    return within if after else np.zeros_like(within)
