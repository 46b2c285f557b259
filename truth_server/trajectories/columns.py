"""Which columns hold the time and the position, by their names and by what is in them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.recorded import Columns, setting
from radarnet.truth_server.trajectories.names import lookup, parse_name, ranked
from radarnet.truth_server.trajectories.numbers import degrees, is_blank, number, split_position
from radarnet.truth_server.trajectories.stamps import day_readings, parse_stamp
from radarnet.truth_server.trajectories.table import Table
from radarnet.truth_server.trajectories.times import DAY, SMALLEST_EPOCH

_CLOCK_DIGITS = re.compile(r"([01]?\d|2[0-3])[0-5]\d[0-5]\d(\.\d{1,3})?")
_GLANCE = 100  # values that it takes to tell what a column holds


@dataclass(frozen=True)
class TimeColumns:
    time: int
    date: int | None
    kind: str
    """`stamp`, `epoch`, `clock` (10:49:35), `digits` (104935) or `number`."""


def given_column(table: Table, role: str, wanted: str) -> int:
    if (column := lookup(wanted, table.header)) is None:
        raise InputError(
            f"has no column {wanted!r}, which {setting(role)} asks for"
            f"{suggest(wanted, table.header)}"
        )
    return column


def ambiguous(table: Table, role: str, columns: list[int]) -> InputError:
    names = " or ".join(f"{table.header[n]!r} (column {n + 1})" for n in columns[:6])
    return InputError(f"the {role} column may be {names}; choose with {setting(role)}")


def _not_found(table: Table, what: str, advice: str) -> InputError:
    names = ", ".join(name[:30] for name in table.header[:30])
    return InputError(f"found no {what} among the columns {names}; {advice}, by name or number")


def _glance(table: Table, column: int) -> list[str]:
    values = [value for value in table.values(column) if not is_blank(value)]
    return values[:: len(values) // _GLANCE + 1]


def find_position(table: Table, wanted: Columns) -> dict[str, int]:
    """Columns by role: lat and lon, or position, or x and y."""
    given = {role: name for role, name in wanted if name}
    kinds = [("lat", "lon"), ("position",), ("x", "y")]
    for roles in [kind for kind in kinds if given.keys() & set(kind)] or kinds:
        found = {
            role: [given_column(table, role, given[role])] if role in given else _named(table, role)
            for role in roles
        }
        if all(found.values()):
            for role, columns in found.items():
                if len({tuple(table.values(column)) for column in columns}) > 1:
                    raise ambiguous(table, role, columns)
            if len({columns[0] for columns in found.values()}) < len(roles):
                raise InputError(f"{' and '.join(roles)} are one column; use {setting('position')}")
            return {role: columns[0] for role, columns in found.items()}
    advice = f"give {setting('lat')} and {setting('lon')}, or --x and --y for metres"
    raise _not_found(table, "latitude and longitude", advice)


def _named(table: Table, role: str) -> list[int]:
    columns = next((tier for tier in ranked(role, table.header) if tier), [])
    if role != "position":
        return columns
    return [
        column
        for column in columns
        if any(math.isfinite(degrees(split_position(v)[1], "EW")) for v in _glance(table, column))
    ]


def find_hemisphere(table: Table, column: int, letters: str) -> int | None:
    """GPS loggers write angles without a sign, and N or S, E or W in a column of its own."""
    for other, heading in enumerate(table.header):
        key = parse_name(heading).key
        if other == column + 1 or re.search(f"^{letters.lower()}|(lat|lon).*(dir|hem|ref)", key):
            values = {value.upper() for value in _glance(table, other)}
            if values and values <= set(letters) and not re.search("head|course|wind", key):
                return other
    return None


def find_time(table: Table, wanted: Columns) -> TimeColumns:
    tiers = ranked("time", table.header)
    kinds = {column: _kind(table, column) for tier in tiers for column in tier}
    date = given_column(table, "date", wanted.date) if wanted.date else None

    def surest(*accepted: str) -> list[int]:
        fitting = ([n for n in tier if kinds[n] in accepted and n != date] for tier in tiers)
        return next(filter(None, fitting), [])

    if wanted.time:
        options = [given_column(table, "time", wanted.time)]
    else:
        whole = surest("stamp", "epoch") if date is None else []
        clocks = surest("clock", "digits")
        # A time of day beats a whole stamp only under a surer name, as `time` beats `upload_date`.
        rank = {column: n for n, tier in enumerate(tiers) for column in tier}
        if whole and clocks and surest("date") and rank[clocks[0]] < rank[whole[0]]:
            whole = []
        options = whole or clocks or surest("number") or surest("date")
    if not options:
        for column in kinds:
            if values := _glance(table, column):
                raise _unreadable_times(table, column, values[0])
        # Under a name that nobody knows, a date and time still looks like nothing else.
        options = [n for n in range(len(table.header)) if _kind(table, n) == "stamp"]
    if not options:
        raise _not_found(table, "time", f"give {setting('time')}")
    if not all(_same_times(table, options[0], other) for other in options[1:]):
        raise ambiguous(table, "time", options)

    time, kind = options[0], _kind(table, options[0])
    if kind == "date":
        kind = "stamp"
    if not kind:
        raise _unreadable_times(table, time, next(iter(_glance(table, time)), ""))
    if kind in ("stamp", "epoch"):
        return TimeColumns(time, None, kind)
    if date is None and (dates := [n for n in kinds if kinds[n] == "date" and n != time]):
        # Of `utc date, utc time, local date, local time`, each time follows its own date.
        nearest = min(dates, key=lambda column: (abs(column - time), column))
        date = nearest if kind != "number" else None
    if date is not None and kind == "number":
        raise InputError(
            f"column {table.header[time]!r} does not hold times of day such as 10:49:35, "
            f"so it cannot go with {setting('date')}"
        )
    return TimeColumns(time, date, kind)


def _unreadable_times(table: Table, column: int, value: str) -> InputError:
    return InputError(
        f"column {table.header[column]!r} holds {value[:60]!r}, which is not a time such as "
        f"2021-07-12 14:00:00Z or 1626098400; choose another column with {setting('time')}"
    )


def _kind(table: Table, column: int) -> str:
    """What most of a column's values are; empty if they are not times."""
    values = _glance(table, column)
    named_date = bool(re.search("dat[eou](?!time)", parse_name(table.header[column]).key))
    kinds = [_kind_of_value(value, named_date) for value in values]
    kind = max(sorted(set(kinds) - {""}), key=kinds.count, default="")
    if kinds.count("") > len(kinds) / 2:
        return ""
    if kind == "date" and "stamp" in kinds:
        return "stamp"
    return "digits" if kind == "number" and _are_clock_digits(table, column) else kind


def _kind_of_value(text: str, named_date: bool) -> str:
    if named_date and day_readings(text.lower()):
        return "date"
    value = _any_number(text)
    if math.isfinite(value) and not re.fullmatch(r"(19|20)\d{12}", text):
        return "epoch" if value > SMALLEST_EPOCH else "number"
    if (stamp := parse_stamp(text)) is None:
        return ""
    return "clock" if not stamp.day else "date" if math.isnan(stamp.seconds) else "stamp"


def _any_number(text: str) -> float:
    return value if math.isfinite(value := number(text, "point")) else number(text, "comma")


def _are_clock_digits(table: Table, column: int) -> bool:
    """Whether 104935 is 10:49:35. A count of seconds would soon end in 60 to 99."""
    values = {value for value in table.values(column) if not is_blank(value)}
    if not all(map(_CLOCK_DIGITS.fullmatch, values)):
        return False
    has_date = any(parse_name(heading).key.endswith("date") for heading in table.header)
    return has_date or (len({v.split(".")[0][-2:] for v in values}) > 5 and _span(values) > 100)


def _span(values: set[str]) -> float:
    return max(map(float, values)) - min(map(float, values))


def _same_times(table: Table, first: int, second: int) -> bool:
    """Whether two columns spell the same times, as Flightradar24's Timestamp and UTC do."""
    pairs = zip(table.values(first)[:_GLANCE], table.values(second)[:_GLANCE], strict=True)
    apart = np.array([_time_of_day(a) - _time_of_day(b) for a, b in pairs])
    return not (np.abs(apart) > 1).any()


def _time_of_day(text: str) -> float:
    value = _any_number(text)
    if not math.isfinite(value):
        return stamp.seconds % DAY if (stamp := parse_stamp(text)) else math.nan
    while value > 1e10:
        value /= 1000
    return value % DAY
