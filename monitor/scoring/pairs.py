"""A radar's tracks as they are scored: each with the true target that it stands for."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints, Records
from radarnet.common.protocol.messages import NO_TRACKS
from radarnet.monitor.scoring.sums import NetworkSums, SearchSums, Sums


class Paired(NamedTuple):
    """K tracks."""

    names: tuple[str, ...]
    states: Floats  # (K, 4)
    covariances: Floats  # (K, 4, 4)
    existence: Floats  # (K,)
    confirmed: Bools  # (K,)
    interest: Floats  # (K,) its weight in the cost; with `sensing`, 1 if it is scored
    target: Ints  # (K,) its row in the truth, or −1 for none


NOTHING = Paired(*NO_TRACKS, interest=np.empty(0), target=np.empty(0, np.intp))


class Pairing(NamedTuple):
    """One scan. Each list has an item for each radar, in the scenario's order."""

    tracks: list[Paired]
    sums: list[Sums]
    search: list[SearchSums]  # all zeros in the paper's world, like the next
    network: NetworkSums
    in_range: Bools  # (T,) of some radar; all of them in the paper's world, like the next
    scored: Bools  # (T,) the targets that radars are expected to hold
    visits: Records  # (T,) so far; none in the paper's world


def of_every_target(targets: tuple[str, ...], x: Floats, P: Floats, interest: Floats) -> Paired:
    """A radar's tracks in the paper's world."""
    ones, flags, rows = _certain(len(targets))
    return Paired(targets, x, P, ones, flags, interest, rows)


@lru_cache(maxsize=4)
def _certain(count: int) -> tuple[Floats, Bools, Ints]:
    return np.ones(count), np.ones(count, bool), np.arange(count)


def joined(each: Sequence[Paired]) -> Paired:
    """Several radars' tracks, end to end."""
    names, *arrays = zip(*each, strict=True)
    return Paired(tuple(chain.from_iterable(names)), *map(np.concatenate, arrays))
