"""The receiving end of a directed link: it checks frames, applies faults, and counts."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from radarnet.common.protocol import wire
from radarnet.common.protocol.link_faults import Fate, FaultOnLink, Flight
from radarnet.common.protocol.messages import Idle, LinkCount, Share, Summary
from radarnet.common.scenario.faults import Crash, Duplicate, Fault

MAX_WAITING = 64  # frames that have come but whose slot has not
MAX_IN_FLIGHT = 1024  # more than the longest window can use
MAX_COPIES = 16  # of one message, as copies can be copied
MAX_SLOTS_AHEAD = 16  # a slow radar may be this far behind its neighbour

# Gets a message, its header, the slot in which it came, and its bytes.
Take = Callable[[Share | Summary, wire.Header, int, int], None]

_KIND_OF_SLOT = (Share, Summary)
_ROUNDING = 1e-9  # so that 0.3 s is three scans of 0.1 s


class Link:
    def __init__(
        self, seed: int, sender: str, place: int, receiver: str, scan_period_s: float
    ) -> None:
        """`place` is the sender's, in the scenario."""
        self.sender = sender
        self._place = place
        self.newest_slot = 0  # that the sender is known to have reached, faults aside
        self._key = (seed, "link", sender, receiver)
        self._receiver = receiver
        self._slot_s = scan_period_s / 2
        self.waiting: deque[Flight] = deque()
        self.in_flight: list[Flight] = []
        self._recent: deque[wire.Header] = deque(maxlen=4)
        self._sequence = 0
        self._faults: dict[str, FaultOnLink] = {}
        self._sent = self._delivered = self._dropped = self._bytes = 0
        self._late = self._duplicates = self._invalid = 0

    def accept(self, frame: wire.Frame, slot_now: int | None) -> None:
        """Take a frame from the transport. `slot_now` is None before the first tick."""
        try:
            head = frame.header()
        except wire.MessageError:
            self._invalid += 1
            return
        too_early = slot_now is not None and head.slot > slot_now + MAX_SLOTS_AHEAD
        is_of_slot = head.kind in (Idle, _KIND_OF_SLOT[head.slot % 2])
        if too_early or not is_of_slot or head.sequence > wire.MAX_SEQUENCE:
            self._invalid += 1
            return
        if head.slot > self.newest_slot:
            self.newest_slot = head.slot
        elif head in self._recent:  # a publisher repeats its current frames for each subscriber
            return
        if head.kind is Idle:
            return
        self._recent.append(head)
        skipped = head.sequence - self._sequence - 1
        if skipped > 0 and self._sequence:
            self._sent += skipped
            self._dropped += skipped
        self._sequence = head.sequence
        if len(self.waiting) == MAX_WAITING:
            self._count_sent(self.waiting.popleft())
            self._dropped += 1
        self.waiting.append(Flight(frame, head.slot, head.slot))

    def restart_clock(self, slot_now: int) -> None:
        """Forget frames from a time that the clock will not reach soon."""
        horizon = slot_now + MAX_SLOTS_AHEAD
        self._invalid += sum(flight.slot > horizon for flight in self.waiting)
        self.waiting = deque(flight for flight in self.waiting if flight.slot <= horizon)
        for flight in self.in_flight:
            if flight.slot > slot_now:
                self._end(flight, arrived=False)
        self.in_flight = [flight for flight in self.in_flight if flight.slot <= slot_now]
        self._recent = deque((head for head in self._recent if head.slot <= horizon), maxlen=4)
        if self.newest_slot > horizon:
            for fault in self._faults.values():
                fault.busy_until.clear()
            self.newest_slot = max((head.slot for head in self._recent), default=0)

    def deliver(self, slot: int, faults: Sequence[Fault], take: Take) -> None:
        """Call `take` for all that has arrived by the end of `slot`.

        `take` raises MessageError for a message that is well formed but makes no sense.
        """
        if faults:
            faults = [fault for fault in faults if fault.touches(self.sender, self._receiver)]
        if not (faults or self.in_flight):  # the usual case, which needs no timetable
            while self.waiting and self.waiting[0].slot <= slot:
                self._count_sent(flight := self.waiting.popleft())
                self._arrive(flight, slot, take)
            if not self.waiting:
                return
        # A crash acts at arrival: what was already on its way is lost too.
        crashes = [fault for fault in faults if isinstance(fault, Crash)]
        on_the_way = [fault for fault in faults if not isinstance(fault, Crash)]
        for _ in range(len(self.waiting)):
            flight = self.waiting.popleft()
            if flight.slot > slot:
                self.waiting.append(flight)
            else:
                self._count_sent(flight)
                self._send_off(flight, on_the_way)
        ends = slot + 1 - _ROUNDING
        due = sorted((f for f in self.in_flight if f.arrives < ends), key=lambda f: f.arrives)
        self.in_flight = [flight for flight in self.in_flight if flight.arrives >= ends]
        for flight in due:
            for crash in crashes:
                if self._on_link(crash).act(crash, flight):
                    break
            self._arrive(flight, slot, take)

    def count(self) -> LinkCount:
        faults = {name: fault.count for name, fault in self._faults.items()} if self._faults else {}
        settled = self._sent, self._delivered, self._dropped, self._bytes
        return LinkCount(self.sender, *settled, self._late, self._duplicates, self._invalid, faults)

    def _count_sent(self, flight: Flight) -> None:
        self._sent += 1
        self._bytes += len(flight.frame.data)

    def _send_off(self, flight: Flight, faults: Sequence[Fault]) -> None:
        """Through the faults in turn. A copy follows, through those after the one that made it."""
        copies = []
        for n, fault in enumerate(faults):
            if self._on_link(fault).act(fault, flight) and isinstance(fault, Duplicate):
                fate = flight.fate = flight.fate or Fate()
                if fate.copies < MAX_COPIES:
                    fate.flights, fate.copies = fate.flights + 1, fate.copies + 1
                    made_by = (*flight.copy, str(fault.id))
                    copy = replace(flight, arrives=flight.arrives + 1, copy=made_by)
                    copies.append((copy, faults[n + 1 :]))
            if flight.lost:
                break
        if flight.lost or len(self.in_flight) >= MAX_IN_FLIGHT:
            self._end(flight, arrived=False)
        else:
            self.in_flight.append(flight)
        for copy, later_faults in copies:
            self._send_off(copy, later_faults)

    def _on_link(self, fault: Fault) -> FaultOnLink:
        name = str(fault.id)
        if name not in self._faults:
            self._faults[name] = FaultOnLink((*self._key, name), self._slot_s)
        return self._faults[name]

    def _arrive(self, flight: Flight, slot: int, take: Take) -> None:
        if not flight.lost:
            try:
                message = flight.frame.message()
                if not isinstance(message, _KIND_OF_SLOT) or message.radar != self._place:
                    raise wire.MessageError("names another sender than the link's")
                take(message, flight.frame.header(), slot, len(flight.frame.data))
            except wire.MessageError:
                self._invalid += 1
                flight.lost = True
        if self._end(flight, arrived=not flight.lost):
            self._late += slot > flight.slot
            for fault, delay_s in flight.delays:
                fault.delivered(delay_s)

    def _end(self, flight: Flight, *, arrived: bool) -> bool:
        """Count its end. Whether it was the first of its message to arrive."""
        if (fate := flight.fate) is None:  # it has no copies
            self._delivered += arrived
            self._dropped += not arrived
            return arrived
        fate.flights -= 1
        if fate.has_arrived:
            self._duplicates += arrived
            return False
        fate.has_arrived = arrived
        self._delivered += arrived
        self._dropped += not (arrived or fate.flights)
        return arrived
