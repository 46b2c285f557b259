"""Where and when to watch a trajectory file, and the settings that fit what moves there."""

import math
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.geo import centre, project
from radarnet.common.scenario.recorded import EPOCH, Recorded
from radarnet.truth_server.recorded import RecordedTargets
from radarnet.truth_server.trajectories.fixes import Fixes
from radarnet.truth_server.trajectories.sanity import on_sphere

_SCANS = 500
_CROSSING_TIME = 400  # s that a fast target takes from the edge of the area to its middle
_MOST_AT_ONCE = 50  # more would make a first run slow and its map unreadable
_CANDIDATES = 200
_SLOTS = 10  # parts of a run, in each of which a target is counted once
_MOVING = 0.5  # m/s
_FILTER_MEMORY = 10  # scans
_LONGEST_WAIT = 20  # scans with no target, before the busy part of a run


@dataclass(frozen=True)
class Site:
    recorded: Recorded
    """With `start`, and for latitudes and longitudes with `origin` and `radius`."""
    middle: tuple[float, float]
    """Latitude and longitude, or x and y."""
    reach: float
    """The radius that the radars must cover."""
    scan_period: float
    scans: int
    process_noise: float
    speed_noise: float
    """The process noise that fits only the changes of speed, of the targets that are under way."""
    top_speed: float
    targets_at_once: int


def choose_site(spec: Recorded, fixes: Fixes) -> Site:
    if not fixes.continues.any():
        RecordedTargets(spec, 1.0)  # raises, and says why
    points = on_sphere(fixes.place) if fixes.geodetic else fixes.place
    after = np.flatnonzero(fixes.continues)
    seconds = fixes.time[after] - fixes.time[after - 1]
    speed = np.linalg.norm(points[after] - points[after - 1], axis=1) / seconds
    moving = speed > _MOVING
    fast = float(np.quantile(speed[moving], 0.9)) if moving.any() else _MOVING

    # A dozen or so scans a report, but no faster than one a second unless the file is very brief.
    interval = float(np.median(seconds))
    longest_stay = float(np.bincount(np.cumsum(~fixes.continues)[after], seconds).max())
    period = min(max(interval / 15, min(interval, 1)), longest_stay / 100, 600)
    period = round_number(max(period, 1e-3))
    window = _SCANS * period

    reach = min(round_number(fast * max(_CROSSING_TIME, window / 10)), 500_000)
    reach = max(reach, 1000) if fixes.geodetic else math.inf
    while True:
        busiest, crowd = _busiest(fixes, points, after, moving, reach, window)
        if crowd <= _MOST_AT_ONCE or not 1000 < reach < math.inf:
            break
        reach = round_number(reach / 2)

    near = after[np.linalg.norm(points[after] - points[busiest], axis=1) <= reach]
    earliest, latest = fixes.time[near - 1].min(), fixes.time[near].max()
    start = max(min(fixes.time[busiest] - window / 2, latest - window), earliest)
    start = _skip_empty_time(fixes, near, busiest, start, _LONGEST_WAIT * period)
    start = math.ceil(start) if longest_stay > 10 else start
    middle, reach = _area(fixes, busiest, reach)
    area = {"origin": middle, "radius": reach} if fixes.geodetic else {}
    spec = spec.model_copy(update={"start": EPOCH + timedelta(seconds=start), **area})
    return _measure(spec, middle, reach, period)


def round_number(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20, ..."""
    decade = math.floor(math.log10(value))
    options = [float(f"{digit}e{decade}") for digit in (1, 2, 5, 10)]
    return min(options, key=lambda option: abs(math.log(option / value)))


def _busiest(
    fixes: Fixes, points: Floats, rows: Ints, moving: Bools, reach: float, window: float
) -> tuple[int, float]:
    """The fix with the most traffic around it, and how many targets are there at a time."""
    slot = ((fixes.time[rows] - fixes.time.min()) // (window / _SLOTS)).astype(np.intp)
    _, once = np.unique(slot * len(fixes.ids) + fixes.target[rows], return_index=True)
    rows, slot, moving = rows[once], slot[once], moving[once]
    worth = np.where(moving, 1.0, 0.1)  # a marina full of moored boats is no place to start
    candidates = np.flatnonzero(moving) if moving.any() else np.arange(len(rows))
    best = (0.0, 0, 0.0)
    for n in candidates[:: len(candidates) // _CANDIDATES + 1]:
        during = slice(*slot.searchsorted([slot[n] - _SLOTS // 2, slot[n] + _SLOTS // 2]))
        near = np.linalg.norm(points[rows[during]] - points[rows[n]], axis=1) <= reach
        if (score := float(worth[during][near].sum())) > best[0]:
            best = (score, int(rows[n]), np.unique(slot[during][near], return_counts=True)[1].max())
    return best[1:]


def _skip_empty_time(fixes: Fixes, near: Ints, busiest: int, start: float, wait: float) -> float:
    """Moves a start on to a fix, if it has no target or a long lull comes after it."""
    within = near[np.isin(near - 1, near) | ~fixes.continues[near - 1] | (near == busiest)]
    steps = within[(fixes.time[within] > start) & (fixes.time[within - 1] <= fixes.time[busiest])]
    steps = steps[np.argsort(fixes.time[steps - 1])]
    begin, covered = fixes.time[steps - 1], np.maximum.accumulate(fixes.time[steps])
    after_lulls = begin[1:][begin[1:] - covered[:-1] > wait]
    return float(max([start, *begin[:1], *after_lulls]))


def _area(fixes: Fixes, busiest: int, reach: float) -> tuple[tuple[float, float], float]:
    """The middle and the radius: around the whole file if that is within reach."""
    if fixes.geodetic:
        a, b = (round(angle, 4) for angle in centre(*fixes.place.T))
        offsets = project((a, b), *fixes.place.T)
    else:
        a, b = (round(float(axis.min() + axis.max()) / 2) for axis in fixes.place.T)
        offsets = fixes.place - (a, b)
    whole = max(float(f"{1.1 * np.hypot(*offsets.T).max():.2g}"), 100)
    if whole <= reach:
        return (a, b), whole
    a, b = fixes.place[busiest].round(4).tolist()
    return (a, b), reach


def _measure(spec: Recorded, middle: tuple[float, float], reach: float, period: float) -> Site:
    """Replays the chosen part, to fit the filter to the manoeuvres that are really in it."""
    targets = RecordedTargets(spec, period)
    scans = min(_SCANS, targets.last_scan)
    lag = min(_FILTER_MEMORY, scans)
    changes, speeds, counts, top_speed = [], [], [], 0.0
    for scan in range(0, scans - lag + 1, 2):
        (ids, then), (later_ids, now) = targets.at(scan), targets.at(scan + lag)
        _, old, new = np.intersect1d(ids, later_ids, return_indices=True)
        changes.append(now[new, 2:] - then[old, 2:])
        speeds.append([np.hypot(*then[old, 2:].T), np.hypot(*now[new, 2:].T)])
        counts.append(len(later_ids))
        top_speed = max(top_speed, np.hypot(now[:, 2], now[:, 3]).max(initial=0))
    # White-noise acceleration changes each velocity by a variance of σ_w² τ in a time τ.
    squares = np.concatenate(changes) ** 2
    noise = squares.mean() / (lag * period) if squares.size else 0
    noise = float(f"{np.clip(noise, max(1e-3, 1e-5 * top_speed**2 / period), 1e8):.1g}")
    before, after = np.hstack(speeds)
    gained = (after - before)[np.maximum(before, after) > min(_MOVING, top_speed / 10)]
    # Shared between the two axes, as `noise` is.
    speed_noise = float(np.mean(gained**2)) / (2 * lag * period) if gained.size else 0.0
    at_once = max(round(float(np.mean(counts))), 1)
    return Site(spec, middle, reach, period, scans, noise, speed_noise, top_speed, at_once)
