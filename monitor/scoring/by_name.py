"""The paper's world: every radar is scored on every target, and a track is paired by its name.

A track that was not reported coasts, so that a crash never lowers the cost.
"""

from collections.abc import Mapping, Sequence

from radarnet.common.arrays import Floats
from radarnet.common.game.sites import interests
from radarnet.common.protocol.messages import Report, Truth
from radarnet.common.scenario.model import Change, Scenario
from radarnet.common.tracking.filter import Filter, estimates
from radarnet.common.tracking.turnover import Turnover
from radarnet.monitor.scoring.accuracy import error_sums
from radarnet.monitor.scoring.pairs import NOTHING, Pairing, of_every_target
from radarnet.monitor.scoring.sums import NetworkSums, SearchSums, Sums
from radarnet.monitor.scoring.visits import NO_VISITS

_NO_SUMS = NetworkSums()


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

    def pair(self, truth: Truth, reports: Mapping[str, Report], _living: Sequence[bool]) -> Pairing:
        tick = truth.tick
        if tick.scan != self._scan + 1:
            self._forget()
        if turnover := Turnover.at(self._targets, tick):
            self._targets = turnover.targets
        if turnover or tick.changes != self._changes:
            radars = self._scenario.radars_after(tick.changes)
            self._interest = list(interests(list(radars.values()), self._targets))
        self._scan, self._changes = tick.scan, tick.changes
        paired, sums = [], []
        for n, radar in enumerate(self._scenario.radars):
            x, P = self._tracks_of(n, reports.get(radar.id), turnover)
            paired.append(own := of_every_target(self._targets, x, P, self._interest[n]))
            sums.append(Sums._make(error_sums(x, P, own.interest, own.target, truth.states)))
        self._last = paired
        every = paired[0].confirmed
        return Pairing(paired, sums, self._no_search, _NO_SUMS, every, every, NO_VISITS)

    def _tracks_of(
        self, radar: int, report: Report | None, turnover: Turnover | None
    ) -> tuple[Floats, Floats]:
        if report and report.tracks.names == self._targets and not report.recued:
            return report.tracks.states, report.tracks.covariances

        states = self._filter.start(self._last[radar].states, self._last[radar].covariances)
        if turnover:
            states = turnover.carry(states, self._filter.from_cues(turnover.cues))
        x, P = estimates(self._filter.predict(states))
        if report and report.tracks.names:
            self._replace(report, x, P)
        return x, P

    def _replace(self, report: Report, x: Floats, P: Floats) -> None:
        """Put reported tracks in the place of coasted ones, but none that a restart made better."""
        rows, recued = {target: row for row, target in enumerate(self._targets)}, set(report.recued)
        tracks = report.tracks
        for name, state, covariance in zip(
            tracks.names, tracks.states, tracks.covariances, strict=True
        ):
            row = rows.get(name)
            if row is not None and (name not in recued or covariance.trace() >= P[row].trace()):
                x[row], P[row] = state, covariance
