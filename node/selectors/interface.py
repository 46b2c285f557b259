"""What a user's own selector implements, and what it is shown. Both are public."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.common.scenario.maker import label_of
from radarnet.common.scenario.python_values import require_flag

MAX_TRACKS = 32  # in a policy's observation, by default


class View(Protocol):
    """What one radar knows as it chooses. Arrays are read-only, with a row for each target."""

    @property
    def scan(self) -> int:
        """Counted from 1."""

    @property
    def radar(self) -> str:
        """This radar's id."""

    @property
    def beams(self) -> int:
        """The most beams that it may use."""

    @property
    def targets(self) -> tuple[str, ...]:
        """Every target that it tracks. They come and go, so remember them by id."""

    @property
    def visible(self) -> tuple[str, ...]:
        """The targets that it may choose."""

    @property
    def states(self) -> Floats:
        """Predicted [x, y, vx, vy], (T, 4)."""

    @property
    def covariances(self) -> Floats:
        """Predicted, (T, 4, 4)."""

    @property
    def interest(self) -> Floats:
        """This radar's weights, (T,)."""

    @property
    def previous(self) -> tuple[str, ...]:
        """Its own beams in the last scan."""

    @property
    def heard(self) -> Mapping[str, tuple[str, ...]]:
        """The newest beams heard from each neighbour. Silent neighbours are left out."""

    @property
    def rng(self) -> "np.random.Generator":
        """Keyed by seed, radar and scan. Use no other, and runs repeat exactly."""

    @property
    def existence(self) -> Floats:
        """The chance that each track is of a real target, (T,). In the paper's world, 1."""

    @property
    def sectors(self) -> tuple[str, ...]:
        """Ids of the sectors that it may search, evenly round from east towards north.

        Empty unless the scenario has `sensing` and the selector has `searches = True`.
        """

    @property
    def expected_finds(self) -> Floats:
        """How many new targets a look at each of those sectors is expected to detect."""

    def gains(self, beams: Mapping[str, Sequence[str]] | None = None) -> Floats:
        """What one more beam on each target would add to this radar's utility, (T,).

        `beams` are taken as given, by radar id: for example `view.heard`.
        """

    def utility(self, beams: Mapping[str, Sequence[str]]) -> float:
        """This radar's utility, Σ w · gain, if it and its neighbours fired these beams."""


class Selector(ABC):
    """Chooses one radar's beams. Each radar has its own instance, and a new one after a crash.

    Options in the scenario arrive as keyword arguments of `__init__`.
    """

    searches: bool = False
    """Under `sensing`: it is shown tentative tracks too, and chooses sectors as well as tracks.

    Otherwise it is shown the established tracks, and the radar searches beside it.
    """

    @abstractmethod
    def choose(self, view: View) -> Sequence[str]:
        """An id for each beam: at most `view.beams`, all in `view.visible` or `view.sectors`.

        One may be named more than once.
        """

    @staticmethod
    def from_policy(
        policy: Callable[..., Any], max_tracks: int = MAX_TRACKS, *, worth: bool = False
    ) -> type["Selector"]:
        """The selector that plays `policy(observation)` as an agent of `parallel_env` would.

        A policy with a memory is given as a class, and each radar calls an instance of its own.
        """
        from radarnet.node.selectors.observation import checked_max_tracks
        from radarnet.node.selectors.policy import PlaysPolicy

        if not callable(policy):
            raise InputError(
                f"a policy is called with an observation, and {policy!r:.60} cannot be"
            )
        home = getattr(policy, "__module__", __name__)  # whose code then travels with it
        settings = {"policy": staticmethod(policy), "max_tracks": checked_max_tracks(max_tracks)}
        return type(
            label_of(policy),
            (PlaysPolicy, Selector),
            settings | {"worth": require_flag("worth", worth), "__module__": home},
        )
