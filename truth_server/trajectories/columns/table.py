"""Lines of text as a table: its separator, its header, and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.recorded import Columns, setting
from radarnet.truth_server.trajectories import source
from radarnet.truth_server.trajectories.columns.names import lookup, ranked
from radarnet.truth_server.trajectories.columns.numbers import is_blank

SAMPLE_ROWS = 3_000
MAX_COLUMNS = 1_000
_HEAD_LINES = 200
_SEPARATORS = (",", ";", "\t", "|", " ")
_DIGIT = re.compile(r"\d")
_SBS_MESSAGE = re.compile(r"MSG [1-8] \S* \S* ~?[0-9A-F]{6} ", re.IGNORECASE)
_SBS_HEADER = (
    "message,type,session,aircraft_key,hex_ident,flight_key,date,time,logged_day,logged_clock,"
    "callsign,altitude,speed,course,lat,lon,climb,squawk,alert,emergency,spi,on_ground"
)

Row = tuple[int, list[str]]
"""The number of a line or a record, and its fields."""


@dataclass
class Table:
    header: list[str]
    sample: list[list[str]]
    """The first rows, trimmed, and padded to the header's width."""
    rows: Iterator[Row]
    """Every row that is not empty, the sample's included."""
    is_sbs: bool = False
    width: int = 0
    """The fewest fields that a usable row has."""

    def values(self, column: int) -> list[str]:
        return [row[column] for row in self.sample]

    def glance(self, column: int) -> list[str]:
        """Enough values to tell what a column holds."""
        values = [value for value in self.values(column) if not is_blank(value)]
        return values[:: len(values) // 100 + 1]

    def given(self, role: str, wanted: str) -> int:
        """The column that a setting names."""
        if (column := lookup(wanted, self.header)) is None:
            hint = suggest(wanted, self.header)
            raise InputError(f"has no column {wanted!r}, which {setting(role)} asks for{hint}")
        return column

    def the_only(self, role: str, columns: list[int], differ: bool) -> int:
        """Columns that say the same will do, but radarnet does not choose among others."""
        if differ:
            names = " or ".join(f"{self.header[n]!r} (column {n + 1})" for n in columns[:6])
            raise InputError(f"the {role} column may be {names}; choose with {setting(role)}")
        return columns[0]

    def lacks(self, what: str, advice: str) -> InputError:
        names = ", ".join(name[:30] for name in self.header[:30])
        return InputError(f"found no {what} among the columns {names}; {advice}, by name or number")

    def rewrite(self, columns: list[int], join: Callable[..., str]) -> None:
        """Makes one value of those in `columns`, and puts it in the place of the first."""
        self.width = width = max(self.width, 1 + max(columns))

        def rewritten(row: list[str]) -> list[str]:
            if len(row) >= width and _DIGIT.search(row[columns[0]]):
                row[columns[0]] = join(*[row[column].strip() for column in columns])
            return row

        self.sample = list(map(rewritten, self.sample))
        self.rows = ((number, rewritten(row)) for number, row in self.rows)


def read_table(lines: Iterator[str], wanted: Columns) -> Table:
    head = list(islice(lines, _HEAD_LINES))
    if not any(line.strip() for line in head):
        raise InputError("is empty")
    sbs = _find_sbs(head)
    separator, header, skip = sbs or _find_header(head, wanted)
    rows = _rows(chain(head[skip:], lines), skip, separator, len(header))
    first = list(islice(rows, 1))
    if first and not sbs and not any(re.search(r"\d\d|^\W*\d", text) for text in first[0][1]):
        units = chain(first.pop(0)[1], [""] * len(header))
        header = [
            f"{name} ({unit})" if (unit := text.strip(" ()[]-")) else name
            for name, text in zip(header, units, strict=False)
        ]
    table = make_table(header, chain(first, rows), "has a header but no rows of data")
    return replace(table, is_sbs=bool(sbs))


def make_table(
    header: list[str], rows: Iterator[Row], if_empty: str, causes: Callable[[], str] = str
) -> Table:
    if not (first := list(islice(rows, SAMPLE_ROWS))):
        raise InputError(if_empty + causes())
    padding = [""] * len(header)
    sample = [[field.strip() for field in (row + padding)[: len(header)]] for _, row in first]
    return Table(header, sample, chain(first, rows))


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.strip().replace("\t", " ")
    elif '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(lines: Iterable[str], skip: int, separator: str, width: int) -> Iterator[Row]:
    """Line by line, since one stray quote makes a CSV reader swallow the rows that follow."""
    blank = f'{separator} \t"`\xa0'
    held, held_number = "", 0
    for number, line in enumerate(lines, skip + 1):
        if held:
            joined = f"{held} {line}"
            is_whole_row = line.count(separator) + 1 >= width and (
                held.count(separator) + 1 >= width or not line.count('"') % 2
            )
            # Two lines are one row if its quote is still open, or if it is complete.
            if (is_whole_row or len(joined) > source.MAX_LINE_LENGTH) or not (
                joined.count('"') % 2 or len(_split(joined, separator)) == width
            ):
                yield held_number, held.replace('"', "").split(separator)
            else:
                line, number = joined, held_number
            held = ""
        if not line.strip(blank):
            continue
        fields = _split(line, separator)
        if '"' in line and line.count('"') % 2 and len(fields) < width:
            # A quoted field that goes on in the next line, or a quote that is never closed.
            held, held_number = line, number
        else:
            yield number, fields
    if held:
        yield held_number, held.replace('"', "").split(separator)


def _find_sbs(head: list[str]) -> tuple[str, list[str], int] | None:
    """SBS/BaseStation logs have no header, and loggers put columns of their own in front."""
    for line in head:
        if "MSG" not in line.upper():
            continue
        for separator in _SEPARATORS[:-1]:
            fields = [field.strip() for field in _split(line, separator)]
            for lead in range(3):
                if len(fields) >= lead + 10 and _SBS_MESSAGE.match(" ".join(fields[lead:])):
                    extra = ["received_utc", "extra"][:lead]
                    return separator, [*extra, *_SBS_HEADER.split(",")], 0
    return None


def _find_header(head: list[str], wanted: Columns) -> tuple[str, list[str], int]:
    """The separator, the column names, and the number of lines before the data."""
    # Titles and export details may name a column too, so the line that names the most wins.
    best: tuple[tuple[int, bool], str, list[str], int] | None = None
    tables = {separator: [_split(line, separator) for line in head] for separator in _SEPARATORS}
    for separator, table in tables.items():
        for number, fields in enumerate(table):
            if not 2 <= len(fields) <= MAX_COLUMNS or _is_data(fields):
                continue
            names = [field.strip().lstrip("#%").strip() for field in fields]
            if separator == " " and not names[0]:
                del names[0]
            below = [len(row) for row in table[number + 1 : number + 12]]
            if roles := _roles_named(names, wanted):
                fits = len(names) in below
                score = (roles + 2 * fits - (separator == " "), fits)
                if best is None or score > best[0]:
                    best = score, separator, names, number + 1
    if best:
        return best[1:]

    # No name is known. Find the table by its shape, so that its columns can be given by hand.
    for separator, table in tables.items():
        width = Counter(len(row) for row in table if any(row)).most_common(1)
        if width and width[0][0] > 1:
            number, fields = next((n, r) for n, r in enumerate(table) if len(r) == width[0][0])
            if _is_data(fields):
                return separator, [str(n + 1) for n in range(len(fields))], number
            return separator, [field.strip() for field in fields], number + 1
    first = next(line.strip() for line in head if line.strip())
    raise InputError(f"is not a table of times and positions; it begins {first[:60]!r}")


def _is_data(fields: list[str]) -> bool:
    numbers = sum(bool(re.match(r"\s*[-+−]?\d", field)) for field in fields)
    return numbers >= 2 and numbers >= 0.2 * len(fields)


def _roles_named(names: list[str], wanted: Columns) -> int:
    return sum(
        any(ranked(role, names))
        or bool(given and not given.isdigit() and lookup(given, names) is not None)
        for role, given in wanted
        if role != "date"
    )
