"""The allocation of highest welfare, exactly, by dynamic programming over targets.

Welfare is a sum over targets, and targets interact only through the radars' budgets. So with
`used` the beams that each radar may spend,

    best[j][used] = max over put ≤ used of  best[j − 1][used − put] + welfare_j(put)

which is linear in the number of targets, and exponential only in the number of radars.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Ints
from radarnet.common.errors import TooLargeError
from radarnet.common.game.utility import Game

MAX_STEPS_PER_TARGET = 5_000_000
MAX_STEPS = 300_000_000  # a few seconds for one scan
MAX_GAINS = 4_000_000  # in the table; about 600 MB while it is made


class _Moves(NamedTuple):
    counts: Ints  # (S, N) every vector within the budgets; its row number stands for it below
    put: Ints  # every pair put ≤ used, grouped by `used`
    rest: Ints  # used − put, for the same pairs
    starts: Ints  # (S + 1,) where each group begins


def steps_needed(beams: Sequence[int], targets: int) -> int:
    return math.prod((m + 1) * (m + 2) // 2 for m in beams) * targets


def check_size(beams: Sequence[int], targets: int) -> None:
    steps, states = steps_needed(beams, max(targets, 1)), math.prod(m + 1 for m in beams)
    most = min(MAX_STEPS, MAX_STEPS_PER_TARGET * max(targets, 1))
    if steps > most:
        cause = f"{_roughly(steps)} steps a scan; the limit is {_roughly(most)}"
    elif (gains := states * len(beams) * targets) > MAX_GAINS:
        cause = f"a table of {gains:,} gains; the limit is {MAX_GAINS:,}"
    else:
        return
    raise TooLargeError(
        f"too large for `optimal`: {len(beams)} radars with {sum(beams)} beams in all and "
        f"{targets} targets need {cause}. `team` is the nearest selector that scales"
    )


def best_profile(game: Game) -> Ints:
    """Beams of each radar on each target, (N, T)."""
    targets = game.visible.shape[1]
    check_size(game.beams, targets)
    counts, put, rest, starts = _moves(game.beams)
    welfare = game.utilities_by_target(counts).sum(axis=0)  # (T, S)
    welfare[~game.visible.T @ (counts.T > 0)] = -np.inf

    best = [np.zeros(len(counts))]
    for row in welfare[:-1]:
        best.append(np.maximum.reduceat(best[-1][rest] + row[put], starts[:-1]))

    profile = np.zeros(game.visible.shape, np.intp)
    used = len(counts) - 1  # the last vector is every radar's whole budget
    for target in reversed(range(targets)):
        group = slice(starts[used], starts[used + 1])
        pair = starts[used] + np.argmax(best[target][rest[group]] + welfare[target][put[group]])
        profile[:, target], used = counts[put[pair]], rest[pair]
    return profile


@lru_cache(maxsize=4)
def _moves(beams: tuple[int, ...]) -> _Moves:
    # Vectors are numbered in mixed radix, so subtracting numbers subtracts vectors.
    used = put = np.zeros(1, np.intp)
    for m in beams:
        used_here, put_here = np.tril_indices(m + 1)
        used = np.add.outer(used * (m + 1), used_here).ravel()
        put = np.add.outer(put * (m + 1), put_here).ravel()
    order = np.argsort(used, kind="stable")
    counts = np.indices([m + 1 for m in beams]).reshape(len(beams), -1).T
    starts = np.searchsorted(used[order], np.arange(len(counts) + 1))
    return _Moves(counts, put[order], (used - put)[order], starts)


def _roughly(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"10^{math.log10(number):.0f}"
