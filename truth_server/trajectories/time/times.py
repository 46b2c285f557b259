"""A file's time column as seconds since 1970, UTC.

The unit of a number and the order of a date belong to the file and not to the row, so rows are
gathered first and those questions are settled at the end.
"""

import math
import re
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import EPOCH, Recorded, parse_zone, setting
from radarnet.truth_server.trajectories.columns.numbers import Decimals
from radarnet.truth_server.trajectories.columns.units import PER_SECOND, TIME, unit_in
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.time import finer, stamps, zones
from radarnet.truth_server.trajectories.time.digits import clock_seconds
from radarnet.truth_server.trajectories.time.time_column import DAY, TimeColumns, rough_times
from radarnet.truth_server.trajectories.time.time_column import SMALLEST_EPOCH as SMALLEST_EPOCH

_RANGE = (-2.2e9, 7.2e9)  # the years 1900 to 2198
_LIKELY_EPOCH = 7e8  # 1992; a smaller number may well count from a device's start


def format_time(seconds: float) -> str:
    text = (EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None).isoformat()
    return text.removesuffix("000") + "Z"


class Times:
    """Counts such as 1626098400000 or 12.5, and written times such as 30/06/2020 10:49:35."""

    def __init__(
        self, header: list[str], at: TimeColumns, decimals: Decimals, spec: Recorded, ledger: Ledger
    ) -> None:
        self._header, self._at, self._decimals = header, at, decimals
        self._heading, self._spec, self._ledger = header[at.time], spec, ledger
        self._chunks: list[Floats] = []
        # Each date and zone as written: its number, and its first line.
        self._days: dict[tuple[str, str], tuple[int, int]] = {("", ""): (0, 0)}
        self._names_zone = False
        self.is_guess = False  # plain numbers that are no likely date were taken for seconds

    def add(self, rows: Sequence[list[str]], lines: Sequence[int]) -> None:
        texts = [row[self._at.time] for row in rows]
        parsed = {} if self._at.is_numeric else {t: stamps.parse_stamp(t) for t in set(texts)}
        seconds = self._decimals.read(texts) if self._at.is_numeric else np.full(len(rows), np.nan)
        codes = []
        for n, (text, zone) in enumerate(zip(texts, self._zones(rows), strict=True)):
            key = "", zone
            if stamp := parsed.get(text):
                # Spreadsheets leave out the time at midnight.
                seconds[n] = 0 if math.isnan(stamp.seconds) else stamp.seconds
                key = stamp.day, stamp.zone or zone
                self._names_zone |= bool(stamp.zone)
            codes.append(self._days.setdefault(key, (len(self._days), lines[n]))[0])
        others = [n for n in (self._at.age, self._at.finer) if n is not None]
        beside = [rough_times(["".join(row[n : n + 1]) for row in rows]) for n in others]
        self._chunks.append(np.column_stack([seconds, codes, *beside]))

    def finish(self, target: Ints, place: Floats, is_day_first: bool) -> Floats:
        values, codes, *beside = np.concatenate(self._chunks).T
        which = codes.astype(np.intp)
        if self._at.is_numeric:
            times = self._from_numbers(values, which, target)
        elif any(day for day, _ in self._days):
            times = self._to_utc(self._midnights(is_day_first)[which] + values, which, target)
        else:
            times = self._without_date(values, target)
        if self._at.rival is not None and not self._spec.columns.time:
            self._ledger.notes.append(
                f"Fixes are timed by {self._heading!r}, when the position was taken, and not by "
                f"{self._header[self._at.rival]!r}; see {setting('time')}."
            )
        elif self._at.age is not None:
            times -= np.nan_to_num(beside[0])
        elif self._at.finer is not None and finer.is_finer(times, beside[0], target, place):
            times = self._refined(times, beside[0], self._header[self._at.finer], target)
        return _in_range(times)

    def _refined(self, times: Floats, counts: Floats, heading: str, target: Ints) -> Floats:
        for unit in filter(None, (unit_in(heading, TIME), "s", "ms", "us", "ns")):
            if (exact := finer.joined(times, counts / PER_SECOND[unit], target)) is not None:
                self._ledger.notes.append(f"{heading!r} gives the time within {self._heading!r}.")
                return exact
        raise InputError(
            f"fixes share their {self._heading!r}, and the finer {heading!r} does not keep step "
            f"with it; choose one with {setting('time')}"
        )

    def _zones(self, rows: Sequence[list[str]]) -> list[str]:
        """What the table says of each row's zone. The setting overrules it."""
        if (column := self._at.zone) is not None and not self._spec.time_zone:
            return [zones.zone_in_column(self._header[column], row[column]) for row in rows]
        return ["" if self._spec.time_zone else zones.zone_in_heading(self._heading)] * len(rows)

    def _to_utc(self, seconds: Floats, which: Ints, target: Ints) -> Floats:
        seconds, given = _in_range(seconds), self._spec.time_zone
        names, codes = np.unique([zone for _, zone in self._days], return_inverse=True)
        codes = np.where(np.isfinite(seconds), codes[which], -1)
        found = {str(names[code]): code for code in np.unique(codes[codes >= 0])}
        for zone, code in found.items():
            if zone.startswith(zones.UNSURE) and not given:
                raise InputError(
                    f"the zone {zone[1:]!r} is unknown or can mean several things; "
                    f"give {setting('time_zone')}"
                )
            if (name := zone if zone and zone[0] != zones.UNSURE else given) and name != "UTC":
                zones.to_utc(seconds, codes == code, parse_zone(name), target, self._ledger.notes)
        assumed = ""
        if "" in found and (len(found) > 1 or re.search("local|lcl", self._heading.lower())):
            assumed = f"Times in {self._heading!r} that name no zone were read as UTC"
        elif not self._names_zone and found.keys() - {"", "+00:00"}:
            heading = self._heading if self._at.zone is None else self._header[self._at.zone]
            assumed = f"Times were read in the zone of {heading!r}"
        if assumed and not given:
            self._ledger.notes.append(f"{assumed}; if that is wrong, set {setting('time_zone')}.")
        return seconds

    def _without_date(self, seconds: Floats, target: Ints) -> Floats:
        self._ledger.notes.append("Times have no date, and count from midnight.")
        return _across_midnight(seconds + DAY * (seconds < 0), target)

    def _from_numbers(self, values: Floats, which: Ints, target: Ints) -> Floats:
        values[~(np.abs(values) < 1e20)] = np.nan
        if not len(known := values[np.isfinite(values)]):
            return values
        typical, named = float(np.median(known)), unit_in(self._heading, TIME)
        is_too_late = typical / PER_SECOND[named or "s"] > _RANGE[1] + stamps.SPREADSHEET_1970 * DAY
        stated = self._spec.time_unit or ("" if is_too_late else named)
        unit = stated or _guess_unit(known, typical)

        def note(meaning: str) -> None:
            if not stated:
                advice = f"if not, set {setting('time_unit')}"
                self._ledger.notes.append(f"Times were read as {meaning}; {advice}.")

        if not stated and unit == "s" and (width := self._at.clock_test(known)):
            note("the digits of a clock")
            return self._without_date(clock_seconds(values, width), target)
        if unit == "days" and typical > 1000:  # fewer have passed since the recording began
            note("spreadsheet dates")
            return self._to_utc(
                np.round((values - stamps.SPREADSHEET_1970) * DAY, 3), which, target
            )
        seconds, typical = values / PER_SECOND[unit], typical / PER_SECOND[unit]
        if typical > SMALLEST_EPOCH:
            # A receiver that has no time yet, or a row in another unit than the rest.
            seconds[seconds <= SMALLEST_EPOCH * (typical > _LIKELY_EPOCH)] = np.nan
        if typical <= _LIKELY_EPOCH:
            self.is_guess = not stated
            note("seconds, with no date" if typical < SMALLEST_EPOCH else f"{unit} since 1970")
        return seconds

    def _midnights(self, is_day_first: bool) -> Floats:
        """For each of the dates, in the one order of day, month and year that they all allow."""
        given = self._spec.date_order
        orders = [given] if given else ["dmy", "mdy", "ymd"]
        doubtful = [
            (day, stamps.day_readings(day), f"{self._ledger.at(line)}: the date {day!r}")
            for (day, _), (_, line) in self._days.items()
            if day and not stamps.is_self_evident(day)
        ]
        for _, readings, date in doubtful:
            if not (left := [order for order in orders if order in readings]):
                why = "was asked for" if given else "the dates before it have"
                raise InputError(
                    f"{date} is not in the order {' or '.join(orders)}, which {why}; "
                    f"see {setting('date_order')}"
                )
            orders = left
        for day, readings, date in doubtful:
            # No country writes the month first with points.
            orders = ["dmy"] if "dmy" in orders and (is_day_first or "." in day) else orders
            if len({readings[order] for order in orders}) > 1:
                options = (f"{format_time(DAY * readings[each])[:10]} ({each})" for each in orders)
                raise InputError(
                    f"{date} may be {' or '.join(options)}; "
                    f"say which of day, month and year is first with {setting('date_order')}"
                )
        dates = (stamps.day_readings(day) for day, _ in self._days)
        days = [date.get(orders[0], min(date.values(), default=math.nan)) for date in dates]
        return np.array([DAY * day for day in days], float)


def _guess_unit(values: Floats, typical: float) -> str:
    if stamps.SPREADSHEET_1970 < typical < 73_000:
        # Spreadsheet dates look like seconds of the day, but for their tiny and uneven steps.
        steps = np.diff(np.unique(values))
        uneven = np.abs(values * 1000 - np.round(values * 1000)) > 1e-4
        if len(steps) and np.median(steps) < 0.05 and uneven.any() and np.ptp(values) < 400:
            return "days"
    return next((unit for unit in ("s", "ms", "us") if typical < 1e10 * PER_SECOND[unit]), "ns")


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
