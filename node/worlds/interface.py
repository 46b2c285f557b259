"""What the radar's core asks of a world. It makes a new one whenever the radar starts afresh."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Any, Protocol

from radarnet.common import kernel
from radarnet.common.protocol.messages import Batch, Look, Sketch, Tick, Tracks
from radarnet.common.scenario.model import Scenario
from radarnet.node.group import Group
from radarnet.node.selectors.view import Chooser, RadarView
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

    def looks(self, view: RadarView, choices: Sequence[str]) -> tuple[Look, ...]: ...

    def completed(self, own: Batch) -> Batch:
        """The sensor's batch, with whatever the radar has to add."""

    def note(self, batch: Batch) -> None:
        """Told once of each batch that the tracker has taken."""

    def tracks(self) -> Tracks:
        """With all that has come so far."""

    def sketch(self) -> Sketch | None:
        """Of those tracks, if neighbours can match it to their own."""


def world_class(scenario: Scenario) -> Callable[[Scenario, Group], RadarWorld]:
    """Imported only now, so that a run compiles and loads no kernel but its own world's."""
    found: Callable[[Scenario, Group], RadarWorld] = resolve_name(
        f"{__package__}.{'search:SearchWorld' if scenario.sensing else 'paper:PaperWorld'}"
    )
    kernel.load()
    return found
