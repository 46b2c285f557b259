"""The paper's world: what a group of radars' beams can do to the targets of the moment."""

from collections.abc import Mapping, Sequence
from itertools import repeat

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Bools2, Floats, Floats2, Floats3
from radarnet.common.game import gain
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antenna, Antennas, antennas_of
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.common.tracking.motion import X, Y


class Sites:
    """R radars and T targets. Build it anew when the targets or a radar's settings change."""

    def __init__(self, scenario: Scenario, radars: Sequence[Radar], targets: Sequence[str]) -> None:
        self.interest = interests(radars, targets)
        self.antennas = antennas_of(scenario, radars)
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
        return _beams_on(self.antennas, self._sigma_range, self.listed, x, P)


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


@kernel.entry
def _beams_on(
    antennas: Antennas, sigma_range: Floats2, listed: Bools2, x: Floats2, P: Floats3
) -> tuple[Floats, Bools]:
    shape = len(x), len(antennas)
    effects, sees = np.empty((*shape, 4)), np.empty(shape, np.bool_)
    for radar in range(len(antennas)):
        antenna: Antenna = antennas[radar]
        for track in range(len(x)):
            east, north = x[track, X], x[track, Y]
            dx, dy, sigma = east - antenna.site_x, north - antenna.site_y, sigma_range[radar, track]
            beam = gain.one_beam(dx, dy, P[track], sigma, antenna.sigma_azimuth, antenna.detection)
            gain.store(beam, effects[track, radar])
            sees[track, radar] = listed[radar, track] and cover.sees(antenna, east, north)
    return effects, sees
