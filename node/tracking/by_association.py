"""Tracking under `sensing`: detections start tracks and join them, with no cue and no label."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.scenario.limits import MAX_TRACKS_OF_A_RADAR
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import MAX_BEAMS
from radarnet.common.tracking.antenna import antennas_of
from radarnet.common.tracking.ekf import MEASUREMENT
from radarnet.common.tracking.filter import Filter, FilterStates, Measurements, estimates
from radarnet.node.tracking import life
from radarnet.node.tracking.association import LOOK, Looks, associate
from radarnet.node.tracking.life import LIFE, Lives, Priors
from radarnet.node.tracking.names import NO_NAME, Names, first_of
from radarnet.node.tracking.unfound import grid_of

TARGETS_AT_THE_START = 30  # expected, in all the coverage
LOST_SIGMA_M = 3000.0


@dataclass(slots=True, kw_only=True)
class FoundTracks:
    lives: Lives
    states: FilterStates
    unfound: Floats  # expected targets in each cell of the grid
    cut: int  # tracks that the bound has deleted, so far


class ByAssociation:
    def __init__(self, scenario: Scenario) -> None:
        sensing = scenario.sensing
        assert sensing is not None
        self.filter = Filter(scenario)
        self.antennas = antennas_of(scenario, scenario.radars)
        self.grid = grid_of(self.antennas, sensing.search_sector)
        self.names = Names([radar.id for radar in scenario.radars])
        self.places = {radar.id: n for n, radar in enumerate(scenario.radars)}
        self._sites = [radar.site for radar in scenario.radars]
        self._first_sector = self.grid.first_sector.tolist()
        self._evenly = self.grid.cells.areas / math.fsum(self.grid.cells.areas)
        self._arrivals = self._evenly * sensing.arrivals_per_s * scenario.scan_period
        self._priors = Priors(
            clutter_per_m2=sensing.clutter_per_km2 / 1e6,
            sigma_speed=sensing.max_speed / 2,
            lost_sigma=self._lost_sigma(scenario.scan_period * sensing.max_speed, sensing.cutoff),
            drift_m=self.filter.drift_m,
        )

    def start(self) -> FoundTracks:
        states, unfound = (
            self.filter.from_cues(np.empty((0, 4))),
            self._evenly * TARGETS_AT_THE_START,
        )
        return FoundTracks(lives=np.empty(0, LIFE), states=states, unfound=unfound, cut=0)

    def predict(self, tracks: FoundTracks, tick: Tick) -> FoundTracks:
        lives, stays = tracks.lives.copy(), 1 - life.LEAVES_IN_A_SCAN
        lives["existence"] *= stays
        states, unfound = (
            self.filter.predict(tracks.states),
            tracks.unfound * stays + self._arrivals,
        )
        return self._reviewed(lives, states, *estimates(states), unfound, tracks.cut)

    def update(self, tracks: FoundTracks, batches: Sequence[Batch]) -> FoundTracks:
        looks, measurements = self._as_arrays(batches)
        if not batches:
            return tracks
        count = len(tracks.lives)
        lives = np.zeros(count + len(measurements), LIFE)
        states = np.empty((len(lives), *tracks.states.shape[1:]), tracks.states.dtype)
        lives[:count], states[:count] = tracks.lives, tracks.states
        for batch in batches:
            self._rename(lives[:count], batch.renames)
        count, x, P, unfound = associate(
            batches[0].scan,
            count,
            lives,
            states,
            self.filter.first_chances,
            looks,
            measurements,
            self.antennas,
            self._priors,
            tracks.unfound,
            self.grid.cells,
            self.grid.coverage,
        )
        return self._reviewed(
            lives[:count], states[:count], x[:count], P[:count], unfound, tracks.cut
        )

    def renames(self, tracks: FoundTracks) -> tuple[tuple[str, str], ...]:
        """For neighbours that use a younger name, who hear ours only if we look at that track."""
        aliases, names, text = tracks.lives["alias"], tracks.lives["name"], self.names.text
        rows = np.flatnonzero(aliases != NO_NAME)[:MAX_BEAMS]
        return tuple((text(int(aliases[row])), text(int(names[row]))) for row in rows)

    def _rename(self, lives: Lives, renames: Iterable[tuple[str, str]]) -> None:
        for younger, older in (map(self.names.number, pair) for pair in renames):
            lives["alias"][lives["alias"] == younger] = NO_NAME  # it has been said
            if NO_NAME < older < younger and older not in lives["name"]:
                lives["name"][lives["name"] == younger] = older

    def _reviewed(
        self, lives: Lives, states: FilterStates, x: Floats, P: Floats, unfound: Floats, cut: int
    ) -> FoundTracks:
        wanted = lives["existence"] >= life.DELETE_BELOW
        if (over := np.count_nonzero(wanted) - MAX_TRACKS_OF_A_RADAR) > 0:
            surest_first = np.argsort(-lives["existence"], kind="stable")
            wanted[surest_first[MAX_TRACKS_OF_A_RADAR:]] = False
            cut += int(over)
        keep, unfound = life.review(
            lives, x, P, wanted, self.antennas, self._priors.lost_sigma, self.grid.cells, unfound
        )
        if np.count_nonzero(keep) < len(keep):
            lives, states = lives[keep], states[keep]
        return FoundTracks(lives=lives, states=states, unfound=unfound, cut=cut)

    def _as_arrays(self, batches: Sequence[Batch]) -> tuple[Looks, Measurements]:
        looks, found = [], []  # type: ignore[var-annotated]
        for batch in batches:
            radar = self.places[batch.radar]
            for n, look in enumerate(batch.looks):
                if look.area is None:
                    continue
                sector = -1 if look.track else self._sector(radar, look.area.bearing)
                name = self.names.number(look.track) if look.track else NO_NAME
                span = len(found), len(found) + len(look.detections)
                looks.append(
                    (radar, sector, name, first_of(batch.scan, radar, n), *span, *look.area)
                )
                found += [(n, *self._sites[radar], *detection) for detection in look.detections]
        return np.array(looks, LOOK), np.array(found, MEASUREMENT)

    def _sector(self, radar: int, bearing: float) -> int:
        first, end = self._first_sector[radar : radar + 2]
        return int(first + round(bearing / math.tau * (end - first)) % (end - first))

    def _lost_sigma(self, step_m: float, cutoff_m: float) -> float:
        """More than the usual where a new track would be that vague before its second look."""
        own = self.antennas
        widest = np.hypot(own["sigma_azimuth"], own["beam_width"] / 7) * own["max_range"]
        first_error = max(widest.max(), own["sigma_range"].max())
        return float(max(LOST_SIGMA_M, 6 * cutoff_m, 3 * step_m, 3 * first_error))
