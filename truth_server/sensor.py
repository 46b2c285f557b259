"""The sensor model: what a radar's beams return. It alone turns truth into measurements."""

import math

from radarnet.common import draws
from radarnet.common.game.sites import detection_probability, sigma_range
from radarnet.common.protocol.messages import Batch, Echo
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.truth_server.world import Moment


class Sensor:
    def __init__(self, scenario: Scenario, radar: Radar) -> None:
        self._seed = scenario.seed
        self._radar = radar
        self._sees = None if radar.sees is None else frozenset(radar.sees)
        self._detection = detection_probability(scenario, radar)

    def measure(self, moment: Moment, targets: tuple[str, ...]) -> Batch:
        """Beams beyond the budget are not fired. One on a target out of sight finds nothing."""
        fired = targets[: self._radar.beams]
        # The noise is keyed by the beam's number on that target, not in the radar's list,
        # so two selectors that look at the same target get the same measurement.
        echoes = (self._echo(moment, t, fired[:n].count(t)) for n, t in enumerate(fired))
        return Batch(self._radar.id, moment.scan, tuple(echoes))

    def _echo(self, moment: Moment, target: str, beam: int) -> Echo:
        radar, row = self._radar, moment.rows.get(target)
        if row is None or (self._sees is not None and target not in self._sees):
            return Echo(target, None, None)
        assert radar.position is not None
        x, y, _, _ = moment.states[row].tolist()
        dx, dy = x - radar.position[0], y - radar.position[1]
        distance = math.hypot(dx, dy)
        size, angle, chance, *_ = draws.uniforms(
            self._seed, "echo", radar.id, target, moment.scan, beam
        )
        if distance > (radar.max_range or math.inf) or chance >= self._detection:
            return Echo(target, None, None)
        radius = math.sqrt(-2 * math.log(size))  # Box-Muller
        # The range is not clipped at zero: that would bias a track passing over the radar.
        range_m = distance + radius * math.cos(math.tau * angle) * sigma_range(radar, target)
        azimuth = math.atan2(dy, dx) + radius * math.sin(math.tau * angle) * radar.sigma_azimuth
        return Echo(target, range_m, math.remainder(azimuth, math.tau))
