"""What the monitor knows of a running network. The feed's thread writes, and HTTP's reads."""

import dataclasses
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Controls
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.files import as_data
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.asterix.sender import Sender
from radarnet.monitor.recording.events import Chronicle, Entry
from radarnet.monitor.recording.thread import RecordingThread
from radarnet.monitor.scoring.pairs import NOTHING
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.snapshot import Figures, LinkRow, Snapshot, Snapshots, setting_of
from radarnet.monitor.scoring.visits import NO_VISITS
from radarnet.monitor.views import state as shown
from radarnet.monitor.views.history import MAX_EVENTS, MAX_POINTS, History, series
from radarnet.monitor.views.link_history import Ends, LinkHistory, Sample
from radarnet.monitor.views.responses import (
    Clock,
    Event,
    FaultLog,
    FaultSpan,
    Paths,
    Recording,
    Series,
    State,
)
from radarnet.monitor.views.source import NoSuchScan


class Live:
    """Each attribute that both threads use is replaced whole, so readers need no lock."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        lockstep: bool,
        recording: RecordingThread | None = None,
        asterix: Sender | None = None,
    ) -> None:
        self.setting = setting_of(scenario)
        self.revision = 0
        self.history = History()
        self.controls = Controls(
            0, scenario.faults, scenario.changes, False, 1.0, lockstep, False, 0
        )
        self.events: tuple[Event, ...] = ()
        self.invalid_frames = {"truth": 0, "monitor": 0}
        self.result: dict[str, Any] | None = None
        self.asterix = asterix
        self._scenario = scenario
        self._recording = recording
        self._snapshots = Snapshots(scenario)
        self.links = frozenset(self._snapshots.links)
        self._link_history = LinkHistory(list(self._snapshots.links))
        self._chronicle = Chronicle()
        self._marking = threading.Lock()
        self._links: deque[list[LinkRow]] = deque(maxlen=shown.RECENT_SCANS + 1)
        self._latest: tuple[Snapshot, list[LinkRow]] = self._before_first_scan(), []
        self._moments: tuple[tuple[tuple[str, ...], Floats], ...] = ()
        self._cleared: frozenset[Fault] = frozenset()
        self._truth_alive = False
        self._heard: frozenset[str] = frozenset()
        self._recording_state: Recording | None = None

    @property
    def scan(self) -> int:
        return self._latest[0].scan

    @property
    def series_revision(self) -> int:
        return self.history.revision

    def add(self, score: Score) -> None:
        snapshot = self._snapshots.take(score)
        self._links.append(snapshot.links)
        self._link_history.add(snapshot.scan, snapshot.links)
        self.history.add(snapshot)
        for entry in self._chronicle.news(score, snapshot):
            self.mark(entry)
        if snapshot.scan % shown.PATH_STEP == 0:
            moments = (*self._moments, (snapshot.targets, snapshot.truth))
            self._moments = moments[-shown.PATH_POINTS :]
        self._latest = snapshot, self._links[0] if len(self._links) > 1 else []
        self.revision += 1
        if self.asterix:
            self.asterix.add(snapshot)
        if self._recording:
            self._recording.add_snapshot(snapshot)

    def mark(self, entry: Entry) -> Event:
        event = Event(**entry._asdict())
        with self._marking:  # both threads add to them
            self.events = (*self.events, event)[-MAX_EVENTS:]
        self.revision += 1
        if self._recording:
            self._recording.add_event(entry)
        return event

    def set_controls(self, controls: Controls) -> None:
        self.controls = controls
        self.revision += 1

    def set_heard(self, truth: bool, radars: frozenset[str]) -> None:
        """Called often, so it also looks at how the recording is doing."""
        recording = None
        if thread := self._recording:
            recording = Recording(file=thread.path.name, error=thread.error, skipped=thread.skipped)
        if truth != self._truth_alive and self.scan and not self.controls.finished:
            text = f"truth server is {'back' if truth else 'silent'}"
            self.mark(Entry(self.scan, text, kind="return" if truth else "silent"))
        if (truth, radars, recording) != (self._truth_alive, self._heard, self._recording_state):
            self._truth_alive, self._heard, self._recording_state = truth, radars, recording
            self.revision += 1

    def set_cleared(self, faults: Iterable[Fault]) -> None:
        """Their last scan may not be scored yet, but whoever cleared them expects them gone."""
        self._cleared = self._cleared.union(faults).intersection(self.controls.faults)
        self.revision += 1

    def state(self, radar: int | None, target: str | None, scan: int | None) -> State:
        self._require_last(scan)
        (snapshot, earlier), controls = self._latest, self.controls
        rows = [
            r if r.radar in self._heard else r._replace(status="silent") for r in snapshot.radars
        ]
        snapshot = dataclasses.replace(snapshot, radars=rows)
        return State(
            **shown.state_keys(self.setting, snapshot, earlier, radar, target),
            mode="lockstep" if controls.lockstep else "real-time",
            clock=self.clock(),
            recording=self._recording_state,
            faults=[as_data(fault) for fault in controls.faults if not self._has_ended(fault)],
        )

    def series(self, radar: int | None, after_revision: int = 0) -> Series:
        spans = self._spans(after=self.scan - MAX_POINTS)
        return series(self.history.rows(radar, after_revision), spans, self.events)

    def whole_series(self, radar: int | None) -> Series:
        return series(self.history.whole(radar), self._spans(after=0), self.events)

    def link_samples(self, links: Sequence[Ends], since: int) -> list[Sample]:
        return self._link_history.samples(links, since)

    def paths(self, scan: int | None) -> Paths:
        self._require_last(scan)
        return shown.paths(self._moments)

    def clock(self) -> Clock:
        controls, alive = self.controls, self._truth_alive
        return Clock(
            paused=controls.paused,
            speed=controls.speed,
            finished=controls.finished,
            truth_alive=alive,
        )

    def fault_log(self) -> FaultLog:
        log = FaultLog(faults=[], ended=[])
        for fault in self.controls.faults:
            (log.ended if self._has_ended(fault) else log.faults).append(fault)
        return log

    def scenario_so_far(self) -> Scenario:
        """With every fault and change at its scans, and long enough to reach them all."""
        controls = self.controls
        scans = [self._scenario.scans, self.scan, *(change.start for change in controls.changes)]
        scans += [fault.start or 1 for fault in controls.faults]
        return self._scenario.model_copy(
            update={"faults": controls.faults, "changes": controls.changes, "scans": max(scans)}
        )

    def _spans(self, after: int) -> list[FaultSpan]:
        return [
            FaultSpan(id=str(fault.id), start=fault.start or 1, end=fault.end)
            for fault in self.controls.faults
            if fault.end is None or fault.end > after
        ]

    def _has_ended(self, fault: Fault) -> bool:
        return fault.end is not None and (fault.end < self.scan or fault in self._cleared)

    def _require_last(self, scan: int | None) -> None:
        if scan not in (None, self.scan):
            raise NoSuchScan(f"a live network keeps only its last scan, {self.scan}")

    def _before_first_scan(self) -> Snapshot:
        count, nothing = len(self.setting.sites), Figures(0.0, None, None, 0)
        return Snapshot(
            scan=0,
            targets=(),
            truth=np.empty((0, 4)),
            in_range=np.empty(0, bool),
            scored=np.empty(0, bool),
            visits=NO_VISITS,
            tracks=[NOTHING] * count,
            beams=[()] * count,
            radars=list(self._snapshots.radars.values()),
            figures=[nothing] * count,
            overall=nothing,
            links=list(self._snapshots.links.values()),
            faults=[],
            sharing=self._scenario.sharing,
        )
