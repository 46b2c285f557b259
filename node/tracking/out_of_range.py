"""The paper's world, at the edge of a radar's range, which it judges by tracks and not by truth.

A target may be in range though its track is not, so one such target is offered to the selector
until it looks, and then none for a few scans. And a target may be out of range though its track is
not. A miss does not move a track, and the vaguer it grows the more a beam seems to gain, so after a
miss near the edge the target is rested, twice as long each time. Misses are shared, so neighbours
know all this too.
"""

from collections.abc import Mapping

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.radar import cover
from radarnet.common.radar.antenna import antennas_of
from radarnet.common.scenario.model import Radar, Scenario

LONGEST_REST_SCANS = 64
OFFER_EVERY_SCANS = 8  # so any number of distant targets take at most one scan in so many
EDGE_SIGMAS = 3
_GOLDEN = (5**0.5 - 1) / 2  # steps of it go round evenly, and in step with no selector's period


class OutOfRange:
    def __init__(self, scenario: Scenario, radars: list[Radar]) -> None:
        self._columns = {radar.id: n for n, radar in enumerate(radars) if radar.max_range}
        self._antennas = antennas_of(scenario, radars)
        self._newest: dict[tuple[str, str], int] = {}  # by radar and target: the last look's scan
        self._rests: dict[tuple[str, str], tuple[int, int]] = {}  # the miss's scan, and the length

    def note(self, batch: Batch) -> None:
        for look in batch.looks if batch.radar in self._columns else ():
            key = batch.radar, look.track or ""
            if batch.scan < self._newest.get(key, 0):
                continue  # old news, which came late
            self._newest[key] = batch.scan
            scan, length = self._rests.pop(key, (0, 0))
            if not look.detections:
                if batch.scan > scan:
                    scan, length = batch.scan, min(max(1, 2 * length), LONGEST_REST_SCANS)
                self._rests[key] = scan, length

    def correct(
        self, sees: Bools, listed: Bools, tick: Tick, rows: Mapping[str, int], x: Floats, P: Floats
    ) -> None:
        """Change `sees`, (T, R), in place. `listed` is what it would be with no limit of range."""
        if not self._columns:
            return
        turn, age = divmod(tick.scan, OFFER_EVERY_SCANS)
        if age == 0:
            self._newest = {key: scan for key, scan in self._newest.items() if key[1] in rows}
        beyond = -cover.depths_m(self._antennas, x)
        at_edge = np.abs(beyond) < EDGE_SIGMAS * np.sqrt(P[:, 0, 0] + P[:, 1, 1])[:, None]
        may_see = listed & at_edge & (beyond > 0)
        for (radar, target), scan in self._newest.items() if may_see.any() else ():
            column = self._columns[radar]
            if scan >= tick.scan - age and target in rows and may_see[rows[target], column]:
                may_see[:, column] = False  # it has taken this turn's offer
        self._rests = {
            (radar, target): rest
            for (radar, target), rest in self._rests.items()
            if target in rows and target not in tick.cues
        }
        for (radar, target), (scan, length) in self._rests.items():
            place = rows[target], self._columns[radar]
            if tick.scan <= scan + length and at_edge[place]:
                sees[place] = may_see[place] = False
        for column in np.flatnonzero(may_see.any(axis=0)).tolist() if turn else ():
            candidates = np.flatnonzero(may_see[:, column])
            sees[candidates[int(turn * _GOLDEN % 1 * len(candidates))], column] = True
