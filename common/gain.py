"""The paper's gain, tr(P before) − tr(P after), in closed form.

A beam adds a 2×2 matrix to a track's position information, and beams simply add. With J their
sum, A the position block of P, and M = P[:2, :] P[:, :2]:

    gain = tr(M (A + J⁻¹)⁻¹) = (tr(M J) + det J · tr(M adj A)) / (1 + tr(A J) + det J · det A)

Written in u = (1, Jxx, Jxy, Jyy), top and bottom are both quadratic forms. So a track is two
4×4 matrices, a set of beams is a vector, and a whole table of gains is two products.
"""

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.ekf import MIN_RANGE_M
from radarnet.common.sites import Sites

# u for a track with no beam on it. A beam's own vector begins with 0, so that it adds to this.
NO_BEAMS = np.array([1.0, 0.0, 0.0, 0.0])


def beam_information(sites: Sites, x: Floats, P: Floats) -> tuple[Floats, Bools]:
    """What a beam of each radar would add to each track, (R, T, 4), and which it sees, (R, T).

    `x` and `P` are one picture, (T, ...), or each radar's own, (R, T, ...).
    """
    dx, dy = x[..., 0] - sites.position[:, :1], x[..., 1] - sites.position[:, 1:]
    distance, azimuth = np.hypot(dx, dy), np.arctan2(dy, dx)
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    along = sites.sigma_range**-2
    across = (sites.sigma_azimuth * np.maximum(distance, MIN_RANGE_M)) ** -2
    # J = across · I + (along − across) · e eᵀ, with e the line of sight
    excess = along - across
    beam = np.zeros((*distance.shape, 4))
    beam[..., 1] = across + excess * cos * cos
    beam[..., 2] = excess * cos * sin
    beam[..., 3] = across + excess * sin * sin
    if sites.misses:
        beam = _allow_for_misses(beam, P[..., :2, :2], sites.detection[..., None, None])
    return beam, sites.sees & (distance <= sites.max_range)


def gain_forms(P: Floats) -> Floats:
    """The top and bottom forms, (..., 2, 4, 4), of tracks with covariance `P`, (..., 4, 4)."""
    both = np.empty((*P.shape[:-2], 2, 2, 2))
    both[..., 0, :, :] = P[..., :2, :] @ P[..., :, :2]
    both[..., 1, :, :] = P[..., :2, :2]
    xx, xy, yy = both[..., 0, 0], both[..., 0, 1], both[..., 1, 1]  # of M and of A
    # The factor of det J: tr(M adj A) on top, and tr(A adj A) / 2 = det A below.
    mixed = xx * yy[..., 1:] + yy * xx[..., 1:] - 2 * xy * xy[..., 1:]
    mixed[..., 1] /= 2
    forms = np.zeros((*P.shape[:-2], 2, 4, 4))
    forms[..., 1, 0, 0] = 1
    forms[..., 0, 1], forms[..., 0, 2], forms[..., 0, 3] = xx, 2 * xy, yy
    forms[..., 1, 3], forms[..., 2, 2] = mixed, -mixed
    return forms


def gain(forms: Floats, u: Floats) -> Floats:
    """The gain, (..., C), of each of C sets of beams, `u` (..., C, 4), on tracks `forms`."""
    u = u[..., None, :, :]
    top_and_bottom = np.vecdot(u @ forms, u)
    ratio: Floats = top_and_bottom[..., 0, :] / top_and_bottom[..., 1, :]
    return ratio


def _allow_for_misses(beam: Floats, A: Floats, p: Floats) -> Floats:
    """The information of a sure beam that gains what this one gains on average.

    J ← p (I + (1 − p) J A)⁻¹ J. That is exact for one beam on a track, and close for several.
    """
    J = beam[..., [[1, 2], [2, 3]]]
    J = p * np.linalg.solve(np.eye(2) + (1 - p) * (J @ A), J)
    beam[..., 1:] = J[..., [0, 0, 1], [0, 1, 1]]
    return beam
