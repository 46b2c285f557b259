"""Cost, position error and NEES of one radar's tracks, once they are paired with targets."""

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Floats2, Floats3, Ints1


@kernel.entry
def error_sums(
    x: Floats2, P: Floats3, interest: Floats1, target: Ints1, truth: Floats2
) -> tuple[float, float, float, int]:
    """The fields of `Sums`."""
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
