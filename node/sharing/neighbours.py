"""What a radar remembers of its neighbours: their last beams, their digests, their silence."""

import zlib
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.game.gain import moments
from radarnet.common.protocol.messages import MAX_PACKED, Batch, Digest

SILENT_AFTER_SCANS = 4


@dataclass(slots=True)
class Neighbour:
    heard_at: int  # the scan in which anything last arrived from it
    batch: Batch | None = None  # its newest
    digest: Digest | None = None
    digest_scan: int = 0
    is_slow: bool = False  # its last share came late

    def is_silent(self, scan: int) -> bool:
        return scan - self.heard_at > SILENT_AFTER_SCANS

    def note_batch(self, batch: Batch) -> None:
        if self.batch is None or batch.scan > self.batch.scan:
            self.batch = batch

    def note_digest(self, digest: Digest, scan: int) -> None:
        if scan > self.digest_scan:
            self.digest, self.digest_scan = digest, scan

    def beams(self) -> tuple[str, ...]:
        return tuple(echo.target for echo in self.batch.echoes) if self.batch else ()

    def moments(self, scan: int, count: int, crc: int) -> Floats | None:
        """From its digest of `scan`, if that came and is of the same targets as ours."""
        digest = self.digest
        if digest and (self.digest_scan, len(digest.moments), digest.targets_crc) == (
            scan,
            count,
            crc,
        ):
            return digest.moments
        return None


def targets_crc(targets: tuple[str, ...]) -> int:
    return zlib.crc32("\n".join(targets).encode())


def make_digest(targets: tuple[str, ...], predicted: Floats) -> Digest:
    """Single precision is plenty for planning, and a digest never enters a filter."""
    small = moments(predicted).clip(-MAX_PACKED / 2, MAX_PACKED / 2).astype(np.float32)
    return Digest(targets_crc(targets), small)  # type: ignore[arg-type]
