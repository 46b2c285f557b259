"""One scan's game written out in full: every radar's utility in every strategy profile.

A strategy uses all of a radar's beams on targets that it sees, and several may share a target.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import TooLargeError
from radarnet.common.game.utility import Game

MAX_PROFILES = 1_000_000
MAX_TERMS = 100_000_000  # profiles × radars × targets, each added once
MAX_GAINS = 4_000_000  # in the table that they come from; about 600 MB while it is made

TIE = 1e-9  # a difference smaller than this share of the value at stake is rounding


@dataclass(frozen=True)
class NormalForm:
    """P profiles, numbered in mixed radix with the first radar's strategy as the highest digit."""

    strategies: tuple[Ints, ...]  # for each radar (S, T): its beams on each target
    utilities: Floats  # (N, P)

    @classmethod
    def of(cls, game: Game) -> Self:
        check_size(game.beams, game.visible)
        strategies = tuple(map(_strategies, game.beams, game.visible))
        counts = beam_counts(game)
        by_target = game.utilities_by_target(counts)
        utilities = np.zeros((len(strategies), math.prod(map(len, strategies))))
        for target in range(game.visible.shape[1]):
            row = np.zeros(1, np.intp)  # of `counts`, for each profile
            for most, each in zip(counts[-1], strategies, strict=True):
                row = np.add.outer(row * (most + 1), each[:, target]).ravel()
            utilities += by_target[:, target, row]
        return cls(strategies, utilities)

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.strategies))

    @cached_property
    def strides(self) -> tuple[int, ...]:
        return tuple(math.prod(self.sizes[n + 1 :]) for n in range(len(self.sizes)))

    @cached_property
    def welfare(self) -> Floats:
        total: Floats = self.utilities.sum(axis=0)
        return total

    def strategy_of(self, radar: int, profiles: Ints) -> Ints:
        return profiles // self.strides[radar] % self.sizes[radar]

    def profile(self, number: int) -> Ints:
        """Beams of each radar on each target, (N, T)."""
        digits = zip(self.strategies, self.strides, strict=True)
        return np.array([each[number // stride % len(each)] for each, stride in digits])

    def by_own_strategy(self, radar: int) -> Floats:
        """Its utilities as (profiles of the radars before it, S, profiles of those after it)."""
        grouped: Floats = self.utilities[radar].reshape(-1, self.sizes[radar], self.strides[radar])
        return grouped

    def deviations(self, radar: int, profiles: Ints) -> Floats:
        """What it would gain in each of these profiles by each of its strategies, (P′, S)."""
        stride, utility = self.strides[radar], self.utilities[radar]
        first = profiles - stride * self.strategy_of(radar, profiles)
        instead = first[:, None] + stride * np.arange(self.sizes[radar])
        gained: Floats = utility[instead] - utility[profiles, None]
        return gained

    def stake(self, radar: int) -> float:
        """The most that it can ever gain by changing its own strategy."""
        return float(np.ptp(self.by_own_strategy(radar), axis=1).max())

    def pure_nash(self) -> Ints:
        """The profiles from which no radar gains by moving alone, the highest welfare first."""
        stable = np.ones(len(self.welfare), bool)
        for radar in range(len(self.sizes)):
            utility = self.by_own_strategy(radar)
            stable &= (utility >= utility.max(axis=1, keepdims=True) * (1 - TIE)).ravel()
        found = np.flatnonzero(stable)
        return found[np.argsort(-self.welfare[found], kind="stable")]


def beam_counts(game: Game) -> Ints:
    """Every way of putting beams on one target, (C, N), in mixed radix."""
    counts = np.zeros((1, 0), np.intp)
    for most in _usable(game.beams, game.visible):
        digit = np.tile(np.arange(most + 1), len(counts))
        counts = np.column_stack([np.repeat(counts, most + 1, axis=0), digit])
    return counts


def check_size(beams: Sequence[int], visible: Bools) -> None:
    radars, targets = visible.shape
    usable, seen = _usable(beams, visible), visible.sum(axis=1).tolist()
    profiles = math.prod(math.comb(max(t, 1) + m - 1, m) for m, t in zip(usable, seen, strict=True))
    gains = math.prod(m + 1 for m in usable) * radars * max(radars, targets)
    if profiles > MAX_PROFILES:
        cause = f"; the limit is {MAX_PROFILES:,}"
    elif (terms := profiles * radars * targets) > MAX_TERMS:
        cause = f" with {terms:,} terms of utility; the limit is {MAX_TERMS:,}"
    elif gains > MAX_GAINS:
        cause = f" from a table of {_roughly(gains)} gains; the limit is {MAX_GAINS:,}"
    else:
        return
    raise TooLargeError(
        f"too large to analyze: {radars} radars with {sum(beams)} beams in all and {targets} "
        f"targets make {_roughly(profiles)} strategy profiles{cause}"
    )


def _usable(beams: Sequence[int], visible: Bools) -> list[int]:
    return [m if row.any() else 0 for m, row in zip(beams, visible, strict=True)]


def _strategies(beams: int, visible: Bools) -> Ints:
    seen = np.flatnonzero(visible).tolist()
    chosen = np.array(list(combinations_with_replacement(seen, beams if seen else 0)), np.intp)
    strategies = np.zeros((len(chosen), len(visible)), np.intp)
    np.add.at(strategies, (np.arange(len(chosen))[:, None], chosen), 1)
    return strategies


def _roughly(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"10^{math.log10(number):.0f}"
