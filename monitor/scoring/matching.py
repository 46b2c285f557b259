"""Two ways to pair one radar's confirmed tracks with the true targets, within the cutoff c.

GOSPA takes the best assignment in each scan (Rahmathullah, García-Fernández and Svensson, 2017).
Where two targets pass each other, that may pair them crosswise though no track has swapped. So
switches and errors keep last scan's pairs, as CLEAR MOT does (Bernardin and Stiefelhagen, 2008).

Tracks that have really swapped, as on two taxiing aircraft, can stay within c of their old targets
for minutes. So a pair also ends when its track has clearly left for another target.
"""

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools1, Floats, Floats2, Floats3, Ints, Ints1
from radarnet.common.tracking.assignment import best_pairs
from radarnet.common.tracking.motion import X, Y

LEFT_SIGMAS = 5
NO_NAME = -1  # names come as their hashes, and Python makes no hash of −1


@kernel.entry
def match(
    x: Floats2,
    P: Floats3,
    confirmed: Bools1,
    names: Ints1,
    truth: Floats2,
    offered: Bools1,
    last_names: Ints1,
    cutoff: float,
) -> tuple[Ints, Ints]:
    """Each track's row in the truth, or −1: by the best assignment, and with last scan's pairs
    kept. `last_names` has, for each target, the track that it was then paired with."""
    tracks, K = np.empty(len(x), np.intp), 0
    best, kept = np.empty(len(x), np.intp), np.empty(len(x), np.intp)
    for track in range(len(x)):
        best[track] = kept[track] = -1
        if confirmed[track]:
            tracks[K], K = track, K + 1

    # A pair saves a miss and a false track, c²/2 each.
    benefit = np.empty((K, len(truth)))
    for k in range(K):
        for row in range(len(truth)):
            saved = cutoff * cutoff - squared_distance(x[tracks[k]], truth[row])
            benefit[k, row] = saved if offered[row] else 0.0
    rows = best_pairs(benefit)

    for k in range(K):
        track = tracks[k]
        best[track] = rows[k]
        for row in range(len(truth)):
            if benefit[k, row] <= 0 or last_names[row] != names[track]:
                continue
            if rows[k] in (row, -1) or not _has_left(x[track], P[track], truth[row]):
                kept[track] = row
                _withdraw(benefit, k, row)
    rows = best_pairs(benefit)
    for k in range(K):
        if rows[k] >= 0:
            kept[tracks[k]] = rows[k]
    return best, kept


@kernel.inner
def squared_distance(a: Floats, b: Floats) -> float:
    east: float = a[X] - b[X]
    north: float = a[Y] - b[Y]
    return east * east + north * north


@kernel.inner
def _has_left(x: Floats, P: Floats, target: Floats) -> bool:
    """By the Mahalanobis distance of its position, with the inverse multiplied out."""
    east, north = x[X] - target[X], x[Y] - target[Y]
    spread = P[Y, Y] * east * east - 2 * P[X, Y] * east * north + P[X, X] * north * north
    return bool(spread > LEFT_SIGMAS**2 * (P[X, X] * P[Y, Y] - P[X, Y] * P[X, Y]))


@kernel.inner
def _withdraw(benefit: Floats, k: int, row: int) -> None:
    for other in range(benefit.shape[0]):
        benefit[other, row] = 0.0
    for other in range(benefit.shape[1]):
        benefit[k, other] = 0.0
