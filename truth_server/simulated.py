"""Simulated targets: white-noise constant velocity, with optional arrivals, exits and turns."""

import math
from itertools import compress

import numpy as np

from radarnet.common import draws
from radarnet.common.arrays import Floats
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import MAX_SCAN
from radarnet.common.tracking.ekf import Motion

_NEVER = 2 * MAX_SCAN


class SimulatedTargets:
    def __init__(self, scenario: Scenario) -> None:
        targets = scenario.targets
        self.ids = tuple(target.id for target in targets)
        self._seed = scenario.seed
        self._period_s = scenario.scan_period
        unit = Motion.over(scenario.scan_period, 1.0)
        self._F = unit.F
        self._noise = np.linalg.cholesky(unit.Q).T * math.sqrt(scenario.process_noise)
        self._start = np.array([t.position + t.velocity for t in targets], float).reshape(-1, 4)
        self._x = self._start.copy()
        self._appears = np.array([t.appears for t in targets], np.int64)
        self._lasts = np.array([(t.leaves or _NEVER) - t.appears for t in targets], np.int64)
        self._repeat = np.array([t.repeat_every or _NEVER for t in targets], np.int64)
        self._turns = [(n, turn) for n, target in enumerate(targets) for turn in target.turns]

    def first_scan_needed(self, scan: int) -> int:
        """Where stepping must begin to reach `scan`: when its oldest target appeared."""
        age = (scan - self._appears) % self._repeat
        flying = (scan >= self._appears) & (age <= self._lasts)
        return scan - int(age[flying].max(initial=0))

    def step(self, scan: int) -> tuple[tuple[str, ...], Floats, Floats, tuple[str, ...]]:
        """Move on to `scan`. Gives the ids, their states one scan ago and now, and who is new."""
        age = (scan - self._appears) % self._repeat
        flying = (scan >= self._appears) & (age <= self._lasts)
        new = flying & (age == 0)
        before = np.where(new[:, None], self._start, self._x)
        self._x = before @ self._F.T
        rates: dict[int, float] = {}
        for n, turn in self._turns:
            if turn.start <= self._appears[n] + age[n] <= turn.end:
                rates[n] = rates.get(n, 0.0) + turn.rate
        for n, rate in rates.items():
            self._x[n] = _turned(before[n], rate, self._period_s)
        ids = tuple(compress(self.ids, flying.tolist()))
        self._x[flying] += draws.normals((self._seed, "motion", t, scan) for t in ids) @ self._noise
        return ids, before[flying], self._x[flying], tuple(compress(self.ids, new.tolist()))


def _turned(state: Floats, rate: float, period_s: float) -> list[float]:
    """A coordinated turn, with position and velocity as complex numbers."""
    place, velocity = complex(*state[:2]), complex(*state[2:])
    half = rate * period_s / 2
    rotation = complex(math.cos(half), math.sin(half))
    place += velocity * rotation * period_s * float(np.sinc(half / math.pi))
    velocity *= rotation * rotation
    return [place.real, place.imag, velocity.real, velocity.imag]
