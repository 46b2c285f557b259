"""Two tests of a claim: on the mean costs, as the paper states it, and seed by seed.

In both, it holds only if the whole 95% interval of each measure lies where its rule asks. A
strategy with rare runs of huge cost has a mean that even 100 runs do not pin down. The second
test does not mind that, but it speaks of the typical run and not of the mean.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radarnet.studies.compare import intervals
from radarnet.studies.paper.claims import Claim, Ratio, Rule

# Each run's mean cost, by setting and by the strategy's letter.
Costs = Mapping[tuple[str, str], Sequence[float]]


@dataclass(frozen=True)
class Measure:
    what: str
    value: float
    low: float | None  # of the 95% interval; None if the runs are too few to bound it
    high: float | None


@dataclass(frozen=True)
class SeedMeasure(Measure):
    """`value` is the median over the seeds of each seed's own ratio."""

    seeds_within: int  # whose ratio is where the rule asks


@dataclass(frozen=True)
class SeedVerdict:
    measures: list[SeedMeasure]
    held: bool
    decided: bool


@dataclass(frozen=True)
class Verdict:
    claim: str
    rule: str
    measures: list[Measure]
    held: bool
    decided: bool
    """False if it did not hold only because an interval straddles the rule's limit."""
    by_seed: SeedVerdict


def in_words(verdict: Verdict | SeedVerdict) -> str:
    return "held" if verdict.held else "not held" if verdict.decided else "not held (undecided)"


def judge(claim: Claim, costs: Costs) -> Verdict:
    rule = claim.rule
    of_means = [_of_means(ratio, costs) for ratio in claim.ratios]
    of_seeds = [_of_seeds(ratio, costs, rule) for ratio in claim.ratios]
    by_seed = SeedVerdict(of_seeds, *_held_and_decided(rule, of_seeds))
    return Verdict(claim.text, rule.words, of_means, *_held_and_decided(rule, of_means), by_seed)


def _of_means(ratio: Ratio, costs: Costs) -> Measure:
    pair = _pair(ratio, costs, ratio.setting)
    value, bounds = intervals.ratio(*pair).value, intervals.ratio_bounds(*pair)
    if ratio.less:
        other = intervals.ratio_terms(*_pair(ratio, costs, ratio.less))
        difference = intervals.mean(intervals.ratio_terms(*pair) - other)
        value, bounds = difference.value, (difference.low, difference.high)
    return Measure(ratio.words, value, *_finite(*bounds))


def _of_seeds(ratio: Ratio, costs: Costs, rule: Rule) -> SeedMeasure:
    each = np.divide(*_pair(ratio, costs, ratio.setting))
    if ratio.less:
        each -= np.divide(*_pair(ratio, costs, ratio.less))
    within = int(np.count_nonzero((rule.low < each) & (each < rule.high)))
    bounds = _finite(*intervals.median_bounds(each))
    return SeedMeasure(ratio.words, float(np.median(each)), *bounds, within)


def _pair(ratio: Ratio, costs: Costs, setting: str) -> tuple[Sequence[float], Sequence[float]]:
    return costs[setting, ratio.top], costs[setting, ratio.bottom]


def _finite(low: float, high: float) -> tuple[float | None, float | None]:
    return (low, high) if math.isfinite(low) and math.isfinite(high) else (None, None)


def _held_and_decided(rule: Rule, measures: Sequence[Measure]) -> tuple[bool, bool]:
    bounds = [(m.low, m.high) for m in measures if m.low is not None and m.high is not None]
    held = sum(rule.low < low and high < rule.high for low, high in bounds) == len(measures)
    refuted = any(high <= rule.low or rule.high <= low for low, high in bounds)
    return held, held or refuted
