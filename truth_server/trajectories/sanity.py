"""Refusals of a reading that makes no sense. Each names the setting that would mend it.

`target`, `time` and `points` (in metres) are sorted by target and then by time.
"""

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting

EARTH_RADIUS = 6_371_000.0
_FAR = 500.0  # m; more than two receivers disagree by
_NOISE = 20.0  # m
_CRAWL = 1e-3  # m/s


def on_sphere(place: Floats) -> Floats:
    """(n, 3) metres from the centre of the Earth: distances without a map, anywhere."""
    lat, lon = np.radians(place).T
    ring = np.cos(lat)
    directions: Floats = np.column_stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)])
    return directions * EARTH_RADIUS


def apart(points: Floats, lag: int = 1) -> Floats:
    """The distance from each point to the one `lag` after it."""
    distances: Floats = np.linalg.norm(points[lag:] - points[:-lag], axis=1)
    return distances


def _straightness(points: Floats) -> float:
    """Near 1 for a path, along which two steps lead about twice as far as one."""
    steps = apart(points)
    return float(apart(points, 2).sum() / max((steps[1:] + steps[:-1]).sum(), 1e-9))


def zigzags(points: Floats) -> bool:
    """Whether a path keeps coming back, as the rows of targets in turn do."""
    steps = apart(points)
    # One target that circles comes back too, but smoothly.
    for lag in range(2, min(6 if _straightness(points) > 0.7 else 30, len(points) // 2 + 1)):
        step = steps[: 1 - lag]
        if ((apart(points, lag) < step / 3) & (step > _NOISE)).mean() > 0.6:
            return True
    return False


def is_scattered(points: Floats) -> bool:
    if len(points) < 3 or zigzags(points):
        return False
    return bool(np.median(apart(points)) > (_FAR if _straightness(points) < 0.7 else 1e6))


def _hops(time: Floats, points: Floats) -> bool:
    """Each leap lands just along from where the last one left. Bad fixes land anywhere."""
    steps = apart(points)
    speeds = steps / np.maximum(np.diff(time), 1e-3)
    if len(hops := np.flatnonzero(steps > _FAR)):
        hops = hops[speeds[hops] > 5 * np.quantile(speeds, 0.25) + 40]
    along = np.linalg.norm(points[hops[1:] + 1] - points[hops[:-1]], axis=1)
    return len(hops) > 4 and bool(((along > 0) & (along < steps[hops[1:]] / 3)).mean() > 0.75)


def tangled() -> InputError:
    return InputError(
        "many rows put one target in two places at once, or move it impossibly fast; name the "
        f"column that tells targets apart with {setting('id')}, or check {setting('time')} "
        f"and {setting('max_speed')}"
    )


def find_clashes(target: Ints, time: Floats, points: Floats, lacks_id: bool) -> Ints:
    """The target of each row that puts it in two places at once. Refuses a file of many."""
    clashes = (np.diff(target) == 0) & (np.diff(time) == 0) & (apart(points) > _FAR)
    # A second target may stay for only a small part of the file.
    moments = np.unique(np.unique(time).searchsorted(time[1:][clashes]))
    if clashes.sum() > max(0.25 * len(time), 0 if lacks_id else 1) or (
        lacks_id and (4 in moments[4:] - moments[:-4] or zigzags(points) or _hops(time, points))
    ):
        raise tangled()
    return target[1:].compress(clashes)


def check_pace(
    target: Ints, time: Floats, points: Floats, fastest: float, unit_is_guessed: bool
) -> None:
    """A wrong unit of time makes every target absurdly fast, or absurdly slow."""
    same = np.diff(target) == 0
    seconds = np.diff(time)[same]
    if len(seconds) < max(2, len(time) / 2):
        return
    speed = float(np.median(apart(points)[same] / seconds))
    ends = points[np.r_[~same, True]] - points[np.r_[True, ~same]]
    metres = float(np.linalg.norm(ends, axis=1).sum())
    too_fast = speed > fastest and metres > max(fastest * seconds.sum(), _NOISE)
    too_slow = unit_is_guessed and 0 < speed < _CRAWL and np.median(seconds) >= 1000
    if too_fast and same.all() and is_scattered(points):
        raise InputError(
            f"its rows are not one target's path; tell them apart with {setting('id')}"
        )
    if too_fast or too_slow:
        other = f", {setting('id')} if these are several targets, or {setting('max_speed')}"
        raise InputError(
            f"as its times were read, the targets go {metres:,.0f} m in {seconds.sum():.6g} s; "
            f"set {setting('time_unit')} or {setting('time_format')} if the times were misread"
            + (other if too_fast else "")
        )
