"""The paper's gain, tr(P before) − tr(P after), in closed form.

A beam adds a 2×2 matrix to a track's position information, and beams simply add. With J their
sum, A the position block of P, and M = P[:2, :] P[:, :2]:

    gain = tr(M (A + J⁻¹)⁻¹) = (tr(M J) + det J · tr(M adj A)) / (1 + tr(A J) + det J · det A)

Top and bottom are both linear forms in u = (1, Jxx, Jxy, Jyy) and det J. So a track is ten
coefficients, a set of beams is a vector, and a whole table of gains is one product.
"""

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.game.sites import Sites

# u for a track with no beam on it. A beam's own vector begins with 0, so that it adds to this.
NO_BEAMS = np.array([1.0, 0.0, 0.0, 0.0])

# A beam at zero range would add infinite information, so a nearer target counts as being here.
MIN_RANGE_M = 1.0

_XX_XY_YY = np.array([0, 1, 3])
_TRACE = np.array([1.0, 2.0, 1.0])  # tr(X Y) of symmetric matrices, from their three entries
_TRACE_WITH_ADJUGATE = np.array([1.0, -2.0, 1.0])  # the same for X adj Y, with Y's reversed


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


def moments(P: Floats) -> Floats:
    """All that a gain needs of covariances (..., 4, 4): xx, xy and yy of M and A, (..., 2, 3)."""
    blocks = np.concatenate([P[..., :2, :] @ P[..., :, :2], P[..., :2, :2]], axis=-2)
    return blocks.reshape(*P.shape[:-2], 2, 4).take(_XX_XY_YY, axis=-1)


def gain_forms(P: Floats) -> Floats:
    """The coefficients of top and bottom, (..., 2, 5), for tracks with covariance `P`."""
    return gain_forms_from(moments(P))


def gain_forms_from(moments: Floats) -> Floats:
    forms = np.empty((*moments.shape[:-1], 5))
    forms[..., 0] = 0, 1
    forms[..., 1:4] = moments * _TRACE
    # tr(M adj A) on top; below, tr(A adj A) is twice det A.
    forms[..., 4] = np.vecdot(moments, moments[..., 1:, ::-1] * _TRACE_WITH_ADJUGATE) * (1, 0.5)
    return forms


def gain(forms: Floats, u: Floats) -> Floats:
    """The gain, (..., C), of each of C sets of beams, `u` (..., C, 4), on tracks `forms`."""
    determinant = u[..., 1:2] * u[..., 3:] - u[..., 2:3] ** 2
    top_and_bottom = forms @ np.concatenate([u, determinant], axis=-1).mT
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
