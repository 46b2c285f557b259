"""All that a radar loses when it crashes: its tracks, and what it has sent and heard."""

from collections.abc import Mapping

from radarnet.common.arrays import Floats
from radarnet.common.game.gain import moments
from radarnet.common.protocol.messages import Batch, Share, Summary, Tick
from radarnet.common.protocol.wire import MessageError
from radarnet.common.scenario.model import Scenario
from radarnet.node.sharing.neighbours import Neighbour, make_digest, targets_crc
from radarnet.node.sharing.outbox import Outbox
from radarnet.node.tracking.out_of_range import OutOfRange
from radarnet.node.tracking.tracker import Tracker

# Tracks that differ by a lost measurement agree again after about this many scans.
LOSSY_FOR_SCANS = 40


class Memory:
    def __init__(
        self, scenario: Scenario, radar: str, links: Mapping[str, tuple[str, ...]], first_scan: int
    ) -> None:
        neighbours = links[radar]
        self.tracker = Tracker(scenario)
        self._moments_of_new_track = moments(
            self.tracker.motion.spread(self.tracker.cue_covariance)
        )
        self.out_of_range = OutOfRange([r for r in scenario.radars if r.id in (radar, *neighbours)])
        self._radar = radar
        self._budgets = {other.id: other.beams for other in scenario.radars}
        self._sharing = Outbox(scenario, radar, links)
        self._neighbours = {other: Neighbour(first_scan - 1) for other in neighbours}
        self._alone: frozenset[str] = frozenset()
        self._targets_before: tuple[str, ...] = ()
        # A radar that joins late has missed everything so far.
        self._own_miss = self._any_miss = first_scan - 1

    def predict(self, tick: Tick, alone: frozenset[str]) -> tuple[Floats, Floats]:
        """`alone` are the radars that run `standalone`, from which nothing is expected."""
        self._alone = alone
        self._targets_before = self.tracker.turnover.targets if self.tracker.scan else ()
        self._sharing.advance(tick.scan)
        return self.tracker.predict(tick)

    def heard(self) -> dict[str, tuple[str, ...]]:
        return {
            name: neighbour.beams()
            for name, neighbour in self._neighbours.items()
            if name not in self._alone and not neighbour.is_silent(self.tracker.scan)
        }

    def digests(self) -> dict[str, Floats]:
        """The moments of each neighbour whose digest of the last scan came."""
        senders = {name: other for name, other in self._neighbours.items() if other.digest}
        if not senders:
            return {}
        tracker, before = self.tracker, self._targets_before
        crc, new = targets_crc(before), self._moments_of_new_track
        return {
            name: tracker.turnover.per_track(theirs, new)
            for name, other in senders.items()
            if (theirs := other.moments(tracker.scan - 1, len(before), crc)) is not None
        }

    def measured(self, own: Batch) -> Share:
        self._file(own, self._radar)
        return Share(self._radar, self._sharing.to_send(own), self._own_miss)

    def take(self, message: Share | Summary, scan: int, is_late: bool) -> int:
        """Take in a neighbour's message of `scan`. Gives the number of batches too old to use."""
        sender, too_old = self._neighbours[message.radar], 0
        if isinstance(message, Summary):
            if message.digest:
                sender.note_digest(message.digest, scan)
            self._sharing.confirm(message, scan)
        else:
            self._check(message, scan)
            sender.is_slow = is_late
            self._any_miss = max(self._any_miss, message.last_miss)
            too_old = sum(not self._file(batch, message.radar) for batch in message.batches)
        sender.heard_at = self.tracker.scan
        return too_old

    def fuse(self) -> tuple[Floats, Floats]:
        scan = self.tracker.scan
        for name, neighbour in self._neighbours.items():
            if name not in self._alone and not (neighbour.batch and neighbour.batch.scan == scan):
                self._own_miss = self._any_miss = scan
        return self.tracker.fuse()

    def links_are_lossy(self) -> bool:
        """Whether this radar or a neighbour has lately gone without a batch."""
        return self._any_miss > max(0, self.tracker.scan - LOSSY_FOR_SCANS)

    def summary(self, covariances: Floats | None) -> Summary | None:
        """With a digest of `covariances`, if given. None if there is nothing to say."""
        slow = tuple(name for name, neighbour in self._neighbours.items() if neighbour.is_slow)
        if len(slow) == len(self._neighbours):
            covariances = None  # a late digest is of no use, and would only lengthen the queues
        if covariances is None and not self._sharing.confirms:
            return None
        digest = None
        if covariances is not None:
            digest = make_digest(
                self.tracker.turnover.targets, self.tracker.motion.spread(covariances)
            )
        return Summary(self._radar, self.tracker.oldest, self._sharing.held(), digest, slow)

    def _check(self, share: Share, scan: int) -> None:
        """Before any of it is used, so that a message counts whole or not at all."""
        if share.last_miss > scan:
            raise MessageError("a miss in the future")
        for batch in share.batches:
            if batch.radar != share.radar and not self._sharing.relays:
                raise MessageError("another radar's batch, and this network does not relay")
            if batch.scan > scan or len(batch.echoes) > self._budgets.get(batch.radar, -1):
                raise MessageError("a batch from the future, over budget, or of no known radar")

    def _file(self, batch: Batch, sender: str) -> bool:
        if batch.radar in self._neighbours:
            self._neighbours[batch.radar].note_batch(batch)
        if batch.scan < self.tracker.oldest:
            return False
        if is_new := self.tracker.add(batch):
            self.out_of_range.note(batch)
        self._sharing.note(batch, sender, is_new)
        return True
