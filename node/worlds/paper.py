"""The paper's world: targets are announced, and a beam names its target."""

import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.game.gain import moments
from radarnet.common.game.sites import Sites
from radarnet.common.protocol.messages import (
    MAX_PACKED,
    Batch,
    Look,
    Sketch,
    Tick,
    Tracks,
)
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking.filter import FilterStates, estimates
from radarnet.common.tracking.turnover import Turnover
from radarnet.node.group import Group
from radarnet.node.selectors.build import build_selector
from radarnet.node.selectors.view import Choice, Chooser, RadarView
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.tracking.by_name import ByName
from radarnet.node.tracking.out_of_range import OutOfRange
from radarnet.node.tracking.tracker import Tracker


class PaperWorld:
    cut = 0

    def __init__(self, scenario: Scenario, group: Group) -> None:
        self._rules = rules = ByName(scenario)
        self.tracker = Tracker(scenario, rules)
        self._scenario = scenario
        self._out_of_range = OutOfRange(scenario, group.radars)
        self._group = group
        self._targets: tuple[str, ...] = ()
        self._sites = Sites(scenario, group.radars, ())
        self._crc = _crc(())
        self._estimated: tuple[FilterStates, tuple[Floats, Floats]] | None = None
        self._existence, self._confirmed = np.ones(0), np.ones(0, bool)

    @classmethod
    def maker(cls, scenario: Scenario) -> Callable[[Group], Self]:
        return partial(cls, scenario)

    @property
    def recued(self) -> tuple[str, ...]:
        return tuple(sorted(self.tracker.fuse().recued))

    def selector(self, group: Group) -> Chooser:
        return build_selector(group.selector)

    def view(
        self, tick: Tick, group: Group, previous: tuple[str, ...], neighbours: Neighbours
    ) -> RadarView:
        sketches = partial(self._sketches, neighbours, tick, self._targets, self._crc)
        tracks = self.tracker.predict(tick)
        if group is not self._group or tracks.names != self._targets:
            self._group, self._targets, self._crc = group, tracks.names, _crc(tracks.names)
            self._sites = Sites(self._scenario, group.radars, tracks.names)
            self._existence = np.ones(len(tracks.names))
            self._confirmed = self._existence > 0
        x, P = self._estimates(tracks.states)
        effects, sees = self._sites.beams_on(x, P)
        self._out_of_range.correct(sees, self._sites.listed.T, tick, tracks.rows, x, P)
        return RadarView(
            seed=self._scenario.seed,
            scan=tick.scan,
            group=group,
            targets=tracks.names,
            rows=tracks.rows,
            states=x,
            covariances=P,
            existence=self._existence,
            weights=self._sites.interest,
            effects=effects,
            sees=sees,
            previous=previous,
            heard=neighbours.beams(tick.scan, group.loners),
            waits=neighbours.waits(tick.scan),
            sketches=sketches,
        )

    def looks(self, view: RadarView, choices: Sequence[Choice]) -> tuple[Look, ...]:
        return tuple([Look(choice) for choice in choices if isinstance(choice, str)])

    def completed(self, batch: Batch) -> Batch:
        return batch

    def note(self, batch: Batch) -> None:
        self._out_of_range.note(batch)

    def tracks(self) -> Tracks:
        x, P = estimates(self.tracker.fuse().states)
        existence, confirmed = self._existence, self._confirmed
        return Tracks(
            names=self._targets, states=x, covariances=P, existence=existence, confirmed=confirmed
        )

    def sketch(self) -> Sketch:
        """Single precision is plenty for planning, and a sketch never enters a filter."""
        found = self._predicted_moments(self.tracker.fuse().states)
        small: Any = np.maximum(np.minimum(found, MAX_PACKED / 2), -MAX_PACKED / 2).astype(
            np.float32
        )
        return Sketch(targets_crc=self._crc, moments=small)

    def _sketches(
        self, neighbours: Neighbours, tick: Tick, before: tuple[str, ...], crc: int
    ) -> dict[str, Floats]:
        """The moments of each neighbour whose sketch of the last scan came, for today's tracks."""
        found: dict[str, Any] = {
            name: sketch.moments
            for name, sketch in neighbours.sketches(tick.scan - 1).items()
            if (sketch.targets_crc, len(sketch.moments)) == (crc, len(before))
        }
        if found and (turnover := Turnover.at(before, tick)):
            new = self._predicted_moments(self._rules.filter.from_cues(turnover.cues))
            return {name: turnover.carry(theirs, new) for name, theirs in found.items()}
        return found

    def _predicted_moments(self, states: FilterStates) -> Floats:
        return moments(self._estimates(self._rules.ahead(states))[1])

    def _estimates(self, states: FilterStates) -> tuple[Floats, Floats]:
        """It remembers the last, as a sketch has asked for those that the next view needs."""
        if self._estimated is None or self._estimated[0] is not states:
            self._estimated = states, estimates(states)
        return self._estimated[1]


def _crc(targets: tuple[str, ...]) -> int:
    return zlib.crc32("\n".join(targets).encode())
