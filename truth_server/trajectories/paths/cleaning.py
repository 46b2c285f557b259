"""Reports to tracks: sorted, without repeats and jumps, and cut where a target falls silent."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.layout import Layout
from radarnet.truth_server.trajectories.ledger import Ledger, counted
from radarnet.truth_server.trajectories.reports import Reports
from radarnet.truth_server.trajectories.sanity import check_pace, find_clashes, on_sphere, tangled

_MIN_GAP, _MIN_AIS_GAP = 120.0, 600.0  # s; a moored ship reports only every three minutes
_FLYING = 40.0  # m/s; nothing this fast stops dead between two reports
_POSITION_SLACK = 100.0  # m
_TIME_SLACK = 1.0  # s; many logs round their times to this
_MAX_STRAY_FIXES = 3
# m/s that a track's own steps can vouch for: two ships with one MMSI make every step a jump.
_FASTEST = {"ais": 100.0, "earth": 1_000.0, "plane": 10_000.0}


class _Steps:
    """The moves from each of some reports to the next; arrays are (n - 1,)."""

    def __init__(self, reports: Reports, points: Floats, rows: Ints) -> None:
        self.same_target: Bools = np.diff(reports.target[rows]) == 0
        self.seconds = np.diff(reports.time[rows])
        self.metres: Floats = np.sqrt(sum(np.diff(axis[rows]) ** 2 for axis in points.T))

    def speeds(self, valid: Bools) -> Floats:
        return self.metres / np.where(valid, self.seconds, np.nan)


def clean(
    reports: Reports, layout: Layout, spec: Recorded, ledger: Ledger
) -> tuple[Ints, Bools, float]:
    """The reports to keep, in order; whether each continues the one before; the gap limit."""
    points = on_sphere(reports.place) if layout.geodetic else reports.place
    # Sorting by place too makes the result the same for any order of rows.
    rows = np.lexsort((*reports.place.T, reports.time, reports.target))

    def drop(reason: str, bad: Bools) -> Ints:
        if bad.any():
            ledger.drop(reason, bad.sum(), ledger.at(reports.line[rows[bad]].min()))
        return rows[~bad]

    steps = _Steps(reports, points, rows)
    rows = drop("duplicate", np.r_[False, steps.same_target & (steps.seconds + steps.metres == 0)])
    steps = _Steps(reports, points, rows)
    clash = steps.same_target & (steps.seconds == 0)
    distinct = np.bincount(reports.target[rows])
    lacks_id = layout.id is None and not spec.columns.id
    clashes = find_clashes(reports.target[rows], reports.time[rows], points[rows], lacks_id)
    lost = np.bincount(clashes, minlength=len(distinct))
    first, size = _runs(clash)
    rows = drop("same_time", ~np.isin(np.arange(len(rows)), first + size // 2))

    steps = _Steps(reports, points, rows)
    max_gap = _usual_gap(steps, layout.is_ais) if spec.max_gap is None else spec.max_gap
    rows = drop("stale", _stale(steps))

    fastest = _FASTEST["ais" if layout.is_ais else "earth" if layout.geodetic else "plane"]
    limit = np.inf if spec.max_speed else 1.5 * fastest + _FLYING
    check_pace(reports.target[rows], reports.time[rows], points[rows], limit, layout.times.is_guess)
    for attempt in range(4):  # dropping one stray fix can lay bare the next
        steps = _Steps(reports, points, rows)
        joined = steps.same_target & (steps.seconds <= max_gap)
        jumps = _jumps(steps, joined, spec.max_speed, fastest)
        if (
            attempt == 3
            or not (strays := _strays(reports.time[rows], points[rows], joined, jumps)).any()
        ):
            break
        lost += np.bincount(reports.target[rows[strays]], minlength=len(lost))
        rows = drop("jump", strays)

    lost += np.bincount(reports.target[rows[1:][jumps]], minlength=len(lost))
    if lost.sum() > max(0.25 * distinct.sum(), 3 if lacks_id else 5):
        raise tangled()
    if shared := [repr(reports.ids[n]) for n in np.flatnonzero(lost > np.maximum(distinct / 8, 3))]:
        ledger.notes.append(
            f"{counted(len(shared), 'id')} may be shared by several targets, or be reported late; "
            f"many rows lie far from the rest: {', '.join(shared[:12])}."
        )
    if gaps := int((steps.same_target & ~joined).sum()):
        ledger.notes.append(f"Ended a track at {counted(gaps, 'gap')} of more than {max_gap:g} s.")
    if jumps.any():
        ledger.notes.append(
            f"Ended a track at {counted(int(jumps.sum()), 'impossible jump')} that the target did "
            f"not come back from (such as {ledger.at(reports.line[rows[1:][jumps]].min())})."
        )
    return rows, np.r_[False, joined & ~jumps], max_gap


def _runs(linked: Bools) -> tuple[Ints, Ints]:
    """The first fix and the size of each run of fixes, given which steps link theirs."""
    first = np.flatnonzero(np.r_[True, ~linked])
    return first, np.diff(first, append=len(linked) + 1)


def _usual_gap(steps: _Steps, is_ais: bool) -> float:
    intervals = steps.seconds[steps.same_target]
    usual = float(np.quantile(intervals, 0.5, method="lower")) if len(intervals) else 0
    return max(float(round(10 * usual)), _MIN_AIS_GAP if is_ais else _MIN_GAP)


def _stale(steps: _Steps) -> Bools:
    """Feeds repeat the last position while they have no new one. A moored ship does so too."""
    first, size = _runs(steps.same_target & (steps.metres == 0))
    last = first + size - 1
    speed = np.r_[np.nan, steps.speeds(steps.same_target), np.nan, np.nan]
    arriving, leaving, onward = speed[first], speed[last + 1], speed[last + 2]
    clock = np.r_[0, np.cumsum(np.where(steps.same_target, steps.seconds, 0)), np.nan]
    across = leaving * (clock[last + 1] - clock[last]) / (clock[last + 1] - clock[first] + 1e-9)
    # The sign of staleness: the next fix is where the target would be had it never stopped.
    misfit = np.fmin(np.abs(across - arriving), np.abs(across - onward))
    caught_up = (across > 2) & (misfit < 0.25 * across) & ~(leaving < 1.3 * onward)
    in_flight = (across > _FLYING) | ((arriving > _FLYING) & ~(leaving < _FLYING))
    leapt = (leaving > 1.5 * onward + _FLYING) & (across > 2) & (across < 1.5 * onward)
    stale = np.repeat(caught_up | leapt | in_flight, size)
    stale[first] = False
    return stale


def _jumps(steps: _Steps, joined: Bools, max_speed: float | None, fastest: float) -> Bools:
    if not joined.any():
        return joined
    if max_speed is not None:
        return joined & (steps.metres > max_speed * steps.seconds + _POSITION_SLACK)
    # No one limit suits both ships and jets, so each step is held against the steps around it.
    usual = np.fmin(_speed_around(steps.speeds(joined), np.cumsum(~joined)), fastest)
    reach = (1.5 * usual + _FLYING) * steps.seconds + usual * _TIME_SLACK + _POSITION_SLACK
    jumps = joined & (steps.metres > reach)
    # A fix with a late or early stamp makes one step too fast and its neighbour too slow.
    pair = (steps.metres[1:] + steps.metres[:-1], steps.seconds[1:] + steps.seconds[:-1])
    for side in (slice(1, None), slice(-1)):
        jumps[side] &= ~(joined[1:] & joined[:-1] & (pair[0] < 1.25 * usual[side] * pair[1]))
    return jumps


def _speed_around(speed: Floats, track: Ints) -> Floats:
    """For each step, the median speed of the five before or the five after, whichever is more."""
    reach = 5
    speeds = sliding_window_view(np.pad(speed, reach, constant_values=np.nan), reach)
    tracks = sliding_window_view(np.pad(track, reach, constant_values=-1), reach)
    each = np.arange(len(speed))
    medians, counts = [], []
    for side in (slice(0, len(speed)), slice(reach + 1, None)):
        near = np.where(tracks[side] == track[:, None], speeds[side], np.nan)
        near.sort(axis=1)
        counts.append(np.isfinite(near).sum(axis=1))
        medians.append(near[each, np.maximum(counts[-1] - 1, 0) // 2])
    # Near a track's end, a side's one step may be the way back from this very jump.
    before = np.where((counts[0] == 1) & (counts[1] > 1), np.nan, medians[0])
    after = np.where((counts[1] == 1) & (counts[0] > 1), np.nan, medians[1])
    is_short = (counts[0] == 1) & (counts[1] == 1)
    return np.where(is_short, np.fmin(before, after), np.fmax(before, after))


def _strays(time: Floats, points: Floats, joined: Bools, jumps: Bools) -> Bools:
    """The stretches between jumps that are off their track's path."""
    first, size = _runs(joined & ~jumps)
    jumped_to = np.r_[False, jumps][first]
    jumped_from = np.r_[jumped_to[1:], False]
    # Late reports, or a second target with this id, take a track away and back, often many times.
    # Of the two paths that it is on by turns, the one with fewer fixes is stray. The leap back must
    # undo the leap away, and both be too far to have been travelled in the time between.
    away, stay = points[first] - points[first - 1], time[first + size - 1] - time[first]
    leap, miss = (np.linalg.norm(away + n * np.roll(away, -1, 0), axis=1) / 2 for n in (-1, 1))
    returns = jumped_to & jumped_from & (leap > np.fmax(4 * miss, _FLYING * stay))
    path = 2 * np.cumsum(~(returns | np.roll(returns, 1))) + np.arange(len(size)) % 2
    fixes = np.bincount(path, size, path.max() + 2)
    lesser = fixes[path] - path % 2 / 2 < fixes[path ^ 1]
    # Any other stray is a few fixes beside a longer stretch.
    longer = (jumped_to & (np.roll(size, 1) > size)) | (jumped_from & (np.roll(size, -1) > size))
    return np.repeat(np.where(returns, lesser, longer & (size <= _MAX_STRAY_FIXES)), size)
