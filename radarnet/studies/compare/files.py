"""What `radarnet compare --out` writes."""

import json
from functools import partial

from radarnet.common.scenario.files import as_yaml
from radarnet.common.scenario.model import Scenario
from radarnet.studies.compare import figures, tables, tidy
from radarnet.studies.compare.results import Comparison
from radarnet.studies.output import drawing, report

_FIGURES = {"means": figures.means, "cost": figures.cost_by_scan}

NAMES = (*tidy.NAMES, *drawing.file_names(_FIGURES), "results.json", "report.html")


def render(comparison: Comparison, first: Scenario) -> dict[str, bytes]:
    """`first` is the scenario of the first result, which the report keeps for the record."""
    files = tidy.csv_files(comparison.results)
    files["results.json"] = json.dumps(comparison.to_dict(), indent=1).encode()
    files |= drawing.figure_files({name: partial(f, comparison) for name, f in _FIGURES.items()})
    by_scan = "Cost in each scan."
    if any(result.recovery for result in comparison.results):
        by_scan += " The dotted upright line is where the last fault ends."
    files["report.html"] = report.page(
        f"Comparison on {comparison.scenario}",
        [tables.results_table(comparison)],
        tables.notes(comparison),
        {"The means of the table.": files["means.png"], by_scan: files["cost.png"]},
        {"The scenario of the first row": as_yaml(first)},
    )
    return files
