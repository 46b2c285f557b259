"""One scan's game: N radars share their beams among T targets (the paper's Γ⁽²⁾)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.game.gain import NO_BEAMS, beam_information, gain, gain_forms
from radarnet.common.game.sites import Sites


@dataclass(frozen=True)
class Game:
    beams: tuple[int, ...]  # (N,) each radar's budget
    visible: Bools  # (N, T)
    information: Floats  # (N, T, 4) that one beam adds
    forms: Floats  # (N, T, 2, 5) each radar's own tracks, as gain forms
    interest: Floats  # (N, T)
    hears: Bools  # (N, N) whether the row's radar gets the column's measurements

    @classmethod
    def of(
        cls, sites: Sites, neighbours: Mapping[str, Sequence[str]], x: Floats, P: Floats
    ) -> Self:
        """`x` and `P` are predicted tracks: one picture for all, or one for each radar."""
        information, visible = beam_information(sites, x, P)
        forms = np.broadcast_to(gain_forms(P), (*visible.shape, 2, 5))
        hears = who_hears(sites.ids, neighbours)
        return cls(sites.beams, visible, information, forms, sites.interest, hears)

    def utilities_by_target(self, counts: Ints) -> Floats:
        """wᵢⱼ · gainⱼ as (N, T, C), for C ways of putting beams on a target, `counts` (C, N).

        Utility is a sum over targets, so this table holds the whole game.
        """
        heard = counts[None, :, :] * self.hears[:, None, :]  # (N, C, N)
        u = NO_BEAMS + heard[:, None] @ self.information.swapaxes(0, 1)  # (N, T, C, 4)
        return self.interest[:, :, None] * gain(self.forms, u)

    def utilities(self, profile: Ints) -> Floats:
        """Each radar's utility, (N,), when radar i puts `profile[i, j]` beams on target j."""
        u = NO_BEAMS + np.tensordot(self.hears, profile[:, :, None] * self.information, 1)
        total: Floats = np.vecdot(self.interest, gain(self.forms, u[:, :, None, :])[:, :, 0])
        return total


def who_hears(radars: Sequence[str], neighbours: Mapping[str, Sequence[str]]) -> Bools:
    heard = [{radar, *neighbours[radar]} for radar in radars]
    return np.array([[other in group for other in radars] for group in heard], bool)
