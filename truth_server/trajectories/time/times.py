"""A file's time column as seconds since 1970, UTC.

The unit of a number and the order of a date belong to the file and not to the row, so rows are
gathered first and those questions are settled at the end.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import EPOCH, Recorded, parse_zone, setting
from radarnet.truth_server.trajectories.columns.numbers import Decimals
from radarnet.truth_server.trajectories.columns.units import PER_SECOND
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.time.digits import clock_seconds
from radarnet.truth_server.trajectories.time.stamps import (
    SPREADSHEET_1970,
    day_readings,
    is_self_evident,
    parse_stamp,
)
from radarnet.truth_server.trajectories.time.zones import UNSURE, to_utc

DAY = 86_400
SMALLEST_EPOCH = 1e8  # 1973; smaller numbers count from the start of the recording
_RANGE = (-2.2e9, 7.2e9)  # the years 1900 to 2198
_LIKELY_EPOCH = 7e8  # 1992; a smaller number may well count from a device's start


def format_time(seconds: float) -> str:
    text = (EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None).isoformat()
    return text.removesuffix("000") + "Z"


@dataclass
class _Times:
    spec: Recorded
    ledger: Ledger

    def __post_init__(self) -> None:
        self._chunks: list[Floats] = []
        self._zone_chunks: list[Ints] = []
        self._zones: dict[str, int] = {}
        self._days = {"": (0, 0)}  # each date as written: its number, and its first line
        self.unit_is_guessed = False  # plain numbers that are no likely date were taken for seconds

    def _add(self, chunk: Floats, zones: Sequence[str]) -> None:
        codes = {zone: self._zones.setdefault(zone, len(self._zones)) for zone in set(zones)}
        self._zone_chunks.append(np.fromiter(map(codes.__getitem__, zones), np.int32))
        self._chunks.append(chunk)

    def _to_utc(self, seconds: Floats, target: Ints) -> Floats:
        codes, given = np.concatenate(self._zone_chunks), self.spec.time_zone
        used = set(np.unique(codes[np.isfinite(seconds)]).tolist())
        found = {zone: code for zone, code in self._zones.items() if code in used}
        for zone, code in sorted(found.items()):
            if zone.startswith(UNSURE) and not given:
                raise InputError(
                    f"the zone {zone[1:]!r} is unknown or can mean several things; "
                    f"give {setting('time_zone')}"
                )
            if (name := zone if zone and zone[0] != UNSURE else given) and name != "UTC":
                rows = (codes == code) & np.isfinite(seconds)
                to_utc(seconds, rows, parse_zone(name), target, self.ledger.notes)
        if "" in found and len(found) > 1 and not given:
            self.ledger.notes.append(
                f"Some times name no zone, and were read as UTC; see {setting('time_zone')}."
            )
        return seconds

    def _without_date(self, seconds: Floats, target: Ints) -> Floats:
        self.ledger.notes.append("Times have no date, and count from midnight.")
        return _in_range(_across_midnight(seconds + DAY * (seconds < 0), target))


@dataclass
class NumberTimes(_Times):
    """Times such as 1626098400, 1626098400000, 12.5, 104935, or a spreadsheet's 44389.58."""

    decimals: Decimals
    named_unit: str
    clock_width: Callable[[Floats], int]

    def add(self, texts: Sequence[str], lines: Sequence[int], zones: Sequence[str]) -> None:
        self._add(self.decimals.read(texts), zones)

    def finish(self, target: Ints) -> Floats:
        values = np.concatenate(self._chunks)
        values[~(np.abs(values) < 1e20)] = np.nan
        if not len(known := values[np.isfinite(values)]):
            return values
        typical = float(np.median(known))
        is_too_late = (
            typical / PER_SECOND[self.named_unit or "s"] > _RANGE[1] + SPREADSHEET_1970 * DAY
        )
        stated = self.spec.time_unit or ("" if is_too_late else self.named_unit)
        unit = stated or _guess_unit(known, typical)

        def note(meaning: str) -> None:
            if not stated:
                advice = f"if not, set {setting('time_unit')}"
                self.ledger.notes.append(f"Times were read as {meaning}; {advice}.")

        if not stated and unit == "s" and (width := self.clock_width(known)):
            note("the digits of a clock")
            return self._without_date(clock_seconds(values, width), target)
        if unit == "days" and typical > 1000:  # fewer have passed since the recording began
            note("spreadsheet dates")
            return self._to_utc(_in_range(np.round((values - SPREADSHEET_1970) * DAY, 3)), target)
        seconds, typical = values / PER_SECOND[unit], typical / PER_SECOND[unit]
        if typical > SMALLEST_EPOCH:
            # A receiver that has no time yet, or a row in another unit than the rest.
            seconds[seconds <= SMALLEST_EPOCH * (typical > _LIKELY_EPOCH)] = np.nan
        if typical <= _LIKELY_EPOCH:
            self.unit_is_guessed = not stated
            note("seconds, with no date" if typical < SMALLEST_EPOCH else f"{unit} since 1970")
        return _in_range(seconds)


def _guess_unit(values: Floats, typical: float) -> str:
    if SPREADSHEET_1970 < typical < 73_000:
        # Spreadsheet dates look like seconds of the day, but for their tiny and uneven steps.
        steps = np.diff(np.unique(values))
        uneven = np.abs(values * 1000 - np.round(values * 1000)) > 1e-4
        if len(steps) and np.median(steps) < 0.05 and uneven.any() and np.ptp(values) < 400:
            return "days"
    return next((unit for unit in ("s", "ms", "us") if typical < 1e10 * PER_SECOND[unit]), "ns")


@dataclass
class WrittenTimes(_Times):
    """Times such as 2020-06-30T00:00:00, 30/06/2020 00:00:00, or 10:49:35 alone."""

    is_day_first: bool

    def add(self, texts: Sequence[str], lines: Sequence[int], zones: Sequence[str]) -> None:
        """`zones` are for the times that name none."""
        parsed: dict[str, tuple[int, float]] = {}
        own_zones = {}
        for text, line in zip(texts, lines, strict=True):
            if text in parsed:
                continue
            parsed[text] = (0, math.nan)
            if stamp := parse_stamp(text):
                day, _ = self._days.setdefault(stamp.day, (len(self._days), line))
                # Spreadsheets leave out the time at midnight.
                seconds = 0 if math.isnan(stamp.seconds) else stamp.seconds
                parsed[text], own_zones[text] = (day, seconds), stamp.zone
        zones = [own_zones.get(text) or zone for text, zone in zip(texts, zones, strict=True)]
        self._add(np.array([parsed[text] for text in texts], float).reshape(-1, 2), zones)

    def finish(self, target: Ints) -> Floats:
        which, seconds = np.concatenate(self._chunks).T
        if len(self._days) == 1:
            return self._without_date(seconds, target)
        order = self._order([day for day in self._days if day and not is_self_evident(day)])
        days = [
            min(day_readings(day).values())
            if is_self_evident(day)
            else day_readings(day).get(order)
            for day in self._days
        ]
        midnights = DAY * np.array(days, float)[which.astype(np.intp)]
        return self._to_utc(_in_range(midnights + seconds), target)

    def _order(self, days: list[str]) -> str:
        given = self.spec.date_order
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
            if "dmy" in orders and (self.is_day_first or "." in day):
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
        return f"{self.ledger.at(self._days[day][1])}: the date {day!r}"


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
