"""The sensor under `sensing`: a look lights up an area, and gives unlabelled detections."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from radarnet.common import draws, kernel
from radarnet.common.arrays import Floats, Floats1, Floats2
from radarnet.common.protocol.messages import MAX_DETECTIONS, Area, Batch, Detection, Look
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.common.tracking import antenna
from radarnet.common.tracking.antenna import Antennas, antennas_of
from radarnet.common.tracking.ekf import wrapped
from radarnet.truth_server.sensor import noisy
from radarnet.truth_server.world import Moment

_MOST_CLUTTER = 1e8  # expected in one look, beyond which NumPy's draws give up


class SearchSensor:
    def __init__(self, scenario: Scenario, radar: Radar) -> None:
        assert scenario.sensing is not None
        kernel.load()
        self._key = scenario.seed, radar.id
        self._radar = radar
        self._antenna = antennas_of(scenario, [radar])
        self._sees = None if radar.sees is None else frozenset(radar.sees)
        self._clutter_per_m2 = scenario.sensing.clutter_per_km2 / 1e6
        self._rcs = {target.id: target.rcs for target in scenario.targets if target.rcs}
        self._targets: tuple[str, ...] = ()
        self._sizes = np.empty(0)

    def measure(self, moment: Moment, looks: Sequence[Look]) -> Batch:
        """Beams beyond the budget are not fired, nor is one that points nowhere."""
        if moment.targets != self._targets:
            self._targets = moment.targets
            self._sizes = np.array([self._rcs.get(target, 1.0) for target in moment.targets], float)
        # Draws are keyed by what is lit and how often it has been in this scan, not by the beam's
        # place in the radar's list. So selectors that look at the same thing meet the same noise.
        targets_lit: Counter[str] = Counter()
        areas_lit: Counter[str] = Counter()
        done, cut = [], 0
        for look in looks[: self._radar.beams]:
            if look.area is None:
                continue
            area = self._possible(look.area)
            echoes = self._echoes(moment, area, targets_lit)
            place = "track" if look.track else f"{area.bearing:.6f}"
            areas_lit[place] += 1
            rng = draws.generator(*self._key, "clutter", moment.scan, place, areas_lit[place])
            detections, over = self._with_clutter(echoes, area, rng)
            done.append(Look(track=look.track, area=area, detections=tuple(sorted(detections))))
            cut += over
        return Batch(radar=self._radar.id, scan=moment.scan, looks=tuple(done), cut=cut)

    def _possible(self, area: Area) -> Area:
        far_m = min(area.far_m, float(self._antenna["max_range"][0]))
        width = max(area.width, float(self._antenna["beam_width"][0]))
        return Area(bearing=area.bearing, width=width, near_m=min(area.near_m, far_m), far_m=far_m)

    def _echoes(self, moment: Moment, area: Area, lit: Counter[str]) -> list[Detection]:
        echoes = []
        inside = _in_look(self._antenna, *area, moment.states, self._sizes).tolist()
        for row, range_m, azimuth, chance, sigma_azimuth in inside:
            target = moment.targets[int(row)]
            u, v, luck, *_ = draws.uniforms(*self._key, "echo", target, moment.scan, lit[target])
            lit[target] += 1
            if luck < chance and (self._sees is None or target in self._sees):
                found = noisy(
                    range_m, azimuth, self._radar.sigma_range_of(target), sigma_azimuth, u, v
                )
                echoes.append(self._detection(area, found.range_m, found.azimuth, target))
        return echoes

    def _with_clutter(
        self, echoes: list[Detection], area: Area, rng: np.random.Generator
    ) -> tuple[list[Detection], int]:
        """Also gives how many were over the bound. Those are cut at random, true or false."""
        inner, outer = area.near_m**2, area.far_m**2
        expected = self._clutter_per_m2 * area.width / 2 * (outer - inner)
        count = int(rng.poisson(min(expected, _MOST_CLUTTER)))
        if (over := max(0, len(echoes) + count - MAX_DETECTIONS)) > 0:
            true = rng.hypergeometric(len(echoes), count, MAX_DETECTIONS)
            echoes = [echoes[n] for n in rng.permutation(len(echoes))[:true]]
            count = MAX_DETECTIONS - true
        for _ in range(count):  # even over the area
            azimuth = math.remainder(area.bearing + rng.uniform(-0.5, 0.5) * area.width, math.tau)
            echoes.append(
                self._detection(area, math.sqrt(rng.uniform(inner, outer)), azimuth, None)
            )
        return echoes, over

    def _detection(
        self, area: Area, range_m: float, azimuth: float, target: str | None
    ) -> Detection:
        """Its σ is that at the measured place, since the true place's would give the truth away.

        Clutter has the errors of a 1 m² target.
        """
        rcs, off = self._rcs.get(target or "", 1.0), azimuth - area.bearing
        return Detection(
            range_m=range_m,
            azimuth=azimuth,
            sigma_range=self._radar.sigma_range_of(target),
            sigma_azimuth=_sigma_azimuth(self._antenna, area.width, range_m, off, rcs),
        )


@kernel.entry
def _sigma_azimuth(
    antennas: Antennas, width: float, range_m: float, off: float, rcs: float
) -> float:
    own = antennas[0]
    return antenna.sigma_azimuth(own, rcs * antenna.snr(own, width, range_m, wrapped(off)))


@kernel.entry
def _in_look(
    antennas: Antennas,
    bearing: float,
    width: float,
    near_m: float,
    far_m: float,
    places: Floats2,
    rcs: Floats1,
) -> Floats:
    """For each place in the look: its row, range and azimuth, its Pd and its σ_azimuth."""
    own, found, count = antennas[0], np.empty((len(places), 5)), 0
    for row in range(len(places)):
        dx, dy = places[row, 0] - own.site_x, places[row, 1] - own.site_y
        range_m = math.sqrt(dx * dx + dy * dy)
        if near_m <= range_m <= far_m:
            azimuth = math.atan2(dy, dx)
            off = wrapped(azimuth - bearing)
            if abs(off) <= antenna.reach(own, width):
                snr, entry = rcs[row] * antenna.snr(own, width, range_m, off), found[count]
                entry[0], entry[1], entry[2] = row, range_m, azimuth
                entry[3], entry[4] = (
                    antenna.detection_chance(own, snr),
                    antenna.sigma_azimuth(own, snr),
                )
                count += 1
    return found[:count]
