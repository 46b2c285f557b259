"""Results as tidy CSV: a row for each variant, for each run, for each scan and for each target."""

import csv
import dataclasses
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from radarnet.common.csv_text import spreadsheet_text
from radarnet.studies.compare.results import VariantResult
from radarnet.studies.output.tables import value_text

TABLES = ("results", "runs", "scans", "targets")

Row = Mapping[str, Any]


def names(*, searching: bool) -> list[str]:
    return [f"{table}.csv" for table in TABLES if searching or table != "targets"]


def csv_files(results: Sequence[VariantResult]) -> dict[str, bytes]:
    """The paper's world has no rows of targets, and so no such file."""
    files = {f"{table}.csv": as_csv(rows_of(table, results)) for table in TABLES}
    return {name: content for name, content in files.items() if content}


def rows_of(table: str, results: Sequence[VariantResult]) -> Iterator[Row]:
    rows = (_summary, _runs, _scans, _targets)[TABLES.index(table)]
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
    yield row | {f"recovery_{name}": recovery.get(name) for name in names} | _flat(search)


def _runs(result: VariantResult) -> Iterator[Row]:
    for number, run in enumerate(result.runs):
        row = _flat(dataclasses.asdict(dataclasses.replace(run, by_target=[])))
        del row["by_target"]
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


def _targets(result: VariantResult) -> Iterator[Row]:
    for number, run in enumerate(result.runs):
        for row in run.by_target:
            yield {"run": number, "run_seed": run.seed, **vars(row)}


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """With a column for each figure of the living radars, and for its interval."""
    living, halves = row.pop("living"), row.pop("living_ci95", None)
    for name, value in living.items():
        row[f"living_{name}"] = value
        if halves:
            row[f"living_{name}_ci95"] = halves[name]
    return row


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    return spreadsheet_text(value_text(value))
