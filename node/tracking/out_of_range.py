"""Keeps a radar from firing for ever at a target that only its track puts within range.

A miss does not move a track, and the vaguer the track grows the more a beam seems to gain. So
after a miss near the edge of its range a radar rests that target, twice as long each time.
Misses are shared, so its neighbours know this too.
"""

from collections.abc import Mapping

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.scenario.model import Radar

LONGEST_REST_SCANS = 64
EDGE_SIGMAS = 3  # a miss further inside than this is bad luck


class OutOfRange:
    def __init__(self, radars: list[Radar]) -> None:
        self._radars = {radar.id: radar for radar in radars if radar.max_range}
        self._rests: dict[tuple[str, str], tuple[int, int]] = {}  # the miss's scan, and the length

    def note(self, batch: Batch) -> None:
        for look in batch.looks if batch.radar in self._radars else ():
            if look.track is None:
                continue
            scan, length = self._rests.pop((batch.radar, look.track), (0, 0))
            if not look.detections:
                if batch.scan > scan:
                    scan, length = batch.scan, min(max(1, 2 * length), LONGEST_REST_SCANS)
                self._rests[batch.radar, look.track] = scan, length

    def resting(
        self, tick: Tick, rows: Mapping[str, int], x: Floats, P: Floats
    ) -> list[tuple[str, int]]:
        """The radars, and the rows of the targets, that are to be left alone in this scan."""
        if not self._rests:
            return []
        self._rests = {
            (radar, target): rest
            for (radar, target), rest in self._rests.items()
            if target in rows and target not in tick.cues
        }
        return [
            (radar, rows[target])
            for (radar, target), (scan, length) in self._rests.items()
            if tick.scan <= scan + length
            and self._is_at_edge(radar, x[rows[target]], P[rows[target]])
        ]

    def _is_at_edge(self, name: str, x: Floats, P: Floats) -> bool:
        radar = self._radars[name]
        assert radar.max_range
        furthest = np.hypot(*(x[:2] - radar.site)) + EDGE_SIGMAS * np.sqrt(P[0, 0] + P[1, 1])
        return bool(furthest > radar.max_range)
