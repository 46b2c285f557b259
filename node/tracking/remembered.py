"""Rules that take each step once, for all the radars of one process.

A step depends on nothing but the state and the batches that it is given. Radars that have heard the
same hold the very same objects, so a simulated network filters once for all of them.
"""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Generic

from radarnet.common.protocol.messages import Batch, Tick
from radarnet.node.tracking.tracker import Rules, State


class Remembered(Generic[State]):
    """For rules whose `predict` needs nothing of the tick."""

    def __init__(self, rules: Rules[State], steps: int) -> None:
        self._rules, self._most = rules, steps
        self._start = rules.start()
        # By the ids of what a step was given. That is kept too, so the ids stay its own.
        self._steps: OrderedDict[object, tuple[State, object]] = OrderedDict()

    def start(self) -> State:
        return self._start

    def predict(self, state: State, tick: Tick) -> State:
        if step := self._steps.get(id(state)):
            return step[0]
        return self._kept(id(state), self._rules.predict(state, tick), state)

    def update(self, state: State, batches: Sequence[Batch]) -> State:
        key = id(state), *map(id, batches)
        if step := self._steps.get(key):
            return step[0]
        return self._kept(key, self._rules.update(state, batches), (state, batches))

    def _kept(self, key: object, result: State, given: object) -> State:
        self._steps[key] = result, given
        if len(self._steps) > self._most:
            self._steps.popitem(last=False)
        return result
