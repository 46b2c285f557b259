"""The count of a look's clutter, as NumPy's generator for its key draws it, in a fifth of the time.

The time goes to making the generator, and most of it to `SeedSequence`, which hashes the seed in
Python objects. So one generator is put in the state that a new one would have, and only if the
count is not 0. NumPy promises never to change that hash or PCG64, and a test checks the rest.
"""

import math

import numpy as np

from radarnet.common import draws, kernel
from radarnet.common.arrays import Words

_WORD = 0xFFFFFFFF
_POOL = 4
_PCG_MULTIPLIER, _PCG_MASK = 0x2360ED051FC65DA44385DF649FCCF645, 2**128 - 1


class Reseeded:
    def __init__(self) -> None:
        self.generator = np.random.Generator(np.random.PCG64(0))

    def poisson(self, mean: float, *key: str | int) -> int:
        """The first draw of `draws.generator`. Unless it is 0, `generator` goes on from there."""
        a, b, c, d = _hashed_seed(np.frombuffer(draws.digest(key), "<u4"))
        step = (c << 65 | d << 1 | 1) & _PCG_MASK
        state = ((step + (a << 64 | b)) * _PCG_MULTIPLIER + step) & _PCG_MASK
        if mean < 1 and _first_uniform(state, step) <= math.exp(-mean):  # as NumPy draws it
            return 0
        self.generator.bit_generator.state = {
            "bit_generator": "PCG64",
            "state": {"state": state, "inc": step},
            "has_uint32": 0,
            "uinteger": 0,
        }
        return int(self.generator.poisson(mean))


def _first_uniform(state: int, step: int) -> float:
    high, low = divmod((state * _PCG_MULTIPLIER + step) & _PCG_MASK, 2**64)
    mixed, turn = high ^ low, high >> 58
    return ((mixed >> turn | mixed << 64 - turn) % 2**64 >> 11) / 2**53


@kernel.entry
def _hashed_seed(entropy: Words) -> tuple[int, int, int, int]:
    """`SeedSequence(entropy).generate_state(4, np.uint64)`"""
    pool, state, multiplier = np.empty(_POOL, np.int64), np.empty(8, np.uint32), 0x43B0D7E5
    for n in range(_POOL):
        pool[n], multiplier = _hashed(int(entropy[n]), multiplier, 0x931E8875)
    for source in range(len(entropy)):
        for n in range(_POOL):
            if n != source:
                value = int(pool[source]) if source < _POOL else int(entropy[source])
                value, multiplier = _hashed(value, multiplier, 0x931E8875)
                mixed = (0xCA01F9DD * int(pool[n]) - 0x4973F715 * value) & _WORD
                pool[n] = mixed ^ mixed >> 16
    multiplier = 0x8B51F9DD
    for n in range(len(state)):
        state[n], multiplier = _hashed(int(pool[n % _POOL]), multiplier, 0x58F38DED)
    wide = state.view(np.uint64)
    return wide[0].item(), wide[1].item(), wide[2].item(), wide[3].item()


@kernel.inner
def _hashed(value: int, multiplier: int, step: int) -> tuple[int, int]:
    following = multiplier * step & _WORD
    value = (value ^ multiplier) * following & _WORD
    return value ^ value >> 16, following
