"""What a radar remembers of its neighbours: their last beams, their sketches, their silence."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from radarnet.common.protocol.messages import Batch, Share, Sketch, Summary

SILENT_AFTER_SCANS = 4
# Tracks that differ by a lost measurement agree again after about this many scans.
LOSSY_FOR_SCANS = 40
REACH_SCANS = 24  # over which it counts how many of a neighbour's batches come
LONGEST_GAP = 6  # that counts in full, as one outage says little of the link after it

_ALL = (1 << REACH_SCANS) - 1


@dataclass(slots=True)
class _Neighbour:
    heard_at: int  # the scan in which anything last arrived from it
    batch_scan: int = 0  # of its newest batch
    gaps: int = 0  # bit n is set if the batch of n scans before that has not come
    beams: tuple[str, ...] = ()  # the tracks that it looked at then
    sketch: Sketch | None = None
    sketch_scan: int = 0
    late: int = 1  # by how many scans its last share missed the fusing; 1 if none has come


class Neighbours:
    def __init__(self, names: Iterable[str], first_scan: int) -> None:
        self._known = {name: _Neighbour(heard_at=first_scan - 1) for name in names}
        self._first_scan = first_scan
        # When this radar, and when it or any neighbour, last went without a batch. One that
        # joins late has missed everything so far.
        self._own_miss = self._any_miss = first_scan - 1

    def note_batch(self, batch: Batch) -> None:
        if (origin := self._known.get(batch.radar)) is None:
            return
        step = batch.scan - origin.batch_scan
        if step <= 0:
            origin.gaps &= ~(1 << min(-step, REACH_SCANS))
            return
        if origin.gaps or (step > 1 and origin.batch_scan):
            step = min(step, LONGEST_GAP)
            origin.gaps = (origin.gaps << step | (1 << step) - 2) & _ALL
        origin.batch_scan = batch.scan
        origin.beams = tuple([look.track for look in batch.looks if look.track])

    def note_share(self, name: str, share: Share, scan: int, now: int, late: int) -> None:
        sender = self._known[name]
        sender.heard_at, sender.late = now, late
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

    def silence(self, name: str, scan: int) -> int:
        """Whole scans since anything came from it."""
        return scan - 1 - self._known[name].heard_at

    def is_new(self, name: str) -> bool:
        """Whether nothing has come from it yet."""
        return self._known[name].heard_at < self._first_scan

    def late(self, name: str) -> int:
        return self._known[name].late

    def waits(self, scan: int) -> dict[str, float]:
        """For each on a poor link: the scans by which news that it looks for now would be late.

        That is the age of what comes from it, for each look that it takes until one gets through.
        """
        return {
            name: (scan - n.batch_scan if n.late else 1) / _reach(n) - 1
            for name, n in self._known.items()
            if n.late or n.gaps
        }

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


def _reach(neighbour: _Neighbour) -> float:
    """The share of its recent batches that have come."""
    return 1 - neighbour.gaps.bit_count() / REACH_SCANS
