"""Random numbers keyed by the seed and by what they are for, never by the order of calls.

A draw is a hash of its key. So a new target, another selector or another process leaves all
other noise as it was.
"""

import struct
from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from radarnet.common.arrays import Floats

Key = tuple[str | int, ...]

_EIGHT_WORDS = struct.Struct("<8I")
_PER_WORD = 2.0**-32
_AT_ONCE, _MOST_AHEAD = 100, 8


def digest(key: Key) -> bytes:
    return blake2b(ascii(key).encode(), digest_size=32).digest()


def uniforms(*key: str | int) -> list[float]:
    """Eight independent numbers in (0, 1)."""
    return [(word + 0.5) * _PER_WORD for word in _EIGHT_WORDS.unpack(digest(key))]


def normals(keys: Iterable[Key]) -> Floats:
    """Four independent standard normal numbers for each key, as (n, 4)."""
    return _box_muller(b"".join(map(digest, keys)))


class Series:
    """`normals` for the same keys scan after scan, each with the scan as its last part."""

    def __init__(self, keys: Iterable[Key]) -> None:
        self._beginnings = [ascii(key)[:-1].encode() for key in keys]
        # NumPy takes as long for a few draws as for a hundred, so it is given several scans'.
        self._scans = min(max(_AT_ONCE // max(len(self._beginnings), 1), 1), _MOST_AHEAD)
        self._first, self._ahead = 0, np.empty((0, 0, 4))

    def normals(self, scan: int) -> Floats:
        if not 0 <= scan - self._first < len(self._ahead):
            ends = [b", %d)" % later for later in range(scan, scan + self._scans)]
            keys = [key + end for end in ends for key in self._beginnings]
            drawn = _box_muller(b"".join([blake2b(key, digest_size=32).digest() for key in keys]))
            self._first, self._ahead = scan, drawn.reshape(self._scans, len(self._beginnings), 4)
        found: Floats = self._ahead[scan - self._first]
        return found


def _box_muller(hashes: bytes) -> Floats:
    uniform = (np.frombuffer(hashes, "<u4").reshape(-1, 8) + 0.5) * _PER_WORD
    normal: Floats = np.sqrt(-2 * np.log(uniform[:, :4])) * np.cos(2 * np.pi * uniform[:, 4:])
    return normal


def generator(*key: str | int) -> "np.random.Generator":
    """A whole stream, for a selector's choices in one scan."""
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest(key), "little")))
