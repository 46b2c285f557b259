"""A comparison in words and tables, the same for the terminal and the report."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from radarnet.studies import recovery
from radarnet.studies.results import Comparison, VariantResult


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def value_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def point_text(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value_text(value)}" for key, value in values.items())


def with_interval(value: float | None, ci95: float | None) -> str:
    """`1.234 ± 0.012`: four figures, and more only where the interval would show as 0."""
    if value is None:
        return "-"
    places = 3 - math.floor(math.log10(abs(value))) if value else 0
    if ci95:
        places = min(max(places, -math.floor(math.log10(ci95))), places + 1)
    places = min(max(places, 0), 6)
    return f"{value:,.{places}f}" + (f" ± {ci95:,.{places}f}" if ci95 else "")


def runs_text(runs: int) -> str:
    return "1 run" if runs == 1 else f"{runs:,} runs"


def results_table(comparison: Comparison) -> Table:
    results = comparison.results
    columns = {
        "mean cost": [with_interval(r.mean_cost, r.ci95) for r in results],
        "cost ratio": [with_interval(r.cost_ratio, r.cost_ratio_ci95) for r in results],
        "RMSE (m)": [with_interval(r.position_rmse, None) for r in results],
        "NEES": [with_interval(r.nees, None) for r in results],
        "bytes/scan": [f"{r.bytes_per_scan:,.0f}" for r in results],
    }
    if len(results) == 1:
        del columns["cost ratio"]
    if any(result.recovery for result in results):
        columns["scans to recover"] = [_recovery_text(result) for result in results]
    rows = [
        (*map(value_text, result.values.values()), result.selector, *cells)
        for result, *cells in zip(results, *columns.values(), strict=True)
    ]
    title = f"{comparison.scenario}, {runs_text(comparison.runs)} from seed {comparison.seed}"
    return Table(title, (*results[0].values, "selector", *columns), rows)


def notes(comparison: Comparison) -> list[str]:
    """What a reader needs so as not to misread the table."""
    results = comparison.results
    said = ["± is half a 95% interval (Student's t over the runs)."]
    if comparison.runs == 1:
        said = ["One run gives no interval, so a difference here may be chance."]
    warmups = " or ".join(map(str, sorted({result.warmup for result in results})))
    said.append(f"Scans of warm-up left out of cost, RMSE and NEES: {warmups}.")
    if len(results) > 1:
        said.append(f"Cost ratio: to {comparison.baseline}, with runs paired by seed.")
    if any(result.recovery for result in results):
        said.append(recovery.DEFINITION)
    if any(result.recovery and result.recovery.never_recovered for result in results):
        said.append("Runs that never recovered are left out of that mean, so it is too low.")
    if any(result.sharing == "relay" for result in results):
        said.append(
            "Where not all radars are linked, as on a ring, relay wins by hearing more "
            "measurements, not by selecting better. It pays for them in bytes per scan."
        )
    return said


def _recovery_text(result: VariantResult) -> str:
    if (found := result.recovery) is None:
        return "-"
    never = f"never in {found.never_recovered} of {runs_text(len(result.runs))}"
    if found.mean_scans is None:
        return never
    spread = f" ± {found.ci95:.1f}" if found.ci95 else ""
    text = f"{found.mean_scans:.1f}{spread}, at most {found.max_scans}"
    return f"{text}; {never}" if found.never_recovered else text
