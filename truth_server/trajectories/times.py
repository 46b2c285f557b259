"""A file's time column as seconds since 1970, UTC.

The unit of a number and the order of a date belong to the file and not to the row, so rows are
gathered first and those questions are settled at the end.
"""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import EPOCH, Recorded, parse_zone, setting
from radarnet.truth_server.trajectories.numbers import number, read_all
from radarnet.truth_server.trajectories.stamps import (
    SPREADSHEET_1970,
    day_readings,
    is_self_evident,
    parse_stamp,
)

DAY = 86_400
SMALLEST_EPOCH = 1e8  # 1973; smaller numbers count from the start of the recording
_RANGE = (-2.2e9, 7.2e9)  # the years 1900 to 2198
_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_UNIT_NAMES = {"sec": "s", "secs": "s", "seconds": "s", "millis": "ms"}


def format_time(seconds: float) -> str:
    text = (EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None).isoformat()
    return text.removesuffix("000") + "Z"


class NumberTimes:
    """Times such as 1626098400, 1626098400000, 12.5, or a spreadsheet's 44389.58."""

    def __init__(self, spec: Recorded, unit_in_heading: str, mark: str) -> None:
        unit = _UNIT_NAMES.get(unit_in_heading, unit_in_heading)
        self._unit = spec.time_unit or (unit if unit in _PER_SECOND else None)
        self._zone = spec.time_zone
        self._mark = mark
        self._chunks: list[Floats] = []

    def add(self, texts: Sequence[str], lines: Sequence[int]) -> None:
        plain = self._mark == "point"
        self._chunks.append(read_all(texts, lambda text: number(text, self._mark), plain))

    def finish(self, notes: list[str]) -> Floats:
        values = np.concatenate(self._chunks)
        known = values[np.abs(values) < 1e20]
        if not len(known):
            return np.full(len(values), np.nan)
        typical = float(np.median(known))
        unit = self._unit or _guess_unit(known, typical)
        values[~(np.abs(values) < 1e20)] = np.nan
        if typical > SMALLEST_EPOCH:
            values[values <= 0] = np.nan  # a receiver that has no time yet
        if unit == "days":
            seconds = np.round((values - SPREADSHEET_1970) * DAY, 3)
            seconds = _in_range(seconds)
            if self._zone:
                _to_utc(seconds, np.isfinite(seconds), parse_zone(self._zone), notes)
        else:
            seconds = values / _PER_SECOND[unit]
        if not self._unit and (unit == "days" or typical < SMALLEST_EPOCH):
            meaning = "spreadsheet dates" if unit == "days" else "seconds, with no date"
            notes.append(f"Times were read as {meaning}; if not, set {setting('time_unit')}.")
        return _in_range(seconds)


def _guess_unit(values: Floats, typical: float) -> str:
    if SPREADSHEET_1970 < typical < 73_000:
        # Spreadsheet dates look like seconds of the day, but for their tiny and uneven steps.
        steps = np.diff(np.unique(values))
        uneven = np.abs(values * 1000 - np.round(values * 1000)) > 1e-4
        if len(steps) and np.median(steps) < 0.05 and uneven.any() and np.ptp(values) < 400:
            return "days"
    return next((unit for unit, rate in _PER_SECOND.items() if typical < 1e10 * rate), "ns")


class WrittenTimes:
    """Times such as 2020-06-30T00:00:00, 30/06/2020 00:00:00, or 10:49:35 alone."""

    def __init__(self, spec: Recorded, usual_order: str | None) -> None:
        self._spec = spec
        self._usual_order = usual_order
        self._days: dict[str, int] = {"": 0}
        self._first_lines = [0]
        self._chunks: list[Floats] = []

    def add(self, texts: Sequence[str], lines: Sequence[int]) -> None:
        parsed: dict[str, tuple[int, float, bool]] = {}
        for text, line in zip(texts, lines, strict=True):
            if text in parsed:
                continue
            if (stamp := parse_stamp(text)) is None:
                parsed[text] = (0, math.nan, False)
                continue
            if stamp.day not in self._days:
                self._days[stamp.day] = len(self._days)
                self._first_lines.append(line)
            # Spreadsheets leave out the time at midnight.
            seconds = 0 if math.isnan(stamp.seconds) else stamp.seconds
            parsed[text] = (self._days[stamp.day], seconds, stamp.zoned)
        self._chunks.append(np.array([parsed[text] for text in texts], float).reshape(-1, 3))

    def finish(self, notes: list[str]) -> Floats:
        day, seconds, zoned = np.concatenate(self._chunks).T
        if len(self._days) == 1:
            notes.append("Times have no date, and count from midnight.")
            return _in_range(_across_midnight(seconds))
        which: Ints = day.astype(np.intp)
        seconds = _in_range(DAY * self._day_numbers()[which] + seconds)
        if self._spec.time_zone:
            local = (zoned == 0) & np.isfinite(seconds)
            _to_utc(seconds, local, parse_zone(self._spec.time_zone), notes)
        return seconds

    def _day_numbers(self) -> Floats:
        order = self._order([day for day in self._days if day and not is_self_evident(day)])
        numbers = []
        for day in self._days:
            readings = day_readings(day)
            fitting = next(iter(readings)) if is_self_evident(day) else order
            numbers.append(readings.get(fitting, math.nan))
        return np.array(numbers, float)

    def _order(self, days: list[str]) -> str:
        given = self._spec.date_order
        orders = [given] if given else ["dmy", "mdy", "ymd"]
        for day in days:
            if not (left := [order for order in orders if order in day_readings(day)]):
                why = "was asked for" if given else "the dates before it have"
                raise InputError(
                    f"{self._place(day)} is not in the order {' or '.join(orders)}, which {why}; "
                    f"see {setting('date_order')}"
                )
            orders = left
        for day in days:
            if len({day_readings(day)[order] for order in orders}) == 1:
                continue
            # No country writes the month first with points.
            if "dmy" in orders and (self._usual_order == "dmy" or "." in day):
                return "dmy"
            options = " or ".join(
                f"{format_time(DAY * day_readings(day)[order])[:10]} ({order})" for order in orders
            )
            raise InputError(
                f"{self._place(day)} may be {options}; "
                f"say which of day, month and year is first with {setting('date_order')}"
            )
        return orders[0]

    def _place(self, day: str) -> str:
        return f"line {self._first_lines[self._days[day]]}: the date {day!r}"


def _in_range(seconds: Floats) -> Floats:
    """Also rounds to microseconds, so that every spelling of a time gives the same float."""
    seconds = np.where((seconds > _RANGE[0]) & (seconds < _RANGE[1]), seconds, np.nan)
    return np.round(seconds * 1e6) / 1e6


def _across_midnight(seconds: Floats) -> Floats:
    """Times of day that leave out over half the day in the middle began the evening before."""
    known = np.unique(seconds[np.isfinite(seconds)])
    if len(known) > 1 and (steps := np.diff(known)).max() > DAY / 2:
        return np.where(seconds <= known[steps.argmax()], seconds + DAY, seconds)
    return seconds


def _to_utc(seconds: Floats, local: Bools, zone: tzinfo, notes: list[str]) -> None:
    # Clocks change only on a quarter of an hour.
    quarters, which = np.unique(seconds[local] // 900, return_inverse=True)
    walls = [datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=900 * q) for q in quarters]
    seconds[local] -= (900 * quarters - np.array([wall.timestamp() for wall in walls]))[which]
    for wall in walls:
        if wall.utcoffset() != wall.replace(fold=1).utcoffset():
            notes.append(
                f"The clocks changed around {wall:%Y-%m-%d %H:%M}; "
                "times in that hour were read as before the change."
            )
            break
