"""What a comparison found. These classes are public."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.monitor.scoring.sums import LIVING, Living, SearchFigures, effective_warmup
from radarnet.monitor.scoring.visits import TargetResult
from radarnet.studies.compare import intervals, recovery
from radarnet.studies.compare.variants import Variant
from radarnet.studies.workers.trials import Trial


@dataclass(frozen=True)
class RunFigures:
    """One run. `radarnet.run` with its seed repeats it."""

    seed: int
    mean_cost: float
    position_rmse: float | None
    nees: float | None
    bytes_per_scan: float
    scans_to_recover: int | None
    """None if no fault ends, or if the run never recovered."""
    digest: str
    gospa: float | None = None
    """None in the paper's world, like all that follow."""
    held: float | None = None
    false_tracks: float | None = None
    switches: float | None = None
    time_to_track: float | None = None
    search_share: float | None = None
    covered: float | None = None
    held_by_any: float | None = None
    gospa_heard: float | None = None
    held_heard: float | None = None
    peak_bits_per_s: int = 0
    """Also in the paper's world, like the next."""
    living: Living = field(default=Living(), repr=False)
    by_target: list[TargetResult] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Recovery:
    """Scans until cost, or with `sensing` GOSPA, stays near the undisturbed run's on that seed."""

    fault_end: int
    """The last scan of the last fault that ends."""
    mean_scans: float | None
    """Like `ci95` and `max_scans`, over the runs that recovered."""
    ci95: float | None
    max_scans: int | None
    never_recovered: int
    """Runs that ended outside the margin."""


@dataclass(frozen=True)
class VariantResult:
    """One selector at one point of the sweep.

    Each `ci95` is half the width of a 95% interval, or None if there was only one run.
    """

    selector: str
    values: dict[str, Any]
    """The swept values, by key."""
    mean_cost: float
    ci95: float | None
    cost_ratio: float | None
    """`mean_cost` over that of the comparison's `baseline`; None if that is 0.

    Also None with `sensing`, where cost falls as tracks are lost.
    """
    cost_ratio_ci95: float | None
    """From the pairs of runs that share a seed."""
    position_rmse: float | None
    position_rmse_ci95: float | None = field(repr=False)
    nees: float | None
    nees_ci95: float | None = field(repr=False)
    bytes_per_scan: float
    bytes_per_scan_ci95: float | None = field(repr=False)
    recovery: Recovery | None
    """None if no fault ends before the run does."""
    sharing: str = field(repr=False)
    warmup: int = field(repr=False)
    """Scans left out of the means."""
    cost: list[float] = field(repr=False)
    """The mean over the runs, for each scan."""
    cost_ci95: list[float] | None = field(repr=False)
    runs: list[RunFigures] = field(repr=False)
    gospa: float | None = None
    """The mean over the runs, in metres. None in the paper's world, like all that follow."""
    gospa_ci95: float | None = field(default=None, repr=False)
    gospa_ratio: float | None = None
    """`gospa` over that of the comparison's `baseline`; None if that is 0."""
    gospa_ratio_ci95: float | None = field(default=None, repr=False)
    held: float | None = None
    held_ci95: float | None = field(default=None, repr=False)
    false_tracks: float | None = None
    false_tracks_ci95: float | None = field(default=None, repr=False)
    switches: float | None = None
    switches_ci95: float | None = field(default=None, repr=False)
    time_to_track: float | None = None
    time_to_track_ci95: float | None = field(default=None, repr=False)
    search_share: float | None = None
    search_share_ci95: float | None = field(default=None, repr=False)
    gospa_by_scan: list[float] | None = field(default=None, repr=False)
    gospa_by_scan_ci95: list[float] | None = field(default=None, repr=False)
    covered: float | None = None
    covered_ci95: float | None = field(default=None, repr=False)
    held_by_any: float | None = None
    held_by_any_ci95: float | None = field(default=None, repr=False)
    gospa_heard: float | None = None
    gospa_heard_ci95: float | None = field(default=None, repr=False)
    held_heard: float | None = None
    held_heard_ci95: float | None = field(default=None, repr=False)
    peak_bits_per_s: float | None = None
    """The mean of the runs' peaks. Also in the paper's world, like all that follow."""
    peak_bits_per_s_ci95: float | None = field(default=None, repr=False)
    living: Living = field(default=Living(), repr=False)
    living_ci95: Living = field(default=Living(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The summary, without the lists by scan and by run."""
        lists = ("cost", "cost_ci95", "runs", "gospa_by_scan", "gospa_by_scan_ci95")
        emptied: dict[str, Any] = dict.fromkeys(lists)
        data = dataclasses.asdict(dataclasses.replace(self, **emptied))
        return {key: data[key] for key in data if key not in lists}


@dataclass(frozen=True)
class Findings:
    """The fields of the public `Comparison`."""

    scenario: str
    runs: int
    seed: int
    """Of the first run. Run i, from 0, has this plus i."""
    baseline: str
    """What each `cost_ratio` or `gospa_ratio` divides by."""
    results: list[VariantResult]
    """For each point of the sweep in turn, the selectors in the order given."""
    warnings: list[str] = field(default_factory=list)
    """What could make this comparison mislead."""

    def to_dict(self) -> dict[str, Any]:
        """As `radarnet compare --json` prints it."""
        return vars(self) | {"results": [result.to_dict() for result in self.results]}


def summarise(
    variant: Variant,
    trials: Sequence[Trial],
    baseline: Sequence[Trial],
    undisturbed: Sequence[Trial] = (),
) -> VariantResult:
    """`undisturbed` is needed if the variant has a fault that ends."""
    costs, base = [t.mean_cost for t in trials], [t.mean_cost for t in baseline]
    errors = [t.position_rmse for t in trials if t.position_rmse is not None]
    nees = [t.nees for t in trials if t.nees is not None]
    cost_by_scan, cost_by_scan_ci95 = _by_scan([trial.cost for trial in trials])
    scans: list[int | None] = [None] * len(trials)
    if end := recovery.last_end(variant.scenario):
        pairs = zip(trials, undisturbed, strict=True)
        scans = [recovery.scans_to_recover(hit, calm, end) for hit, calm in pairs]
    unknown = None, None
    cost, sent = intervals.mean(costs), intervals.mean([t.bytes_per_scan for t in trials])
    searching = any(each[0].gospa_by_scan is not None for each in (trials, baseline))
    ratio = intervals.ratio(costs, base) if any(base) and not searching else unknown
    rmse = intervals.root_mean_square(errors) if errors else unknown
    consistency = intervals.mean(nees) if nees else unknown
    peak = intervals.mean([trial.peak_bits_per_s for trial in trials])
    return VariantResult(
        selector=variant.selector,
        values=variant.values,
        mean_cost=cost.value,
        ci95=cost.ci95,
        cost_ratio=ratio[0],
        cost_ratio_ci95=ratio[1],
        position_rmse=rmse[0],
        position_rmse_ci95=rmse[1],
        nees=consistency[0],
        nees_ci95=consistency[1],
        bytes_per_scan=sent.value,
        bytes_per_scan_ci95=sent.ci95,
        recovery=_recovery(end, scans) if end else None,
        sharing=variant.scenario.sharing,
        warmup=effective_warmup(variant.scenario),
        cost=cost_by_scan,
        cost_ci95=cost_by_scan_ci95,
        runs=[
            RunFigures(*t[:5], n, t.digest, *t.search, t.peak_bits_per_s, t.living, t.by_target)
            for t, n in zip(trials, scans, strict=True)
        ],
        peak_bits_per_s=peak.value,
        peak_bits_per_s_ci95=peak.ci95,
        **_living_figures(trials),
        **_search_figures(trials, baseline),
    )


def _living_figures(trials: Sequence[Trial]) -> dict[str, Any]:
    """Each is averaged as the whole network's is."""
    means, halves = {}, {}
    for name in LIVING:
        if known := [value for t in trials if (value := getattr(t.living, name)) is not None]:
            average = intervals.root_mean_square if name == "position_rmse" else intervals.mean
            means[name], halves[name] = average(known)
    return {"living": Living(**means), "living_ci95": Living(**halves)}


def _search_figures(trials: Sequence[Trial], baseline: Sequence[Trial]) -> dict[str, Any]:
    """Each is over the runs that have it: with no target in range, none can be held."""
    found: dict[str, Any] = {}
    for name in SearchFigures._fields:
        if known := _known(trials, name):
            found[name], found[f"{name}_ci95"] = intervals.mean(known)
    own, base = _known(trials, "gospa"), _known(baseline, "gospa")
    if own and any(base):
        found["gospa_ratio"], found["gospa_ratio_ci95"] = intervals.ratio(own, base)
    if curves := [t.gospa_by_scan for t in trials if t.gospa_by_scan is not None]:
        found["gospa_by_scan"], found["gospa_by_scan_ci95"] = _by_scan(curves)
    return found


def _known(trials: Sequence[Trial], name: str) -> list[float]:
    return [value for trial in trials if (value := getattr(trial.search, name)) is not None]


def _by_scan(runs: Sequence[Floats]) -> tuple[list[float], list[float] | None]:
    curves = np.array(runs)
    half = intervals.half_width(curves).tolist() if len(curves) > 1 else None
    return curves.mean(axis=0).tolist(), half


def _recovery(end: int, scans: Sequence[int | None]) -> Recovery:
    recovered = [count for count in scans if count is not None]
    mean, ci95 = intervals.mean(recovered) if recovered else (None, None)
    return Recovery(end, mean, ci95, max(recovered, default=None), len(scans) - len(recovered))
