"""What the radar's core asks of a world. It makes a new one whenever the radar starts afresh."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Any, Protocol

from radarnet.common import kernel
from radarnet.common.protocol.messages import Batch, Look, Sketch, Tick, Tracks
from radarnet.common.scenario.model import Scenario
from radarnet.node.group import Group
from radarnet.node.selectors.view import Choice, Chooser, RadarView
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.tracking.tracker import Tracker


class RadarWorld(Protocol):
    @property
    def tracker(self) -> Tracker[Any]: ...

    @property
    def cut(self) -> int:
        """Tracks that a bound has deleted."""

    @property
    def recued(self) -> tuple[str, ...]:
        """As in a Report."""

    def selector(self, group: Group) -> Chooser:
        """A new one, as the group has it for this radar."""

    def view(
        self, tick: Tick, group: Group, previous: tuple[str, ...], neighbours: Neighbours
    ) -> RadarView:
        """Predict the tracks to this scan, and say what the group's beams could do to them."""

    def looks(self, view: RadarView, choices: Sequence[Choice]) -> tuple[Look, ...]: ...

    def completed(self, batch: Batch) -> Batch:
        """The sensor's batch, with whatever the radar has to add."""

    def note(self, batch: Batch) -> None:
        """Told once of each batch that the tracker has taken."""

    def tracks(self) -> Tracks:
        """With all that has come so far."""

    def sketch(self) -> Sketch | None:
        """Of those tracks, if neighbours can match it to their own."""


def world_maker(scenario: Scenario) -> Callable[[Group], RadarWorld]:
    """The worlds that it makes share whatever they can."""
    maker: Callable[[Group], RadarWorld] = world_class(scenario).maker(scenario)
    return maker


def world_class(scenario: Scenario) -> Any:
    """Imported only now, so that a run compiles and loads no kernel but its own world's."""
    name = "search:SearchWorld" if scenario.sensing else "paper:PaperWorld"
    found = resolve_name(f"{__package__}.{name}")
    kernel.load()
    return found
