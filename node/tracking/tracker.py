"""A radar's tracks, with a window of past scans so that a late batch is used at its own scan.

The tracks depend on which batches are held, and never on the order in which they came.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.scenario.model import Scenario

State = TypeVar("State")


class Rules(Protocol[State]):
    """How one world's tracks begin, move and end. Nothing changes the state that it is given."""

    def start(self) -> State: ...

    def predict(self, state: State, tick: Tick) -> State: ...

    def update(self, state: State, batches: Sequence[Batch]) -> State: ...


@dataclass(slots=True)
class _Scan(Generic[State]):
    tick: Tick
    predicted: State
    batches: dict[int, Batch]  # by the origin's place in the scenario


class Tracker(Generic[State]):
    def __init__(self, scenario: Scenario, rules: Rules[State]) -> None:
        self.scan = 0
        self.oldest = 1  # the earliest scan whose batches can still be fused
        self._rules = rules
        self._order = {radar.id: n for n, radar in enumerate(scenario.radars)}
        self._window: deque[_Scan[State]] = deque(maxlen=scenario.window + 1)
        self._state = rules.start()
        self._stale = 0  # how many of the newest scans have to be filtered again

    def predict(self, tick: Tick) -> State:
        """Begin the scan after the last."""
        self._state = self._rules.predict(self.fuse(), tick)
        self._window.append(_Scan(tick, self._state, {}))
        self.scan, self.oldest = tick.scan, tick.scan - len(self._window) + 1
        return self._state

    def holds(self, scan: int, origin: int) -> bool:
        return scan >= self.oldest and origin in self._window[scan - self.scan - 1].batches

    def held(self) -> dict[int, int]:
        """By origin: bit n is set if it has the batch of n scans ago."""
        held: dict[int, int] = {}
        for age, scan in enumerate(reversed(self._window)):
            for origin in scan.batches:
                held[origin] = held.get(origin, 0) | 1 << age
        return held

    def add(self, batch: Batch) -> bool:
        """File a batch under its own scan, which is in the window. False if it was there."""
        age = self.scan - batch.scan
        batches, origin = self._window[-1 - age].batches, self._order[batch.radar]
        if origin in batches:
            return False
        batches[origin] = batch
        if age >= self._stale:
            self._stale = age + 1
        return True

    def fuse(self) -> State:
        """The tracks now, as if every batch in the window had come on time."""
        if not self._stale:
            return self._state
        for index in range(-self._stale, 0):
            scan = self._window[index]
            if index > -self._stale:
                scan.predicted = self._rules.predict(self._state, scan.tick)
            in_order = [scan.batches[origin] for origin in sorted(scan.batches)]
            self._state = self._rules.update(scan.predicted, in_order)
        self._stale = 0
        return self._state
