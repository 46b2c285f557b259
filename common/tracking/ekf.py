"""The extended Kalman filter of the paper's section III, for one track.

`x` is [x, y, vx, vy] and `P` its 4×4 covariance; both are changed in place. `z` is a MEASUREMENT.
Range and azimuth are divided by their σ throughout, which makes R the identity.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats
from radarnet.common.tracking import motion

NEAR_SIGMAS = 4  # a track within this many of its own σ of the radar counts as over it
WORST_BEND = 10  # times the measurement's error, however soon it would wash out

# A detection with the place of its radar. `row` is the track or the look that it belongs to.
_FIELDS = ("site_x", "site_y", "range_m", "azimuth", "sigma_range", "sigma_azimuth")
MEASUREMENT = np.dtype((np.record, [("row", np.intp), *((name, float) for name in _FIELDS)]))

Pair = tuple[float, float]


class Innovation(NamedTuple):
    """A measurement as one track sees it."""

    range: float  # z − h(x)
    azimuth: float
    range_slope: Pair  # the rows of H, by x and y; h does not depend on velocity
    azimuth_slope: Pair
    R_rr: float  # 1, unless the measurement is more precise than H can be
    S_rr: float  # S = H P Hᵀ + R
    S_ra: float
    S_aa: float


@kernel.inner
def predict(x: Floats, P: Floats, period_s: float, q: float, turn_rate: float) -> None:
    """x ← F x,  P ← F P Fᵀ + Q"""
    F = motion.transition(period_s, turn_rate)
    motion.move(F, x)
    for n in range(4):
        motion.move(F, P[:, n])
    for n in range(4):
        motion.move(F, P[n, :])
    motion.add_noise(P, period_s, q)
    _symmetrise(P)


@kernel.inner
def innovation(x: Floats, P: Floats, z: Any, drift_m: float) -> Innovation:
    """With h(x) = (r, φ), the track's range and azimuth from the radar:

    H = ⎡  cos φ      sin φ     0  0 ⎤
        ⎣ −sin φ / r  cos φ / r 0  0 ⎦

    `drift_m` is an error that the process noise will soon wash out.
    """
    dx, dy = x[0] - z.site_x, x[1] - z.site_y
    r, spread = math.sqrt(dx * dx + dy * dy), math.sqrt(P[0, 0] + P[1, 1])
    R_rr, at_track = _trust(z, r, spread, drift_m)
    if at_track:  # as in the paper
        cos, sin = dx / r, dy / r
        off_range, off_azimuth = z.range_m - r, wrapped(z.azimuth - math.atan2(dy, dx))
    else:  # the same, linearised at the measured place
        cos, sin = math.cos(z.azimuth), math.sin(z.azimuth)
        r = math.hypot(r, spread) if _is_near(z, r, spread) else max(z.range_m, z.sigma_range)
        off_range, off_azimuth = z.range_m - (dx * cos + dy * sin), (dx * sin - dy * cos) / r
    H_r = cos / z.sigma_range, sin / z.sigma_range
    H_a = -sin / (r * z.sigma_azimuth), cos / (r * z.sigma_azimuth)
    return Innovation(
        range=off_range / z.sigma_range,
        azimuth=off_azimuth / z.sigma_azimuth,
        range_slope=H_r,
        azimuth_slope=H_a,
        R_rr=R_rr,
        S_rr=_between(H_r, P, H_r) + R_rr,
        S_ra=_between(H_r, P, H_a),
        S_aa=_between(H_a, P, H_a) + 1,
    )


@kernel.inner
def surprise(seen: Innovation) -> Pair:
    """νᵀ S⁻¹ ν and det S: all that a likelihood needs."""
    r, a = seen.range, seen.azimuth
    det = _determinant(seen)
    return (seen.S_aa * r * r - 2 * seen.S_ra * r * a + seen.S_rr * a * a) / det, det


@kernel.inner
def update(x: Floats, P: Floats, z: Any, drift_m: float) -> Innovation:
    """Fuse one measurement.

        K = P Hᵀ S⁻¹
        x ← x + K (z − h(x))
        P ← (I − K H) P (I − K H)ᵀ + K R Kᵀ

    The last line is Joseph's form of the paper's (I − K H) P. As a sum of squares it stays
    positive definite when a precise measurement meets a vague track.
    """
    seen = innovation(x, P, z, drift_m)
    K = _gain(P[0], seen), _gain(P[1], seen), _gain(P[2], seen), _gain(P[3], seen)
    for i in range(4):
        x[i] += K[i][0] * seen.range + K[i][1] * seen.azimuth
    for n in range(4):
        _shrink(P[:, n], K, seen)
    for n in range(4):
        _shrink(P[n, :], K, seen)
    for i in range(4):
        for j in range(4):
            P[i, j] += K[i][0] * K[j][0] * seen.R_rr + K[i][1] * K[j][1]
    _symmetrise(P)
    return seen


@kernel.inner
def wrapped(angle: float) -> float:
    """The same direction, within ±π."""
    return angle if abs(angle) < math.pi else (angle + math.pi) % math.tau - math.pi


@kernel.inner
def _trust(z: Any, r: float, spread: float, drift_m: float) -> tuple[float, bool]:
    """R_rr, and whether to linearise at the track: 1 and yes, but where the paper's filter fails.

    Over the track's spread, h bends away from its tangent by about spread² / 2r. Where that is
    more than the measurement's error, the paper's filter takes it for fact. Then the better known
    of track and measurement is the place to linearise, and the bend that is left counts as noise.
    """
    across_m, is_near = r * z.sigma_azimuth, _is_near(z, r, spread)
    error_m = min(z.sigma_range, across_m)
    if spread * spread <= 2 * r * min(max(error_m, drift_m), WORST_BEND * error_m):
        return 1.0, not is_near
    bend_m = min(across_m, spread) ** 2 / max(r, z.sigma_range)
    return 1 + (bend_m / z.sigma_range) ** 2, not is_near and spread <= across_m


@kernel.inner
def _is_near(z: Any, r: float, spread: float) -> bool:
    """A track that might be on either side of the radar says nothing of the azimuth's slope."""
    return bool(r < NEAR_SIGMAS * max(spread, z.sigma_range))


@kernel.inner
def _gain(row: Floats, seen: Innovation) -> Pair:
    """One row of K, from that row of P."""
    r, a = _measured(row, seen)
    det = _determinant(seen)
    return (r * seen.S_aa - a * seen.S_ra) / det, (a * seen.S_rr - r * seen.S_ra) / det


@kernel.inner
def _shrink(v: Floats, K: tuple[Pair, ...], seen: Innovation) -> None:
    """v ← (I − K H) v"""
    r, a = _measured(v, seen)
    for i in range(4):
        v[i] -= K[i][0] * r + K[i][1] * a


@kernel.inner
def _measured(v: Floats, seen: Innovation) -> Pair:
    """H v"""
    H_r, H_a = seen.range_slope, seen.azimuth_slope
    return H_r[0] * v[0] + H_r[1] * v[1], H_a[0] * v[0] + H_a[1] * v[1]


@kernel.inner
def _determinant(seen: Innovation) -> float:
    """Never below tr S − 1, which only rounding could take it to, in a long and thin track."""
    return max(seen.S_rr * seen.S_aa - seen.S_ra * seen.S_ra, seen.S_rr + seen.S_aa - 1)


@kernel.inner
def _between(a: Pair, P: Floats, b: Pair) -> float:
    """aᵀ P b, over position."""
    return float(
        a[0] * (P[0, 0] * b[0] + P[0, 1] * b[1]) + a[1] * (P[1, 0] * b[0] + P[1, 1] * b[1])
    )


@kernel.inner
def _symmetrise(P: Floats) -> None:
    for i in range(4):
        for j in range(i):
            P[i, j] = P[j, i] = (P[i, j] + P[j, i]) / 2
