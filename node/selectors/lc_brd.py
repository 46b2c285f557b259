"""The paper's Algorithm 1: low-complexity best-response dynamics, and its ε variant.

A radar balances the beam counts that it hears over the targets that it sees and cares about.
"More accurate" means a higher weighted gain now, given the neighbours' last beams. Read as the
smaller σ_r, the algorithm does worse than random.

Step s3, sharing and filtering, is the radar core's.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

from radarnet.common.scenario.selector import EpsilonLcBrdOptions, LcBrdOptions
from radarnet.node.selectors.view import RadarView

_TIE = 1e-9  # utilities and gains this close count as equal


class LcBrd:
    def __init__(self, options: LcBrdOptions) -> None:
        self._options = options
        self._epsilon = 0.0
        self._last_view: RadarView | None = None
        self._earlier: Mapping[str, Sequence[str]] = {}  # everyone's beams of two scans ago

    def choose(self, view: RadarView) -> Sequence[str]:
        every = self._options.restart_every
        if not view.previous or not view.wanted or (every and (view.scan - 1) % every == 0):
            self._last_view, self._earlier = view, {}
            return view.draw(view.wanted)
        if self._options.revert and (earlier := self._step_4(view)):
            return earlier
        explore, move = view.rng.random(2)
        if explore < self._epsilon:
            return view.draw(view.wanted)
        board = _Board(view)
        board.step_1()
        if move < self._options.alpha:
            board.step_2()
        return view.fill(board.mine)

    def _step_4(self, view: RadarView) -> Sequence[str] | None:
        """The beams of two scans ago, if they would have done better than the last scan's.

        Both are valued on the last scan's tracks. Each on its own scan's, utility would fall
        whenever the tracks got better, and the radar would revert for ever.
        """
        played, self._last_view = self._last_view, view
        last = {**view.heard, view.radar: view.previous}
        earlier, self._earlier = self._earlier, last
        if played is None or not earlier or not view.can_repeat(earlier[view.radar]):
            return None
        did_better = played.utility(last) < played.utility(earlier) * (1 - _TIE)
        return earlier[view.radar] if did_better else None


class EpsilonLcBrd(LcBrd):
    def __init__(self, options: EpsilonLcBrdOptions) -> None:
        super().__init__(options)
        self._epsilon = options.epsilon


class _Board:
    """The counts mⱼ as this radar heard them, and its own selection, as it moves beams."""

    def __init__(self, view: RadarView) -> None:
        self._beams = view.beams
        self._wanted = view.wanted
        self._others = Counter(chain.from_iterable(view.heard.values()))
        gains = view.gains(view.heard).tolist()
        self._gain: Mapping[str, float] = {t: gains[view.rows[t]] for t in view.wanted}
        self.mine = [target for target in dict.fromkeys(view.previous) if target in self._gain]

    def step_1(self) -> None:
        """Beams that shared a target, or lost theirs, go to the least covered ones."""
        while len(self.mine) < self._beams and (target := self._least_covered()) is not None:
            self.mine.append(target)

    def step_2(self) -> None:
        """Move beams from crowded targets to the least covered, each at most once."""
        heard = sum(self._others[target] for target in self._wanted) + len(self.mine)
        fair_share = math.ceil(heard / len(self._wanted))  # ⌈N m / T⌉
        for j in sorted(self.mine, key=lambda target: (-self._others[target], self._gain[target])):
            if (spare := self._least_covered()) is None:
                return
            m_j, m_spare = self._others[j] + 1, self._others[spare]
            # The paper omits a lead of 2 within the fair share, and sticks at (2, 2, 2, 0, 0).
            crowded = m_j - m_spare > 1 or m_j > max(fair_share, m_spare)
            more_accurate = self._gain[spare] > self._gain[j] * (1 + _TIE)
            if crowded or (m_j - m_spare == 1 and more_accurate):
                self.mine[self.mine.index(j)] = spare

    def _least_covered(self) -> str | None:
        """Among the targets not selected; the most accurate of them if there are several."""
        free = (target for target in self._wanted if target not in self.mine)
        return min(free, key=lambda t: (self._others[t], -self._gain[t]), default=None)
