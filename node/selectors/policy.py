"""A trained policy as a selector."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from radarnet.node.selectors.observation import Observer
from radarnet.node.selectors.view import RadarView


class PlaysPolicy:
    """`Selector.from_policy` makes a subclass of this and of `Selector` for each policy."""

    searches = True
    policy: ClassVar[Callable[..., Any]]
    max_tracks: ClassVar[int]
    worth: ClassVar[bool]

    def __init__(self) -> None:
        policy = type(self).policy
        self._act = policy() if isinstance(policy, type) else policy
        self._observer = Observer(self.max_tracks, self.worth)

    def choose(self, view: RadarView) -> Sequence[str]:
        return self._observer.beams(self._act(self._observer.observe(view)))
