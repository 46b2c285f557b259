"""How a radar coasts through ticks that it has missed, though they may have carried cues.

A new target needs only a spare cue. But one that has started over leaves the radar with a track of
somewhere else. So each tick says which targets were cued lately, and the radar drops those tracks.
"""

from collections.abc import Iterator

from radarnet.common.protocol.messages import Tick

COAST_S = 30.0  # of the scenario's time; by then a cue is about as good as a coasted track
LEAST_SCANS, MOST_SCANS = 16, 1200


def scans_to_coast(period_s: float) -> int:
    return min(max(round(COAST_S / period_s), LEAST_SCANS), MOST_SCANS)


class CueLog:
    """The truth server's part."""

    def __init__(self, period_s: float) -> None:
        self._span = scans_to_coast(period_s)
        self._cued_at: dict[str, int] | None = None

    def stamped(self, tick: Tick) -> Tick:
        """Takes every tick, in order."""
        if self._cued_at is None:  # for all that a restarted server knows, each was cued just now
            self._cued_at = dict.fromkeys(tick.targets, tick.scan - 1)
        oldest = max(tick.scan - self._span, 2)  # whoever has missed scan 1 has no tracks
        flying = set(tick.targets) if self._cued_at else ()
        recent = {t: scan for t, scan in self._cued_at.items() if scan >= oldest and t in flying}
        self._cued_at = recent | dict.fromkeys(tick.cues, tick.scan)
        return tick._replace(cued_at=tuple(recent.items()))


def missed_ticks(last: Tick, tick: Tick, period_s: float) -> Iterator[Tick]:
    """Stand-ins for those between the two. None if they are too many: the radar starts afresh."""
    if 0 < tick.scan - last.scan - 1 <= scans_to_coast(period_s):
        started_over = {target for target, scan in tick.cued_at if scan > last.scan}
        targets = tuple(target for target in last.targets if target not in started_over)
        for scan in range(last.scan + 1, tick.scan):
            yield last._replace(scan=scan, targets=targets, numbers=(), cues={}, spare_cues={})
