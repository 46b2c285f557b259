"""Targets replayed from a trajectory file."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.geo import centre, project
from radarnet.common.scenario.recorded import Recorded
from radarnet.common.scenario.values import MAX_TARGETS
from radarnet.truth_server.trajectories.fixes import Fixes, load_fixes
from radarnet.truth_server.trajectories.paths.curves import Pieces, fit, states
from radarnet.truth_server.trajectories.time.times import SMALLEST_EPOCH

_ANTIPODE = 19_000_000.0  # m; the map tears at the far side of the Earth
_TOLERANCE = 1e-6  # s; times are known to the microsecond
_BATCH = 4096


class RecordedTargets:
    """Scan k is at `start` + k `scan_period`. Nothing depends on the order of the calls."""

    def __init__(
        self,
        spec: Recorded,
        scan_period: float,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        fixes = load_fixes(spec, progress)
        self.notes = fixes.notes
        self._names = fixes.ids
        self._period = scan_period
        self._radius = spec.radius
        origin = (spec.origin or centre(*fixes.place.T)) if fixes.geodetic else None
        start = spec.start.timestamp() if spec.start else float(fixes.time.min())
        self.origin = origin
        self._start_utc_s = start if start > SMALLEST_EPOCH else None

        pieces = _paths(fixes, origin, spec.radius)
        first, last = _scans_of(pieces, start, scan_period)
        used = first <= last
        self._pieces, self._first, self._last = pieces.select(used), first[used], last[used]
        self._begin = self._pieces.begin - start
        self.last_scan = self._find_last_scan()
        if self.last_scan < 1:
            raise InputError(_why_no_targets(spec, fixes, origin, scan_period))
        self.ids = tuple(fixes.ids[n] for n in np.unique(self._pieces.target))
        if len(self.ids) > MAX_TARGETS:
            raise TooLargeError(
                f"{spec.file}: {len(self.ids):,} targets are more than the limit of "
                f"{MAX_TARGETS:,}; set a smaller recorded.radius or a later recorded.start"
            )

        # Lay all pieces' scans end to end on one axis. Each unbroken stay of a target is then a
        # shift along it, and one binary search finds the current piece of every target.
        length = self._last - self._first + 1
        self._axis = np.cumsum(length) - length
        broken = (np.diff(self._pieces.target) != 0) | (self._first[1:] != self._last[:-1] + 1)
        opens, closes = np.r_[True, broken], np.r_[broken, True]
        self._enters, self._leaves = self._first[opens], self._last[closes]
        self._shift = self._axis[opens] - self._enters

        leaps = 1 + np.flatnonzero(~broken & (np.diff(self._pieces.path) != 0))
        self._restarts: dict[int, set[str]] = {}
        for scan, target in zip(self._first[leaps], self._pieces.target[leaps], strict=True):
            self._restarts.setdefault(int(scan), set()).add(self._names[target])

    def at(self, scan: int) -> tuple[tuple[str, ...], Floats]:
        """The sorted ids of the targets that exist at `scan`, and their (n, 4) states."""
        present = (self._enters <= scan) & (scan <= self._leaves)
        piece = self._axis.searchsorted(self._shift[present] + scan, side="right") - 1
        elapsed = scan * self._period - self._begin[piece]
        state = states(self._pieces.coefficients.take(piece, axis=0), elapsed)
        inside = self._inside(state)
        names = self._names
        return tuple([names[n] for n in self._pieces.target[piece[inside]].tolist()]), state[inside]

    def utc_s(self, scan: int) -> float | None:
        """None if the file's times are only seconds from some start."""
        return None if self._start_utc_s is None else self._start_utc_s + scan * self._period

    def stays(self) -> tuple[list[int], list[int]]:
        """The first and the last scan of each unbroken stay of a target."""
        return self._enters.tolist(), self._leaves.tolist()

    def restarted(self, scan: int) -> frozenset[str]:
        """The ids whose path broke, at a jump or a gap, wholly between `scan` and the last."""
        return frozenset(self._restarts.get(scan, ()))

    def _inside(self, state: Floats) -> Bools:
        return state[:, 0] ** 2 + state[:, 1] ** 2 <= (self._radius or np.inf) ** 2

    def _find_last_scan(self) -> int:
        best = -1
        for piece in np.argsort(-self._last):
            if self._last[piece] <= best:
                break
            lowest = max(self._first[piece], best + 1)
            for top in range(self._last[piece], lowest - 1, -_BATCH):
                scans = np.arange(max(top - _BATCH + 1, lowest), top + 1)
                elapsed = scans * self._period - self._begin[piece]
                inside = self._inside(states(self._pieces.coefficients[piece, None], elapsed))
                if inside.any():
                    best = int(scans[inside][-1])
                    break
        return best


@lru_cache(maxsize=2)
def _paths(fixes: Fixes, origin: tuple[float, float] | None, radius: float | None) -> Pieces:
    """The pieces of path that may come within `radius` of the origin."""
    xy = project(origin, *fixes.place.T) if origin else fixes.place
    continues = fixes.continues
    if origin:
        mapped = np.hypot(*xy.T) < _ANTIPODE
        xy = np.where(mapped[:, None], xy, 0)
        continues = continues & mapped & np.roll(mapped, 1)
    pieces = fit(fixes.target, fixes.time, xy, continues)
    if radius is None:
        return pieces
    # A piece is its chord plus s (s - h) (c2 + c3 (s + h)), and |s (s - h)| is at most h² / 4.
    c0, c1, c2, c3 = pieces.coefficients.swapaxes(0, 1)
    h = (pieces.end - pieces.begin)[:, None]
    chord = h * (c1 + h * (c2 + h * c3))
    along = -(c0 * chord).sum(axis=1) / np.maximum((chord**2).sum(axis=1), 1e-12)
    nearest = np.hypot(*(c0 + np.clip(along, 0, 1)[:, None] * chord).T)
    bend = np.maximum(np.hypot(*(c2 + h * c3).T), np.hypot(*(c2 + 2 * h * c3).T))
    return pieces.select(nearest - bend * h[:, 0] ** 2 / 4 <= radius)


def _scans_of(pieces: Pieces, start: float, period: float) -> tuple[Ints, Ints]:
    """The first and last scan, from 0, in each piece. A scan on a joint goes to the later one."""
    first = np.ceil((pieces.begin - start - _TOLERANCE) / period).astype(np.intp)
    last = np.floor((pieces.end - start + _TOLERANCE) / period).astype(np.intp)
    same_target = np.diff(pieces.target) == 0
    last[:-1] = np.where(same_target, np.minimum(last[:-1], first[1:] - 1), last[:-1])
    return np.maximum(first, 0), last


def _why_no_targets(
    spec: Recorded, fixes: Fixes, origin: tuple[float, float] | None, period: float
) -> str:
    if not fixes.continues.any():
        return (
            f"{spec.file}: no target has two fixes within {fixes.max_gap:g} s of each other, so "
            "there is nothing to replay; see recorded.columns.id and recorded.max_gap"
        )
    asked = f"at scans {period:g} s apart"
    if spec.start:
        asked += f" after recorded.start, {fixes.describe_time(spec.start.timestamp())}"
    if spec.radius:
        middle = origin or (0, 0)
        asked += f", within recorded.radius, {spec.radius:g} m, of {middle[0]:g}, {middle[1]:g}"
    extent = " and ".join(f"{name} {a:g} to {b:g}" for name, (a, b) in fixes.extent().items())
    return (
        f"{spec.file}: no target exists {asked}; the file runs from "
        f"{fixes.describe_time(fixes.time.min())} to {fixes.describe_time(fixes.time.max())} "
        f"and covers {extent}"
    )
