"""How a target moves in one scan: at constant velocity or in a steady turn, plus white noise.

A state is [x, y, vx, vy]. Over a time t, with turn rate ω and process noise q:

        ⎡ 1  0   sin ωt / ω       −(1 − cos ωt) / ω ⎤            ⎡ t³/3  t²/2 ⎤
    F = ⎢ 0  1   (1 − cos ωt) / ω   sin ωt / ω      ⎥      Q = q ⎣ t²/2  t    ⎦  on each axis
        ⎢ 0  0   cos ωt            −sin ωt          ⎥
        ⎣ 0  0   sin ωt             cos ωt          ⎦

With ω = 0 this is the paper's model.
"""

import math
from typing import NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats

AXES = 4
X, Y, VX, VY = range(AXES)


class Transition(NamedTuple):
    """The four numbers that make F."""

    ahead: float  # sin ωt / ω
    aside: float  # (1 − cos ωt) / ω
    cos: float
    sin: float


@kernel.inner
def transition(period_s: float, turn_rate: float) -> Transition:
    if turn_rate == 0:
        return Transition(ahead=period_s, aside=0.0, cos=1.0, sin=0.0)
    cos, sin = math.cos(turn_rate * period_s), math.sin(turn_rate * period_s)
    return Transition(ahead=sin / turn_rate, aside=(1 - cos) / turn_rate, cos=cos, sin=sin)


@kernel.inner
def move(F: Transition, v: Floats) -> None:
    """v ← F v"""
    vx, vy = v[VX], v[VY]
    v[X] += F.ahead * vx - F.aside * vy
    v[Y] += F.aside * vx + F.ahead * vy
    v[VX] = F.cos * vx - F.sin * vy
    v[VY] = F.sin * vx + F.cos * vy


@kernel.inner
def add_noise(P: Floats, period_s: float, q: float) -> None:
    """P ← P + Q"""
    t = period_s
    for position, velocity in ((X, VX), (Y, VY)):
        P[position, position] += q * t * t * t / 3
        P[position, velocity] += q * t * t / 2
        P[velocity, position] += q * t * t / 2
        P[velocity, velocity] += q * t
