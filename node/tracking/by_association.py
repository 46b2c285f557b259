"""Tracking under `sensing`: detections start tracks and join them, with no cue and no label."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import packer
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.radar.antenna import Antennas, antennas_of
from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.limits import MAX_DETECTIONS, MAX_TRACKS_OF_A_RADAR
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import MAX_BEAMS
from radarnet.common.tracking.filter import Filter, estimates
from radarnet.common.tracking.measurement import MEASUREMENT, Measurements
from radarnet.node.tracking import scans
from radarnet.node.tracking.gridding import layout_of
from radarnet.node.tracking.looks import FIRED_LOOK, FiredLooks
from radarnet.node.tracking.names import NO_NAME, first_of, names_of
from radarnet.node.tracking.picture import LIFE, Lives, Picture, Priors
from radarnet.node.tracking.unfound import ARRIVING, FAINT, KINDS, KNOWN, MEMORY_SCANS, Unfound

TARGETS_AT_THE_START = 30  # expected, in all the cover
FAINT_SHARE = 0.2  # of the scenario's arrivals
IN_PLACE_OF_NONE = 1 / 200  # arrivals in a scan
LOST_SIGMA_M = 3000.0

_LEAST_ARRIVALS = 1e-20  # keeps the grid's numbers from growing so small that they are slow
_pack_look, _pack_measurement = packer(FIRED_LOOK), packer(MEASUREMENT)


class ByAssociation:
    def __init__(self, scenario: Scenario) -> None:
        sensing = scenario.sensing
        assert sensing is not None
        self.names = names_of(tuple(radar.id for radar in scenario.radars))
        self.places = {radar.id: n for n, radar in enumerate(scenario.radars)}
        self._sites = [radar.site for radar in scenario.radars]
        self._filter = Filter(scenario)
        self._predict = kernel.unchecked(scans.predict)
        self._update = kernel.unchecked(scans.update)
        # A batch is filtered again whenever an older one comes late.
        self._records = lru_cache(16 * len(self._sites))(self._as_records)
        antennas = antennas_of(scenario, scenario.radars)
        slices = tuple(sensing.slices(radar.beam_width) for radar in scenario.radars)
        grid, self._shares = layout_of(antennas, slices, region_of(scenario))
        rates = np.zeros(KINDS)
        rates[ARRIVING], rates[FAINT] = 1 - FAINT_SHARE, FAINT_SHARE
        # Learning scales the rate, and could never raise one of 0.
        in_a_scan = max(
            sensing.arrivals_per_s * scenario.scan_period or IN_PLACE_OF_NONE, 1 / MEMORY_SCANS
        )
        arrivals = np.outer(rates * in_a_scan, self._shares)
        step_m = scenario.scan_period * sensing.max_speed
        self.priors = Priors(
            antennas=antennas,
            grid=grid,
            arrivals=(arrivals + _LEAST_ARRIVALS).astype(np.float32),
            motion=self._filter.models,
            first_chances=self._filter.first_chances,
            drift_m=self._filter.drift_m,
            rcs=float(sensing.rcs),
            clutter_per_m2=sensing.clutter_per_km2 / 1e6,
            sigma_speed=sensing.max_speed / 2,
            cutoff_m=float(sensing.cutoff),
            lost_m=max(LOST_SIGMA_M, 6.0 * sensing.cutoff, 3 * step_m, 3 * _worst_m(antennas)),
        )

    def start(self) -> Picture:
        expected = np.zeros_like(self.priors.arrivals)
        expected[KNOWN] = self._shares * TARGETS_AT_THE_START
        states = self._filter.from_cues(np.empty((0, 4)))
        unfound = Unfound(expected, found=np.zeros(KINDS), due=np.zeros(KINDS))
        return Picture(np.empty(0, LIFE), states, *estimates(states), unfound, cut=0)

    def predict(self, picture: Picture, tick: Tick) -> Picture:
        return self._predict(picture, self.priors)

    def update(self, picture: Picture, batches: Sequence[Batch]) -> Picture:
        if renames := [pair for batch in batches for pair in batch.renames]:
            picture = picture._replace(lives=self._renamed(picture.lives, renames))
        looks, found = self._as_arrays(batches)
        picture = self._update(picture, looks, found, MAX_TRACKS_OF_A_RADAR, self.priors)
        return _likeliest(picture) if len(picture.lives) > MAX_TRACKS_OF_A_RADAR else picture

    def renames(self, picture: Picture) -> tuple[tuple[str, str], ...]:
        """For neighbours that use a younger name, who hear ours only if we look at that track."""
        aliases, text = picture.lives["alias"].tolist(), self.names.text
        if aliases.count(NO_NAME) == len(aliases):
            return ()
        pairs = zip(aliases, picture.lives["name"].tolist(), strict=True)
        return tuple((text(a), text(name)) for a, name in pairs if a != NO_NAME)[:MAX_BEAMS]

    def _renamed(self, lives: Lives, renames: Sequence[tuple[str, str]]) -> Lives:
        lives = lives.copy()
        for younger, older in (map(self.names.number, pair) for pair in renames):
            lives["alias"][lives["alias"] == younger] = NO_NAME  # it has been said
            if NO_NAME < older < younger and older not in lives["name"]:
                lives["name"][lives["name"] == younger] = older
        return lives

    def _as_arrays(self, batches: Sequence[Batch]) -> tuple[FiredLooks, Measurements]:
        looks, found = bytearray(), bytearray()
        for batch in batches:
            its_looks, its_found = self._records(batch)
            looks += its_looks
            found += its_found
        return np.frombuffer(looks, FIRED_LOOK), np.frombuffer(found, MEASUREMENT)

    def _as_records(self, batch: Batch) -> tuple[bytes, bytes]:
        looks, found, number = b"", [], self.names.number
        scan, radar = batch.scan, self.places[batch.radar]
        new_name, (east, north) = first_of(scan, radar, 0), self._sites[radar]
        for track, area, detections in batch.looks:
            if area:
                name = number(track) if track else NO_NAME
                looks += _pack_look(scan, radar, name, new_name, len(detections), *area)
                found += [_pack_measurement(0, east, north, *one) for one in detections]
            new_name += MAX_DETECTIONS
        return looks, b"".join(found)


def _likeliest(picture: Picture) -> Picture:
    surest_first = np.argsort(-picture.lives["existence"], kind="stable")
    kept = np.sort(surest_first[:MAX_TRACKS_OF_A_RADAR])
    lives, states, x, P, unfound, cut = picture
    return Picture(lives[kept], states[kept], x[kept], P[kept], unfound, cut + len(x) - len(kept))


def _worst_m(antennas: Antennas) -> float:
    """The error of the network's vaguest detection."""
    widest = np.hypot(antennas["sigma_azimuth"], antennas["beam_width"] / 7) * antennas["max_range"]
    return float(max(widest.max(), antennas["sigma_range"].max()))
