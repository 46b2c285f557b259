"""What could make a comparison mislead, as its scenarios show before it runs."""

from collections.abc import Sequence
from itertools import pairwise

from radarnet.common.scenario.faults import Burst
from radarnet.common.scenario.model import Scenario


def cautions(scenarios: Sequence[Scenario], runs: int) -> list[str]:
    said = []
    if any(isinstance(f, Burst) and f.length for s in scenarios for f in s.faults):
        said.append(
            "A burst's `length` counts messages, so a selector or sharing mode that sends more "
            "meets shorter outages and seems better than it is. Give `duration` instead."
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
    return said
