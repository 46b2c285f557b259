"""`radarnet paper`: all of the paper's experiments, from one batch of runs."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from radarnet.catalogue import builtin_paths, load_scenario
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.runs import Progress
from radarnet.studies.compare.results import VariantResult, summarise
from radarnet.studies.compare.variants import Variant
from radarnet.studies.paper.claims import CLAIMS, NARROWEST, Verdict, judge
from radarnet.studies.paper.experiments import (
    EXPERIMENTS,
    SPREAD_SCENARIO,
    SPREAD_STRATEGIES,
    SPREADS,
    STRATEGIES,
    noise_spread,
    with_noise_spread,
)
from radarnet.studies.workers.monte_carlo import run_all

RUNS = 100
QUICK_RUNS = 3
QUICK_VALUES = {"scans": 30, "warmup": 10}


@dataclass(frozen=True)
class Reproduction:
    runs: int
    quick: bool
    experiments: dict[str, dict[str, VariantResult]]  # by scenario and letter; ratios are to (h)
    spreads: dict[float, dict[str, VariantResult]]  # by noise spread and letter; ratios are to (e)
    verdicts: list[Verdict]

    def to_dict(self) -> dict[str, Any]:
        def listed(groups: dict[Any, dict[str, VariantResult]]) -> list[dict[str, Any]]:
            return [result.to_dict() for group in groups.values() for result in group.values()]

        return {
            "runs": self.runs,
            "quick": self.quick,
            "results": listed(self.experiments),
            "noise_spread": listed(self.spreads),
            "claims": [dataclasses.asdict(verdict) for verdict in self.verdicts],
        }


def reproduce(
    runs: int | None = None,
    quick: bool = False,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    if runs is None:
        runs = QUICK_RUNS if quick else RUNS
    # By path, so that a user's file of the same name cannot stand in for a built-in.
    paths, values = builtin_paths(), QUICK_VALUES if quick else {}
    settings = {name: with_values(load_scenario(paths[name]), values) for name in EXPERIMENTS}
    swept = settings[SPREAD_SCENARIO]
    by_spread = {spread: with_noise_spread(swept, spread) for spread in SPREADS}
    by_spread[noise_spread(swept)] = swept  # equal to an experiment, so it shares those runs

    variants: dict[tuple[str | float, str], Variant] = {}
    for name, scenario in settings.items():
        for letter in STRATEGIES:
            variants[name, letter] = _variant(scenario, letter, {"scenario": name})
    for spread, scenario in by_spread.items():
        for letter in SPREAD_STRATEGIES:
            variants[spread, letter] = _variant(scenario, letter, {"noise_spread": spread})
    scenarios = [variant.scenario for variant in variants.values()]
    done = run_all(scenarios, runs, workers=workers, scheduler=scheduler, progress=progress)
    trials = dict(zip(variants, done, strict=True))

    def results(setting: str | float, baseline: str) -> dict[str, VariantResult]:
        return {
            letter: summarise(variant, trials[setting, letter], trials[setting, baseline])
            for (where, letter), variant in variants.items()
            if where == setting
        }

    costs = {
        (NARROWEST if where == min(SPREADS) else str(where), letter): [t.mean_cost for t in each]
        for (where, letter), each in trials.items()
    }
    return Reproduction(
        runs,
        quick,
        {name: results(name, "h") for name in settings},
        {spread: results(spread, "e") for spread in by_spread},
        [judge(claim, costs) for claim in CLAIMS],
    )


def _variant(scenario: Scenario, letter: str, values: dict[str, Any]) -> Variant:
    return Variant(STRATEGIES[letter], values, with_selector(scenario, STRATEGIES[letter]))
