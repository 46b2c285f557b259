"""One radar's knowledge in one scan: the public View, and a little more for the built-ins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, cycle, islice
from typing import NamedTuple, Protocol

import numpy as np

from radarnet.common import draws
from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.game import utility
from radarnet.common.game.gain import moments
from radarnet.common.protocol.messages import Area
from radarnet.node.group import Group
from radarnet.node.selectors.sectors import Sectors, sector_stakes
from radarnet.node.tracking.picture import Lives
from radarnet.node.tracking.unfound import Unfound

Choice = str | Area  # the id of a track or of a sector, or a search of the selector's own width


class Search(NamedTuple):
    """What a view has only under `sensing`."""

    own_sectors: tuple[str, ...]  # their ids
    sectors: Sectors
    area: Callable[[int, int], Area]  # of this radar's search of that width and first slice
    cutoff: float  # the error at which a track counts as lost
    doubts_wait: float  # as in `sectors`, of a target whose track is left in doubt
    unfound: Unfound
    lives: Lives
    plans: dict[object, list[list[int]]]  # `team`'s of this scan, by any radar of the process


@dataclass(kw_only=True)
class RadarView:
    """T tracks, and the R radars of the group."""

    seed: int
    scan: int
    group: Group
    targets: tuple[str, ...]
    rows: Mapping[str, int]
    states: Floats  # (T, 4)
    covariances: Floats  # (T, 4, 4)
    existence: Floats  # (T,)
    weights: Floats  # (R, T) each radar's interest
    effects: Floats  # (T, R, 4) of one beam
    sees: Bools  # (T, R)
    previous: tuple[str, ...] = ()
    heard: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    waits: Mapping[str, float] = field(default_factory=dict)  # as `Neighbours` has them
    # The `moments` of neighbours' predicted tracks. A call, since only `team` asks for them.
    sketches: Callable[[], Mapping[str, Floats]] = dict
    search: Search | None = None

    def __post_init__(self) -> None:
        self.me = self.group.me
        self.radar, self.beams = self.group.ids[self.me], self.group.beams[self.me]
        self.moments = moments(self.covariances)
        self.states.setflags(write=False)
        self.covariances.setflags(write=False)
        self.existence.setflags(write=False)

    @property
    def interest(self) -> Floats:
        own: Floats = self.weights[self.me]
        return own

    @property
    def sectors(self) -> tuple[str, ...]:
        return self.search.own_sectors if self.search else ()

    @property
    def expected_finds(self) -> Floats:
        if self.search is None:
            return np.empty(0)
        return sector_stakes(self.search.sectors, self.search.unfound, self.me, False)

    @cached_property
    def visible(self) -> tuple[str, ...]:
        return tuple(compress(self.targets, self.sees[:, self.me].tolist()))

    @cached_property
    def wanted(self) -> tuple[str, ...]:
        """The visible targets that it cares about; if there are none, all the visible."""
        cared_for = self.sees[:, self.me] & (self.interest > 0)
        return tuple(compress(self.targets, cared_for.tolist())) or self.visible

    @cached_property
    def rng(self) -> "np.random.Generator":
        return draws.generator(self.seed, "select", self.radar, self.scan)

    def gains(self, beams: Mapping[str, Sequence[str]] | None = None) -> Floats:
        counts = self.counts(beams or {})
        without = self._gains(counts)
        counts[:, self.me] += 1
        return self.interest * (self._gains(counts) - without)

    def utility(self, beams: Mapping[str, Sequence[str]]) -> float:
        return float(np.sum(self.interest * self._gains(self.counts(beams))))

    def counts(self, beams: Mapping[str, Sequence[str]]) -> Ints:
        """Those beams as (T, R). Any of an unknown radar or on an unknown track is left out."""
        counts = np.zeros(self.sees.shape, np.intp)
        for column, radar in enumerate(self.group.ids if beams else ()):
            for target in beams.get(radar, ()):
                if (row := self.rows.get(target)) is not None:
                    counts[row, column] += 1
        return counts

    def can_repeat(self, beams: Sequence[str]) -> bool:
        """Whether an earlier choice is still a whole, legal one."""
        return len(beams) == self.beams and all(
            target in self.rows and self.sees[self.rows[target], self.me] for target in beams
        )

    def fill(self, targets: Sequence[str]) -> list[str]:
        """One beam on each in turn, going round again if there are more beams than targets."""
        return list(islice(cycle(targets), self.beams))

    def draw(self, among: Sequence[str]) -> list[str]:
        """A random choice, of distinct targets as far as they go."""
        return self.fill([among[n] for n in self.rng.permutation(len(among))[: self.beams]])

    def _gains(self, counts: Ints) -> Floats:
        return utility.gains(self.moments, self.effects, counts, self.group.hears[self.me])


class Chooser(Protocol):
    """A built-in selector, or a user's behind its guard."""

    def choose(self, view: RadarView) -> Sequence[Choice]: ...
