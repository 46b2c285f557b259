"""The paper's Algorithm 2: regret matching, which tracks the set of correlated equilibria.

A strategy is a set of distinct targets, one for each beam. D(s, s′) is the average gain that
the radar would have had from playing s′ whenever it played s. Only the row of the strategy just
played gains a term, and all rows decay.

Utility is a sum over targets, so a row need not list every s′. It keeps one average v for each
target, and D(s, s′) = Σ v over s′ − Σ v over s.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radarnet.common.arrays import Floats
from radarnet.common.scenario.selector import RegretOptions, check_regret_size
from radarnet.node.selectors.view import RadarView

MAX_ROWS = 2048
CHANCE_OF_SWITCHING = 0.95

_FORGOTTEN = 1e-12  # a row that has decayed to this share of itself is dropped


class _Row(NamedTuple):
    round: int  # when it last gained a term; it is decayed from then when next used
    targets: tuple[str, ...]
    v: Floats


class RegretMatching:
    def __init__(self, options: RegretOptions) -> None:
        self._options = options
        self._round = 0
        self._rows: dict[frozenset[str], _Row] = {}  # least recently played first
        self._last_view: RadarView | None = None

    def choose(self, view: RadarView) -> Sequence[str]:
        played, self._last_view = self._last_view, view
        visible = view.visible
        if len(visible) <= view.beams:
            return view.fill(visible)
        check_regret_size(len(visible), view.beams)
        if played is None or not view.previous:
            return view.draw(visible)

        row = self._learn(view.previous, played.targets, played.gains(view.heard))  # s2
        v = _aligned(row, visible)
        if len(set(view.previous)) < view.beams or not view.can_repeat(view.previous):
            return [visible[n] for n in np.argsort(-v, kind="stable")[: view.beams]]

        strategies = _strategies(len(visible), view.beams)
        own = sum(v[n] for n in sorted(map(visible.index, view.previous)))
        regret = np.maximum(sum(v[beam] for beam in strategies) - own, 0)  # s3
        cumulative = np.cumsum(regret)
        # s4. A fixed μ is raised if it is too small to leave a chance of staying.
        mu = max(self._options.mu or 0, cumulative[-1] / CHANCE_OF_SWITCHING)
        chosen = np.searchsorted(cumulative, view.rng.random() * mu, side="right")  # s1
        if chosen == len(cumulative):
            return view.previous
        return [visible[n] for n in strategies[:, chosen]]

    def _learn(self, beams: Sequence[str], targets: tuple[str, ...], gains: Floats) -> _Row:
        """D ← D + θ (u(s′) − u(s) − D), for the row of the strategy played."""
        self._round += 1
        theta = self._options.theta
        v = gains * (1 / self._round if theta == "1/k" else theta)
        if old := self._rows.pop(frozenset(beams), None):
            v += _aligned(old, targets) * self._decay(old)
        row = self._rows[frozenset(beams)] = _Row(self._round, targets, v)
        while True:
            strategy, oldest = next(iter(self._rows.items()))
            if len(self._rows) <= MAX_ROWS and self._decay(oldest) > _FORGOTTEN:
                return row
            del self._rows[strategy]

    def _decay(self, row: _Row) -> float:
        theta = self._options.theta
        if theta == "1/k":
            return row.round / self._round
        return (1 - theta) ** (self._round - row.round)


def _aligned(row: _Row, targets: tuple[str, ...]) -> Floats:
    """The row's averages for these targets. A target that it never met has 0."""
    if targets == row.targets:
        return row.v
    known = dict(zip(row.targets, row.v.tolist(), strict=True))
    return np.array([known.get(target, 0.0) for target in targets])


@lru_cache(maxsize=8)
def _strategies(targets: int, beams: int) -> NDArray[np.uint16]:
    """Every choice of distinct targets, one to a column: (beams, strategies)."""
    flat = np.fromiter(chain.from_iterable(combinations(range(targets), beams)), np.uint16)
    return np.ascontiguousarray(flat.reshape(-1, beams).T)
