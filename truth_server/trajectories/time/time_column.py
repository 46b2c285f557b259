"""Which columns hold the time, its date and its zone, by their names and by what is in them."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.names import name_key, ranked
from radarnet.truth_server.trajectories.columns.numbers import number
from radarnet.truth_server.trajectories.columns.table import Table
from radarnet.truth_server.trajectories.columns.units import TIME, unit_in
from radarnet.truth_server.trajectories.time import digits
from radarnet.truth_server.trajectories.time.stamps import day_readings, parse_stamp
from radarnet.truth_server.trajectories.time.zones import holds_zones, zone_in_heading

DAY = 86_400
SMALLEST_EPOCH = 1e8  # 1973; smaller numbers count from the start of the recording
_LOCAL_NAME = re.compile("loc[a]?l|lcl|lokal")
_DATE_NAME = re.compile("dat[eou](?!time)|^day$|yymmdd|ddmmyy")
_DATE_PARTS = ("year|yyyy|yr", "month|mon|mo", "day|dd|dy")
_CLOCK_PARTS = ("hour|hh|hr", "minute|min|mm|mn", "seconds?|sec|ss")


class _Contents(NamedTuple):
    kind: str
    """`stamp`, `epoch`, `date`, `clock`, `digits` (104935) or `number`; empty if not times."""
    spell: digits.Speller = str


class TimeColumns(NamedTuple):
    time: int
    date: int | None
    zone: int | None
    is_numeric: bool
    clock_test: Callable[[Floats], int]
    rival: int | None  # the time of the row, where `time` is that of the position
    age: int | None  # seconds from the position to `time`, as readsb gives them
    finer: int | None  # tells more moments apart than `time`


def find_time(table: Table, spec: Recorded) -> TimeColumns:
    """Also rewrites a written time as `parse_stamp` reads it, with its date in front."""
    date = table.given("date", spec.columns.date) if spec.columns.date else None
    keys = list(map(name_key, table.header))
    zones = [n for n in range(len(keys)) if holds_zones(table.header[n], table.glance(n))]
    tiers = [[n for n in tier if n not in zones] for tier in ranked("time", table.header)]
    kinds = {column: _contents(table, column, spec).kind for tier in tiers for column in tier}
    parts = _parts(keys, _CLOCK_PARTS)
    has_time = spec.columns.time or any(kinds[n] not in ("", "date") for n in kinds.keys() - parts)
    if parts and not has_time:
        table.rewrite(parts, lambda h, m="0", s="0": f"{h}:{m:0>2}:{_any_number(s):09.6f}")
    time = parts[0] if parts and not has_time else _choose(table, spec, tiers, kinds, date)
    kind, spell = _contents(table, time, spec)
    if not kind:
        raise InputError(
            f"column {table.header[time]!r} holds {''.join(table.glance(time)[:1])[:60]!r}, which "
            "is not a time such as 2021-07-12 14:00:00Z or 1626098400; choose another column with "
            f"{setting('time')}, or give {setting('time_format')}"
        )

    if kind in ("stamp", "epoch", "date"):
        date = None
    elif kind == "number" and date is not None:
        raise InputError(
            f"column {table.header[time]!r} does not hold times of day such as 10:49:35, "
            f"so it cannot go with {setting('date')}"
        )
    elif kind != "number" and date is None:
        if len(parts := _parts(keys, _DATE_PARTS)) == 3 and "date" not in kinds.values():
            table.rewrite(parts, "{}-{}-{}".format)
        named = {*kinds, *parts[:1], *(n for n, key in enumerate(keys) if _DATE_NAME.search(key))}
        dates = [n for n in named - {time} if _contents(table, n, spec).kind == "date"]
        # Of `utc date, utc time, local date, local time`, each time follows its own date.
        date = min(dates, key=lambda column: (abs(column - time), column), default=None)
    # Digits with no date stay numbers for now, so that the whole column decides what they are.
    is_numeric = kind in ("epoch", "number") or (kind == "digits" and date is None)
    if not is_numeric:
        _respell(table, time, spell, date)
    local = [n for n in kinds if _LOCAL_NAME.search(keys[n])]
    is_local = not zone_in_heading(table.header[time]) and (time in local or not local)
    zone = zones[0] if zones and is_local and kind != "epoch" else None
    # A time that says when the position was taken needs no help from another column.
    is_fixes = time in tiers[0]
    rival = next((n for n in tiers[2] if is_fixes and kinds[n] in ("stamp", "epoch")), None)
    age = keys.index("seenpos") if "seenpos" in keys and not is_fixes else None
    finest = max([time, *filter(kinds.get, kinds)], key=lambda n: len(set(table.values(n))))
    finer = None if finest == time or is_fixes or spec.columns.time else finest
    clock_test = _clock_test(table, time, dated=False)
    return TimeColumns(time, date, zone, is_numeric, clock_test, rival, age, finer)


def _parts(keys: list[str], patterns: tuple[str, ...]) -> list[int]:
    """The columns of a time that is spread over several, as far as they go."""
    found = ([n for n, key in enumerate(keys) if re.fullmatch(each, key)] for each in patterns)
    return [columns[0] for columns in takewhile(bool, found)]


def _respell(table: Table, time: int, spell: digits.Speller, date: int | None) -> None:
    if spell is not str:
        table.rewrite([time], spell)
    halves = set(map(str.upper, table.glance(time + 1))) if time + 1 < len(table.header) else None
    if halves and halves <= {"AM", "PM"}:
        table.rewrite([time, time + 1], "{} {}".format)
    if date is not None:
        # Five digits are a spreadsheet's day, unless the column shows them to be a short 010324.
        days = table.glance(date)
        is_serial = all(len(day) == 5 and day_readings(day) for day in days)
        width = 0 if is_serial or not "".join(days).isdigit() else 6 + 2 * (max(map(len, days)) > 6)
        table.rewrite([time, date], lambda clock, day: f"{day.zfill(width)} {clock}")


def _choose(
    table: Table, spec: Recorded, tiers: list[list[int]], kinds: dict[int, str], date: int | None
) -> int:
    def surest(*accepted: str) -> list[int]:
        fitting = ([n for n in tier if kinds[n] in accepted and n != date] for tier in tiers)
        return next(filter(None, fitting), [])

    if spec.columns.time:
        return table.given("time", spec.columns.time)
    whole = surest("stamp", "epoch") if date is None else []
    clocks = surest("clock", "digits")
    # A time of day beats a whole stamp only under a surer name, as `time` beats `upload_date`.
    rank = {column: n for n, tier in enumerate(tiers) for column in tier}
    if whole and clocks and surest("date") and rank[clocks[0]] < rank[whole[0]]:
        whole = []
    options = whole or clocks or surest("number")
    unread = [n for n in kinds if not kinds[n] and table.glance(n)]
    # Dates alone would put a day's fixes at one moment, if the time beside them cannot be read.
    if not options and not any(table.glance(n)[0][0].isdigit() for n in unread):
        options = surest("date")
    if not options and unread:
        return unread[0]
    # Under a name that nobody knows, a date and time still looks like nothing else.
    options = options or [n for n in range(len(table.header)) if _is_plainly_a_time(table, n, spec)]
    if not options:
        raise table.lacks("time", f"give {setting('time')}")
    # Two columns may spell the same times, as Flightradar24's Timestamp and UTC do.
    spelt = (list(map(_contents(table, n, spec).spell, table.values(n)[:100])) for n in options)
    times = np.array(list(map(rough_times, spelt)))
    of_day = times / 1000.0 ** np.searchsorted([1e10, 1e13, 1e16], times) % DAY
    return table.the_only("time", options, bool((np.ptp(of_day, axis=0) > 1).any()))


def _is_plainly_a_time(table: Table, column: int, spec: Recorded) -> bool:
    values = table.glance(column)
    may_be_ids = all(value.isdigit() and len(value) < 14 for value in values)
    return not may_be_ids and _contents(table, column, spec).kind == "stamp"


def _contents(table: Table, column: int, spec: Recorded) -> _Contents:
    heading, values = table.header[column], table.glance(column)
    named_date = bool(_DATE_NAME.search(name_key(heading)))
    if spec.time_format:
        spell = partial(digits.by_format, spec.time_format)
        if kind := _usual_kind(list(map(spell, values)), False):
            return _Contents(kind, spell)
        return _Contents("date" if _usual_kind(values, named_date) == "date" else "")
    kind = _usual_kind(values, named_date)
    has_date = spec.columns.date or any(name_key(name).endswith("date") for name in table.header)
    has_unit = bool(spec.time_unit or unit_in(heading, TIME))
    may_be_clock = has_date and all(re.fullmatch(r"\d{5,6}([.,]\d*)?", text) for text in values)
    if kind in ("epoch", "number") and has_unit and (spec.time_unit or not may_be_clock):
        return _Contents(kind)
    if kind == "clock" and re.search(r"(?<![:\w])(mm?|min):s", heading.lower()):
        return _Contents(kind, "0:{:0>5}".format)
    # 10-01-00 may be a date, but not in a column with 10-00-40.
    is_sure = kind in ("stamp", "clock") or (kind == "date" and all(map(parse_stamp, values)))
    if values and not is_sure and (speller := digits.find_speller(values)):
        return _Contents(_usual_kind(list(map(speller, values)), named_date=True), speller)
    if kind not in ("epoch", "number"):
        return _Contents(kind)
    numbers = np.array(list(map(_any_number, table.values(column))))
    width = _clock_test(table, column, bool(has_date))(numbers)
    return _Contents("digits", partial(digits.spell_clock, width)) if width else _Contents(kind)


def _usual_kind(values: list[str], named_date: bool) -> str:
    kinds = [_kind_of_value(value, named_date) for value in values]
    kind = max(sorted(set(kinds) - {""}), key=kinds.count, default="")
    if kinds.count("") > len(kinds) / 2:
        return ""
    return "stamp" if kind == "date" and "stamp" in kinds else kind


def _kind_of_value(text: str, named_date: bool) -> str:
    stripped = text.isdigit() and len(text) in (5, 7)
    if named_date and (day_readings(text.lower()) or (stripped and day_readings(f"0{text}"))):
        return "date"
    if math.isfinite(value := _any_number(text)):
        return "epoch" if value > SMALLEST_EPOCH else "number"
    if (stamp := parse_stamp(text)) is None:
        return ""
    return "clock" if not stamp.day else "date" if math.isnan(stamp.seconds) else "stamp"


def _any_number(text: str) -> float:
    return value if math.isfinite(value := number(text, "point")) else number(text, "comma")


def _clock_test(table: Table, column: int, dated: bool) -> Callable[[Floats], int]:
    """Weighs the column's name, its leading zeros, and whether there is a date beside it."""
    heading, values = table.header[column].lower(), table.glance(column)
    widths = {len(re.split("[.,]", value)[0]) for value in values}
    # Seconds of the day end at 86,400, so six digits of UTC are no count.
    is_utc = widths == {6} and re.fullmatch("(gps)?(time)?(utc|gmt)(time)?", name_key(heading))
    if is_utc or re.search("hh_?mm|hms", heading):
        is_short = widths != {6} and not re.search("mm_?ss|hms", heading)
        return partial(digits.clock_width, expected=True, least=4 if is_short else 6)
    if not dated:
        least = max(widths) if widths in ({4}, {6}) else 0
        return partial(digits.clock_width, expected=False, least=least)
    # Beside a date, five digits or more are a clock. Fewer may be seconds since the start.
    comes_round = (np.diff(list(map(_any_number, table.values(column)))) < -1200).any()
    is_padded = widths == {4} and any(value[0] == "0" for value in values)
    is_short = max(widths, default=0) <= 4 and bool(comes_round or is_padded)
    expected = is_short or max(widths, default=0) > 4
    return partial(digits.clock_width, expected=expected, least=4 if is_short else 6)


def rough_times(texts: list[str]) -> Floats:
    """Numbers as they are, and written times in seconds from the first date in them.

    Enough to put rows in order before the file's unit of time and order of dates are known.
    """
    days: dict[str, int] = {}
    times = np.array(list(map(_any_number, texts)))
    for n in np.flatnonzero(~np.isfinite(times)).tolist():
        stamp = parse_stamp(texts[n])
        times[n] = DAY * days.setdefault(stamp.day, len(days)) + stamp.seconds if stamp else np.nan
    return times
