"""The sensor under `sensing`: a look lights up an area, and gives unlabelled detections."""

import math
from collections.abc import Sequence

import numpy as np

from radarnet.common import draws, kernel
from radarnet.common.arrays import Floats, Floats1, Floats2
from radarnet.common.protocol.messages import Area, Batch, Detection, Look
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antenna, Antennas, antennas_of
from radarnet.common.radar.cross_sections import CrossSections
from radarnet.common.scenario.limits import MAX_DETECTIONS
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.common.tracking.motion import X, Y
from radarnet.truth_server.seeding import Reseeded
from radarnet.truth_server.sensor import noisy
from radarnet.truth_server.traffic import Moment

_MOST_CLUTTER = 1e8  # expected in one look, beyond which NumPy's draws give up


class SearchSensor:
    def __init__(self, scenario: Scenario, radar: Radar) -> None:
        assert scenario.sensing is not None
        kernel.load()
        self._key = scenario.seed, radar.id
        self._radar, self._clutter = radar, Reseeded()
        self._antenna = antennas_of(scenario, [radar])
        self._sees = None if radar.sees is None else frozenset(radar.sees)
        self._clutter_per_m2 = scenario.sensing.clutter_per_km2 / 1e6
        self._expected_rcs = scenario.sensing.rcs
        self._rcs = CrossSections(scenario)
        self._targets: tuple[str, ...] = ()
        self._sizes = np.empty(0)

    def measure(self, moment: Moment, looks: Sequence[Look]) -> Batch:
        """Beams beyond the budget are not fired, nor is one that points nowhere."""
        if moment.targets != self._targets:
            self._targets = moment.targets
            self._sizes = self._rcs.of_each(moment.targets)
        # Draws are keyed by what is lit and how often it has been in this scan, not by the beam's
        # place in the radar's list. So selectors that look at the same thing meet the same noise.
        times_lit: dict[int | str, int] = {}  # by a target's row, or by the place of a look
        done, cut = [], 0
        for track, asked, _ in looks[: self._radar.beams]:
            if asked is None:
                continue
            possible, lit = _in_look(self._antenna, *asked, moment.states, self._sizes)
            area = Area._make(possible)
            echoes = self._echoes(moment, area, lit.tolist(), times_lit)
            place = "track" if track else f"{area.bearing:.6f}"
            times_lit[place] = times_lit.get(place, 0) + 1
            key = *self._key, "clutter", moment.scan, place, times_lit[place]
            detections, over = self._with_clutter(echoes, area, key)
            done.append(Look(track, area, tuple(sorted(detections))))
            cut += over
        return Batch(self._radar.id, moment.scan, tuple(done), cut)

    def _echoes(
        self, moment: Moment, area: Area, lit: list[list[float]], times_lit: dict[int | str, int]
    ) -> list[Detection]:
        echoes = []
        for number, range_m, azimuth, chance, sigma_azimuth in lit:
            target = moment.targets[row := int(number)]
            times_lit[row] = (before := times_lit.get(row, 0)) + 1
            u, v, luck = draws.uniforms(*self._key, "echo", target, moment.scan, before)[:3]
            if luck < chance and (self._sees is None or target in self._sees):
                sigmas = self._radar.sigma_range_of(target), sigma_azimuth
                range_m, azimuth, _, _ = noisy(range_m, azimuth, *sigmas, u, v)
                echoes.append(self._detection(area, range_m, azimuth, target))
        return echoes

    def _with_clutter(
        self, echoes: list[Detection], area: Area, key: draws.Key
    ) -> tuple[list[Detection], int]:
        """Also gives how many were over the bound. Those are cut at random, true or false."""
        inner, outer = area.near_m**2, area.far_m**2
        expected = self._clutter_per_m2 * area.width / 2 * (outer - inner)
        count = self._clutter.poisson(min(expected, _MOST_CLUTTER), *key)
        rng = self._clutter.generator
        if not count and len(echoes) > MAX_DETECTIONS:
            (rng := draws.generator(*key)).poisson(expected)
        if (over := max(0, len(echoes) + count - MAX_DETECTIONS)) > 0:
            true = rng.hypergeometric(len(echoes), count, MAX_DETECTIONS)
            echoes = [echoes[n] for n in rng.permutation(len(echoes))[:true]]
            count = MAX_DETECTIONS - true
        for _ in range(count):  # even over the area
            azimuth = math.remainder(area.bearing + (rng.random() - 0.5) * area.width, math.tau)
            range_m = math.sqrt(inner + (outer - inner) * rng.random())
            echoes.append(self._detection(area, range_m, azimuth, None))
        return echoes, over

    def _detection(
        self, area: Area, range_m: float, azimuth: float, target: str | None
    ) -> Detection:
        """Its σ is that at the measured place, since the true place's would give the truth away.

        Clutter has the errors of a target of the expected size.
        """
        rcs = self._rcs.of(target) if target else self._expected_rcs
        off = azimuth - area.bearing
        sigma_azimuth = _sigma_azimuth(self._antenna, area.width, range_m, off, rcs)
        return Detection(range_m, azimuth, self._radar.sigma_range_of(target), sigma_azimuth)


@kernel.entry
def _sigma_azimuth(
    antennas: Antennas, width: float, range_m: float, off: float, rcs: float
) -> float:
    snr = cover.snr(antennas[0], width, range_m, cover.wrapped(off), rcs)
    return cover.sigma_azimuth(antennas[0], snr)


@kernel.entry
def _in_look(
    antennas: Antennas,
    bearing: float,
    width: float,
    near_m: float,
    far_m: float,
    places: Floats2,
    rcs: Floats1,
) -> tuple[tuple[float, float, float, float], Floats]:
    """The look as fired; and for each place in it, its row, range, azimuth, Pd and σ_azimuth."""
    antenna: Antenna = antennas[0]
    look = cover.possible(antenna, cover.Window(bearing, width, near_m, far_m))
    found, count = np.empty((len(places), 5)), 0
    for row in range(len(places)):
        east, north = places[row, X], places[row, Y]
        if cover.is_lit(antenna, look, east, north):
            range_m = cover.range_to(antenna, east, north)
            azimuth = cover.azimuth_to(antenna, east, north)
            snr = cover.snr(
                antenna, look.width, range_m, cover.wrapped(azimuth - bearing), rcs[row]
            )
            entry, count = found[count], count + 1
            entry[0], entry[1], entry[2] = row, range_m, azimuth
            entry[3] = cover.detection_chance(antenna, snr)
            entry[4] = cover.sigma_azimuth(antenna, snr)
    return (look.bearing, look.width, look.near_m, look.far_m), found[:count]
