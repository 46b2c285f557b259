"""Under `sensing`, the search of a radar whose selector only knows how to choose among targets.

The selector chooses in every scan as it would in the paper's world, with the established tracks as
its targets and its whole budget. In a share of the scans all its choices give way to the next
sectors, and in the others its last ones give way to follow-ups. Beams that it leaves unused search.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from radarnet.node.selectors.view import Choice, Chooser, RadarView

# The multiples of such a number spread evenly, and never fall into step with a selector's period.
_GOLDEN, _SILVER = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1


class Sweep:
    def __init__(self, selector: Chooser, share: float, place: int) -> None:
        """`place`, the radar's in the scenario, staggers the radars in time and in bearing."""
        self._selector = selector
        self._share = share
        self._place = place
        self._phase = place * _SILVER % 1
        self._swept = 0
        self._chosen: tuple[Choice, ...] = ()

    def choose(self, view: RadarView) -> Sequence[Choice]:
        self._chosen = tuple(self._selector.choose(self.shown(view)))
        beams: list[Choice] = []
        if (view.scan * _GOLDEN + self._phase) % 1 >= self._share:
            beams = [*_follow_ups(view, self._place), *self._chosen][: view.beams]
        while len(beams) < view.beams:
            first = int(self._phase * len(view.sectors))
            beams.append(view.sectors[(first + self._swept) % len(view.sectors)])
            self._swept += 1
        return beams

    def shown(self, view: RadarView) -> RadarView:
        """What its selector sees: the established tracks."""
        assert view.search
        keep = view.search.lives["established"]
        targets = tuple(compress(view.targets, keep.tolist()))
        rows = {name: row for row, name in enumerate(targets)}
        weights = np.ascontiguousarray(view.weights[:, keep])
        weights.setflags(write=False)
        return replace(
            view,
            targets=targets,
            rows=rows,
            states=view.states[keep],
            covariances=view.covariances[keep],
            existence=view.existence[keep],
            weights=weights,
            effects=view.effects[keep],
            sees=view.sees[keep],
            previous=tuple(name for name in self._chosen if name in rows),
            heard={
                radar: tuple(filter(rows.__contains__, view.heard[radar])) for radar in view.heard
            },
            search=None,
        )


def _follow_ups(view: RadarView, place: int) -> list[str]:
    """Tentative tracks that it saw last, the likeliest first, for half its beams on average."""
    assert view.search
    lives = view.search.lives
    rows = np.flatnonzero(
        ~lives["established"] & (lives["seen_by"] == place) & view.sees[:, view.me]
    )
    rows = rows[np.argsort(-view.existence[rows], kind="stable")]
    return [view.targets[row] for row in rows[: (view.beams + view.scan % 2) // 2]]
