"""The settings and strategies of the paper's Simulations section."""

from typing import NamedTuple

from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_values

# By the paper's letters. `team` is ours.
STRATEGIES = {
    "a": "standalone",
    "b": "random(every=10)",
    "c": "random",
    "d": "lc-brd",
    "e": "optimal(every=10)",
    "f": "epsilon-lc-brd",
    "g": "regret-matching",
    "h": "optimal",
    "team": "team",
}


class Experiment(NamedTuple):
    about: str
    drawn: str  # the letters of the strategies that the paper discusses there


# By built-in scenario. Every strategy runs on each.
EXPERIMENTS = {
    "three-radars": Experiment("3 radars with 2 beams each, 5 targets", "abcde"),
    "many-targets": Experiment("3 radars with 6 beams each, 15 targets", "abcdf"),
    "five-radars": Experiment("5 radars with 2 beams each, 5 targets", "abcde"),
    "fast-scan": Experiment("5 radars with 2 beams each, 5 targets, 25 ms scans", "bcdeg"),
    "partial-view": Experiment("6 radars with 1 beam each, limited view and links", "cd"),
    "shared-interests": Experiment("6 radars with 1 beam each, 4 of 5 targets in view", "cdg"),
    "mixed-interests": Experiment("6 radars with 1 beam each, 4 of 5 targets of interest", "cdg"),
}

SPREAD_SCENARIO = "fast-scan"
SPREAD_STRATEGIES = ("d", "e", "team")
SPREADS = (1.0, 2.0, 3.0)  # and the scenario's own, which is wider

# (g) scales its μ in each scan. The paper's is fixed, at a value that it does not give.
FIXED_MUS = (100, 1_000, 10_000)


def with_fixed_mu(mu: int) -> str:
    return f"{STRATEGIES['g']}(mu={mu})"


def name_of(letter: str) -> str:
    return letter if letter == "team" else f"({letter}) {STRATEGIES[letter]}"


def noise_spread(scenario: Scenario) -> float:
    """The largest σ_r over the smallest, among all radars and targets."""
    sigmas = _sigmas(scenario)
    return round(max(sigmas) / min(sigmas), 9)


def with_noise_spread(scenario: Scenario, spread: float) -> Scenario:
    """Each σ_r moves toward the smallest in proportion, so their order stays."""
    least, scale = min(_sigmas(scenario)), (spread - 1) / (noise_spread(scenario) - 1)
    factors = {
        f"radars.{n}.range_factor": {
            target.id: (least + scale * (radar.sigma_range_of(target.id) - least))
            / radar.sigma_range
            for target in scenario.targets
        }
        for n, radar in enumerate(scenario.radars)
    }
    return with_values(scenario, factors)


def _sigmas(scenario: Scenario) -> list[float]:
    return [radar.sigma_range_of(t.id) for radar in scenario.radars for t in scenario.targets]
