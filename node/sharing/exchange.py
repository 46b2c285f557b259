"""A radar's side of the talk with its neighbours: it takes their messages, and makes its own."""

from collections.abc import Callable, Mapping
from typing import Any

from radarnet.common.protocol.messages import Batch, Packed, Share, Sketch, Summary
from radarnet.common.protocol.wire import MessageError
from radarnet.common.scenario.model import Scenario
from radarnet.node.group import Group
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.sharing.outbox import Outbox
from radarnet.node.sharing.packing import Packing
from radarnet.node.tracking.tracker import Tracker

SLOW_SUMMARY_EVERY = 4  # scans; more often, they could fill a narrow link and keep it losing


class Exchange:
    def __init__(
        self,
        scenario: Scenario,
        radar: str,
        links: Mapping[str, tuple[str, ...]],
        first_scan: int,
        packing: Packing,
        tracker: Tracker[Any],
        on_new_batch: Callable[[Batch], None],
    ) -> None:
        self.neighbours = Neighbours(links[radar], first_scan)
        self._may_relay = False
        self._outbox = Outbox(packing.places, radar, links, scenario.window)
        self._radar, self._place = radar, packing.places[radar]
        self._packing = packing
        self._tracker = tracker
        self._on_new_batch = on_new_batch

    def advance(self, scan: int, group: Group) -> None:
        self._may_relay = group.may_relay
        self._outbox.advance(scan, group.sharing)

    def share(self, measured: Batch) -> Share:
        packed, scan = self._packing.pack(measured), measured.scan
        self._file(self._packing.unpack(self._place, scan, packed), packed, self._radar)
        return Share(self._place, packed, self.neighbours.miss_age(scan), self._outbox.to_pass())

    def take(self, message: Share | Summary, scan: int, is_late: bool) -> int:
        """Take in a neighbour's message of `scan`. Gives the number of batches too old to use."""
        now, sender = self._tracker.scan, self._packing.radars[message.radar].id
        if isinstance(message, Summary):
            self.neighbours.note_summary(sender, message, scan, now)
            self._outbox.confirm(sender, message, scan)
            return 0
        batches = self._unpacked(message, scan)
        self.neighbours.note_share(sender, message, scan, now, is_late)
        too_old = 0
        for batch, packed in batches:
            too_old += not self._file(batch, packed, sender)
        return too_old

    def summary(self, group: Group, make_sketch: Callable[[], Sketch | None]) -> Summary | None:
        """After fusing. None if there is nothing to say."""
        neighbours, scan = self.neighbours, self._tracker.scan
        neighbours.note_misses(scan, group.loners)
        sketch, is_lossy = None, neighbours.are_lossy(scan)
        # A late sketch is of no use, and would only lengthen the queues.
        if group.teammates and (is_lossy or not group.hear_alike) and not neighbours.are_slow():
            sketch = make_sketch()
        # On a slow link a batch is only late, until a later one has overtaken it.
        is_due = scan % SLOW_SUMMARY_EVERY == 0
        lacks = is_lossy and (not neighbours.are_slow() or (is_due and self._outbox.has_gaps()))
        if not (lacks and self._outbox.confirms):
            return Summary(self._place, 0, None, sketch) if sketch else None
        slow = tuple(map(self._packing.places.__getitem__, neighbours.slow()))
        return Summary(self._place, scan - self._tracker.oldest, self._outbox.held(), sketch, slow)

    def _unpacked(self, share: Share, scan: int) -> list[tuple[Batch, Packed]]:
        """All before any is used, so that a message counts whole or not at all."""
        unpack = self._packing.unpack
        batches = [(unpack(share.radar, scan, share.batch), share.batch)]
        for origin, age, packed in share.others:
            if origin != share.radar and not self._may_relay:
                raise MessageError("another radar's batch, and this network does not relay")
            if not self._tracker.holds(scan - age, origin):  # most that are relayed have come
                batches.append((unpack(origin, scan - age, packed), packed))
        return batches

    def _file(self, batch: Batch, packed: Packed, sender: str) -> bool:
        """False if it is too old."""
        if batch.scan < self._tracker.oldest:
            self.neighbours.note_batch(batch)
            return False
        if is_new := self._tracker.add(batch):
            self.neighbours.note_batch(batch)
            self._on_new_batch(batch)
        self._outbox.note(batch, packed, sender, is_new)
        return True
