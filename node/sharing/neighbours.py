"""What a radar remembers of its neighbours: their last beams, their sketches, their silence."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from radarnet.common.protocol.messages import Batch, Share, Sketch, Summary

SILENT_AFTER_SCANS = 4
# Tracks that differ by a lost measurement agree again after about this many scans.
LOSSY_FOR_SCANS = 40


@dataclass(slots=True)
class _Neighbour:
    heard_at: int  # the scan in which anything last arrived from it
    batch_scan: int = 0  # of its newest batch
    beams: tuple[str, ...] = ()  # the tracks that it looked at then
    sketch: Sketch | None = None
    sketch_scan: int = 0
    is_slow: bool = True  # its last share came late, or none has come


class Neighbours:
    def __init__(self, names: Iterable[str], first_scan: int) -> None:
        self._known = {name: _Neighbour(heard_at=first_scan - 1) for name in names}
        # When this radar, and when it or any neighbour, last went without a batch. One that
        # joins late has missed everything so far.
        self._own_miss = self._any_miss = first_scan - 1

    def note_batch(self, batch: Batch) -> None:
        origin = self._known.get(batch.radar)
        if origin and batch.scan > origin.batch_scan:
            origin.batch_scan = batch.scan
            origin.beams = tuple([look.track for look in batch.looks if look.track])

    def note_share(self, name: str, share: Share, scan: int, now: int, is_late: bool) -> None:
        sender = self._known[name]
        sender.heard_at, sender.is_slow = now, is_late
        if share.missed:
            self._any_miss = max(self._any_miss, scan - share.missed)

    def miss_age(self, scan: int) -> int:
        """As a Share has it."""
        is_recent = self._own_miss > max(0, scan - LOSSY_FOR_SCANS)
        return scan - self._own_miss if is_recent else 0

    def note_summary(self, name: str, summary: Summary, scan: int, now: int) -> None:
        sender = self._known[name]
        sender.heard_at = now
        if summary.sketch and scan > sender.sketch_scan:
            sender.sketch, sender.sketch_scan = summary.sketch, scan

    def note_misses(self, scan: int, loners: Collection[str]) -> None:
        """At the time of fusing. Nothing is expected from the `loners`."""
        for name, neighbour in self._known.items():
            if neighbour.batch_scan != scan and name not in loners:
                self._own_miss = self._any_miss = scan

    def are_lossy(self, scan: int) -> bool:
        """Whether this radar or a neighbour has lately gone without a batch."""
        return self._any_miss > max(0, scan - LOSSY_FOR_SCANS)

    def are_slow(self) -> bool:
        return len(self.slow()) == len(self._known)

    def slow(self) -> tuple[str, ...]:
        return tuple([name for name, neighbour in self._known.items() if neighbour.is_slow])

    def lateness(self, scan: int) -> dict[str, int]:
        """Of the slow ones: by how many scans their newest batch is older than the last scan."""
        return {name: scan - 1 - n.batch_scan for name, n in self._known.items() if n.is_slow}

    def beams(self, scan: int, loners: Collection[str]) -> dict[str, tuple[str, ...]]:
        """The newest of each neighbour that is not silent."""
        return {
            name: neighbour.beams
            for name, neighbour in self._known.items()
            if scan - neighbour.heard_at <= SILENT_AFTER_SCANS and name not in loners
        }

    def sketches(self, scan: int) -> dict[str, Sketch]:
        return {
            name: neighbour.sketch
            for name, neighbour in self._known.items()
            if neighbour.sketch and neighbour.sketch_scan == scan
        }
