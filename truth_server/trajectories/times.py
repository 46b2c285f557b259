"""A file's time column as seconds since 1970, UTC.

The unit of a number and the order of a date belong to the file and not to the row, so rows are
gathered first and those questions are settled at the end.
"""

import math
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import EPOCH, Recorded, parse_zone, setting
from radarnet.truth_server.trajectories.digits import ClockTest, clock_seconds
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.numbers import Decimals
from radarnet.truth_server.trajectories.stamps import (
    SPREADSHEET_1970,
    day_readings,
    is_self_evident,
    parse_stamp,
)
from radarnet.truth_server.trajectories.units import PER_SECOND
from radarnet.truth_server.trajectories.zones import UNSURE, to_utc

DAY = 86_400
SMALLEST_EPOCH = 1e8  # 1973; smaller numbers count from the start of the recording
_RANGE = (-2.2e9, 7.2e9)  # the years 1900 to 2198
_LIKELY_EPOCH = 6e8  # 1989; a smaller number may well count from a device's start


def format_time(seconds: float) -> str:
    text = (EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None).isoformat()
    return text.removesuffix("000") + "Z"


class _Times:
    def __init__(self, spec: Recorded, ledger: Ledger) -> None:
        self._spec = spec
        self._ledger = ledger
        self._chunks: list[Floats] = []
        self._zones: dict[str, int] = {}
        self._zone_chunks: list[Ints] = []
        self.unit_is_guessed = False
        """Whether plain numbers that are no likely date were taken for seconds."""

    def _add_zones(self, zones: Sequence[str]) -> None:
        codes = {zone: self._zones.setdefault(zone, len(self._zones)) for zone in set(zones)}
        self._zone_chunks.append(np.fromiter(map(codes.__getitem__, zones), np.int16))

    def _to_utc(self, seconds: Floats, target: Ints) -> Floats:
        codes, given = np.concatenate(self._zone_chunks), self._spec.time_zone
        found = {}
        for zone, code in sorted(self._zones.items()):
            if (rows := (codes == code) & np.isfinite(seconds)).any():
                found[zone] = rows
        for zone, rows in found.items():
            if zone.startswith(UNSURE) and not given:
                raise InputError(
                    f"the zone {zone[1:]!r} can mean several things; give {setting('time_zone')}"
                )
            if (name := zone if zone and zone[0] != UNSURE else given) and name != "UTC":
                to_utc(seconds, rows, parse_zone(name), target, self._ledger.notes)
        if "" in found and len(found) > 1 and not given:
            self._ledger.notes.append(
                f"Some times name no zone, and were read as UTC; see {setting('time_zone')}."
            )
        return seconds

    def _without_date(self, seconds: Floats, target: Ints) -> Floats:
        self._ledger.notes.append("Times have no date, and count from midnight.")
        return _in_range(_across_midnight(seconds, target))


class NumberTimes(_Times):
    """Times such as 1626098400, 1626098400000, 12.5, 104935, or a spreadsheet's 44389.58."""

    def __init__(
        self, spec: Recorded, ledger: Ledger, decimals: Decimals, unit: str, clock_test: ClockTest
    ) -> None:
        super().__init__(spec, ledger)
        self._decimals = decimals
        self._unit_in_heading = unit
        self._clock_width = clock_test

    def add(self, texts: Sequence[str], lines: Sequence[int], zones: Sequence[str]) -> None:
        self._chunks.append(self._decimals.read(texts))
        self._add_zones(zones)

    def finish(self, target: Ints) -> Floats:
        values = np.concatenate(self._chunks)
        values[~(np.abs(values) < 1e20)] = np.nan
        if not len(known := values[np.isfinite(values)]):
            return values
        typical = float(np.median(known))
        named = self._unit_in_heading
        is_too_late = typical / PER_SECOND.get(named, 1 / DAY) > _RANGE[1] + SPREADSHEET_1970 * DAY
        stated = self._spec.time_unit or ("" if is_too_late else named)
        unit = stated or _guess_unit(known, typical)
        if not stated and unit == "s" and (width := self._clock_width(known)):
            self._ledger.notes.append(
                f"Digits were read as a clock; if they are a count, set {setting('time_unit')}."
            )
            return self._without_date(clock_seconds(values, width), target)
        if typical > SMALLEST_EPOCH:
            values[values <= 0] = np.nan  # a receiver that has no time yet
        if unit == "days" and typical > 1000:  # fewer have passed since the recording began
            if not stated:
                self._ledger.notes.append(
                    f"Times were read as spreadsheet dates; if not, set {setting('time_unit')}."
                )
            return self._to_utc(_in_range(np.round((values - SPREADSHEET_1970) * DAY, 3)), target)
        rate = PER_SECOND.get(unit, 1 / DAY)
        seconds = values / rate
        if typical / rate > _LIKELY_EPOCH:
            seconds[seconds < SMALLEST_EPOCH] = np.nan  # in another unit than the rest
        elif not stated:
            self.unit_is_guessed = True
            meaning = "seconds, with no date" if typical < SMALLEST_EPOCH else f"{unit} since 1970"
            self._ledger.notes.append(
                f"Times were read as {meaning}; if not, set {setting('time_unit')}."
            )
        return _in_range(seconds)


def _guess_unit(values: Floats, typical: float) -> str:
    if SPREADSHEET_1970 < typical < 73_000:
        # Spreadsheet dates look like seconds of the day, but for their tiny and uneven steps.
        steps = np.diff(np.unique(values))
        uneven = np.abs(values * 1000 - np.round(values * 1000)) > 1e-4
        if len(steps) and np.median(steps) < 0.05 and uneven.any() and np.ptp(values) < 400:
            return "days"
    return next((unit for unit in ("s", "ms", "us") if typical < 1e10 * PER_SECOND[unit]), "ns")


class WrittenTimes(_Times):
    """Times such as 2020-06-30T00:00:00, 30/06/2020 00:00:00, or 10:49:35 alone."""

    def __init__(self, spec: Recorded, ledger: Ledger, usual_order: str | None) -> None:
        super().__init__(spec, ledger)
        self._usual_order = usual_order
        self._days: dict[str, int] = {"": 0}
        self._first_lines = [0]

    def add(self, texts: Sequence[str], lines: Sequence[int], zones: Sequence[str]) -> None:
        """`zones` are for the times that name none."""
        parsed: dict[str, tuple[int, float]] = {}
        own_zones = {}
        for text, line in zip(texts, lines, strict=True):
            if text in parsed:
                continue
            if (stamp := parse_stamp(text)) is None:
                parsed[text] = (0, math.nan)
                continue
            if stamp.day not in self._days:
                self._days[stamp.day] = len(self._days)
                self._first_lines.append(line)
            # Spreadsheets leave out the time at midnight.
            seconds = 0 if math.isnan(stamp.seconds) else stamp.seconds
            parsed[text], own_zones[text] = (self._days[stamp.day], seconds), stamp.zone
        self._chunks.append(np.array([parsed[text] for text in texts], float).reshape(-1, 2))
        self._add_zones([own_zones.get(t) or zone for t, zone in zip(texts, zones, strict=True)])

    def finish(self, target: Ints) -> Floats:
        day, seconds = np.concatenate(self._chunks).T
        if len(self._days) == 1:
            return self._without_date(seconds, target)
        which: Ints = day.astype(np.intp)
        return self._to_utc(_in_range(DAY * self._day_numbers()[which] + seconds), target)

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
        return f"{self._ledger.at(self._first_lines[self._days[day]])}: the date {day!r}"


def _in_range(seconds: Floats) -> Floats:
    """Also rounds to microseconds, so that every spelling of a time gives the same float."""
    seconds = np.where((seconds > _RANGE[0]) & (seconds < _RANGE[1]), seconds, np.nan)
    return np.round(seconds * 1e6) / 1e6


def _across_midnight(seconds: Floats, target: Ints) -> Floats:
    """Times of day, with a day added for each midnight that has passed."""
    rows = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[rows])
    wraps = steps < 3600 - DAY
    # A log in time order shows each midnight, unless it is just the next target that begins.
    same_target = np.diff(target[rows]) == 0
    is_log = (wraps & same_target).any() or (wraps.any() and same_target.mean() < 0.5)
    if is_log and (np.abs(steps[~wraps]) < DAY / 2).all() and (steps[~wraps] > -3600).all():
        seconds[rows[1:]] += DAY * np.cumsum(wraps)
        return seconds
    # In any other order, times that leave out over half the day began the evening before.
    known = np.unique(seconds[rows])
    if len(known) > 1 and (steps := np.diff(known)).max() > DAY / 2:
        return np.where(seconds <= known[steps.argmax()], seconds + DAY, seconds)
    return seconds
