"""A radar's side of the talk with its neighbours: it takes their messages, and makes its own."""

from collections.abc import Callable, Mapping
from typing import Any

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Batch, Packed, Share, Sketch, Summary
from radarnet.common.protocol.wire import MessageError
from radarnet.common.scenario.model import Scenario
from radarnet.node.group import Group
from radarnet.node.sharing.channel import Channel
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.sharing.outbox import Outbox, has_gaps
from radarnet.node.sharing.packing import Packing
from radarnet.node.sharing.room import PRESUMED
from radarnet.node.tracking.tracker import Tracker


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
        slot_s = scenario.scan_period / 2
        self._channels = {
            name: Channel(name, self._outbox, self.neighbours, slot_s) for name in links[radar]
        }
        self._restless: set[str] = set()  # all whose channels may not be calm; seldom any
        self._radar, self._place = radar, packing.places[radar]
        self._packing = packing
        self._tracker = tracker
        self._on_new_batch = on_new_batch

    def advance(self, scan: int, group: Group) -> None:
        self._may_relay = group.may_relay
        self._outbox.advance(scan, group.sharing)

    def shares(self, measured: Batch) -> dict[str, Share]:
        """By neighbour."""
        packed, scan = self._packing.pack(measured), measured.scan
        self._file(self._packing.unpack(self._place, scan, packed), packed, self._radar)
        plain = Share(self._place, packed, self.neighbours.miss_age(scan))
        shares = dict.fromkeys(self._channels, plain)
        asked, self._restless = self._restless | self._outbox.creditors(), set()
        for name in asked:
            if share := self._channels[name].share(plain, scan):
                shares[name] = share
            else:
                del shares[name]
            if not self._channels[name].is_calm(scan):
                self._restless.add(name)
        return shares

    def take(self, message: Share | Summary, head: wire.Header, came: int, size: int) -> int:
        """Take in a neighbour's message. Gives the number of batches too old to use."""
        now, scan, sender = came // 2, head.slot // 2, self._packing.radars[message.radar].id
        batches, late = self._unpacked(message, scan), (came - head.slot + 1) // 2
        if isinstance(message, Summary):
            self.neighbours.note_summary(sender, message, scan, now)
            self._outbox.confirm(sender, message, scan)
            is_news = late or size > PRESUMED
        else:
            self.neighbours.note_share(sender, message, scan, now, late)
            is_news = late or size > PRESUMED or message.room
        if is_news or message.padding or sender in self._restless:
            self._channels[sender].note(message, head, came, size)
            self._restless.add(sender)
        too_old = 0
        for batch, packed in batches:
            too_old += not self._file(batch, packed, sender)
        return too_old

    def summaries(
        self, group: Group, make_sketch: Callable[[], Sketch | None]
    ) -> dict[str, Summary]:
        """After fusing, for the neighbours to whom there is something to say."""
        neighbours, scan = self.neighbours, self._tracker.scan
        neighbours.note_misses(scan, group.loners)
        is_lossy, sketch = neighbours.are_lossy(scan), None
        held = self._tracker.held() if is_lossy and self._outbox.confirms else {}
        # A late sketch is of no use.
        if (is_lossy or not group.hear_alike) and not all(map(neighbours.late, group.teammates)):
            sketch = make_sketch()
        # On a slow link a batch is only late, until a later one has overtaken it.
        is_missing, oldest = has_gaps(held), scan - self._tracker.oldest
        summaries, blank = {}, Summary(self._place)
        for name in self._channels if held or sketch else self._wanting():
            channel, late, confirming = self._channels[name], neighbours.late(name), None
            if held and (is_missing or not late):
                lacks = self._outbox.lacks(name, held, oldest)
                confirming = Summary(self._place, oldest, lacks, late)
            its_sketch = sketch if not late and name in group.teammates else None
            if summary := channel.summary(blank, confirming, its_sketch, scan):
                summaries[name] = summary
            if channel.has_more:
                self._restless.add(name)
        return summaries

    def _wanting(self) -> list[str]:
        return [name for name in sorted(self._restless) if self._channels[name].has_more]

    def _unpacked(self, message: Share | Summary, scan: int) -> list[tuple[Batch, Packed]]:
        """All before any is used, so that a message counts whole or not at all."""
        unpack, batches = self._packing.unpack, []
        if isinstance(message, Share):
            batches.append((unpack(message.radar, scan, message.batch), message.batch))
        for origin, age, packed in message.others:
            if origin != message.radar and not self._may_relay:
                raise MessageError("another radar's batch, and this network does not relay")
            if not self._tracker.holds(scan - age, origin):  # most that are relayed have come
                batches.append((unpack(origin, scan - age, packed), packed))
        return batches

    def _file(self, batch: Batch, packed: Packed, sender: str) -> bool:
        """False if it is too old."""
        if batch.scan < self._tracker.oldest:
            self.neighbours.note_batch(batch)
            return False
        if self._tracker.add(batch):
            self.neighbours.note_batch(batch)
            self._on_new_batch(batch)
            self._outbox.note(batch, packed, sender)
        return True
