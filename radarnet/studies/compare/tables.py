"""A comparison in words and tables."""

from radarnet.studies.compare import recovery
from radarnet.studies.compare.results import Comparison, VariantResult
from radarnet.studies.output.tables import Table, runs_text, value_text, with_interval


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
    elif "seed" not in results[0].values:
        seed, runs = comparison.seed, comparison.runs
        said.append(
            f"The runs have seeds {seed} to {seed + runs - 1}, so seed {seed + 1} would repeat "
            f"{runs - 1:,} of them. For a replication, start from seed {seed + runs}."
        )
    warmups = " or ".join(map(str, sorted({result.warmup for result in results})))
    said.append(f"Scans of warm-up left out of cost, RMSE and NEES: {warmups}.")
    if len(results) > 1:
        said.append(f"Cost ratio: to {comparison.baseline}, with runs paired by seed.")
    if any(result.recovery for result in results):
        said.append(recovery.BY_COST)
    if any(result.recovery and result.recovery.never_recovered for result in results):
        said.append("Runs that never recovered are left out of that mean, so it is too low.")
    if any(result.sharing == "relay" for result in results):
        said.append(
            "Where not all radars are linked, as on a ring, relay wins by hearing more "
            "measurements, not by selecting better. It pays for them in bytes per scan."
        )
    return said + comparison.warnings


def _recovery_text(result: VariantResult) -> str:
    if (found := result.recovery) is None:
        return "-"
    never = f"never in {found.never_recovered} of {runs_text(len(result.runs))}"
    if found.mean_scans is None:
        return never
    spread = f" ± {found.ci95:.1f}" if found.ci95 else ""
    text = f"{found.mean_scans:.1f}{spread}, at most {found.max_scans}"
    return f"{text}; {never}" if found.never_recovered else text
