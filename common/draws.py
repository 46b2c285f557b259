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


def _hash(key: Key) -> bytes:
    return blake2b(ascii(key).encode(), digest_size=32).digest()


def uniforms(*key: str | int) -> list[float]:
    """Eight independent numbers in (0, 1)."""
    return [(word + 0.5) * _PER_WORD for word in _EIGHT_WORDS.unpack(_hash(key))]


def normals(keys: Iterable[Key]) -> Floats:
    """Four independent standard normal numbers for each key, as (n, 4)."""
    return _box_muller(b"".join(map(_hash, keys)))


class Series:
    """`normals` for the same keys scan after scan, each with the scan as its last part."""

    def __init__(self, keys: Iterable[Key]) -> None:
        self._beginnings = [ascii(key)[:-1].encode() for key in keys]

    def normals(self, scan: int) -> Floats:
        end = b", %d)" % scan
        hashes = [blake2b(key + end, digest_size=32).digest() for key in self._beginnings]
        return _box_muller(b"".join(hashes))


def _box_muller(hashes: bytes) -> Floats:
    uniform = (np.frombuffer(hashes, "<u4").reshape(-1, 8) + 0.5) * _PER_WORD
    normal: Floats = np.sqrt(-2 * np.log(uniform[:, :4])) * np.cos(2 * np.pi * uniform[:, 4:])
    return normal


def generator(*key: str | int) -> "np.random.Generator":
    """A whole stream, for a selector's choices in one scan."""
    return np.random.Generator(np.random.PCG64(int.from_bytes(_hash(key), "little")))
