"""When a sender tries a frame that is larger than is safe, and how large.

One that comes as soon as a smaller one would have makes the receiver tell a higher rate. Near a
known limit trials are gentle, so one that fails holds up about one share.
"""

import math

GENTLE, BOLD = 1.25, 3.5  # a trial's size, over what is safe
MOST_FAILURES = 4  # that count


class Trials:
    def __init__(self, retry_slots: float) -> None:
        self._retry = retry_slots
        self.due_at = 0.0
        self._boldness, self._failures = GENTLE, 0  # the first holds near a limit
        self._from_rate = math.inf  # of the trial that has not yet succeeded, if any
        self._kind = ""  # of the last

    def tell(self, rate: float, slot: int, *, is_full: bool) -> None:
        if rate > self._from_rate * math.sqrt(GENTLE):
            self._boldness, self._failures = min(self._boldness**2, BOLD), 0
            self.due_at, self._from_rate = slot, math.inf
        if is_full:
            self._boldness = GENTLE

    def of_summary(self, slot: int, rate: float, *, has_limit: bool) -> int:
        """Begins one, and gives its size."""
        self._begin(rate, "summary")
        self.due_at = slot + self._retry
        return math.ceil((self._boldness if has_limit else BOLD) * rate)

    def of_share(self, slot: int, rate: float, size: int, *, has_limit: bool) -> int:
        """The same, where shares come late. A full link would show by itself that it has widened,
        so it is tried less and less. Any other has delay, which hides all but a large trial."""
        self._begin(rate, "gentle share" if has_limit else "bold share")
        more = 2**self._failures
        self.due_at = slot + self._retry * (more if has_limit else 1)
        return math.ceil(GENTLE * (1 if has_limit else 2 * more) * max(2 * rate, size))

    def _begin(self, rate: float, kind: str) -> None:
        if self._from_rate < math.inf:
            self._boldness, self._failures = GENTLE, min(self._failures + 1, MOST_FAILURES)
        if kind != self._kind:
            self._failures = 0  # those of other trials must not make a bold share bolder
        self._from_rate, self._kind = rate, kind
