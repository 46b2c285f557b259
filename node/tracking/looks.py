"""A look at a track: where it points, and how likely any look is to detect a track."""

import math
from typing import Any, NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats
from radarnet.common.tracking import antenna
from radarnet.common.tracking.ekf import wrapped

# So a fading track gets a wider, weaker look by itself.
WIDTH_SIGMAS = 6
DEPTH_SIGMAS = 5  # either way
LEAST_DEPTH_M = 750.0
# A radar does not know a target's size, and a small one is missed more often than it reckons.
SUREST_DETECTION = 0.95

_SLICES = 6
_FAR_SIGMAS = 4


class Polar(NamedTuple):
    """A track as one radar sees it."""

    range_m: float
    azimuth: float
    sigma_range: float
    sigma_azimuth: float


class Window(NamedTuple):
    """The kernel's form of an Area."""

    bearing: float
    width: float
    near_m: float
    far_m: float


@kernel.inner
def polar(own: Any, x: Floats, P: Floats) -> Polar:
    dx, dy = x[0] - own.site_x, x[1] - own.site_y
    r = max(math.sqrt(dx * dx + dy * dy), 1e-3)
    along = (P[0, 0] * dx * dx + 2 * P[0, 1] * dx * dy + P[1, 1] * dy * dy) / (r * r)
    across = P[0, 0] + P[1, 1] - along
    return Polar(
        r, math.atan2(dy, dx), math.sqrt(max(along, 1e-6)), math.sqrt(max(across, 1e-6)) / r
    )


@kernel.inner
def look_at(own: Any, track: Polar) -> Window:
    depth = max(DEPTH_SIGMAS * track.sigma_range, LEAST_DEPTH_M)
    width = min(max(WIDTH_SIGMAS * track.sigma_azimuth, own.beam_width), math.tau)
    if track.range_m < DEPTH_SIGMAS * track.sigma_range:  # it may be on the radar's other side
        width = math.tau
    near_m, far_m = max(track.range_m - depth, 0.0), min(track.range_m + depth, own.max_range)
    return Window(track.azimuth, width, near_m, far_m)


@kernel.inner
def mean_detection(own: Any, look: Window, track: Polar) -> float:
    """Pd of a 1 m² target, averaged over where the track may be."""
    in_window = _below((look.far_m - track.range_m) / track.sigma_range)
    if look.near_m > 0:
        in_window -= _below((look.near_m - track.range_m) / track.sigma_range)
    if in_window < 1e-6:
        return 0.0
    range_m, reach = min(track.range_m, look.far_m), antenna.reach(own, look.width)
    if reach >= math.pi:
        return in_window * detection(own, look, range_m, 0.0)
    off, sigma = wrapped(track.azimuth - look.bearing), track.sigma_azimuth
    low, high = max(-reach, off - _FAR_SIGMAS * sigma), min(reach, off + _FAR_SIGMAS * sigma)
    total, step = 0.0, (high - low) / _SLICES
    if step > 0:
        for n in range(_SLICES):
            edge = low + n * step
            share = _below((edge + step - off) / sigma) - _below((edge - off) / sigma)
            total += share * detection(own, look, range_m, edge + step / 2)
    return in_window * total


@kernel.inner
def detection(own: Any, look: Window, range_m: float, off: float) -> float:
    """Pd of a 1 m² target at one place in the look."""
    chance = antenna.detection_chance(own, antenna.snr(own, look.width, range_m, off))
    return min(chance, SUREST_DETECTION)


@kernel.inner
def _below(sigmas: float) -> float:
    """Φ"""
    return (1 + math.erf(sigmas / math.sqrt(2.0))) / 2
