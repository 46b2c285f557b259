"""What could make a comparison mislead, as its scenarios show before it runs, or its runs after."""

import statistics
from collections.abc import Hashable, Sequence
from itertools import pairwise

from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.faults import Bandwidth, Burst
from radarnet.common.scenario.model import Scenario
from radarnet.studies.compare.results import VariantResult

HEAVY_TAIL = 10  # the worst run's cost over the median's


def cautions(scenarios: Sequence[Scenario], runs: int) -> list[str]:
    said = []
    faults = [fault for scenario in scenarios for fault in scenario.faults]
    if any(isinstance(fault, Burst) and fault.length for fault in faults):
        said.append(
            "A burst's `length` counts messages, so a selector or sharing mode that sends more "
            "meets shorter outages and seems better than it is. Give `duration` instead."
        )
    if any(isinstance(fault, Bandwidth) and fault.max_wait is None for fault in faults):
        said.append(
            "A bandwidth's `queue` counts messages, so a selector or sharing mode that sends more "
            "waits less, and can seem better than it is. Give `max_wait` instead."
        )
    seeds = sorted({scenario.seed for scenario in scenarios})
    if close := [(a, b) for a, b in pairwise(seeds) if b - a < runs]:
        a, b = close[0]
        said.append(
            f"Seeds {a} and {b} share {runs - (b - a):,} of their {runs:,} runs, so one does not "
            f"replicate the other. Sweep seeds that are {runs:,} or more apart."
        )
    if len({s.sensing.cutoff for s in scenarios if s.sensing}) > 1:
        said.append("GOSPA grows with its `cutoff`, so rows whose cutoffs differ do not compare.")
    searching = [expand(scenario) for scenario in scenarios if scenario.sensing]
    if len(set(map(_where_scored, searching))) > 1:
        said.append(
            "The rows differ in `area`, so they are scored on different targets and do not compare."
            if any(scenario.area for scenario in searching)
            else "The rows differ in their radars' sites or cover, and each is scored only on the "
            "targets in its own range, so seeing less can score better. Give the scenario an "
            "`area`."
        )
    return said


def _where_scored(scenario: Scenario) -> Hashable:
    """Whatever decides which targets count."""
    return region_of(scenario) or frozenset((r.site, r.max_range) for r in scenario.radars)


def has_heavy_tail(result: VariantResult) -> bool:
    """Student's interval then covers the mean less often than it says. GOSPA is bounded."""
    costs = [run.mean_cost for run in result.runs]
    return result.gospa is None and max(costs) > HEAVY_TAIL * statistics.median(costs)


def of_heavy_tails(names: Sequence[str]) -> list[str]:
    caution = (
        f"A run costs over {HEAVY_TAIL} times the median under {', '.join(names)}. A few runs rule "
        "such a mean, and its interval is less sure than 95%."
    )
    return [caution] if names else []
