"""Excel and OpenDocument workbooks, by calamine. A sheet is read as a table of text is."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from radarnet.common.errors import InputError, TooLargeError, suggest
from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.names import names_a_position
from radarnet.truth_server.trajectories.columns.table import MAX_COLUMNS, Table, read_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_size

_BREAKS = re.compile('[\t\r\n"]')
_MAX_CELLS = 10_000_000
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,9})(\d{1,9})["'][^<>]*(?<!/)>""")


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    calamine = require("python_calamine", "formats")
    file = source.whole()
    if source.head.startswith(b"PK"):
        _refuse_far_cells(zipfile.ZipFile(file))
        file.seek(0)
    try:
        book = calamine.CalamineWorkbook.from_filelike(file)
        plain = calamine.SheetTypeEnum.WorkSheet
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == plain]
        if spec.source and spec.source not in names:
            raise InputError(f"has no sheet {spec.source!r}{suggest(spec.source, names)}")
        wanted = [spec.source] if spec.source else names
        sheets = [sheet for sheet in map(book.get_sheet_by_name, wanted) if sheet.height]
    except calamine.CalamineError as error:
        raise InputError(f"cannot be opened as a workbook ({error})") from None
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _holds_fixes(sheet, spec)] or sheets
    if len(sheets) > 1:
        choices = ", ".join(repr(sheet.name) for sheet in sheets[:12])
        raise InputError(f"has the sheets {choices}; choose one with {setting('source')}")
    if not sheets:
        raise InputError("is empty")
    if len(wanted) > 1:
        ledger.notes.append(f"Read the sheet {sheets[0].name!r}; see {setting('source')}.")
    check_size(0, sheets[0].height)
    return read_table(_lines(sheets[0], source), spec.columns)


def _refuse_far_cells(archive: zipfile.ZipFile) -> None:
    """calamine fills in every cell up to the farthest, and ends the process if memory runs out."""
    for part in (name for name in archive.namelist() if "worksheets/" in name):
        width = height = 0
        for letters, row in map(re.Match.groups, _FILLED_CELL.finditer(archive.read(part))):
            column = sum((letter - 64) * 26**n for n, letter in enumerate(letters[::-1]))  # A is 1
            width, height = max(width, column), max(height, int(row))
            if width * height > _MAX_CELLS:
                raise TooLargeError(
                    f"the cell {(letters + row).decode()} stretches {part} to {width:,} columns "
                    f"and {height:,} rows; clear the cells outside the table, or save it as CSV"
                )


def _holds_fixes(sheet: Any, spec: Recorded) -> bool:
    try:
        return names_a_position(read_table(_lines(sheet, None), spec.columns).header)
    except InputError:
        return False


def _lines(sheet: Any, source: Source | None) -> Iterator[str]:
    total = sheet.end[0] + 1
    for number, row in enumerate(sheet.iter_rows(), 1):
        if source and (number % 1000 == 0 or number == total):
            source.progress(number, total)
        # A spreadsheet that opens a CSV with another separator leaves each line in one cell.
        yield str(row[0]) if len(row) == 1 else "\t".join(map(_text, row[:MAX_COLUMNS]))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")  # an MMSI is stored as a number
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return _BREAKS.sub(" ", str(cell))
