"""Scores the radars' reports against truth, one scan at a time. No I/O."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.game.sites import interests
from radarnet.common.protocol.messages import Report, Truth
from radarnet.common.scenario.model import Change, Scenario
from radarnet.common.tracking.ekf import Motion, cue_covariance
from radarnet.common.tracking.turnover import Turnover


@dataclass(frozen=True)
class Score:
    """One scan of N radars, in the scenario's order, and T targets."""

    truth: Truth
    reports: Mapping[str, Report]  # of the radars that sent one
    alive: Bools  # (N,) reported, and not under a crash fault
    states: Floats  # (N, T, 4) as reported or, for a silent radar, coasting
    covariances: Floats  # (N, T, 4, 4)
    interest: Floats  # (N, T)
    # (N,) each, summed over that radar's tracks; the last three over those with interest
    cost: Floats
    squared_error: Floats
    nees_sum: Floats
    tracks: Floats

    @property
    def scan(self) -> int:
        return self.truth.tick.scan

    @property
    def position_rmse(self) -> float | None:
        return root_mean(float(self.squared_error.sum()), float(self.tracks.sum()))

    @property
    def nees(self) -> float | None:
        return mean(float(self.nees_sum.sum()), float(self.tracks.sum()))


def mean(total: float, count: float) -> float | None:
    """None where there is nothing to average: never NaN, and never a made-up 0."""
    return total / count if count else None


def root_mean(total: float, count: float) -> float | None:
    return math.sqrt(total / count) if count else None


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._motion = Motion.over(scenario.scan_period, scenario.process_noise)
        self._cue_covariance = cue_covariance(scenario.initial_sigma)
        self._scan = 0
        self._forget()

    def _forget(self) -> None:
        count = len(self._scenario.radars)
        self._targets: tuple[str, ...] = ()
        self._changes: tuple[Change, ...] = ()
        self._x: Floats = np.empty((count, 0, 4))
        self._P: Floats = np.empty((count, 0, 4, 4))
        self._interest: Floats = np.empty((count, 0))
        self._alive: Bools = np.ones(count, bool)
        self._recued: dict[int, Floats] = {}  # by radar: what its cues have coasted to since

    def score(self, truth: Truth, reports: Mapping[str, Report]) -> Score:
        """After a gap in the scans, the tick must have spare cues."""
        tick = truth.tick
        if tick.scan != self._scan + 1:
            self._forget()
        turnover = Turnover(self._targets, tick)
        if turnover.targets is not self._targets or tick.changes != self._changes:
            radars = self._scenario.radars_after(tick.changes)
            self._interest = interests(list(radars.values()), turnover.targets)
        self._scan, self._targets, self._changes = tick.scan, turnover.targets, tick.changes
        x, P, alive = self._tracks(turnover, reports)
        self._x, self._P, self._alive = x, P, alive

        error = x - truth.states
        scored = self._interest > 0
        return Score(
            truth=truth,
            reports=reports,
            alive=alive,
            states=x,
            covariances=P,
            interest=self._interest,
            cost=np.vecdot(self._interest, P.trace(axis1=2, axis2=3)),
            squared_error=np.vecdot(scored, np.vecdot(error[..., :2], error[..., :2])),
            nees_sum=np.vecdot(scored, _nees(error, P)),
            tracks=scored.sum(axis=1, dtype=float),
        )

    def _tracks(
        self, turnover: Turnover, reports: Mapping[str, Report]
    ) -> tuple[Floats, Floats, Bools]:
        """A track that was not reported coasts, so that a crash never lowers the cost."""
        before = turnover.states(self._x), turnover.per_track(self._P, self._cue_covariance)
        x, P = np.empty_like(before[0]), np.empty_like(before[1])
        alive = np.zeros(len(x), bool)
        for n, radar in enumerate(self._scenario.radars):
            report = reports.get(radar.id)
            alive[n] = report is not None and not report.down
            if report and alive[n] and (report.rejoined or not self._alive[n]):
                self._recued[n] = self._cue_covariance
            if report and report.targets == turnover.targets and n not in self._recued:
                x[n], P[n] = report.states, report.covariances
                continue
            x[n], P[n] = self._motion.predict(before[0][n], before[1][n])
            if n in self._recued:
                self._recued[n] = self._motion.spread(self._recued[n])
            if report and report.targets:
                rows = {target: row for row, target in enumerate(turnover.targets)}
                own = np.flatnonzero([target in rows for target in report.targets])
                at = np.array([rows[report.targets[row]] for row in own], np.intp)
                earned = ~self._is_only_a_cue(n, report.covariances[own], P[n, at])
                own, at = own[earned], at[earned]
                x[n, at], P[n, at] = report.states[own], report.covariances[own]
        return x, P, alive

    def _is_only_a_cue(self, radar: int, reported: Floats, coasted: Floats) -> Bools:
        """Tracks that a restart has made better than they were, with no measurement."""
        if radar not in self._recued:
            return np.zeros(len(reported), bool)
        cue = self._recued[radar].trace()
        found: Bools = np.isclose(reported.trace(axis1=1, axis2=2), cue, rtol=1e-9)
        found &= coasted.trace(axis1=1, axis2=2) > cue * (1 + 1e-9)
        if not found.any():
            del self._recued[radar]
        return found


def _nees(error: Floats, P: Floats) -> Floats:
    """eᵀ P⁻¹ e"""
    try:
        weighted = np.linalg.solve(P, error[..., None])
    except np.linalg.LinAlgError:  # one singular report must not stop the scoring of all
        weighted = np.linalg.pinv(P) @ error[..., None]
    nees: Floats = np.vecdot(error, weighted[..., 0])
    return nees
