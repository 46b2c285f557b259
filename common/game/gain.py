"""The paper's gain, tr(P before) − tr(P after), in closed form.

A beam adds a 2×2 matrix to a track's position information, and beams simply add. With J their
sum, A the position block of P, and M = P[:2, :] P[:, :2]:

    gain = tr(M (A + J⁻¹)⁻¹) = (tr(M J) + det J · tr(M adj A)) / (1 + tr(A J) + det J · det A)

So all that a gain needs of a track is six numbers, its moments: xx, xy and yy of M and of A.
"""

import math
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Floats, Floats3, Ints

# A beam at zero range would add infinite information, so a nearer target counts as being here.
MIN_RANGE_M = 1.0

# What multiplies Jxx, Jxy, Jyy and det J in one track's gain: on top, and below.
Terms = tuple[tuple[float, float, float, float], tuple[float, float, float, float]]


class Effect(NamedTuple):
    """What some beams do to one track: the J that they add, and the chance that all miss.

    A table of `effects`, (T, R, 4), holds these for one beam of each radar on each track.
    """

    xx: float
    xy: float
    yy: float
    miss: float


@kernel.entry
def moments(P: Floats3) -> Floats:
    """(T, 6), from covariances."""
    found = np.zeros((len(P), 6))
    for track in range(len(P)):
        for n in range(3):
            i, j = n // 2, (n + 1) // 2  # xx, xy, yy
            for k in range(4):
                found[track, n] += P[track, i, k] * P[track, k, j]
            found[track, n + 3] = P[track, i, j]
    return found


@kernel.inner
def track_terms(moments: Floats) -> Terms:
    Mxx, Mxy, Myy = moments[0], moments[1], moments[2]
    Axx, Axy, Ayy = moments[3], moments[4], moments[5]
    return (
        (Mxx, 2 * Mxy, Myy, Mxx * Ayy - 2 * Mxy * Axy + Myy * Axx),
        (Axx, 2 * Axy, Ayy, Axx * Ayy - Axy * Axy),
    )


@kernel.inner
def gain(terms: Terms, J: Effect) -> float:
    (M, A), det_J = terms, J.xx * J.yy - J.xy * J.xy
    top = M[0] * J.xx + M[1] * J.xy + M[2] * J.yy + M[3] * det_J
    return top / (1 + A[0] * J.xx + A[1] * J.xy + A[2] * J.yy + A[3] * det_J)


@kernel.inner
def one_beam(
    dx: float, dy: float, P: Floats, sigma_range: float, sigma_azimuth: float, detection: float
) -> Effect:
    """On a track at (dx, dy) from the radar, with e the line of sight and r the range:

        J = I / (r σ_azimuth)² + (1 / σ_range² − 1 / (r σ_azimuth)²) e eᵀ

    A beam that detects with chance p counts as the sure one that gains as much on average:

        J ← p (J⁻¹ + (1 − p) A)⁻¹

    That is exact for one beam on a track, and close for several.
    """
    r = math.sqrt(dx * dx + dy * dy)
    cos, sin = (dx / r, dy / r) if r else (1.0, 0.0)
    along, across = 1 / sigma_range**2, 1 / (sigma_azimuth * max(r, MIN_RANGE_M)) ** 2
    excess, miss = along - across, 1 - detection
    xx, xy, yy = across + excess * cos * cos, excess * cos * sin, across + excess * sin * sin
    if not miss:
        return Effect(xx, xy, yy, miss)
    # The same with 2×2 inverses written out, in which J is never inverted.
    Axx, Axy, Ayy, det_J = miss * P[0, 0], miss * P[0, 1], miss * P[1, 1], along * across
    scale = detection / (1 + Axx * xx + 2 * Axy * xy + Ayy * yy + det_J * (Axx * Ayy - Axy * Axy))
    xx, xy, yy = xx + det_J * Ayy, xy - det_J * Axy, yy + det_J * Axx
    return Effect(scale * xx, scale * xy, scale * yy, miss)


@kernel.inner
def with_one_more(J: Effect, beam: Floats) -> Effect:
    """`beam` is an entry in a table of effects."""
    return Effect(J.xx + beam[0], J.xy + beam[1], J.yy + beam[2], J.miss * beam[3])


@kernel.inner
def together(effects: Floats, counts: Ints, heard: Bools) -> Effect:
    """Of `counts` beams from each radar on one track, as far as they are `heard`; (R,) each."""
    J = Effect(0.0, 0.0, 0.0, 1.0)
    for radar in range(len(counts)):
        if heard[radar]:
            for _ in range(counts[radar]):
                J = with_one_more(J, effects[radar])
    return J


@kernel.inner
def store(effect: Effect, entry: Floats) -> None:
    entry[0], entry[1], entry[2], entry[3] = effect
