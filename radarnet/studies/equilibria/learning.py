"""Regret matching on a game that holds still, and how far its play is from equilibrium.

The distance is the largest conditional regret of the empirical distribution of play: the most
that any radar would have gained, per round, by playing s′ whenever it played s. It is 0 exactly
at a correlated equilibrium.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from radarnet.common.arrays import Ints
from radarnet.common.scenario.selector import RegretOptions
from radarnet.node.selectors.regret_matching import CHANCE_OF_SWITCHING, RegretMatching
from radarnet.node.selectors.view import Chooser, RadarView
from radarnet.studies.equilibria.normal_form import NormalForm


@dataclass(frozen=True)
class Regret:
    """The play of regret matching up to some round. Regrets are in units of utility."""

    round: int
    regret: float
    """In the game that the selector plays, whose strategies are sets of distinct targets."""
    regret_in_full_game: float
    """Where s′ may also put several beams on a target. This need not fall to 0."""
    mean_welfare: float


def play(
    views: Mapping[str, RadarView], selectors: Sequence[Chooser], rounds: int
) -> Iterator[Ints]:
    """Each round's profile, (N, T). Radars hear their neighbours, but the tracks never change."""
    beams: dict[str, tuple[str, ...]] = {}
    for number in range(1, rounds + 1):
        last, beams = beams, {}
        for (radar, still), selector in zip(views.items(), selectors, strict=True):
            heard = {other: last[other] for other in still.group.ids if other in last}
            view = replace(still, scan=number, previous=heard.pop(radar, ()), heard=heard)
            beams[radar] = tuple(map(str, selector.choose(view)))
        yield np.array(
            [[beams[radar].count(t) for t in view.targets] for radar, view in views.items()]
        )


def regret_matching(form: NormalForm, views: Mapping[str, RadarView], rounds: int) -> list[Regret]:
    """In the form of Theorem 2, with θ = 1/k and a fixed μ. Measured at rounds 10, 20, 50, ..."""
    playable = [_playable(strategies) for strategies in form.strategies]
    selectors = []
    for radar, choices in enumerate(playable):
        # Large enough that the chances of switching never sum to more than the selector allows.
        mu = (len(choices) - 1) * form.stake(radar) / CHANCE_OF_SWITCHING
        selectors.append(RegretMatching(RegretOptions(theta="1/k", mu=mu or 1.0)))
    marks = {rounds, *(step * 10**power for power in range(1, 9) for step in (1, 2, 5))}
    played: Counter[int] = Counter()
    history = []
    for number, profile in enumerate(play(views, selectors, rounds), 1):
        digits = zip(playable, profile, form.strides, strict=True)
        played[sum(choices[beams.tobytes()] * stride for choices, beams, stride in digits)] += 1
        if number in marks:
            history.append(_measure(form, played, [list(each.values()) for each in playable]))
    return history


def _playable(strategies: Ints) -> dict[bytes, int]:
    """Distinct targets; with more beams than targets, the one way of dealing them out in turn."""
    seen, beams = np.flatnonzero(strategies.any(axis=0)), strategies[0].sum()
    if len(seen) > beams:
        chosen = strategies.max(axis=1) == 1
    else:
        dealt = np.bincount(np.resize(seen, beams), minlength=strategies.shape[1])
        chosen = (strategies == dealt).all(axis=1)
    return {strategies[n].tobytes(): n for n in np.flatnonzero(chosen).tolist()}


def _measure(form: NormalForm, played: Counter[int], playable: Sequence[list[int]]) -> Regret:
    profiles, rounds = np.array(list(played)), played.total()
    share = np.array(list(played.values())) / rounds
    own = full = 0.0
    for radar, choices in enumerate(playable):
        strategy = form.strategy_of(radar, profiles)
        for s in np.unique(strategy):
            regrets = share[strategy == s] @ form.deviations(radar, profiles[strategy == s])
            own, full = max(own, float(regrets[choices].max())), max(full, float(regrets.max()))
    return Regret(rounds, own, full, float(share @ form.welfare[profiles]))
