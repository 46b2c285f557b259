"""One radar's knowledge in one scan: the public View, and a little more for the built-ins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, cycle, islice
from typing import Protocol

import numpy as np

from radarnet.common import draws
from radarnet.common.arrays import Bools, Floats
from radarnet.common.game.gain import NO_BEAMS, beam_information, gain, gain_forms_from, moments
from radarnet.common.game.sites import Sites


@dataclass
class RadarView:
    seed: int
    scan: int
    radar: str
    targets: tuple[str, ...]
    rows: Mapping[str, int]
    states: Floats
    covariances: Floats
    sites: Sites  # this radar and its neighbours, in the scenario's order
    hears: Bools  # (R, R) among them
    previous: tuple[str, ...] = ()
    heard: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    teammates: frozenset[str] = frozenset()  # those that run `team`
    # The `moments` of neighbours' predicted tracks. A call, since only `team` asks for them.
    digests: Callable[[], Mapping[str, Floats]] = dict
    resting: Sequence[tuple[str, int]] = ()  # radars and rows that lately proved out of range

    def __post_init__(self) -> None:
        self.me = self.sites.ids.index(self.radar)
        self.beams = self.sites.beams[self.me]
        self.interest: Floats = self.sites.interest[self.me]
        self.information, self.sees = beam_information(self.sites, self.states, self.covariances)
        for radar, row in self.resting:
            self.sees[self.sites.ids.index(radar), row] = False
        for array in (self.states, self.covariances, self.interest):
            array.flags.writeable = False

    @cached_property
    def visible(self) -> tuple[str, ...]:
        return tuple(compress(self.targets, self.sees[self.me].tolist()))

    @cached_property
    def wanted(self) -> tuple[str, ...]:
        """The visible targets that it cares about; if there are none, all the visible."""
        cared_for = self.sees[self.me] & (self.interest > 0)
        return tuple(compress(self.targets, cared_for.tolist())) or self.visible

    @cached_property
    def rng(self) -> "np.random.Generator":
        return draws.generator(self.seed, "select", self.radar, self.scan)

    @cached_property
    def moments(self) -> Floats:
        return moments(self.covariances)

    @cached_property
    def forms(self) -> Floats:
        return gain_forms_from(self.moments)

    def gains(self, beams: Mapping[str, Sequence[str]] | None = None) -> Floats:
        u = np.repeat(self._information_from(beams or {})[:, None, :], 2, axis=1)
        u[:, 1] += self.information[self.me]
        without, with_one_more = gain(self.forms, u).T
        added: Floats = self.interest * (with_one_more - without)
        return added

    def utility(self, beams: Mapping[str, Sequence[str]]) -> float:
        u = self._information_from(beams)[:, None, :]
        return float(np.sum(self.interest * gain(self.forms, u)[:, 0]))

    def can_repeat(self, beams: Sequence[str]) -> bool:
        """Whether an earlier choice is still a whole, legal one."""
        return len(beams) == self.beams and all(
            target in self.rows and self.sees[self.me, self.rows[target]] for target in beams
        )

    def fill(self, targets: Sequence[str]) -> list[str]:
        """One beam on each in turn, going round again if there are more beams than targets."""
        return list(islice(cycle(targets), self.beams))

    def draw(self, among: Sequence[str]) -> list[str]:
        """A random choice, of distinct targets as far as they go."""
        return self.fill([among[n] for n in self.rng.permutation(len(among))[: self.beams]])

    def _information_from(self, beams: Mapping[str, Sequence[str]]) -> Floats:
        u = np.tile(NO_BEAMS, (len(self.targets), 1))
        for information, radar in zip(self.information, self.sites.ids, strict=True):
            for target in beams.get(radar, ()):
                if (row := self.rows.get(target)) is not None:
                    u[row] += information[row]
        return u


class Chooser(Protocol):
    """A built-in selector, or a user's behind its guard."""

    def choose(self, view: RadarView) -> Sequence[str]: ...
