"""The paper's world: what a group of radars' beams can do to the targets of the moment."""

import math
from collections.abc import Mapping, Sequence
from itertools import repeat

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Bools2, Floats, Floats2, Floats3
from radarnet.common.game import gain
from radarnet.common.scenario.model import Radar, Scenario


class Sites:
    """R radars and T targets. Build it anew when the targets or a radar's settings change."""

    def __init__(self, scenario: Scenario, radars: Sequence[Radar], targets: Sequence[str]) -> None:
        self.interest = interests(radars, targets)
        self._sensors = np.array([_sensor(scenario, radar) for radar in radars], float)
        self._sigma_range = np.empty((len(radars), len(targets)))
        self.listed = np.ones((len(radars), len(targets)), bool)  # in `sees`
        for n, radar in enumerate(radars):
            factor = radar.range_factor
            factors = _per_target(factor, targets, 1.0) if isinstance(factor, dict) else factor
            self._sigma_range[n] = np.multiply(radar.sigma_range, factors)
            if radar.sees is not None:
                self.listed[n] = _per_target(dict.fromkeys(radar.sees, 1.0), targets, 0.0)

    def beams_on(self, x: Floats, P: Floats) -> tuple[Floats, Bools]:
        """The effect of each radar's beam on each track, (T, R, 4), and who sees it, (T, R)."""
        return _beams_on(self._sensors, self._sigma_range, self.listed, x, P)


def interests(radars: Sequence[Radar], targets: Sequence[str]) -> Floats:
    """The paper's W, as (R, T). With no list every target gets 1; with one, the unlisted get 0."""
    weights = np.ones((len(radars), len(targets)))
    for n, radar in enumerate(radars):
        if radar.interest is not None:
            weights[n] = _per_target(radar.interest, targets, 0.0)
    weights.flags.writeable = False  # selectors are shown its rows
    return weights


def _per_target(listed: Mapping[str, float], targets: Sequence[str], other: float) -> list[float]:
    return list(map(listed.get, targets, repeat(other)))


def _sensor(scenario: Scenario, radar: Radar) -> tuple[float, ...]:
    reach = radar.max_range or math.inf
    return *radar.site, radar.sigma_azimuth, reach, scenario.detection_of(radar)


@kernel.entry
def _beams_on(
    sensors: Floats2, sigma_range: Floats2, listed: Bools2, x: Floats2, P: Floats3
) -> tuple[Floats, Bools]:
    effects, sees = np.empty((len(x), len(sensors), 4)), np.empty((len(x), len(sensors)), np.bool_)
    for radar in range(len(sensors)):
        site_x, site_y, sigma_azimuth, reach, detection = sensors[radar]
        for track in range(len(x)):
            dx, dy, sigma = x[track, 0] - site_x, x[track, 1] - site_y, sigma_range[radar, track]
            effect = gain.one_beam(dx, dy, P[track], sigma, sigma_azimuth, detection)
            gain.store(effect, effects[track, radar])
            sees[track, radar] = listed[radar, track] and math.sqrt(dx * dx + dy * dy) <= reach
    return effects, sees
