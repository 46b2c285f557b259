"""The scan clock: who is live, and when the next scan begins. It is told the time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from radarnet.common.protocol.messages import SetClock
from radarnet.common.transport.keys import MONITOR

START_GRACE_S = 5.0  # real time starts without the missing, this long after the newest hello
# For the monitor to give a restarted server its pause and live faults, and after a stall for
# everyone's new link, as they will have given up the old.
RESUME_AFTER_S = 0.5
LIVE_FOR_S = 2.5
LOCKSTEP_PATIENCE_S = 10.0  # a lockstep scan may be slow, and giving up on it spoils the run


@dataclass
class Member:
    """A radar or the monitor."""

    heard_at: float = -math.inf
    finished: int = 0


class Clock:
    def __init__(self, members: Iterable[str], period_s: float, last_scan: int | None) -> None:
        """Lockstep up to `last_scan` or, with none, real time for ever."""
        self.members = {name: Member() for name in members}
        self.lockstep = last_scan is not None
        self.scan = 0  # the last that began
        self.live: tuple[str, ...] = ()  # in that scan
        self.paused = False
        self.speed = 1.0
        self._period_s = period_s
        self._last_scan = last_scan
        self._steps = 0
        self._began_at: float | None = None
        self._hello_at = math.inf

    @property
    def interval_s(self) -> float:
        return 0.0 if self.lockstep else self._period_s / self.speed

    @property
    def finished(self) -> bool:
        return self._last_scan is not None and self.scan >= self._last_scan and self._all_reported()

    def heard(self, name: str, now: float, finished: int | None = None) -> None:
        member = self.members[name]
        if member.heard_at == -math.inf:
            self._hello_at = now
        member.heard_at = now
        if finished is not None:
            member.finished = finished
            if self._began_at is None:
                # A restarted truth server goes on from where the network was.
                self.scan = max(self.scan, finished)

    def control(self, command: SetClock) -> None:
        self.paused = self.paused if command.paused is None else command.paused
        self.speed = command.speed or self.speed
        self._steps = min(self._steps + command.steps, 10_000) if self.paused else 0

    def drop_silent(self, now: float) -> bool:
        """Whether anyone has just left the scan under way."""
        before, self.live = self.live, self._heard_lately(self.live, now)
        return before != self.live

    def next_scan_at(self) -> float:
        """The time for `begin`; infinite while the clock waits for something else than time."""
        if (self.paused and not self._steps) or self.scan >= (self._last_scan or math.inf):
            return math.inf
        if self._began_at is None:
            if all(member.heard_at > -math.inf for member in self.members.values()):
                return self._hello_at + RESUME_AFTER_S if self.scan else -math.inf
            return math.inf if self.lockstep else self._hello_at + START_GRACE_S
        if self.lockstep:
            return -math.inf if self._all_reported() else math.inf
        return self._began_at + self.interval_s

    def is_due(self, now: float) -> bool:
        due = now >= self.next_scan_at()
        # With nobody to wait for, lockstep would race through its scans.
        return due and not (self.lockstep and len(self._heard_lately(self.members, now)) < 2)

    def begin(self, now: float) -> None:
        due = self.next_scan_at()
        # Keep the beat, but after a pause or a stall do not rush to catch up.
        self._began_at = due if now - due < self.interval_s / 2 else now
        self._steps = max(0, self._steps - 1)
        self.scan += 1
        self.live = self._heard_lately(self.members, now)

    def _all_reported(self) -> bool:
        return all(self.members[name].finished == self.scan for name in self.live)

    def _heard_lately(self, names: Iterable[str], now: float) -> tuple[str, ...]:
        patience = LOCKSTEP_PATIENCE_S if self.lockstep else LIVE_FOR_S
        kept = MONITOR if self.lockstep else None  # unscored, a lockstep scan is for nothing
        return tuple(
            name for name in names if name == kept or now - self.members[name].heard_at < patience
        )
