"""How long a radar stays down after its selector has failed in a real-time network."""

import math
import re

FIRST_REST_S = 1.0
LONGEST_REST_S = 60.0  # and a radar that has run this long since starts again from the first
MAX_KINDS_TOLD = 20


class Failures:
    def __init__(self, scan_period_s: float) -> None:
        self._period_s = scan_period_s
        self._has_failed = False
        self.forget()

    def forget(self) -> None:
        self.rest_s = 0.0
        self._cause = ""
        self._kinds: set[str] = set()
        self._last_scan_down = 0

    def note(self, cause: str, scan: int) -> bool:
        """Whether it is news, and not just the same error once more at the longest rest."""
        if (scan - self._last_scan_down) * self._period_s > LONGEST_REST_S:
            self.forget()
        before, self.rest_s = self.rest_s, min(2 * self.rest_s or FIRST_REST_S, LONGEST_REST_S)
        kind = re.sub(r"\d+", "", cause)  # its scan and its numbers differ every time
        if is_new := kind not in self._kinds and len(self._kinds) < MAX_KINDS_TOLD:
            self._kinds.add(kind)
        if is_new or scan > self._last_scan_down + 1:  # each change is an event on the page
            self._cause = cause
        self._last_scan_down = scan + math.ceil(self.rest_s / self._period_s)
        self._has_failed = True
        return is_new or self.rest_s > before

    def note_success(self, scan: int) -> bool:
        """Whether it is a recovery: the first success after which a failure would be news."""
        good_s = (scan - self._last_scan_down) * self._period_s
        if self._has_failed and good_s > (LONGEST_REST_S if self.rest_s == LONGEST_REST_S else 0):
            self._has_failed = False
            return True
        return False

    def cause_at(self, scan: int) -> str | None:
        """None if the radar may run."""
        return self._cause if scan <= self._last_scan_down else None
