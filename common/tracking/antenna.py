"""The antenna: how strong an echo is, how likely it is to be detected, and how well measured.

A look has a bearing, a width w of at least one beam width B, and a window of ranges. It uses one
beam for one scan, so a wider look is a weaker one. For a target at range R, Δ off the bearing:

    SNR = snr · rcs · (max_range / R)⁴ · (B / w) · exp(−4 ln 2 · (max(0, |Δ| − (w − B)/2) / B)²)
    Pd  = Pfa ^ (1 / (1 + SNR))                                      (Swerling 1)
    σ_azimuth = hypot(sigma_azimuth, B / (1.6 √(2 max(SNR, 10))))

The truth server's sensor and the radars' trackers use these same functions.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Records
from radarnet.common.scenario.model import Radar, Scenario

_FIELDS = ("site_x", "site_y", "max_range", "beam_width", "snr", "false_alarm", "detection")
ANTENNA = np.dtype(
    (np.record, [(name, float) for name in (*_FIELDS, "sigma_range", "sigma_azimuth")])
)
Antennas = Annotated[Records, 1, ANTENNA]


def antennas_of(scenario: Scenario, radars: Sequence[Radar]) -> Antennas:
    """With all that the radars know of themselves, which is nothing by target."""
    sensing = scenario.sensing
    assert sensing is not None
    rows = [
        (
            *radar.site,
            radar.max_range,
            radar.beam_width or sensing.beam_width,
            10 ** ((sensing.snr_db if radar.snr_db is None else radar.snr_db) / 10),
            sensing.false_alarm_probability,
            scenario.detection_of(radar),
            radar.sigma_range_of(None),
            radar.sigma_azimuth,
        )
        for radar in radars
    ]
    return np.array(rows, ANTENNA)


@kernel.inner
def snr(antenna: Any, width: float, range_m: float, off: float) -> float:
    """Of a 1 m² target."""
    B, nearness = antenna.beam_width, antenna.max_range / max(range_m, 1.0)
    beyond = max(0.0, abs(off) - (width - B) / 2) / B
    shape = math.exp(-4 * math.log(2.0) * beyond * beyond)
    return float(antenna.snr * (nearness * nearness) * (nearness * nearness) * (B / width) * shape)


@kernel.inner
def detection_chance(antenna: Any, snr: float) -> float:
    """For a target in the look: within `max_range`, the window of ranges, and `reach`."""
    return float(antenna.detection * antenna.false_alarm ** (1 / (1 + snr)))


@kernel.inner
def reach(antenna: Any, width: float) -> float:
    """How far off its bearing a look can detect anything."""
    return float(width + antenna.beam_width) / 2


@kernel.inner
def sigma_azimuth(antenna: Any, snr: float) -> float:
    return math.hypot(
        antenna.sigma_azimuth, antenna.beam_width / (1.6 * math.sqrt(2 * max(snr, 10.0)))
    )
