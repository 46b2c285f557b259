"""A radar's side of the talk with its neighbours: it takes their messages, and makes its own."""

from collections.abc import Callable, Mapping
from typing import Any

from radarnet.common.protocol.messages import Batch, Share, Sketch, Summary
from radarnet.common.protocol.wire import MessageError
from radarnet.common.scenario.model import Scenario
from radarnet.node.group import Group
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.sharing.outbox import Outbox
from radarnet.node.tracking.tracker import Tracker


class Exchange:
    def __init__(
        self,
        scenario: Scenario,
        radar: str,
        links: Mapping[str, tuple[str, ...]],
        first_scan: int,
        tracker: Tracker[Any],
        on_new_batch: Callable[[Batch], None],
    ) -> None:
        self.neighbours = Neighbours(links[radar], first_scan)
        self._may_relay = False
        self._outbox = Outbox(scenario, radar, links)
        self._radar = radar
        self._budgets = {other.id: other.beams for other in scenario.radars}
        self._tracker = tracker
        self._on_new_batch = on_new_batch

    def advance(self, scan: int, group: Group) -> None:
        self._may_relay = group.may_relay
        self._outbox.advance(scan, group.sharing)

    def share(self, own: Batch) -> Share:
        self._file(own, self._radar)
        batches = self._outbox.to_send(own)
        return Share(radar=self._radar, batches=batches, last_miss=self.neighbours.own_miss)

    def take(self, message: Share | Summary, scan: int, is_late: bool) -> int:
        """Take in a neighbour's message of `scan`. Gives the number of batches too old to use."""
        now = self._tracker.scan
        if isinstance(message, Summary):
            self.neighbours.note_summary(message, scan, now)
            self._outbox.confirm(message, scan)
            return 0
        self._check(message, scan)
        self.neighbours.note_share(message, now, is_late)
        return [self._file(batch, message.radar) for batch in message.batches].count(False)

    def summary(self, group: Group, make_sketch: Callable[[], Sketch | None]) -> Summary | None:
        """After fusing. None if there is nothing to say."""
        neighbours, scan = self.neighbours, self._tracker.scan
        neighbours.note_misses(scan, group.loners)
        slow, sketch = neighbours.slow(), None
        tracks_differ = not group.hear_alike or neighbours.are_lossy(scan)
        # A late sketch is of no use, and would only lengthen the queues.
        if group.teammates and tracks_differ and len(slow) < len(neighbours):
            sketch = make_sketch()
        if sketch is None and not self._outbox.confirms:
            return None
        held, oldest = self._outbox.held(), self._tracker.oldest
        return Summary(radar=self._radar, oldest=oldest, held=held, sketch=sketch, slow=slow)

    def _check(self, share: Share, scan: int) -> None:
        """Before any of it is used, so that a message counts whole or not at all."""
        if share.last_miss > scan:
            raise MessageError("a miss in the future")
        for batch in share.batches:
            if batch.radar != share.radar and not self._may_relay:
                raise MessageError("another radar's batch, and this network does not relay")
            if batch.scan > scan or len(batch.looks) > self._budgets.get(batch.radar, -1):
                raise MessageError("a batch from the future, over budget, or of no known radar")

    def _file(self, batch: Batch, sender: str) -> bool:
        """False if it is too old."""
        self.neighbours.note_batch(batch)
        if batch.scan < self._tracker.oldest:
            return False
        if is_new := self._tracker.add(batch):
            self._on_new_batch(batch)
        self._outbox.note(batch, sender, is_new)
        return True
