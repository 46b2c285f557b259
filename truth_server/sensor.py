"""The paper's sensor: a beam names its target, and measures it if it is in sight."""

import math
from collections.abc import Sequence

from radarnet.common import draws, kernel
from radarnet.common.protocol.messages import Batch, Detection, Look
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import antennas_of
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.truth_server.traffic import Moment


class PaperSensor:
    def __init__(self, scenario: Scenario, radar: Radar) -> None:
        kernel.load()
        self._seed = scenario.seed
        self._radar = radar
        self._sees = None if radar.sees is None else frozenset(radar.sees)
        self._antenna = antennas_of(scenario, [radar])
        self._detection = scenario.detection_of(radar)

    def measure(self, moment: Moment, looks: Sequence[Look]) -> Batch:
        """Beams beyond the budget are not fired. One on a target out of sight finds nothing."""
        fired = [look.track for look in looks[: self._radar.beams] if look.track]
        # The noise is keyed by the beam's number on that target, not in the radar's list,
        # so two selectors that look at the same target get the same measurement.
        done = [
            Look(track=target, detections=self._detect(moment, target, fired[:n].count(target)))
            for n, target in enumerate(fired)
        ]
        return Batch(radar=self._radar.id, scan=moment.scan, looks=tuple(done))

    def _detect(self, moment: Moment, target: str, beam: int) -> tuple[Detection, ...]:
        radar, row = self._radar, moment.rows.get(target)
        if row is None or (self._sees is not None and target not in self._sees):
            return ()
        state = moment.states[row]
        (x, y, _, _), (site_x, site_y) = state.tolist(), radar.site
        dx, dy = x - site_x, y - site_y
        distance = math.hypot(dx, dy)
        size, angle, chance, *_ = draws.uniforms(
            self._seed, "echo", radar.id, target, moment.scan, beam
        )
        is_hidden = radar.max_range and cover.depths_m(self._antenna, state[None]).item() < 0
        if is_hidden or chance >= self._detection:
            return ()
        sigmas = radar.sigma_range_of(target), radar.sigma_azimuth
        return (noisy(distance, math.atan2(dy, dx), *sigmas, size, angle),)


def noisy(
    range_m: float, azimuth: float, sigma_range: float, sigma_azimuth: float, u: float, v: float
) -> Detection:
    """With normal errors made from two uniform draws, by Box-Muller."""
    radius = math.sqrt(-2 * math.log(u))
    azimuth += radius * math.sin(math.tau * v) * sigma_azimuth
    # Not clipped at zero: that would bias a track passing over the radar.
    range_m += radius * math.cos(math.tau * v) * sigma_range
    return Detection(range_m, math.remainder(azimuth, math.tau), sigma_range, sigma_azimuth)
