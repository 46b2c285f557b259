"""The interacting multiple model filter, for one track: an EKF for each way that it may move.

A track's `modes` are an array of MODE. With one mode nothing is mixed, and this is the plain EKF.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Floats2, Records, record
from radarnet.common.tracking import ekf
from radarnet.common.tracking.measurement import Measurement
from radarnet.common.tracking.motion import AXES, VX, VY

MAX_TURN_RATE = 0.5  # rad/s; a slow target would otherwise spin
LEAST_CHANCE = 1e-30  # so that a mode can always come back


class Mode:
    chance: float  # μ
    x: Annotated[Floats, AXES]
    P: Annotated[Floats, (AXES, AXES)]


MODE = record(Mode)


class Models(NamedTuple):
    """The M ways of moving."""

    period_s: float
    noise: Floats1  # (M,) q
    turning: Floats1  # (M,) acceleration to the left, in m/s²
    switching: Floats2  # (M, M) the chance of going from the row's to the column's, in a scan


def imm_models(period_s: float, a: float) -> tuple[Models, Floats]:
    """Straight, manoeuvre, left and right, for a largest acceleration `a`; and a new track's μ."""
    in_a_second = np.full((4, 4), 0.05 * 0.2 / 2)
    in_a_second[0], in_a_second[:, 0] = 0.02 / 3, 0.05 * 0.8
    np.fill_diagonal(in_a_second, (0.98, 0.95, 0.95, 0.95))
    values, vectors = np.linalg.eig(in_a_second)

    def after(seconds: float) -> Floats:
        """Rounded, since every host must have the very same numbers."""
        power: Floats = (vectors * values**seconds @ np.linalg.inv(vectors)).real.round(10)
        return np.ascontiguousarray(power)

    models = Models(
        period_s=float(period_s),
        noise=np.square([a / 20, a / 2, a / 5, a / 5]),
        turning=np.array([0, 0, a / 2, -a / 2]),
        switching=after(period_s),
    )
    in_the_long_run = after(1000)[0]
    return models, in_the_long_run


@kernel.inner
def start(modes: Records, chances: Floats, x: Floats, P: Floats) -> None:
    for m in range(len(modes)):
        modes[m].chance = chances[m]
        copy_estimate(x, P, modes[m].x, modes[m].P)


@kernel.inner
def copy_estimate(x: Floats, P: Floats, to_x: Floats, to_P: Floats) -> None:
    for i in range(AXES):
        to_x[i] = x[i]
        for j in range(AXES):
            to_P[i, j] = P[i, j]


@kernel.inner
def widen(modes: Records, factor: float) -> None:
    """P ← factor · P"""
    for m in range(len(modes)):
        for i in range(AXES):
            for j in range(AXES):
                modes[m].P[i, j] *= factor


@kernel.inner
def predict(before: Records, models: Models, modes: Records, weights: Floats) -> None:
    """Mode j starts from the mixture of all, each weighted by μᵢ pᵢⱼ. `weights` is scratch."""
    if len(modes) == 1:
        modes[0] = before[0]
        ekf.predict(modes[0].x, modes[0].P, models.period_s, models.noise[0], 0.0)
        return
    for j in range(len(modes)):
        mode: Mode = modes[j]
        for i in range(len(modes)):
            weights[i] = before[i].chance * models.switching[i, j]
        mode.chance = _mix(before, weights, mode.x, mode.P)
        sideways, speed = models.turning[j], math.hypot(mode.x[VX], mode.x[VY])
        turn_rate = sideways / max(speed, abs(sideways) / MAX_TURN_RATE) if sideways != 0 else 0.0
        ekf.predict(mode.x, mode.P, models.period_s, models.noise[j], turn_rate)


@kernel.inner
def update(modes: Records, z: Measurement, drift_m: float) -> None:
    """Each mode fuses `z`, and μ ← μ · N(ν; 0, S), normalised. In logs, as N may underflow."""
    if len(modes) == 1:
        ekf.update(modes[0].x, modes[0].P, z, drift_m)
        return
    best, total = -math.inf, 0.0
    for m in range(len(modes)):
        fit = ekf.update(modes[m].x, modes[m].P, z, drift_m)
        modes[m].chance = math.log(modes[m].chance) - (fit.nis + math.log(fit.det_S)) / 2
        best = max(best, modes[m].chance)
    for m in range(len(modes)):
        modes[m].chance = max(math.exp(modes[m].chance - best), LEAST_CHANCE)
        total += modes[m].chance
    for m in range(len(modes)):
        modes[m].chance /= total


@kernel.inner
def estimate(modes: Records, x: Floats, P: Floats, weights: Floats) -> None:
    """The modes' mixture, which is all that is seen of the track. `weights` is scratch."""
    if len(modes) == 1:
        copy_estimate(modes[0].x, modes[0].P, x, P)
        return
    for m in range(len(modes)):
        weights[m] = modes[m].chance
    _mix(modes, weights, x, P)


@kernel.inner
def _mix(modes: Records, weights: Floats, x: Floats, P: Floats) -> float:
    """x = Σ w xₘ and P = Σ w (Pₘ + (xₘ − x)(xₘ − x)ᵀ), with w scaled to sum 1. Gives their sum."""
    total = 0.0
    for m in range(len(modes)):
        total += weights[m]
    for i in range(AXES):
        x[i] = 0.0
        for m in range(len(modes)):
            x[i] += weights[m] * modes[m].x[i]
        x[i] /= total
        for j in range(i + 1):
            summed = 0.0
            for m in range(len(modes)):
                mode: Mode = modes[m]
                summed += weights[m] * (mode.P[i, j] + (mode.x[i] - x[i]) * (mode.x[j] - x[j]))
            P[i, j] = P[j, i] = summed / total
    return total
