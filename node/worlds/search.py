"""The world under `sensing`: a beam looks at a track's predicted place, or searches a sector."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Self

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Floats, Floats2, Floats3
from radarnet.common.game import gain
from radarnet.common.protocol.messages import Area, Batch, Look, Tick, Tracks
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import Antenna, Antennas
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking.motion import X, Y
from radarnet.node.group import Group
from radarnet.node.selectors.build import build_selector
from radarnet.node.selectors.sweep import Sweep
from radarnet.node.selectors.view import Choice, Chooser, RadarView, Search
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.tracking import looks
from radarnet.node.tracking.by_association import ByAssociation
from radarnet.node.tracking.picture import Picture
from radarnet.node.tracking.remembered import Remembered
from radarnet.node.tracking.tracker import Tracker
from radarnet.node.worlds.searches import Searches


class _Shared:
    """By the radars of one process."""

    def __init__(self, scenario: Scenario) -> None:
        self.rules = ByAssociation(scenario)
        self.steps = Remembered(self.rules, 4 * len(scenario.radars) + 32)
        self._scan = 0
        self._plans: dict[object, list[list[int]]] = {}

    def plans(self, scan: int) -> dict[object, list[list[int]]]:
        if scan != self._scan:
            self._scan, self._plans = scan, {}
        return self._plans


class SearchWorld:
    recued = ()

    def __init__(self, scenario: Scenario, shared: _Shared, group: Group) -> None:
        assert scenario.sensing is not None
        self._shared = shared
        self._rules = rules = shared.rules
        self.tracker = Tracker(scenario, shared.steps)
        self._seed, self._sensing = scenario.seed, scenario.sensing
        places = [rules.places[radar] for radar in group.ids]
        self._place = places[group.me]
        self._antennas = rules.priors.antennas[places]
        self._searches = Searches(scenario.sensing, rules.priors, places, group.me)
        self._windows = np.empty((0, 4))  # of a look at each track, in this scan

    @classmethod
    def maker(cls, scenario: Scenario) -> Callable[[Group], Self]:
        return partial(cls, scenario, _Shared(scenario))

    @property
    def cut(self) -> int:
        return self.tracker.fuse().cut

    def selector(self, group: Group) -> Chooser:
        chosen = build_selector(group.selector)
        if group.selector.kind.searches or getattr(chosen, "searches", False):
            return chosen
        return Sweep(chosen, self._sensing.search_share, self._place)

    def view(
        self, tick: Tick, group: Group, previous: tuple[str, ...], neighbours: Neighbours
    ) -> RadarView:
        picture, searches = self.tracker.predict(tick), self._searches
        names, x, P = self._names(picture), picture.x, picture.P
        rcs = self._rules.priors.rcs
        effects, sees, self._windows = _beams_on(self._antennas, group.me, x, P, rcs)
        search = Search(
            searches.sector_ids,
            searches.of_group,
            searches.area,
            self._rules.priors.cutoff_m,
            searches.doubts_wait,
            picture.unfound,
            picture.lives,
            self._shared.plans(tick.scan),
        )
        return RadarView(
            seed=self._seed,
            scan=tick.scan,
            group=group,
            targets=names,
            rows=_rows(names),
            states=x.view(),
            covariances=P.view(),
            existence=picture.lives["existence"].copy(),
            weights=_equal_weights(len(group.ids), len(names)),
            effects=effects,
            sees=sees,
            previous=previous,
            heard=neighbours.beams(tick.scan, group.loners),
            waits=neighbours.waits(tick.scan),
            search=search,
        )

    def looks(self, view: RadarView, choices: Sequence[Choice]) -> tuple[Look, ...]:
        return tuple([self._look(view, choice) for choice in choices])

    def completed(self, batch: Batch) -> Batch:
        renames = self._rules.renames(self.tracker.fuse())
        return batch._replace(renames=renames) if renames else batch

    def note(self, batch: Batch) -> None:
        """The tracker is all that needs to know."""

    def tracks(self) -> Tracks:
        picture = self.tracker.fuse()
        existence, confirmed = picture.lives["existence"].copy(), picture.lives["confirmed"].copy()
        return Tracks(self._names(picture), picture.x, picture.P, existence, confirmed)

    def sketch(self) -> None:
        """Radars' lists of tracks differ, so a neighbour could not match a sketch to its own."""

    def _look(self, view: RadarView, choice: Choice) -> Look:
        if not isinstance(choice, str):
            return Look(None, choice)
        if (row := view.rows.get(choice)) is None:
            return Look(None, self._searches.sectors[choice])
        return Look(choice, Area._make(self._windows[row].tolist()))

    def _names(self, picture: Picture) -> tuple[str, ...]:
        return self._rules.names.texts(picture.lives["name"].tobytes())


@lru_cache(maxsize=16)
def _rows(names: tuple[str, ...]) -> Mapping[str, int]:
    return {name: row for row, name in enumerate(names)}


@lru_cache(maxsize=64)
def _equal_weights(radars: int, tracks: int) -> Floats:
    weights = np.ones((radars, tracks))
    weights.setflags(write=False)
    return weights


@kernel.entry
def _beams_on(
    antennas: Antennas, me: int, x: Floats2, P: Floats3, rcs: float
) -> tuple[Floats, Bools, Floats]:
    """Each radar's effect on each track, (T, R, 4), who sees it, (T, R), and our looks, (T, 4)."""
    shape = len(x), len(antennas)
    effects, sees, windows = np.empty((*shape, 4)), np.empty(shape, np.bool_), np.zeros((len(x), 4))
    for radar in range(len(antennas)):
        antenna: Antenna = antennas[radar]
        for track in range(len(x)):
            east, north, effect = x[track, X], x[track, Y], gain.Effect(0.0, 0.0, 0.0, 1.0)
            sees[track, radar] = cover.sees(antenna, east, north)
            if sees[track, radar]:
                seen = looks.polar(antenna, x[track], P[track])
                look = looks.look_at(antenna, seen)
                snr = cover.snr(antenna, look.width, seen.range_m, 0.0, rcs)
                sigmas = antenna.sigma_range, cover.sigma_azimuth(antenna, snr)
                dx, dy = east - antenna.site_x, north - antenna.site_y
                chance = looks.mean_detection(antenna, look, seen, rcs)
                effect = gain.one_beam(dx, dy, P[track], *sigmas, chance)
                if radar == me:
                    window = windows[track]
                    window[0], window[1], window[2], window[3] = look
            gain.store(effect, effects[track, radar])
    return effects, sees, windows
