"""What the radar's core asks of a world. It makes a new one whenever the radar starts afresh."""

from collections.abc import Sequence
from typing import Any, Protocol

from radarnet.common.protocol.messages import Batch, Look, Sketch, Tick, Tracks
from radarnet.node.group import Group
from radarnet.node.selectors.view import Chooser, RadarView
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.tracking.tracker import Tracker


class RadarWorld(Protocol):
    @property
    def tracker(self) -> Tracker[Any]: ...

    def selector(self, group: Group) -> Chooser:
        """A new one, as the group has it for this radar."""

    def view(
        self, tick: Tick, group: Group, previous: tuple[str, ...], neighbours: Neighbours
    ) -> RadarView:
        """Predict the tracks to this scan, and say what the group's beams could do to them."""

    def looks(self, view: RadarView, choices: Sequence[str]) -> tuple[Look, ...]: ...

    def note(self, batch: Batch) -> None:
        """Told once of each batch that the tracker has taken."""

    def tracks(self) -> Tracks:
        """With all that has come so far."""

    def sketch(self) -> Sketch | None:
        """Of those tracks, if neighbours can match it to their own."""
