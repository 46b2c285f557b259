"""The paper's world: every radar is scored on every target, and a track is paired by its name.

A track that was not reported coasts, so that a crash never lowers the cost.
"""

from collections.abc import Mapping

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.game.sites import interests
from radarnet.common.protocol.messages import Report, Tracks, Truth
from radarnet.common.scenario.model import Change, Scenario
from radarnet.common.tracking.filter import Filter, FilterStates, estimates
from radarnet.common.tracking.turnover import Turnover
from radarnet.monitor.scoring.pairs import NOTHING, Pairing, of_every_target
from radarnet.monitor.scoring.sums import SearchSums


class PairByName:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._filter = Filter(scenario)
        self._no_search = [SearchSums()] * len(scenario.radars)
        self._scan = 0
        self._forget()

    def _forget(self) -> None:
        self._targets: tuple[str, ...] = ()
        self._changes: tuple[Change, ...] = ()
        self._last = [NOTHING] * len(self._scenario.radars)
        self._interest = [NOTHING.interest] * len(self._last)
        self._dead: set[int] = set()
        self._recued: dict[int, FilterStates] = {}  # by radar: what a cue has coasted to since

    def pair(self, truth: Truth, reports: Mapping[str, Report]) -> Pairing:
        tick = truth.tick
        if tick.scan != self._scan + 1:
            self._forget()
        if turnover := Turnover.at(self._targets, tick):
            self._targets = turnover.targets
        if turnover or tick.changes != self._changes:
            radars = self._scenario.radars_after(tick.changes)
            self._interest = list(interests(list(radars.values()), self._targets))
        self._scan, self._changes = tick.scan, tick.changes
        paired = []
        for n, radar in enumerate(self._scenario.radars):
            x, P = self._tracks_of(n, reports.get(radar.id), turnover)
            paired.append(of_every_target(self._targets, x, P, self._interest[n]))
        self._last = paired
        return Pairing(tracks=paired, covered=paired[0].confirmed, search=self._no_search)

    def _tracks_of(
        self, radar: int, report: Report | None, turnover: Turnover | None
    ) -> tuple[Floats, Floats]:
        if report is None or report.down:
            self._dead.add(radar)
        elif report.rejoined or radar in self._dead:
            self._dead.discard(radar)
            self._recued[radar] = self._filter.from_cues(np.zeros((1, 4)))
        if report and report.tracks.names == self._targets and radar not in self._recued:
            return report.tracks.states, report.tracks.covariances

        states = self._filter.start(self._last[radar].states, self._last[radar].covariances)
        if turnover:
            states = turnover.carry(states, self._filter.from_cues(turnover.cues))
        x, P = estimates(self._filter.predict(states))
        if radar in self._recued:
            self._recued[radar] = self._filter.predict(self._recued[radar])
        if report and report.tracks.names:
            self._replace(radar, report.tracks, x, P)
        return x, P

    def _replace(self, radar: int, reported: Tracks, x: Floats, P: Floats) -> None:
        """Put reported tracks in the place of the coasted ones."""
        rows = {target: row for row, target in enumerate(self._targets)}
        own = np.flatnonzero([name in rows for name in reported.names])
        at = np.array([rows[reported.names[row]] for row in own], np.intp)
        earned = ~self._is_only_a_cue(radar, reported.covariances[own], P[at])
        own, at = own[earned], at[earned]
        x[at], P[at] = reported.states[own], reported.covariances[own]

    def _is_only_a_cue(self, radar: int, reported: Floats, coasted: Floats) -> Bools:
        """Tracks that a restart has made better than they were, with no measurement."""
        if radar not in self._recued:
            return np.zeros(len(reported), bool)
        cue = estimates(self._recued[radar])[1][0].trace()
        found: Bools = np.isclose(reported.trace(axis1=1, axis2=2), cue, rtol=1e-9)
        found &= coasted.trace(axis1=1, axis2=2) > cue * (1 + 1e-9)
        if not found.any():
            del self._recued[radar]
        return found
