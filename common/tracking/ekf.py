"""The extended Kalman filter of the paper's section III, for one track.

`x` is the state and `P` its covariance; both are changed in place. `motion` has the model of how
a target moves, and `measurement` that of what a radar measures.
"""

from typing import NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats
from radarnet.common.tracking import measurement, motion
from radarnet.common.tracking.measurement import Measurement
from radarnet.common.tracking.motion import AXES, VX, VY, X, Y

Vector = tuple[float, float, float, float]


class Fit(NamedTuple):
    """All that a measurement's likelihood needs, with S = H P Hᵀ + R."""

    nis: float  # νᵀ S⁻¹ ν
    det_S: float


@kernel.inner
def predict(x: Floats, P: Floats, period_s: float, q: float, turn_rate: float) -> None:
    """x ← F x,  P ← F P Fᵀ + Q"""
    F = motion.transition(period_s, turn_rate)
    motion.move(F, x)
    for n in range(AXES):
        motion.move(F, P[:, n])
    for n in range(AXES):
        motion.move(F, P[n, :])
    motion.add_noise(P, period_s, q)
    _symmetrise(P)


@kernel.inner
def update(x: Floats, P: Floats, z: Measurement, drift_m: float) -> Fit:
    """Fuse one measurement, a row h of H at a time. Their errors are independent, so this equals
    fusing them all at once.

        K = P hᵀ / (h P hᵀ + r)
        x ← x + K ν
        P ← (I − K h) P (I − K h)ᵀ + K r Kᵀ

    The last line is Joseph's form of the paper's (I − K H) P. As a sum of squares it stays
    positive definite when a precise measurement meets a vague track.
    """
    prior, nis, det_S = _vector(x), 0.0, 1.0
    for innovation, h, r in measurement.rows(z, x, P, drift_m):
        Ph = _times(P, h)
        S = max(_dot(h, Ph), 0.0) + r
        K = Ph[X] / S, Ph[Y] / S, Ph[VX] / S, Ph[VY] / S
        for i in range(AXES):  # the rows before this one have moved x
            innovation -= h[i] * (x[i] - prior[i])
        for i in range(AXES):
            x[i] += K[i] * innovation
            for j in range(AXES):
                P[i, j] -= K[i] * Ph[j]
        shrunk = _times(P, h)
        for i in range(AXES):
            for j in range(AXES):
                P[i, j] += (K[i] * r - shrunk[i]) * K[j]
        _symmetrise(P)
        nis, det_S = nis + innovation * innovation / S, det_S * S
    return Fit(nis, det_S)


@kernel.inner
def _vector(v: Floats) -> Vector:
    return v[X], v[Y], v[VX], v[VY]


@kernel.inner
def _dot(a: Vector, b: Vector) -> float:
    return a[X] * b[X] + a[Y] * b[Y] + a[VX] * b[VX] + a[VY] * b[VY]


@kernel.inner
def _times(P: Floats, h: Vector) -> Vector:
    """P hᵀ"""
    return (
        _dot(_vector(P[X]), h),
        _dot(_vector(P[Y]), h),
        _dot(_vector(P[VX]), h),
        _dot(_vector(P[VY]), h),
    )


@kernel.inner
def _symmetrise(P: Floats) -> None:
    for i in range(AXES):
        for j in range(i):
            P[i, j] = P[j, i] = (P[i, j] + P[j, i]) / 2
