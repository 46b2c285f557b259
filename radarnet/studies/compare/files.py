"""What `radarnet compare --out` writes."""

import json
from collections.abc import Iterable
from functools import partial

from radarnet.common.scenario.files import as_yaml
from radarnet.common.scenario.model import Scenario
from radarnet.studies.compare import figures, tables, tidy
from radarnet.studies.compare.results import Findings
from radarnet.studies.output import drawing, report


def names(scenarios: Iterable[Scenario]) -> list[str]:
    searching = any(scenario.sensing for scenario in scenarios)
    drawn = ["means", "cost", *(["gospa"] if searching else [])]
    return [
        *tidy.names(searching=searching),
        *drawing.file_names(drawn),
        "results.json",
        "report.html",
    ]


def render(comparison: Findings, first: Scenario) -> dict[str, bytes]:
    """`first` is the scenario of the first result, which the report keeps for the record."""
    results = comparison.results
    drawn = {name: figures.KINDS[name] for name in ("means", "cost")}
    captions = {"means": "The means of the table."}
    marks = ""
    if any(result.recovery for result in results):
        marks = " The dotted upright line is where the last fault ends."
    if any(result.gospa is None for result in results):
        captions["cost"] = f"Cost in each scan.{marks}"
    if any(result.gospa is not None for result in results):
        drawn["gospa"], captions["gospa"] = figures.gospa_by_scan, f"GOSPA in each scan.{marks}"
    files = tidy.csv_files(results)
    files["results.json"] = json.dumps(comparison.to_dict(), indent=1).encode()
    files |= drawing.figure_files({name: partial(f, comparison) for name, f in drawn.items()})
    files["report.html"] = report.page(
        f"Comparison on {comparison.scenario}",
        tables.tables(comparison),
        tables.notes(comparison),
        {caption: files[f"{name}.png"] for name, caption in captions.items()},
        {"The scenario of the first row": as_yaml(first)},
    )
    return files
