"""A radar's tracks as they are scored: each with the true target that it stands for."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats, Ints


class Paired(NamedTuple):
    """K tracks."""

    names: tuple[str, ...]
    states: Floats  # (K, 4)
    covariances: Floats  # (K, 4, 4)
    interest: Floats  # (K,) its weight in the cost
    target: Ints  # (K,) its row in the truth, or −1 for none


NOTHING = Paired(
    names=(),
    states=np.empty((0, 4)),
    covariances=np.empty((0, 4, 4)),
    interest=np.empty(0),
    target=np.empty(0, np.intp),
)


def joined(each: Sequence[Paired]) -> Paired:
    """Several radars' tracks, end to end."""
    names, *arrays = zip(*each, strict=True)
    return Paired(tuple(chain.from_iterable(names)), *map(np.concatenate, arrays))
