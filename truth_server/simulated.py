"""Simulated targets: white-noise constant velocity, with optional arrivals, exits and turns."""

import math

import numpy as np

from radarnet.common import draws
from radarnet.common.arrays import Floats
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import MAX_SCAN

_NEVER = 2 * MAX_SCAN


class SimulatedTargets:
    def __init__(self, scenario: Scenario) -> None:
        targets = scenario.targets
        self.ids = tuple(target.id for target in targets)
        self._seed = scenario.seed
        self._period_s = scenario.scan_period
        t = scenario.scan_period
        self._F = constant_velocity(t)
        unit_Q = np.kron(np.array([[t**3 / 3, t**2 / 2], [t**2 / 2, t]]), np.eye(2)).astype(float)
        self._noise = np.linalg.cholesky(unit_Q).T * math.sqrt(scenario.process_noise)
        self._start = np.array([t.position + t.velocity for t in targets], float).reshape(-1, 4)
        self._x = self._start.copy()
        self._appears = np.array([t.appears for t in targets], np.int64)
        self._lasts = np.array([(t.leaves or _NEVER) - t.appears for t in targets], np.int64)
        self._repeat = np.array([t.repeat_every or _NEVER for t in targets], np.int64)
        self._turns = [
            (n, target.appears, target.repeat_every or _NEVER, turn)
            for n, target in enumerate(targets)
            for turn in target.turns
        ]
        self._take_stock(0)

    def first_scan_needed(self, scan: int) -> int:
        """Where stepping must begin to reach `scan`: when its oldest target appeared."""
        age = (scan - self._appears) % self._repeat
        flying = (scan >= self._appears) & (age <= self._lasts)
        return scan - int(age[flying].max(initial=0))

    def step(self, scan: int) -> tuple[tuple[str, ...], Floats, Floats, tuple[str, ...]]:
        """Move on to `scan`. Gives the ids, their states one scan ago and now, and who is new."""
        if not self._steady_from <= scan < self._steady_until:
            self._take_stock(scan)
        before = self._x
        if self._new:
            before[self._new_rows] = self._start[self._new_rows]
        self._x = before @ self._F.T
        rates: dict[int, float] = {}
        for n, appears, repeat, turn in self._turns:
            if turn.start <= appears + (scan - appears) % repeat <= turn.end:
                rates[n] = rates.get(n, 0.0) + turn.rate
        for n, rate in rates.items():
            self._x[n] = _turned(before[n].tolist(), rate, self._period_s)
        states = self._x.take(self._rows, 0) + self._motion_draws.normals(scan) @ self._noise
        self._x[self._rows] = states
        return self._flying, before.take(self._rows, 0), states, self._new

    def _take_stock(self, scan: int) -> None:
        """Who is flying and who is new, and until which scan that stays so."""
        begun, age = scan >= self._appears, (scan - self._appears) % self._repeat
        flying = begun & (age <= self._lasts)
        self._rows, self._new_rows = np.flatnonzero(flying), np.flatnonzero(flying & (age == 0))
        self._flying = tuple(self.ids[n] for n in self._rows.tolist())
        self._new = tuple(self.ids[n] for n in self._new_rows.tolist())
        self._motion_draws = draws.Series((self._seed, "motion", t) for t in self._flying)
        to_start = np.where(begun, self._repeat - age, self._appears - scan)
        to_end = self._lasts[flying] - age[flying] + 1
        steady = min(to_start.min(initial=_NEVER), to_end.min(initial=_NEVER))
        self._steady_from, self._steady_until = scan, scan + (1 if self._new else int(steady))


def constant_velocity(period_s: float) -> Floats:
    """F"""
    return np.eye(4) + period_s * np.eye(4, k=2)


def _turned(state: list[float], rate: float, period_s: float) -> list[float]:
    """A coordinated turn, with position and velocity as complex numbers."""
    place, velocity = complex(*state[:2]), complex(*state[2:])
    half = rate * period_s / 2
    rotation = complex(math.cos(half), math.sin(half))
    place += velocity * rotation * period_s * (math.sin(half) / half if half else 1.0)
    velocity *= rotation * rotation
    return [place.real, place.imag, velocity.real, velocity.imag]
