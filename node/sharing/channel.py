"""What goes to one neighbour, within what their link carries.

This scan's batch goes first, unless the link is still busy. All else goes only where it holds up
no such batch: confirmations, then the batches that are owed, and then a sketch.
"""

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Share, Sketch, Summary
from radarnet.node.sharing.gauge import Gauge
from radarnet.node.sharing.neighbours import Neighbours
from radarnet.node.sharing.outbox import Key, Outbox
from radarnet.node.sharing.pace import Pace
from radarnet.node.sharing.room import is_full
from radarnet.node.sharing.trials import GENTLE

# Shares that tell each news of the link, as they can be lost. On a full link few get through.
TELLINGS, TELLINGS_OF_FULL = 8, 64

_FIELD_BYTES = 5  # that a frame may grow by to reach a later field, beside what is in it


class Channel:
    def __init__(
        self, neighbour: str, outbox: Outbox, neighbours: Neighbours, slot_s: float
    ) -> None:
        self._neighbour, self._outbox, self._neighbours = neighbour, outbox, neighbours
        self._gauge, self._pace = Gauge(slot_s), Pace(slot_s)  # of the link from it, and to it
        self._tellings = self._told_in = 0
        self._left: list[Key] = []  # what this scan's share had no room for

    def note(self, message: Share | Summary, head: wire.Header, came: int, size: int) -> None:
        if isinstance(message, Share) and message.room and head.slot > self._told_in:
            self._told_in = head.slot
            self._pace.tell(message.room, came)
        if came > head.slot:
            self._pace.doubt(came, came - head.slot)
        if came > head.slot or size > self._gauge.news_from or message.padding:
            self._gauge.note(head.slot, head.sequence, came, size)
            self._tellings = TELLINGS_OF_FULL if is_full(self._gauge.room) else TELLINGS

    @property
    def has_more(self) -> bool:
        """Than there was room for."""
        return bool(self._left) or self._pace.wants_more

    def is_calm(self, scan: int) -> bool:
        """Whether, with nothing owed, it would send the plain share and need not know of that."""
        return not (self._tellings or self._left or self._pace.needs_following(2 * scan))

    def share(self, plain: Share, scan: int) -> Share | None:
        pace, slot, self._left = self._pace, 2 * scan, []
        if silent := self._neighbours.silence(self._neighbour, scan):
            pace.hear_nothing(slot, 2 * silent, never_has=self._neighbours.is_new(self._neighbour))
        if not pace.is_free(slot):
            self._outbox.withhold(self._neighbour)
            return None
        tells, self._tellings = self._tellings, max(self._tellings - 1, 0)
        share = plain._replace(room=self._gauge.room) if tells else plain
        self._left = self._outbox.due(self._neighbour)
        if not (self._left or tells or pace.needs_following(slot)):
            return share
        size = bare = wire.frame_size(share, slot)
        if self._left:
            spare = pace.room(slot, size) - size - 1
            others, more = self._outbox.take(self._neighbour, self._left, spare, scan)
            if others:
                share, size = share._replace(others=others), size + 1 + more
        if (trial := pace.share_trial(slot, bare)) > size:
            share, size = share._replace(padding=_padding(trial - size)), trial
        pace.sent(slot, size)
        return share

    def summary(
        self, blank: Summary, confirming: Summary | None, sketch: Sketch | None, scan: int
    ) -> Summary | None:
        """With as much as fits of the confirmations, the batches that are left, and the sketch."""
        pace, slot = self._pace, 2 * scan + 1
        room = pace.room(slot)
        summary, size = self._filled(blank, confirming, sketch, scan, room)
        if trial := pace.summary_trial(slot):
            summary, size = self._filled(summary, confirming, sketch, scan, trial)
            # If all is in, it need prove only that the like will fit again.
            least = trial if pace.wants_more else min(trial, round(GENTLE * max(size, room)))
            summary, size = summary._replace(padding=_padding(least - size)), max(least, size)
        if summary is blank:
            return None
        pace.sent(slot, size)
        return summary

    def _filled(
        self,
        summary: Summary,
        confirming: Summary | None,
        sketch: Sketch | None,
        scan: int,
        room: float,
    ) -> tuple[Summary, int]:
        """That summary with all that it lacks and has room for, and its size."""
        slot = 2 * scan + 1
        if confirming and summary.lacks is None:
            fuller = confirming._replace(others=summary.others, sketch=summary.sketch)
            summary = fuller if wire.frame_size(fuller, slot) < room else summary
        size = wire.frame_size(summary, slot)
        if self._left:
            spare = room - size - _FIELD_BYTES
            others, more = self._outbox.take(self._neighbour, self._left, spare, scan + 1)
            if others:
                summary = summary._replace(others=summary.others + others)
                size += _FIELD_BYTES + more
        if sketch and not summary.sketch:
            more = sketch.moments.nbytes + 3 * _FIELD_BYTES
            if size + more < room:
                summary, size = summary._replace(sketch=sketch), size + more
        is_unconfirmed = confirming is not None and summary.lacks is None
        self._pace.wants_more = is_unconfirmed or bool(self._left) or summary.sketch is not sketch
        return summary, size


def _padding(size: int) -> bytes:
    return bytes(max(size - _FIELD_BYTES + 1, 1))
