"""A recording as the source of the dashboard."""

import math
from collections.abc import Sequence

import numpy as np

from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.views import state as shown
from radarnet.monitor.views.history import MAX_EVENTS, MAX_POINTS, row_of, series
from radarnet.monitor.views.link_history import COUNTED, LEAST_STEP, MAX_SAMPLES, Ends, Sample
from radarnet.monitor.views.responses import Event, FaultSpan, Paths, Recording, Series, State
from radarnet.monitor.views.source import NoSuchScan


class Replay:
    revision = series_revision = 1  # a recording does not change
    asterix = None

    def __init__(self, playback: Playback) -> None:
        self.setting = playback.setting
        self.invalid_frames: dict[str, int] = {}
        self._playback = playback
        self.links = frozenset(link[:2] for link in playback.links(playback.first))
        with playback.explained():
            self.events = [Event(**entry._asdict()) for entry in playback.events(MAX_EVENTS)]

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
        scans = self._spread(file.first, MAX_POINTS)
        name = None if radar is None else self.setting.sites[radar].radar
        spans = file.query("SELECT id, first_scan, last_scan FROM faults ORDER BY first_scan")
        with file.explained():
            return series(
                [row_of(n, file.figures(n, name), file.yardstick(n, name)) for n in scans],
                [FaultSpan(id=name, start=start, end=end) for name, start, end in spans],
                self.events,
            )

    def whole_series(self, radar: int | None) -> Series:
        return self.series(radar)

    def link_samples(self, links: Sequence[Ends], since: int) -> list[Sample]:
        file, which = self._playback, "scan = ? AND sender = ? AND receiver = ?"
        sql = f"SELECT {', '.join(COUNTED)} FROM links WHERE {which}"
        with file.explained():
            return [
                Sample(scan, np.array([file.query(sql, scan, *ends)[0] for ends in links], float))
                for scan in self._spread(max(since, file.first), MAX_SAMPLES, LEAST_STEP)
            ]

    def paths(self, scan: int | None) -> Paths:
        file, last, step = self._playback, self._held(scan), shown.PATH_STEP
        scans = file.query(
            "SELECT scan FROM scans WHERE scan > ? AND scan <= ? AND scan % ? = 0 ORDER BY scan",
            last - step * shown.PATH_POINTS,
            last,
            step,
        )
        return shown.paths(file.truth(scan) for (scan,) in scans)

    def _spread(self, first: int, most: int, least_step: int = 1) -> list[int]:
        """Scans that the recording holds, evenly from `first` to its last."""
        file = self._playback
        step = max(math.ceil((file.last - first + 1) / most), least_step)
        return list(dict.fromkeys(map(file.scan_at, [*range(first, file.last, step), file.last])))

    def _held(self, scan: int | None) -> int:
        file = self._playback
        if scan is not None and not file.first <= scan <= file.last:
            raise NoSuchScan(f"the recording holds scans {file.first} to {file.last}")
        return file.scan_at(scan or file.last)
