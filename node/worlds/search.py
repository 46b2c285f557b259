"""The world under `sensing`: a beam looks at a track's predicted place, or searches a sector."""

import math
from collections.abc import Sequence

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Floats, Floats2, Floats3
from radarnet.common.game import gain
from radarnet.common.protocol.messages import Area, Batch, Look, Tick, Tracks
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking import antenna
from radarnet.common.tracking.antenna import Antennas
from radarnet.common.tracking.filter import estimates
from radarnet.node.group import Group
from radarnet.node.selectors.build import build_selector
from radarnet.node.selectors.sweep import Sweep
from radarnet.node.selectors.view import Chooser, RadarView, Search
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.tracking import looks
from radarnet.node.tracking.by_association import ByAssociation, FoundTracks
from radarnet.node.tracking.tracker import Tracker
from radarnet.node.tracking.unfound import sectors_of


class SearchWorld:
    recued = ()

    def __init__(self, scenario: Scenario, group: Group) -> None:
        assert scenario.sensing is not None
        self._rules = rules = ByAssociation(scenario)
        self.tracker = Tracker(scenario, rules)
        self._seed, self._sensing = scenario.seed, scenario.sensing
        places = [rules.places[radar] for radar in group.ids]
        self._place = places[group.me]
        self._antennas = rules.antennas[places]
        self._windows = np.empty((0, 4))  # of a look at each track, in this scan

        first = rules.grid.first_sector
        self._sectors = np.concatenate([np.arange(first[n], first[n + 1]) for n in places])
        self._owners = np.repeat(np.arange(len(places)), np.diff(first)[places])
        own = self._antennas[group.me]
        count, width = sectors_of(float(own.beam_width), self._sensing.search_sector)
        self._own_sectors = {
            f"sector {n + 1}": Area(
                bearing=math.remainder(n * math.tau / count, math.tau),
                width=width,
                near_m=0.0,
                far_m=float(own.max_range),
            )
            for n in range(count)
        }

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
        tracks = self.tracker.predict(tick)
        names, lives, (x, P) = self._names(tracks), tracks.lives, estimates(tracks.states)
        effects, sees, self._windows = _beams_on(self._antennas, group.me, x, P)
        weights = np.ones(sees.shape[::-1])
        weights.setflags(write=False)
        search = Search(
            own_sectors=tuple(self._own_sectors),
            sectors=self._sectors,
            owners=self._owners,
            coverage=self._rules.grid.coverage,
            unfound=tracks.unfound,
            cutoff=self._sensing.cutoff,
            confirmed=lives["confirmed"],
            seen_by_me=lives["seen_by"] == self._place,
        )
        return RadarView(
            seed=self._seed,
            scan=tick.scan,
            group=group,
            targets=names,
            rows={name: row for row, name in enumerate(names)},
            states=x,
            covariances=P,
            existence=lives["existence"].copy(),
            weights=weights,
            effects=effects,
            sees=sees,
            previous=previous,
            heard=neighbours.beams(tick.scan, group.loners),
            search=search,
        )

    def looks(self, view: RadarView, choices: Sequence[str]) -> tuple[Look, ...]:
        return tuple(
            Look(track=None, area=self._own_sectors[choice])
            if choice in self._own_sectors
            else Look(track=choice, area=Area._make(self._windows[view.rows[choice]].tolist()))
            for choice in choices
        )

    def completed(self, own: Batch) -> Batch:
        return own._replace(renames=self._rules.renames(self.tracker.fuse()))

    def note(self, batch: Batch) -> None:
        """The tracker is all that needs to know."""

    def tracks(self) -> Tracks:
        tracks = self.tracker.fuse()
        x, P = estimates(tracks.states)
        return Tracks(
            names=self._names(tracks),
            states=x,
            covariances=P,
            existence=tracks.lives["existence"].copy(),
            confirmed=tracks.lives["confirmed"].copy(),
        )

    def sketch(self) -> None:
        """Radars' lists of tracks differ, so each plans as if all held its own."""

    def _names(self, tracks: FoundTracks) -> tuple[str, ...]:
        return tuple(map(self._rules.names.text, tracks.lives["name"].tolist()))


@kernel.entry
def _beams_on(antennas: Antennas, me: int, x: Floats2, P: Floats3) -> tuple[Floats, Bools, Floats]:
    """Each radar's effect on each track, (T, R, 4), who sees it, (T, R), and our looks, (T, 4)."""
    effects, sees = (
        np.empty((len(x), len(antennas), 4)),
        np.empty((len(x), len(antennas)), np.bool_),
    )
    windows = np.empty((len(x), 4))
    for radar in range(len(antennas)):
        own = antennas[radar]
        for track in range(len(x)):
            seen = looks.polar(own, x[track], P[track])
            look = looks.look_at(own, seen)
            sigma = antenna.sigma_azimuth(own, antenna.snr(own, look.width, seen.range_m, 0.0))
            dx, dy, chance = x[track, 0] - own.site_x, x[track, 1] - own.site_y, 0.0
            sees[track, radar] = seen.range_m <= own.max_range
            if sees[track, radar]:
                chance = looks.mean_detection(own, look, seen)
            effect = gain.one_beam(dx, dy, P[track], own.sigma_range, sigma, chance)
            gain.store(effect, effects[track, radar])
            if radar == me:
                windows[track, 0], windows[track, 1], windows[track, 2], windows[track, 3] = look
    return effects, sees, windows
