"""One scan's game: N radars share their beams among T targets (the paper's Γ⁽²⁾).

Radar i's utility is uᵢ = Σⱼ wᵢⱼ · gainⱼ, from the beams that it hears, on its own tracks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Bools1, Floats, Floats2, Floats3, Ints, Ints2
from radarnet.common.game.gain import gain, together, track_terms


@dataclass(frozen=True)
class Game:
    beams: tuple[int, ...]  # (N,) each radar's budget
    visible: Bools  # (N, T)
    effects: Floats  # (T, N, 4) of one beam
    moments: Floats  # (N, T, 6) of each radar's own tracks
    interest: Floats  # (N, T)
    hears: Bools  # (N, N) whether the row's radar gets the column's measurements

    def utilities_by_target(self, counts: Ints) -> Floats:
        """wᵢⱼ · gainⱼ as (N, T, C), for C ways of putting beams on a target, `counts` (C, N).

        Utility is a sum over targets, so this table holds the whole game.
        """
        counts = np.ascontiguousarray(counts, np.intp)
        radars = zip(self.moments, self.hears, strict=True)
        table = np.array([_gain_table(own, self.effects, counts, heard) for own, heard in radars])
        return self.interest[:, :, None] * table

    def utilities(self, profile: Ints) -> Floats:
        """Each radar's utility, (N,), when radar i puts `profile[i, j]` beams on target j."""
        counts = np.ascontiguousarray(profile.T, np.intp)
        radars = zip(self.interest, self.moments, self.hears, strict=True)
        return np.array([w @ gains(own, self.effects, counts, heard) for w, own, heard in radars])


def who_hears(radars: Sequence[str], neighbours: Mapping[str, Sequence[str]]) -> Bools:
    heard = [{radar, *neighbours[radar]} for radar in radars]
    return np.array([[other in group for other in radars] for group in heard], bool)


@kernel.entry
def gains(moments: Floats2, effects: Floats3, counts: Ints2, heard: Bools1) -> Floats:
    """On each of one radar's tracks, (T,), from `counts` (T, N) of beams."""
    found = np.empty(len(moments))
    for track in range(len(moments)):
        found[track] = gain(
            track_terms(moments[track]), together(effects[track], counts[track], heard)
        )
    return found


@kernel.entry
def _gain_table(moments: Floats2, effects: Floats3, counts: Ints2, heard: Bools1) -> Floats:
    """The same, (T, C), for each of the `counts` (C, N) on every track."""
    found = np.empty((len(moments), len(counts)))
    for track in range(len(moments)):
        for way in range(len(counts)):
            found[track, way] = gain(
                track_terms(moments[track]), together(effects[track], counts[way], heard)
            )
    return found
