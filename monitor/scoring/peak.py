"""The most bits that any directed link has been sent in one second."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from itertools import repeat
from operator import sub

from radarnet.common.protocol.messages import Report
from radarnet.common.scenario.model import Scenario

_ROUNDING = 1e-9  # so that a second is ten scans of 0.1 s


class Peak:
    """A scan's messages count as sent at one moment. So a second holds one scan of 4 s, or four
    of 0.3 s."""

    def __init__(self, scenario: Scenario) -> None:
        self._scans = math.ceil(1 / scenario.scan_period - _ROUNDING)
        self._bytes = 0
        # By receiver: the scans of the last second, each with its links' running totals.
        self._past: dict[str, deque[tuple[int, Iterable[int]]]] = {
            radar.id: deque([(0, repeat(0))], maxlen=self._scans) for radar in scenario.radars
        }

    def after(self, scan: int, reports: Mapping[str, Report]) -> int:
        """What piled up while a receiver was away is of unknown seconds, and is left out."""
        for radar, report in reports.items():
            past, totals = self._past[radar], [link.bytes for link in report.links]
            while past and (report.rejoined or past[0][0] < scan - self._scans):
                past.popleft()
            if past and totals and (most := max(map(sub, totals, past[0][1]))) > self._bytes:
                self._bytes = most
            past.append((scan, totals))
        return 8 * self._bytes
