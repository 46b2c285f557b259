"""What each kind of fault does to a message on one directed link.

Time is counted in slots of half a scan, not by a clock, and every draw is keyed by the message.
So a fault does the same in-process, in lockstep and in real time, and a seed replays it.
"""

import itertools
import math
from collections import deque
from dataclasses import dataclass, field

from radarnet.common import draws
from radarnet.common.protocol.messages import FaultCount
from radarnet.common.protocol.wire import Frame
from radarnet.common.scenario import faults as kinds
from radarnet.common.scenario.faults import Fault


@dataclass(slots=True)
class Fate:
    """What a message and its copies share: it is lost only if all of them are."""

    flights: int = 1  # still on their way
    copies: int = 0  # made so far
    has_arrived: bool = False


@dataclass(slots=True)
class Flight:
    """A message on its way."""

    frame: Frame
    slot: int  # when it was sent
    arrives: float  # in slots
    lost: bool = False
    copy: tuple[str, ...] = ()  # the faults that made it a copy; empty for the original
    fate: Fate | None = None  # once there are copies
    delays: tuple[tuple["FaultOnLink", float], ...] = ()  # what held it up, and for how long


@dataclass
class FaultOnLink:
    """One fault's memory and counters on one link."""

    key: draws.Key
    slot_s: float
    count: FaultCount = field(default_factory=lambda: FaultCount(0, 0, 0, 0.0, 0))
    _hit_last: bool = False
    busy_until: deque[float] = field(default_factory=deque)

    def act(self, fault: Fault, flight: Flight) -> bool:
        """Whether it hit. The caller makes the copy that a hit by `duplicate` asks for."""
        chance, where, bits, *_ = draws.uniforms(*self.key, flight.slot, *flight.copy)
        arrived_before = flight.arrives
        match fault:
            case kinds.Loss():
                hit = flight.lost = chance < fault.rate
            case kinds.Burst(duration=None, length=float() as length):
                hit = flight.lost = chance < self._chance_of_bad_state(fault.rate, length)
            case kinds.Burst(duration=float() as duration):
                hit = flight.lost = self._is_out(fault.rate, duration, flight.arrives * self.slot_s)
            case kinds.Delay():
                hit = True
                flight.arrives += (fault.seconds + fault.jitter * (2 * chance - 1)) / self.slot_s
            case kinds.Duplicate():
                hit = chance < fault.rate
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
        if delays := isinstance(fault, kinds.Delay | kinds.Bandwidth):
            flight.delays += ((self, (flight.arrives - arrived_before) * self.slot_s),)
        seen, hits, bursts, delay_s, timed = self.count
        self.count = FaultCount(
            seen=seen + 1,
            hit=hits + hit,
            bursts=bursts + (hit > self._hit_last),
            delay_s=delay_s,
            timed=timed + (hit and not delays),
        )
        self._hit_last = hit
        return hit

    def delivered(self, delay_s: float) -> None:
        """A delay counts only now, as a message that is lost has none."""
        count = self.count
        self.count = count._replace(delay_s=count.delay_s + delay_s, timed=count.timed + 1)

    def _chance_of_bad_state(self, rate: float, length: float) -> float:
        if self.count.seen == 0:
            return rate  # start in the steady state
        return 1 - 1 / length if self._hit_last else rate / (1 - rate) / length

    def _is_out(self, rate: float, duration_s: float, time_s: float) -> bool:
        """Gilbert-Elliott in time, which no message and no restart has any effect on.

        The state is drawn afresh at Poisson moments, 1 / (duration · (1 − rate)) a second, and is
        bad with chance `rate`. Each unit of their time has its own draws, so only the last few
        units need be looked at.
        """
        now, state = time_s / (duration_s * (1 - rate)), None
        unit = math.floor(now)
        while state is None:
            moment = 0.0
            for n in itertools.count():
                gap, drawn, *_ = draws.uniforms(*self.key, "outage", unit, n)
                moment -= math.log(gap)
                if moment > min(now - unit, 1):
                    break
                state = drawn
            unit -= 1
        return state < rate

    def _queue(self, fault: kinds.Bandwidth, flight: Flight) -> None:
        queue = self.busy_until
        while queue and queue[0] <= flight.arrives:
            queue.popleft()
        begins = queue[-1] if queue else flight.arrives
        if fault.max_wait is None:
            flight.lost = len(queue) >= fault.queue
        else:
            flight.lost = (begins - flight.arrives) * self.slot_s > fault.max_wait
            while len(queue) > 1:  # only its end matters
                queue.popleft()
        if not flight.lost:
            flight.arrives = begins + len(flight.frame.data) / fault.bytes_per_second / self.slot_s
            queue.append(flight.arrives)
