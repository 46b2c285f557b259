"""The extended Kalman filter of the paper's section III, over many tracks at once.

A state is [x, y, vx, vy]. `x` is (n, 4) and `P` is (n, 4, 4) throughout.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.model import InitialSigma

NEAR_SIGMAS = 4  # a track within this many of its own σ of the radar counts as over it

_IDENTITY = np.eye(4)


@dataclass(frozen=True)
class Motion:
    """White-noise constant velocity over one scan."""

    F: Floats
    Q: Floats

    @classmethod
    def over(cls, period_s: float, process_noise: float) -> Self:
        t, both_axes = period_s, np.eye(2)
        F = np.kron(np.array([[1, t], [0, 1]]), both_axes)
        Q = process_noise * np.kron(np.array([[t**3 / 3, t**2 / 2], [t**2 / 2, t]]), both_axes)
        return cls(F.astype(float), Q.astype(float))

    def predict(self, x: Floats, P: Floats) -> tuple[Floats, Floats]:
        """x ← F x,  P ← F P Fᵀ + Q"""
        return x @ self.F.T, self.spread(P)

    def spread(self, P: Floats) -> Floats:
        return (P.reshape(-1, 16) @ self._F_on_both_sides).reshape(P.shape) + self.Q

    @cached_property
    def _F_on_both_sides(self) -> Floats:
        """F P Fᵀ as one product with the flattened P: ten times faster for many tracks."""
        return np.kron(self.F.T, self.F.T).astype(float)


def cue_covariance(sigma: InitialSigma) -> Floats:
    """The paper's P₀."""
    return np.diag(np.square([sigma.position] * 2 + [sigma.velocity] * 2, dtype=float))


def update(x: Floats, P: Floats, site: Floats, z: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """Fuse one measurement into each track, linearised at that track.

    `site` is the radar's [x, y], `z` is [range, azimuth], `sigma` their errors; each (n, 2).

    Both rows of the measurement are divided by their σ, which makes R the identity:

        K = P Hᵀ (H P Hᵀ + I)⁻¹
        x ← x + K (z − h(x))
        P ← (I − K H) P (I − K H)ᵀ + K Kᵀ

    The last line is Joseph's form of the paper's (I − K H) P. As a sum of squares it stays
    positive definite when a precise measurement meets a vague track.
    """
    H, innovation = _linearise(x[:, :2] - site, P, z, sigma)
    HP = H @ P
    K = np.linalg.solve(HP @ H.mT + _IDENTITY[:2, :2], HP).mT
    shrink = _IDENTITY - K @ H
    P = shrink @ P @ shrink.mT + K @ K.mT
    return x + (K @ innovation[:, :, None])[:, :, 0], (P + P.mT) / 2


def _linearise(offset: Floats, P: Floats, z: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """H, (n, 2, 4), and z − h(x), (n, 2), both divided by σ. `offset` is track minus radar."""
    place = offset.view(complex)[:, 0]
    predicted = np.empty_like(z)
    predicted[:, 0] = lever = abs(place)
    predicted[:, 1] = bearing = np.arctan2(place.imag, place.real)
    innovation = z - predicted
    innovation[:, 1] = (innovation[:, 1] + np.pi) % (2 * np.pi) - np.pi

    # A track that might be on either side of the radar says nothing of the azimuth's slope, and
    # trusting it makes the filter diverge. There, linearise at the measured position instead.
    spread = np.sqrt(P[:, 0, 0] + P[:, 1, 1])
    too_near = lever < NEAR_SIGMAS * np.maximum(spread, sigma[:, 0])
    if np.count_nonzero(too_near):
        bearing = np.where(too_near, z[:, 1], bearing)
        lever = np.where(too_near, np.hypot(lever, spread), lever)
        miss = z[:, 0] - place * np.exp(-1j * bearing)  # along the measured bearing, and across
        innovation[too_near] = np.column_stack([miss.real, miss.imag / lever])[too_near]

    sight = np.exp(1j * bearing)
    rows = np.zeros((len(z), 2, 2), complex)  # viewed as floats, each row is [x, y, 0, 0]
    rows[:, 0, 0], rows[:, 1, 0] = sight, 1j * sight / lever
    return rows.view(float) / sigma[:, :, None], innovation / sigma
