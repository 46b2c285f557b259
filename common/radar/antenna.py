"""A radar's site and hardware, in the form that the kernel reads. It holds nothing by target."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from radarnet.common.arrays import Records, record
from radarnet.common.scenario.model import Radar, Scenario


class Antenna:
    site_x: float
    site_y: float
    max_range: float  # infinite if there is no limit
    sigma_range: float
    sigma_azimuth: float
    detection: float  # Pd, however strong the echo
    # These are 0 in the paper's world, whose beams have no shape.
    beam_width: float
    snr: float  # of 1 m² at `max_range`, in the middle of one beam
    false_alarm: float


ANTENNA = record(Antenna)
Antennas = Annotated[Records, 1, ANTENNA]


def antennas_of(scenario: Scenario, radars: Sequence[Radar]) -> Antennas:
    return np.array([_fields(scenario, radar) for radar in radars], ANTENNA)


def _fields(scenario: Scenario, radar: Radar) -> tuple[float, ...]:
    beam = 0.0, 0.0, 0.0
    if sensing := scenario.sensing:
        snr = 10 ** ((sensing.snr_db if radar.snr_db is None else radar.snr_db) / 10)
        beam = radar.beam_width or sensing.beam_width, snr, sensing.false_alarm_probability
    errors = radar.sigma_range_of(None), radar.sigma_azimuth
    return *radar.site, radar.max_range or math.inf, *errors, scenario.detection_of(radar), *beam
