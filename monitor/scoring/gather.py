"""Matches each scan's truth with the radars' reports of it. No I/O: it is told the time."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from radarnet.common.protocol.messages import Report, Truth
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.scorer import Score, Scorer

MAX_SCANS_WAITING = 16
GRACE_INTERVALS = 2  # in real time; a report later than this is not scored
MIN_GRACE_S = 0.25


@dataclass
class _Waiting:
    truth: Truth
    give_up_at: float


class Gatherer:
    def __init__(self, scenario: Scenario) -> None:
        self.scored = 0  # the last scan
        self._scenario = scenario
        self._scorer = Scorer(scenario)
        self._waiting: deque[_Waiting] = deque(maxlen=MAX_SCANS_WAITING)
        self._reports: dict[str, deque[Report]] = {
            radar.id: deque(maxlen=MAX_SCANS_WAITING) for radar in scenario.radars
        }

    def fits(self, truth: Truth) -> bool:
        """Whether it is of this scenario's network, and can be scored from nothing."""
        tick = truth.tick
        ours = all(map(self._scenario.allows, tick.changes)) and self._reports.keys() >= {
            *tick.live
        }
        cued = tick.cues.keys() | tick.spare_cues.keys()
        whole = cued == set(tick.targets)
        announced = tick.targets == (() if self._scenario.sensing else truth.targets)
        distinct = len(set(truth.targets)) == len(truth.targets)
        return whole and announced and distinct and ours

    def add_truth(self, truth: Truth, now: float) -> None:
        tick = truth.tick
        if self._waiting and self._waiting[-1].truth.tick.scan == tick.scan:
            self._waiting[-1].truth = truth  # with news of who is live
        elif tick.scan != self.scored:
            grace_s = max(GRACE_INTERVALS * tick.interval_s, MIN_GRACE_S)
            self._waiting.append(_Waiting(truth, now + grace_s if tick.interval_s else math.inf))

    def add_report(self, report: Report) -> None:
        self._reports[report.radar].append(report)

    def ready(self, now: float) -> Iterator[Score]:
        """Score, in order, each scan that is complete or has waited long enough."""
        while self._waiting:
            truth, give_up_at = self._waiting[0].truth, self._waiting[0].give_up_at
            scan = truth.tick.scan
            # In lockstep a later scan means that the network has stopped waiting for us.
            crowded = len(self._waiting) > (1 if give_up_at == math.inf else MAX_SCANS_WAITING // 2)
            complete = all(self._report(radar, scan) for radar in truth.tick.live)
            if not complete and any(self._has_overflowed(r, scan) for r in truth.tick.live):
                self._waiting.popleft()  # a gap of the monitor's, and not a radar's silence
                continue
            if not (complete or crowded or now >= give_up_at):
                return
            reports = {r: report for r in self._reports if (report := self._report(r, scan))}
            for radar, report in reports.items():
                while self._reports[radar].popleft() is not report:
                    pass
            self._waiting.popleft()
            self.scored = scan
            yield self._scorer.score(truth, reports)

    def _has_overflowed(self, radar: str, scan: int) -> bool:
        reports = self._reports[radar]
        return len(reports) == MAX_SCANS_WAITING and reports[0].scan > scan

    def _report(self, radar: str, scan: int) -> Report | None:
        for report in self._reports[radar]:
            if report.scan == scan:
                return report
        return None
