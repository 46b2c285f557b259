"""What each kind of fault does to a message on one directed link.

Time is counted in slots of half a scan, not by a clock, and every draw is keyed by the message.
So a fault does the same in-process, in lockstep and in real time, and a seed replays it.
"""

from collections import deque
from dataclasses import dataclass, field

from radarnet.common import draws
from radarnet.common.protocol.messages import FaultCount
from radarnet.common.protocol.wire import Frame
from radarnet.common.scenario import faults as kinds
from radarnet.common.scenario.faults import Fault


@dataclass(slots=True)
class Flight:
    """A message on its way."""

    frame: Frame
    slot: int  # when it was sent
    arrives: float  # in slots
    lost: bool = False
    copies: int = 0  # extra ones that will follow it
    is_copy: bool = False


@dataclass
class FaultOnLink:
    """One fault's memory and counters on one link."""

    key: draws.Key
    slot_s: float
    count: FaultCount = field(default_factory=lambda: FaultCount(0, 0, 0, 0.0))
    _hit_last: bool = False
    _busy_until: deque[float] = field(default_factory=deque)

    def act(self, fault: Fault, flight: Flight) -> None:
        chance, where, bits, *_ = draws.uniforms(*self.key, flight.slot)
        arrived_before = flight.arrives
        match fault:
            case kinds.Loss():
                hit = flight.lost = chance < fault.rate
            case kinds.Burst():
                hit = flight.lost = chance < self._chance_of_bad_state(fault)
            case kinds.Delay():
                hit = True
                flight.arrives += (fault.seconds + fault.jitter * (2 * chance - 1)) / self.slot_s
            case kinds.Duplicate():
                hit = chance < fault.rate
                flight.copies += hit
            case kinds.Corrupt():
                if hit := chance < fault.rate:
                    damaged = bytearray(flight.frame.data)
                    damaged[int(where * len(damaged))] ^= 1 + int(bits * 255)
                    flight.frame = Frame(bytes(damaged))
            case kinds.Bandwidth():
                hit = True
                self._queue(fault, flight)
            case kinds.Cut() | kinds.Partition() | kinds.Crash():
                hit = flight.lost = True
        seen, hits, bursts, delay_s = self.count
        delay_s += (flight.arrives - arrived_before) * self.slot_s
        self.count = FaultCount(seen + 1, hits + hit, bursts + (hit > self._hit_last), delay_s)
        self._hit_last = hit

    def _chance_of_bad_state(self, fault: kinds.Burst) -> float:
        if self.count.seen == 0:
            return fault.rate  # start in the steady state
        return 1 - 1 / fault.length if self._hit_last else fault.good_to_bad

    def _queue(self, fault: kinds.Bandwidth, flight: Flight) -> None:
        queue = self._busy_until
        while queue and queue[0] <= flight.arrives:
            queue.popleft()
        if len(queue) >= fault.queue:
            flight.lost = True
            return
        begins = queue[-1] if queue else flight.arrives
        flight.arrives = begins + len(flight.frame.data) / fault.bytes_per_second / self.slot_s
        queue.append(flight.arrives)
