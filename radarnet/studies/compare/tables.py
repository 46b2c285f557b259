"""A comparison in words and tables."""

from collections.abc import Mapping, Sequence

from radarnet.studies.compare import recovery
from radarnet.studies.compare.cautions import has_heavy_tail, of_heavy_tails
from radarnet.studies.compare.results import Findings, VariantResult
from radarnet.studies.output.tables import TextTable, runs_text, value_text, with_interval


def tables(comparison: Findings) -> list[TextTable]:
    """With `sensing` there are three, to fit a terminal."""
    results = comparison.results
    columns = {}
    if any(result.gospa is None for result in results):
        columns["mean cost"] = [
            with_interval(r.mean_cost if r.gospa is None else None, r.ci95) for r in results
        ]
        columns["cost ratio"] = [with_interval(r.cost_ratio, r.cost_ratio_ci95) for r in results]
    if any(r.gospa is None and r.living.cost != r.mean_cost for r in results):
        columns["living cost"] = [with_interval(r.living.cost, r.living_ci95.cost) for r in results]
    details = {
        "RMSE (m)": [with_interval(r.position_rmse, None) for r in results],
        "NEES": [with_interval(r.nees, None) for r in results],
        "bytes/scan": [f"{r.bytes_per_scan:,.0f}" for r in results],
        "peak bit/s": [f"{r.peak_bits_per_s:,.0f}" for r in results],
    }
    if searching := any(result.gospa is not None for result in results):
        columns |= {
            "GOSPA (m)": [with_interval(r.gospa, r.gospa_ci95) for r in results],
            "GOSPA ratio": [with_interval(r.gospa_ratio, r.gospa_ratio_ci95) for r in results],
            "held (%)": [_fixed(r.held, r.held_ci95, 1, 100) for r in results],
            "false tracks": [_fixed(r.false_tracks, r.false_tracks_ci95, 2) for r in results],
        }
        details = {
            "switches": [_fixed(r.switches, r.switches_ci95, 1) for r in results],
            "time to track (s)": [
                with_interval(r.time_to_track, r.time_to_track_ci95) for r in results
            ],
            "search (%)": [_fixed(r.search_share, r.search_share_ci95, 1, 100) for r in results],
        } | details
    else:
        columns |= details
    if len(results) == 1:
        columns = {name: cells for name, cells in columns.items() if "ratio" not in name}
    if any(result.recovery for result in results):
        columns["scans to recover"] = [_recovery_text(result) for result in results]
    title = f"{comparison.scenario}, {runs_text(comparison.runs)} from seed {comparison.seed}"
    first = _table(title, results, columns)
    if not searching:
        return [first]
    reach = _table("What the radars could see and hear", results, _reach(results))
    return [first, reach, _table("The same runs", results, details)]


def _reach(results: Sequence[VariantResult]) -> dict[str, list[str]]:
    columns = {
        "covered (%)": [_fixed(r.covered, r.covered_ci95, 1, 100) for r in results],
        "held by any (%)": [_fixed(r.held_by_any, r.held_by_any_ci95, 1, 100) for r in results],
        "GOSPA heard (m)": [with_interval(r.gospa_heard, r.gospa_heard_ci95) for r in results],
        "held heard (%)": [_fixed(r.held_heard, r.held_heard_ci95, 1, 100) for r in results],
    }
    if any(r.living.gospa != r.gospa for r in results):
        living = [with_interval(r.living.gospa, r.living_ci95.gospa) for r in results]
        columns["living GOSPA (m)"] = living
    return columns


def notes(comparison: Findings) -> list[str]:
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
    said.append(f"Scans of warm-up left out of all but bytes and bits: {warmups}.")
    if len(results) > 1:
        said.append(f"Ratios are to {comparison.baseline}, with runs paired by seed.")
    if any(result.gospa is not None for result in results):
        said.append(
            "Rank by GOSPA, which counts missed targets and false tracks. Cost, RMSE and NEES "
            "are of the tracks that a radar has, so they can improve as it loses the hard ones."
        )
        said.append(
            "The figures marked heard are of the targets that each living radar can hear of. One "
            "that hears less has fewer to miss, so compare them only between rows with the same "
            "links and sharing, and not with `standalone`."
        )
    if any(result.recovery and result.gospa is None for result in results):
        said.append(recovery.BY_COST)
    if any(result.recovery and result.gospa is not None for result in results):
        said.append(recovery.BY_GOSPA)
    if any(result.recovery and result.recovery.never_recovered for result in results):
        said.append("Runs that never recovered are left out of that mean, so it is too low.")
    if any(result.sharing == "relay" for result in results):
        said.append(
            "Where not all radars are linked, as on a ring, relay wins by hearing more "
            "measurements, not by selecting better. It pays for them in bytes per scan."
        )
    heavy = dict.fromkeys(r.selector for r in results if has_heavy_tail(r))
    return said + of_heavy_tails(list(heavy)) + comparison.warnings


def _table(
    title: str, results: Sequence[VariantResult], columns: Mapping[str, list[str]]
) -> TextTable:
    rows = [
        (*map(value_text, result.values.values()), result.selector, *cells)
        for result, *cells in zip(results, *columns.values(), strict=True)
    ]
    return TextTable(title, (*results[0].values, "selector", *columns), rows)


def _fixed(value: float | None, ci95: float | None, places: int, scale: float = 1) -> str:
    if value is None:
        return "-"
    return f"{scale * value:,.{places}f}" + (f" ± {scale * ci95:,.{places}f}" if ci95 else "")


def _recovery_text(result: VariantResult) -> str:
    if (found := result.recovery) is None:
        return "-"
    never = f"never in {found.never_recovered} of {runs_text(len(result.runs))}"
    if found.mean_scans is None:
        return never
    spread = f" ± {found.ci95:.1f}" if found.ci95 else ""
    text = f"{found.mean_scans:.1f}{spread}, at most {found.max_scans}"
    return f"{text}; {never}" if found.never_recovered else text
