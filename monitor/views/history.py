"""The last scans' figures of merit, for the charts."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.monitor.scoring.snapshot import Snapshot
from radarnet.monitor.views.responses import Event, FaultSpan, Series

MAX_POINTS = 1200
MAX_EVENTS = 200
_Z_95 = 1.959964


class Row(NamedTuple):
    scan: int
    cost: float | None
    position_rmse: float | None
    nees: float | None
    targets_scored: float
    yardstick: float | None


@dataclass(slots=True)
class _Point:
    scan: int
    values: Floats  # (N + 1, 5) a Row less its scan for each radar, then the network; NaN for None
    revision: int


class History:
    """Any thread may call it. Revisions let a stream send only what is new."""

    def __init__(self) -> None:
        self.revision = 0
        self._points: deque[_Point] = deque(maxlen=MAX_POINTS)
        self._lock = threading.Lock()

    def add(self, snapshot: Snapshot) -> None:
        values = np.array([(*row, None) for row in (*snapshot.figures, snapshot.overall)], float)
        with self._lock:
            if self._points and snapshot.scan <= self._points[-1].scan:
                self._points.clear()
            self.revision += 1
            self._points.append(_Point(snapshot.scan, values, self.revision))

    def add_yardstick(self, scan: int, costs: Sequence[float]) -> None:
        with self._lock:
            if point := next((p for p in reversed(self._points) if p.scan == scan), None):
                self.revision += 1
                point.values[:, -1], point.revision = (*costs, sum(costs)), self.revision

    def rows(self, radar: int | None, after_revision: int) -> list[Row]:
        """From the first scan that has changed since that revision."""
        with self._lock:
            points = list(self._points)
        first = next((n for n, p in enumerate(points) if p.revision > after_revision), len(points))
        row = -1 if radar is None else radar
        return [Row(point.scan, *point.values[row].tolist()) for point in points[first:]]


def series(rows: Sequence[Row], faults: Iterable[FaultSpan], events: Iterable[Event]) -> Series:
    bands = [nees_band(row.targets_scored) for row in rows]
    return Series(
        scan=[row.scan for row in rows],
        cost=[row.cost for row in rows],
        position_rmse=[row.position_rmse for row in rows],
        nees=[row.nees for row in rows],
        nees_low=[band[0] for band in bands],
        nees_high=[band[1] for band in bands],
        yardstick=[row.yardstick for row in rows],
        faults=list(faults),
        events=list(events),
    )


def nees_band(targets: float) -> tuple[float, float] | tuple[None, None]:
    """The 95% interval of χ²(4T) / T, by Wilson and Hilferty's cube.

    T counts targets and not tracks: radars that share measurements share their errors too.
    """
    if not targets:
        return None, None
    v = 2 / (9 * 4 * targets)
    low, high = (round(4 * (1 - v + z * math.sqrt(v)) ** 3, 3) for z in (-_Z_95, _Z_95))
    return low, high
