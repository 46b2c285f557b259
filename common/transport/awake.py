"""The clock by which a service judges silence. It stands still while the service itself does.

A process that was frozen, swapped out or busy has heard nobody, and that is not their fault.
"""

import math
import time

STALL_S = 1.0  # a service's loop reads this clock several times a second


class AwakeClock:
    def __init__(self) -> None:
        self.stall_s = 0.0  # the length of the last stall
        self._stalled_at = -math.inf
        self._read_at = math.inf
        self._lost_s = 0.0

    def now(self) -> float:
        real = time.monotonic()
        step, self._read_at = real - self._read_at, real
        if step > STALL_S:
            self._lost_s += step - STALL_S
            self.stall_s, self._stalled_at = step, real - self._lost_s
        return real - self._lost_s

    def since_stall_s(self) -> float:
        return self.now() - self._stalled_at
