"""A recording as the source of the dashboard."""

import math

from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.views import state as shown
from radarnet.monitor.views.history import MAX_EVENTS, MAX_POINTS, row_of, series
from radarnet.monitor.views.responses import Event, FaultSpan, Paths, Recording, Series, State
from radarnet.monitor.views.source import NoSuchScan


class Replay:
    revision = series_revision = 1  # a recording does not change

    def __init__(self, playback: Playback) -> None:
        self.setting = playback.setting
        self._playback = playback

    def state(self, radar: int | None, target: str | None, scan: int | None) -> State:
        file, scan = self._playback, self._held(scan)
        before = file.scan_at(scan - shown.RECENT_SCANS)
        snapshot, earlier = file.snapshot(scan), file.links(before) if before < scan else []
        skipped = file.last - file.first + 1 - file.count
        with file.explained():
            return State(
                **shown.state_keys(self.setting, snapshot, earlier, radar, target),
                mode="replay",
                clock=None,
                recording=Recording(
                    file=file.path.name, skipped=skipped, scans=(file.first, file.last)
                ),
                faults=snapshot.faults,
            )

    def series(self, radar: int | None, after_revision: int = 0) -> Series:
        """A long recording gives every nth scan, so the figures are still those of real scans."""
        file = self._playback
        step = math.ceil((file.last - file.first + 1) / MAX_POINTS)
        scans = dict.fromkeys(map(file.scan_at, [*range(file.first, file.last, step), file.last]))
        name = None if radar is None else self.setting.sites[radar].radar
        spans = file.query("SELECT id, first_scan, last_scan FROM faults ORDER BY first_scan")
        events = file.query("SELECT scan, text, radar FROM events LIMIT ?", MAX_EVENTS)
        with file.explained():
            return series(
                [row_of(n, file.figures(n, name), file.yardstick(n, name)) for n in scans],
                [FaultSpan(id=name, start=start, end=end) for name, start, end in spans],
                [Event(scan=scan, text=text, radar=name) for scan, text, name in events],
            )

    def paths(self, scan: int | None) -> Paths:
        file, last, step = self._playback, self._held(scan), shown.PATH_STEP
        scans = file.query(
            "SELECT scan FROM scans WHERE scan > ? AND scan <= ? AND scan % ? = 0 ORDER BY scan",
            last - step * shown.PATH_POINTS,
            last,
            step,
        )
        return shown.paths(file.truth(scan) for (scan,) in scans)

    def _held(self, scan: int | None) -> int:
        file = self._playback
        if scan is not None and not file.first <= scan <= file.last:
            raise NoSuchScan(f"the recording holds scans {file.first} to {file.last}")
        return file.scan_at(scan or file.last)
