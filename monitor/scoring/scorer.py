"""Scores the radars' reports against truth, one scan at a time. No I/O."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Floats, Floats1, Floats2, Floats3, Ints1
from radarnet.common.protocol.messages import Report, Truth
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.by_name import PairByName
from radarnet.monitor.scoring.pairs import Paired
from radarnet.monitor.scoring.sums import SearchSums, Sums, added

if TYPE_CHECKING:
    from radarnet.monitor.scoring.by_assignment import PairByAssignment


@dataclass(frozen=True, kw_only=True)
class Score:
    """One scan. Each list has an item for each radar, in the scenario's order."""

    truth: Truth
    reports: Mapping[str, Report]  # of the radars that sent one
    tracks: list[Paired]
    sums: list[Sums]
    total: Sums
    search: list[SearchSums]
    covered: Bools  # the targets that radars are expected to hold

    @property
    def scan(self) -> int:
        return self.truth.tick.scan


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self._pairing: PairByName | PairByAssignment
        if scenario.sensing:
            from radarnet.monitor.scoring import by_assignment  # compiled only where needed

            self._pairing = by_assignment.PairByAssignment(scenario)
        else:
            self._pairing = PairByName(scenario)
        kernel.load()

    def score(self, truth: Truth, reports: Mapping[str, Report]) -> Score:
        """After a gap in the scans, the tick must have spare cues."""
        paired, covered, search = self._pairing.pair(truth, reports)
        sums = [
            Sums._make(_sums(own.states, own.covariances, own.interest, own.target, truth.states))
            for own in paired
        ]
        return Score(
            truth=truth,
            reports=reports,
            tracks=paired,
            sums=sums,
            total=added(Sums(), sums),
            search=search,
            covered=covered,
        )


@kernel.entry
def _sums(
    x: Floats2, P: Floats3, interest: Floats1, target: Ints1, truth: Floats2
) -> tuple[float, float, float, int]:
    cost = squared_error = nees = 0.0
    tracks, error, scratch = 0, np.empty(4), np.empty((4, 4))
    for n in range(len(x)):
        cost += interest[n] * (P[n, 0, 0] + P[n, 1, 1] + P[n, 2, 2] + P[n, 3, 3])
        if interest[n] > 0 and target[n] >= 0:
            for i in range(4):
                error[i] = x[n, i] - truth[target[n], i]
            squared_error += error[0] ** 2 + error[1] ** 2
            nees += _nees(error, P[n], scratch)
            tracks += 1
    return cost, squared_error, nees, tracks


@kernel.inner
def _nees(error: Floats, P: Floats, rest: Floats) -> float:
    """eᵀ P⁻¹ e, by eliminating one axis after another. It uses up `error` and `rest`."""
    for i in range(4):
        for j in range(4):
            rest[i, j] = P[i, j]
    total = 0.0
    for k in range(4):
        if rest[k, k] > 0:  # one singular report must not spoil the scores of all
            total += error[k] ** 2 / rest[k, k]
            for i in range(k + 1, 4):
                share = rest[i, k] / rest[k, k]
                error[i] -= share * error[k]
                for j in range(k + 1, 4):
                    rest[i, j] -= share * rest[k, j]
    return total
