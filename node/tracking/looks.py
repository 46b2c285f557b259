"""A look at a track: where it points, and how likely any look is to detect a track."""

import math
from typing import Annotated, NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Records, record
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antenna
from radarnet.common.radar.cover import Window, wrapped
from radarnet.common.tracking.motion import X, Y

# So a fading track gets a wider, weaker look by itself.
WIDTH_SIGMAS = 6
DEPTH_SIGMAS = 5  # either way
LEAST_DEPTH_M = 750.0
# A radar does not know a target's size, and a small one is missed more often than it reckons.
SUREST_DETECTION = 0.95

_SLICES = 6
_FAR_SIGMAS = 4


class FiredLook:
    """A look of a batch, as the tracker takes it."""

    scan: int
    radar: int  # by place in the scenario
    track: int  # the name of the track that it was for, or NO_NAME
    first_name: int  # for a track that its first detection starts
    detections: int  # how many
    bearing: float
    width: float
    near_m: float
    far_m: float


FIRED_LOOK = record(FiredLook)
FiredLooks = Annotated[Records, 1, FIRED_LOOK]


class Polar(NamedTuple):
    """A track as one radar sees it."""

    range_m: float
    azimuth: float
    sigma_range: float
    sigma_azimuth: float


@kernel.inner
def polar(antenna: Antenna, x: Floats, P: Floats) -> Polar:
    dx, dy = x[X] - antenna.site_x, x[Y] - antenna.site_y
    r = max(math.sqrt(dx * dx + dy * dy), 1e-3)
    along = (P[X, X] * dx * dx + 2 * P[X, Y] * dx * dy + P[Y, Y] * dy * dy) / (r * r)
    across = P[X, X] + P[Y, Y] - along
    return Polar(
        r, math.atan2(dy, dx), math.sqrt(max(along, 1e-6)), math.sqrt(max(across, 1e-6)) / r
    )


@kernel.inner
def look_at(antenna: Antenna, track: Polar) -> Window:
    depth = max(DEPTH_SIGMAS * track.sigma_range, LEAST_DEPTH_M)
    width = WIDTH_SIGMAS * track.sigma_azimuth
    if track.range_m < DEPTH_SIGMAS * track.sigma_range:  # it may be on the radar's other side
        width = math.tau
    asked = Window(track.azimuth, width, track.range_m - depth, track.range_m + depth)
    return cover.possible(antenna, asked)


@kernel.inner
def detection_of_track(antenna: Antenna, look: Window, x: Floats, P: Floats, rcs: float) -> float:
    """`mean_detection`, and quick for the many tracks that are far from the look's ranges."""
    range_m = cover.range_to(antenna, x[X], x[Y])
    beyond_m = max(range_m - look.far_m, look.near_m - range_m, 0.0)
    if beyond_m**2 > _FAR_SIGMAS**2 * (P[X, X] + P[Y, Y]):
        return 0.0
    return mean_detection(antenna, look, polar(antenna, x, P), rcs)


@kernel.inner
def mean_detection(antenna: Antenna, look: Window, track: Polar, rcs: float) -> float:
    """Pd, averaged over where the track may be."""
    reach, range_m = cover.reach(antenna, look), min(track.range_m, look.far_m)
    off, sigma = wrapped(track.azimuth - look.bearing), track.sigma_azimuth
    low, high = max(-reach, off - _FAR_SIGMAS * sigma), min(reach, off + _FAR_SIGMAS * sigma)
    if high <= low:
        return 0.0
    in_window = _below((look.far_m - track.range_m) / track.sigma_range)
    if look.near_m > 0:
        in_window -= _below((look.near_m - track.range_m) / track.sigma_range)
    centred = _detection(antenna, look, range_m, 0.0, rcs)
    if reach >= math.pi:
        return in_window * centred
    edge = max(-low, high)
    if centred == _detection(antenna, look, range_m, edge, rcs):  # the same all across
        return in_window * centred * (_below((high - off) / sigma) - _below((low - off) / sigma))
    total, step, before = 0.0, (high - low) / _SLICES, _below((low - off) / sigma)
    for n in range(_SLICES):
        middle = low + (n + 0.5) * step
        after = _below((middle + step / 2 - off) / sigma)
        total += (after - before) * _detection(antenna, look, range_m, middle, rcs)
        before = after
    return in_window * total


@kernel.inner
def _detection(antenna: Antenna, look: Window, range_m: float, off: float, rcs: float) -> float:
    chance = cover.detection_chance(antenna, cover.snr(antenna, look.width, range_m, off, rcs))
    return min(chance, SUREST_DETECTION)


@kernel.inner
def _below(sigmas: float) -> float:
    """Φ"""
    if abs(sigmas) >= _FAR_SIGMAS:
        return 1.0 if sigmas > 0 else 0.0
    return (1 + math.erf(sigmas / math.sqrt(2.0))) / 2
