"""`radarnet paper`: all of the paper's experiments, from one batch of runs."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.drivers.catalogue import builtin_paths, load_scenario
from radarnet.drivers.runs import Progress
from radarnet.studies.compare.results import VariantResult, summarise
from radarnet.studies.compare.variants import Variant
from radarnet.studies.paper.claims import CLAIMS, NARROWEST
from radarnet.studies.paper.experiments import (
    EXPERIMENTS,
    FIXED_MUS,
    SPREAD_SCENARIO,
    SPREAD_STRATEGIES,
    SPREADS,
    STRATEGIES,
    noise_spread,
    with_fixed_mu,
    with_noise_spread,
)
from radarnet.studies.paper.verdicts import Verdict, judge
from radarnet.studies.workers.monte_carlo import run_all

RUNS = 100
QUICK_RUNS = 3
QUICK_VALUES = {"scans": 30, "warmup": 10}

_MU_CLAIMS = [claim for claim in CLAIMS if claim.settings_with("g")]
_MU_SCENARIOS = list(dict.fromkeys(s for claim in _MU_CLAIMS for s in claim.settings_with("g")))


@dataclass(frozen=True)
class Reproduction:
    runs: int
    quick: bool
    experiments: dict[str, dict[str, VariantResult]]  # by scenario and letter; ratios are to (h)
    spreads: dict[float, dict[str, VariantResult]]  # by noise spread and letter; ratios are to (e)
    verdicts: list[Verdict]
    fixed_mu: dict[int, dict[str, VariantResult]]  # (g), by μ and scenario; ratios are to (h)
    fixed_mu_verdicts: dict[int, list[Verdict]]  # by μ, on the claims that involve (g)

    def to_dict(self) -> dict[str, Any]:
        def listed(groups: dict[Any, dict[str, VariantResult]]) -> list[dict[str, Any]]:
            return [result.to_dict() for group in groups.values() for result in group.values()]

        return {
            "runs": self.runs,
            "quick": self.quick,
            "results": listed(self.experiments),
            "noise_spread": listed(self.spreads),
            "claims": [dataclasses.asdict(verdict) for verdict in self.verdicts],
            "fixed_mu": listed(self.fixed_mu),
            "fixed_mu_claims": [
                {"mu": mu, **dataclasses.asdict(verdict)}
                for mu, verdicts in self.fixed_mu_verdicts.items()
                for verdict in verdicts
            ],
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
    fixed = {(mu, s): _fixed(settings[s], s, mu) for mu in FIXED_MUS for s in _MU_SCENARIOS}
    scenarios = [variant.scenario for variant in (*variants.values(), *fixed.values())]
    done = run_all(scenarios, runs, workers=workers, scheduler=scheduler, progress=progress)
    trials = dict(zip(variants, done[: len(variants)], strict=True))
    fixed_trials = dict(zip(fixed, done[len(variants) :], strict=True))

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
    fixed_results, fixed_verdicts = {}, {}
    for mu in FIXED_MUS:
        of_mu = {name: fixed_trials[mu, name] for name in _MU_SCENARIOS}
        fixed_results[mu] = {
            name: summarise(fixed[mu, name], each, trials[name, "h"])
            for name, each in of_mu.items()
        }
        as_g = {(name, "g"): [t.mean_cost for t in each] for name, each in of_mu.items()}
        fixed_verdicts[mu] = [judge(claim, costs | as_g) for claim in _MU_CLAIMS]
    return Reproduction(
        runs,
        quick,
        {name: results(name, "h") for name in settings},
        {spread: results(spread, "e") for spread in by_spread},
        [judge(claim, costs) for claim in CLAIMS],
        fixed_results,
        fixed_verdicts,
    )


def _fixed(scenario: Scenario, name: str, mu: int) -> Variant:
    chosen = with_selector(scenario, with_fixed_mu(mu))
    return Variant(STRATEGIES["g"], {"scenario": name, "mu": mu}, chosen)


def _variant(scenario: Scenario, letter: str, values: dict[str, Any]) -> Variant:
    return Variant(STRATEGIES[letter], values, with_selector(scenario, STRATEGIES[letter]))
