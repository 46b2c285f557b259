"""Figures of merit for the charts: of the last scans and, thinned, of the whole run."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.monitor.scoring.snapshot import Figures, Snapshot
from radarnet.monitor.scoring.sums import Ideal, SearchFigures, together
from radarnet.monitor.views.responses import FaultSpan, Mark, Series
from radarnet.monitor.views.thinned import Thinned

MAX_POINTS = 1200
MAX_EVENTS = 1000
MAX_MARKS = 200  # every frame of a stream carries these
_Z_95 = 1.959964

_OF_FIGURES = ("nees", "targets_scored", *SearchFigures._fields, "peak_bits_per_s")
_own = attrgetter("cost", "position_rmse_m", *_OF_FIGURES)
# A row is a scan's number, and then these.
COLUMNS = ("cost", "position_rmse", *_OF_FIGURES, "yardstick", "yardstick_gospa")
_OWN = len(COLUMNS) - len(Ideal._fields)

Row = Sequence[Any]


def row_of(scan: int, figures: Figures, yardstick: Sequence[float | None]) -> Row:
    return scan, *_own(figures), *yardstick


@dataclass(slots=True)
class _Point:
    scan: int
    values: Floats  # the COLUMNS of each radar, and then of the network; NaN for None
    revision: int


class History:
    """Any thread may call it. Revisions let a stream send only what is new."""

    def __init__(self) -> None:
        self.revision = 0
        self._points: deque[_Point] = deque(maxlen=MAX_POINTS)
        self._whole = Thinned[_Point](MAX_POINTS)
        self._lock = threading.Lock()

    def add(self, snapshot: Snapshot) -> None:
        each = (*snapshot.figures, snapshot.overall)
        values = np.array([(*_own(own), None, None) for own in each], float)
        with self._lock:
            if self._points and snapshot.scan <= self._points[-1].scan:
                self._points.clear()
                self._whole = Thinned(MAX_POINTS)
            self.revision += 1
            self._points.append(_Point(snapshot.scan, values, self.revision))
            self._whole.add(self._points[-1])

    def add_yardstick(self, scan: int, radars: Sequence[Ideal]) -> None:
        with self._lock:
            if point := next((p for p in reversed(self._points) if p.scan == scan), None):
                self.revision += 1
                point.values[:, _OWN:] = np.array([*radars, together(radars)], float)
                point.revision = self.revision

    def rows(self, radar: int | None, after_revision: int) -> list[Row]:
        """From the first scan that has changed since that revision."""
        with self._lock:
            points = list(self._points)
        first = next((n for n, p in enumerate(points) if p.revision > after_revision), len(points))
        return _rows(points[first:], radar)

    def whole(self, radar: int | None) -> list[Row]:
        """Every nth scan, and the last."""
        with self._lock:
            points = list(self._whole.items)
            if points and points[-1] is not self._points[-1]:
                points.append(self._points[-1])
        return _rows(points, radar)


def _rows(points: Iterable[_Point], radar: int | None) -> list[Row]:
    return [
        (point.scan, *point.values[-1 if radar is None else radar].tolist()) for point in points
    ]


def series(rows: Sequence[Row], faults: Iterable[FaultSpan], events: Sequence[Mark]) -> Series:
    columns = {name: [row[n] for row in rows] for n, name in enumerate(("scan", *COLUMNS))}
    bands = list(map(nees_band, columns.pop("targets_scored")))
    return Series(
        **columns,
        nees_low=[band[0] for band in bands],
        nees_high=[band[1] for band in bands],
        faults=list(faults),
        events=list(events[-MAX_MARKS:]),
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
