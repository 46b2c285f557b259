"""Whether a game meets what the paper's Propositions 1 and 2 assume.

The paper writes Δg(j, p) for what the p-th beam on target j gains. Radars differ, so here that
also depends on whose beams they are, and a condition must hold for every order of beams.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.game.utility import Game
from radarnet.studies.equilibria.normal_form import TIE, beam_counts


@dataclass(frozen=True)
class Assumptions:
    assumption_1: bool
    """Every further beam on a target gains something."""
    assumption_2: bool
    """Every beam on a target gains less than the one before, whichever radars fire them."""
    case: Literal["a", "b"] | None
    """(a): all p-th beams gain alike. (b): targets differ, yet any p-th beats any (p + 1)-th."""
    common_interest: bool
    """Every radar sees every target, and all have the same utility."""


def assumptions_of(game: Game) -> Assumptions:
    counts = beam_counts(game)
    most, level = counts[-1], counts.sum(axis=1)
    strides = [math.prod(most[n + 1 :] + 1) for n in range(len(most))]
    unweighted = replace(game, interest=np.ones_like(game.interest)).utilities_by_target(counts)
    unseen = ~game.visible.T @ (counts.T > 0)  # (T, C)
    unheard = ~game.hears @ (counts.T > 0)  # (N, C)
    # As each radar has it, (N, T, C). NaN where it cannot happen or the radar does not care.
    ignored = unseen | unheard[:, None] | (game.interest == 0)[:, :, None]
    gain = np.where(ignored, np.nan, unweighted)

    # The least and most that the next beam gains at these counts, and the least that the last did.
    next_least, next_most, last_least = (np.full_like(gain, np.nan) for _ in range(3))
    targets_differ = True
    for radar, stride in enumerate(strides):
        room = np.flatnonzero(counts[:, radar] < most[radar])
        step = gain[:, :, room + stride] - gain[:, :, room]
        next_least[:, :, room] = np.fmin(next_least[:, :, room], step)
        next_most[:, :, room] = np.fmax(next_most[:, :, room], step)
        last_least[:, :, room + stride] = np.fmin(last_least[:, :, room + stride], step)
        ranked = np.sort(step, axis=1)
        targets_differ &= not (np.diff(ranked, axis=1) <= TIE * ranked[:, 1:]).any()

    least = _by_level(np.fmin, next_least, level)
    highest = _by_level(np.fmax, next_most, level)
    any_beam = not np.isnan(least).all()
    alike = any_beam and not (highest - least > TIE * highest).any()
    in_levels = any_beam and targets_differ and not (least[:-1] <= highest[1:]).any()
    weighted = game.interest[:, :, None] * unweighted
    return Assumptions(
        assumption_1=not (next_least <= 0).any(),
        assumption_2=not (next_most >= last_least).any(),
        case="a" if alike else "b" if in_levels else None,
        common_interest=bool(game.visible.all() and np.allclose(weighted, weighted[0], TIE, 0)),
    )


def _by_level(pick: np.ufunc, steps: Floats, level: Ints) -> Floats:
    """The extreme among all first beams, among all second beams, and so on."""
    return np.array([pick.reduce(steps[:, :, level == p], axis=None) for p in np.unique(level)])
