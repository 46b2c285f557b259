"""Smooth paths through fixes: cubic Hermite pieces, so position and velocity are continuous.

A natural spline would ring around every mistimed fix and swing a ship to and fro at its berth.
Here each velocity depends on the neighbouring fixes only, and is zero next to a standstill.
"""

from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints

# Fixes are thinned until jitter adds less than so many m/s, but to at most so many seconds apart.
# An airliner's turn survives the first; the second rounds it a little, for badly stamped files.
_SPACING = ((0.5, 7.0), (5.0, 20.0))


@dataclass(frozen=True)
class Pieces:
    """p(s) = c0 + c1 s + c2 s² + c3 s³ for s = t - begin, by target and then by time."""

    target: Ints  # (m,)
    path: Ints  # (m,) the same for pieces with no gap or jump between them
    begin: Floats  # (m,)
    end: Floats  # (m,)
    coefficients: Floats  # (m, 4, 2)

    def select(self, which: Bools) -> "Pieces":
        return Pieces(**{name: values[which] for name, values in vars(self).items()})


def states(coefficients: Floats, elapsed: Floats) -> Floats:
    """[x, y, vx, vy] as (k, 4), `elapsed` (k,) seconds into pieces (k, 4, 2)."""
    c0, c1, c2, c3 = coefficients.swapaxes(0, 1)
    s = elapsed[:, None]
    cubic = c3 * s
    return np.concatenate([c0 + s * (c1 + s * (c2 + cubic)), c1 + s * (2 * c2 + 3 * cubic)], axis=1)


def fit(target: Ints, time: Floats, xy: Floats, continues: Bools) -> Pieces:
    knots = _thin(time, continues, _spacing(time, xy, continues))
    target, time, xy, joined = target[knots], time[knots], xy[knots], continues[knots][1:]
    h = np.diff(time)[joined, None]
    chord = np.diff(xy, axis=0)[joined] / h
    first = np.flatnonzero(joined)
    v0, v1 = _end_velocities(h, chord, np.diff(first) == 1)
    cubics = [xy[first], v0, (3 * chord - 2 * v0 - v1) / h, (v0 + v1 - 2 * chord) / h**2]
    path = np.cumsum(~joined, dtype=np.intp)[first]
    return Pieces(target[first], path, time[first], time[first + 1], np.stack(cubics, axis=1))


def _end_velocities(h: Floats, chord: Floats, meets_next: Bools) -> tuple[Floats, Floats]:
    """The velocity at the start and at the end of each piece."""
    left = np.flatnonzero(meets_next)
    right = left + 1
    # The slope of the parabola through three fixes: v = (h₂ d₁ + h₁ d₂) / (h₁ + h₂).
    shared = (h[right] * chord[left] + h[left] * chord[right]) / (h[left] + h[right])
    # At most twice the slower chord's speed, which rules out overshooting a stop.
    speed = np.hypot(*chord.T)
    limit = 2 * np.minimum(speed[left], speed[right])
    shared *= np.minimum(1, limit / np.maximum(np.hypot(*shared.T), 1e-12))[:, None]
    v0, v1 = chord.copy(), chord.copy()
    v1[left], v0[right] = shared, shared
    # A track's first and last pieces are parabolas.
    opens, closes = np.ones(len(h), bool), np.ones(len(h), bool)
    opens[right], closes[left] = False, False
    v0[opens] = 2 * chord[opens] - v1[opens]
    v1[closes] = 2 * chord[closes] - v0[closes]
    return v0, v1


def _spacing(time: Floats, xy: Floats, continues: Bools) -> Floats:
    """For each fix, the shortest interval over which its track gives a sound velocity.

    A fix stamped 0.2 s late is 50 m off for a jet: nothing over ten seconds, but absurd over half
    a second. Jitter is measured by second differences of speed, which a manoeuvre hardly has.
    """
    track = np.cumsum(~continues) - 1
    h = np.where(continues[1:], np.diff(time), np.nan)
    speed = np.hypot(*np.diff(xy, axis=0).T) / h
    acceleration = 2 * np.diff(speed) / (h[1:] + h[:-1])
    tracks = int(track[-1]) + 1
    jitter = _medians(np.abs(np.diff(acceleration)) * h[1:-1] ** 2 / 3, track[3:], tracks)
    spacing = np.minimum(0.3 * _medians(h, track[1:], tracks), _SPACING[0][1])
    for speed_noise, longest in _SPACING:
        spacing = np.maximum(spacing, np.minimum(jitter / speed_noise, longest))
    per_fix: Floats = spacing[track]
    return per_fix


def _medians(values: Floats, group: Ints, groups: int) -> Floats:
    """The median of each group's finite values, or 0."""
    finite = np.isfinite(values)
    values, group = values[finite], group[finite]
    size = np.bincount(group, minlength=groups)
    middle = np.cumsum(size) - (size + 1) // 2
    return np.where(size > 0, np.r_[values[np.lexsort((values, group))], 0][middle], 0)


def _thin(time: Floats, continues: Bools, spacing: Floats) -> Bools:
    """Keeps each track's ends, and between them fixes at least `spacing` apart."""
    is_last = np.r_[~continues[1:], True]
    track_end = time[is_last][np.cumsum(~continues) - 1]
    inner = continues & ~is_last
    keep: Bools = ~inner | (track_end - time >= spacing)
    # Only crowded fixes need the loop: any other is far enough from whatever was kept before it.
    last_kept = time.copy()
    for n in np.flatnonzero(inner & (np.diff(time, prepend=0) < spacing)).tolist():
        if time[n] - last_kept[n - 1] < spacing[n]:
            keep[n], last_kept[n] = False, last_kept[n - 1]
    return keep
