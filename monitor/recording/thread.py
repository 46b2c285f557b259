"""Records from a thread of its own, so that a slow or full disk never holds up the network."""

import itertools
import logging
import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from radarnet.common.scenario.model import Scenario
from radarnet.monitor.recording.events import Entry
from radarnet.monitor.recording.parts import PartsRecorder
from radarnet.monitor.recording.recorder import Recorder, RecordingError
from radarnet.monitor.scoring.snapshot import Snapshot
from radarnet.monitor.scoring.sums import Ideal

MAX_WAITING = 32  # a snapshot of 50 radars and 200 targets is 1.6 MB
MAX_EVENTS_WAITING = 4000  # apart from the scans, as a slow disk must not lose the causes too
FIRST_REST_S, LONGEST_REST_S = 1.0, 60.0  # between tries after an error, under a limit

log = logging.getLogger(__name__)


class RecordingThread:
    def __init__(
        self, place: Path, scenario: Scenario, *, lockstep: bool, limit: int | None = None
    ) -> None:
        """Lockstep waits for the disk. Real time skips a scan rather than wait."""
        self._parts = PartsRecorder(place, scenario, limit) if limit else None
        self._path = place if limit else free_name(place)
        self.error: str | None = None
        self.skipped = 0  # for a slow disk, or because the monitor itself missed them
        self._last_given = 0
        self._is_skipping = self._has_warned = False
        self._lockstep = lockstep
        self._closing = threading.Event()
        self._jobs: queue.Queue[Callable[[Recorder | PartsRecorder], None]] = queue.Queue(
            MAX_WAITING
        )
        self._events: deque[Entry] = deque(maxlen=MAX_EVENTS_WAITING)
        self._thread = threading.Thread(target=self._run, args=(scenario,), daemon=True)
        self._thread.start()
        if limit:
            log.info(
                "recording to %s, in parts of which the newest %s bytes are kept",
                place,
                f"{limit:,}",
            )
        elif self.path != place:
            log.info("recording to %s", self.path)

    @property
    def path(self) -> Path:
        return self._parts.path if self._parts else self._path

    def add_snapshot(self, snapshot: Snapshot) -> None:
        if self._last_given:
            self.skipped += max(snapshot.scan - self._last_given - 1, 0)
        self._last_given = snapshot.scan
        while self._thread.is_alive():
            try:
                self._jobs.put(partial(self._write_scan, snapshot), self._lockstep, 0.1)
                self._is_skipping = False
                return
            except queue.Full:
                if not self._lockstep:
                    self._skip(snapshot.scan)
                    return

    def add_yardstick(self, scan: int, radars: Sequence[Ideal]) -> None:
        # It comes in bursts when it catches up, and must not crowd out the scans.
        if self._jobs.qsize() < MAX_WAITING // 2:
            with suppress(queue.Full):
                self._jobs.put_nowait(lambda recorder: recorder.add_yardstick(scan, radars))

    def add_event(self, entry: Entry) -> None:
        self._events.append(entry)

    def close(self, timeout_s: float | None = None) -> None:
        """Write what is waiting, and close the file."""
        self._closing.set()
        self._thread.join(timeout_s)

    def _skip(self, scan: int) -> None:
        if not self._is_skipping:
            cause = self.error or "The disk is too slow."
            self.add_event(Entry(scan, "recording skips scans", detail=cause))
        if not (self._has_warned or self.error):
            self._has_warned = True
            log.warning("the disk is too slow; %s will lack some scans", self.path)
        self._is_skipping = True
        self.skipped += 1

    def _run(self, scenario: Scenario) -> None:
        """A rolling recording is meant to be left alone, so it tries again in a new part."""
        rest_s = FIRST_REST_S
        while True:
            try:
                return self._write(scenario)
            except RecordingError as error:
                if not self.error:
                    log.error("%s (the network runs on)", error)
                self.error = str(error)
            if not self._parts or self._lockstep or self._closing.wait(rest_s):
                return None
            rest_s = min(2 * rest_s, LONGEST_REST_S)

    def _write(self, scenario: Scenario) -> None:
        with closing(self._parts or Recorder(self.path, scenario)) as recorder:
            while not (self._closing.is_set() and self._jobs.empty() and not self._events):
                while self._events:
                    recorder.add_event(self._events.popleft())
                with suppress(queue.Empty):
                    self._jobs.get(timeout=0.05)(recorder)

    def _write_scan(self, snapshot: Snapshot, recorder: Recorder | PartsRecorder) -> None:
        recorder.add_snapshot(snapshot)
        if self.error:
            self.error = None
            log.info("recording again, to %s, from scan %d", self.path, snapshot.scan)


def free_name(place: Path) -> Path:
    """A new file in a folder, or `run.db`, `run-2.db`, ... so that nothing is overwritten."""
    if os.path.isdir(place):  # noqa: PTH112, as Path raises on a folder that we may not enter
        place /= f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db"
    numbered = (place.with_stem(f"{place.stem}-{n}") for n in itertools.count(2))
    return next(path for path in itertools.chain([place], numbered) if not os.path.lexists(path))
