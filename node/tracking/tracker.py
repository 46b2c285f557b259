"""A radar's tracks: one EKF per target, with a window of past scans to filter again."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.game.sites import sigma_range
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking import ekf
from radarnet.common.tracking.turnover import Turnover


@dataclass(slots=True)
class _Scan:
    turnover: Turnover
    rows: dict[str, int]
    predicted: tuple[Floats, Floats]
    fused: tuple[Floats, Floats]
    batches: dict[int, Batch] = field(default_factory=dict)  # by the origin's place in the scenario


class Tracker:
    def __init__(self, scenario: Scenario) -> None:
        self.scan = 0
        self.motion = ekf.Motion.over(scenario.scan_period, scenario.process_noise)
        self.cue_covariance = ekf.cue_covariance(scenario.initial_sigma)
        self._radars = scenario.radars
        self._order = {radar.id: n for n, radar in enumerate(scenario.radars)}
        self._window: deque[_Scan] = deque(maxlen=scenario.window + 1)
        self._stale = 0  # how many of the newest scans have to be filtered again

    @property
    def oldest(self) -> int:
        """The earliest scan whose batches can still be fused."""
        return self.scan - len(self._window) + 1

    @property
    def turnover(self) -> Turnover:
        return self._window[-1].turnover

    @property
    def rows(self) -> dict[str, int]:
        return self._window[-1].rows

    def predict(self, tick: Tick) -> tuple[Floats, Floats]:
        """Begin the scan after the last, and give its predicted states and covariances."""
        if self._window:
            targets, rows, before = self.turnover.targets, self.rows, self.fuse()
        else:
            targets, rows, before = (), {}, (np.empty((0, 4)), np.empty((0, 4, 4)))
        turnover = Turnover(targets, tick)
        if turnover.targets is not targets:
            rows = {target: row for row, target in enumerate(turnover.targets)}
        predicted = self._carry(turnover, *before)
        self._window.append(_Scan(turnover, rows, predicted, predicted))
        self.scan = tick.scan
        return predicted

    def add(self, batch: Batch) -> bool:
        """File a batch under its own scan, which is in the window. False if it was there."""
        age = self.scan - batch.scan
        batches, origin = self._window[-1 - age].batches, self._order[batch.radar]
        if origin in batches:
            return False
        batches[origin] = batch
        self._stale = max(self._stale, age + 1)
        return True

    def fuse(self) -> tuple[Floats, Floats]:
        """The tracks now, as if every batch in the window had come on time."""
        for index in range(-self._stale, 0):
            scan = self._window[index]
            if index > -self._stale:
                scan.predicted = self._carry(scan.turnover, *self._window[index - 1].fused)
            scan.fused = self._update(scan)
        self._stale = 0
        return self._window[-1].fused

    def _carry(self, turnover: Turnover, x: Floats, P: Floats) -> tuple[Floats, Floats]:
        return self.motion.predict(turnover.states(x), turnover.per_track(P, self.cue_covariance))

    def _update(self, scan: _Scan) -> tuple[Floats, Floats]:
        x, P = scan.predicted[0].copy(), scan.predicted[1].copy()
        for rows, values in self._rounds(scan):
            at, table = np.array(rows), np.array(values)
            x[at], P[at] = ekf.update(x[at], P[at], table[:, :2], table[:, 2:4], table[:, 4:])
        return x, P

    def _rounds(self, scan: _Scan) -> list[tuple[list[int], list[tuple[float, ...]]]]:
        """The paper's sequential updates, side by side: round p has each track's p-th.

        The order is the scenario's order of radars, never the order of arrival.
        """
        rounds: list[tuple[list[int], list[tuple[float, ...]]]] = []
        updates: dict[int, int] = {}
        for origin in sorted(scan.batches):
            radar = self._radars[origin]
            assert radar.position is not None
            for target, range_m, azimuth in scan.batches[origin].echoes:
                row = scan.rows.get(target)
                if row is None or range_m is None or azimuth is None:
                    continue
                p = updates[row] = updates.get(row, -1) + 1
                if p == len(rounds):
                    rounds.append(([], []))
                sigmas = sigma_range(radar, target), radar.sigma_azimuth
                rounds[p][0].append(row)
                rounds[p][1].append((*radar.position, range_m, azimuth, *sigmas))
        return rounds
