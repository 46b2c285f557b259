"""What a radar remembers of its neighbours: their last beams, their digests, their silence."""

import zlib
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.messages import Batch, Digest
from radarnet.common.wire import MessageError

SILENT_AFTER_SCANS = 4

_UPPER = np.triu_indices(4)
_FROM_UPPER = np.array([[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]])


@dataclass(slots=True)
class Neighbour:
    heard_at: int  # the scan in which anything last arrived from it
    batch: Batch | None = None  # its newest
    digest: Digest | None = None
    digest_scan: int = 0

    def is_silent(self, scan: int) -> bool:
        return scan - self.heard_at > SILENT_AFTER_SCANS

    def note_batch(self, batch: Batch) -> None:
        if self.batch is None or batch.scan > self.batch.scan:
            self.batch = batch

    def note_digest(self, digest: Digest, scan: int) -> None:
        if (digest.covariances[:, _FROM_UPPER.diagonal()] <= 0).any():
            raise MessageError("a digest with a variance that is not positive")
        if scan > self.digest_scan:
            self.digest, self.digest_scan = digest, scan

    def beams(self) -> tuple[str, ...]:
        return tuple(echo.target for echo in self.batch.echoes) if self.batch else ()

    def covariances(self, scan: int, targets: tuple[str, ...], crc: int) -> Floats | None:
        """Its covariances at the end of `scan`, if it sent them and tracked these targets."""
        digest = self.digest
        if digest is None or self.digest_scan != scan:
            return None
        if digest.targets_crc != crc or len(digest.covariances) != len(targets):
            return None
        return digest.covariances.astype(float)[:, _FROM_UPPER]


def targets_crc(targets: tuple[str, ...]) -> int:
    return zlib.crc32("\n".join(targets).encode())


def make_digest(targets: tuple[str, ...], P: Floats) -> Digest:
    """Single precision is plenty for planning, and a digest never enters a filter."""
    upper = P[:, _UPPER[0], _UPPER[1]].astype(np.float32)
    return Digest(targets_crc(targets), upper)  # type: ignore[arg-type]
