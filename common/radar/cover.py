"""Whether a radar can see a place, and how well. No other file decides either.

A radar sees whatever is within its `max_range`. A look has a bearing, a width w of at least one
beam width B, and a window of ranges. It uses one beam for one scan, so a wider look is a weaker
one. For a target of cross-section `rcs` at range R, Δ off the bearing:

    SNR = snr · rcs · (max_range / R)⁴ · (B / w) · exp(−4 ln 2 · (max(0, |Δ| − (w − B)/2) / B)²)
    Pd  = Pfa ^ (1 / (1 + SNR))                                      (Swerling 1)
    σ_azimuth = hypot(sigma_azimuth, B / (1.6 √(2 max(SNR, 10))))

The sensor and the scorer ask about true targets. A radar asks about its tracks, at the size that
it expects.
"""

import math
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats2
from radarnet.common.radar.antenna import Antenna, Antennas

COVERED_FROM = 0.5  # Pd in a full beam


class Window(NamedTuple):
    """Where a look points."""

    bearing: float
    width: float
    near_m: float
    far_m: float


@kernel.inner
def range_to(antenna: Antenna, east: float, north: float) -> float:
    dx, dy = east - antenna.site_x, north - antenna.site_y
    return math.sqrt(dx * dx + dy * dy)


@kernel.inner
def azimuth_to(antenna: Antenna, east: float, north: float) -> float:
    return math.atan2(north - antenna.site_y, east - antenna.site_x)


@kernel.inner
def depth_m(antenna: Antenna, east: float, north: float) -> float:
    """How far a place is inside the edge of what the radar sees. Negative outside."""
    return antenna.max_range - range_to(antenna, east, north)


@kernel.inner
def sees(antenna: Antenna, east: float, north: float) -> bool:
    return depth_m(antenna, east, north) >= 0


@kernel.inner
def covers(antenna: Antenna, east: float, north: float, rcs: float) -> bool:
    """Whether a full beam is likely to detect a target of that size there."""
    strength = snr(antenna, antenna.beam_width, range_to(antenna, east, north), 0.0, rcs)
    return sees(antenna, east, north) and detection_chance(antenna, strength) >= COVERED_FROM


@kernel.entry
def depths_m(antennas: Antennas, states: Floats2) -> Floats:
    """`depth_m` of T states for R radars, as (T, R)."""
    found = np.empty((len(states), len(antennas)))
    for row in range(len(states)):
        for radar in range(len(antennas)):
            found[row, radar] = depth_m(antennas[radar], states[row, 0], states[row, 1])
    return found


@kernel.inner
def possible(antenna: Antenna, asked: Window) -> Window:
    """As much of a look as the antenna can do."""
    width = min(max(asked.width, antenna.beam_width), math.tau)
    far_m = min(asked.far_m, antenna.max_range)
    return Window(asked.bearing, width, max(min(asked.near_m, far_m), 0.0), far_m)


@kernel.inner
def is_lit(antenna: Antenna, look: Window, east: float, north: float) -> bool:
    return (
        look.near_m <= range_to(antenna, east, north) <= look.far_m
        and abs(wrapped(azimuth_to(antenna, east, north) - look.bearing)) <= reach(antenna, look)
        and sees(antenna, east, north)
    )


@kernel.inner
def reach(antenna: Antenna, look: Window) -> float:
    """How far off its bearing a look can detect anything."""
    return (look.width + antenna.beam_width) / 2


@kernel.inner
def snr(antenna: Antenna, width: float, range_m: float, off: float, rcs: float) -> float:
    B, nearness = antenna.beam_width, antenna.max_range / max(range_m, 1.0)
    beyond = (abs(off) - (width - B) / 2) / B
    shape = math.exp(-4 * math.log(2.0) * beyond * beyond) if beyond > 0 else 1.0
    return rcs * (antenna.snr * (nearness * nearness) * (nearness * nearness) * (B / width) * shape)


@kernel.inner
def detection_chance(antenna: Antenna, snr: float) -> float:
    """For a target that is lit."""
    return antenna.detection * math.pow(antenna.false_alarm, 1 / (1 + snr))


@kernel.inner
def sigma_azimuth(antenna: Antenna, snr: float) -> float:
    return math.hypot(
        antenna.sigma_azimuth, antenna.beam_width / (1.6 * math.sqrt(2 * max(snr, 10.0)))
    )


@kernel.inner
def wrapped(angle: float) -> float:
    """The same direction, within ±π."""
    return angle if abs(angle) < math.pi else (angle + math.pi) % math.tau - math.pi
