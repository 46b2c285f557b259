"""Results as tidy CSV: a row for each variant, for each run and for each scan."""

import csv
import dataclasses
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from radarnet.common.csv_text import spreadsheet_text
from radarnet.studies.compare.results import VariantResult
from radarnet.studies.output.tables import value_text

TABLES = ("results", "runs", "scans")
NAMES = tuple(f"{table}.csv" for table in TABLES)

Row = Mapping[str, Any]


def csv_files(results: Sequence[VariantResult]) -> dict[str, bytes]:
    return {f"{table}.csv": as_csv(rows_of(table, results)) for table in TABLES}


def rows_of(table: str, results: Sequence[VariantResult]) -> Iterator[Row]:
    rows = (_summary, _runs, _scans)[TABLES.index(table)]
    return ({**r.values, "selector": r.selector, **row} for r in results for row in rows(r))


def as_csv(rows: Iterable[Row]) -> bytes:
    """Every row has the keys of the first."""
    text = io.StringIO()
    writer = csv.writer(text)
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(map(_cell, row))
        writer.writerow(map(_cell, row.values()))
    return text.getvalue().encode(errors="backslashreplace")


def _summary(result: VariantResult) -> Iterator[Row]:
    row = result.to_dict()
    del row["values"]
    keys = list(row)
    search = {key: row.pop(key) for key in keys[keys.index("gospa") :]}  # the last columns
    recovery = row.pop("recovery") or {}
    names = ("fault_end", "mean_scans", "ci95", "max_scans", "never_recovered")
    yield row | {f"recovery_{name}": recovery.get(name) for name in names} | search


def _runs(result: VariantResult) -> Iterator[Row]:
    for number, run in enumerate(result.runs):
        row = dataclasses.asdict(run)
        # Not `seed`, which may be the name of a swept value.
        yield {"run": number, "run_seed": row.pop("seed"), **row}


def _scans(result: VariantResult) -> Iterator[Row]:
    for n, cost in enumerate(result.cost):
        yield {
            "scan": n + 1,
            "cost": cost,
            "ci95": result.cost_ci95 and result.cost_ci95[n],
            "gospa": result.gospa_by_scan and result.gospa_by_scan[n],
            "gospa_ci95": result.gospa_by_scan_ci95 and result.gospa_by_scan_ci95[n],
        }


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    return spreadsheet_text(value_text(value))
