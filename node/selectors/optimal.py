"""The paper's strategies (e) and (h): the centre that a real network lacks.

It knows of crashes, but takes links as perfect. common/game/optimum.py finds the allocation.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from radarnet.common.game import optimum
from radarnet.common.game.utility import Game, who_hears
from radarnet.common.scenario.selector import EveryOptions
from radarnet.node.selectors.view import RadarView


class Optimal:
    def __init__(self, options: EveryOptions) -> None:
        self._every = options.every

    def orders(self, scan: int, views: Mapping[str, RadarView]) -> dict[str, Sequence[str]]:
        """For each radar that is up."""
        if not views:
            return {}
        if (scan - 1) % self._every and all(map(_can_hold, views.values())):
            return {name: view.previous for name, view in views.items()}
        profile = optimum.best_profile(game_of(views)).tolist()
        return {
            name: [t for t, count in zip(view.targets, counts, strict=True) for _ in range(count)]
            for (name, view), counts in zip(views.items(), profile, strict=True)
        }


def game_of(views: Mapping[str, RadarView]) -> Game:
    """The game among these radars, each valuing beams by its own predicted tracks."""
    each = views.values()
    return Game(
        beams=tuple(view.beams for view in each),
        visible=np.array([view.sees[:, view.me] for view in each]),
        effects=np.stack([view.effects[:, view.me] for view in each], axis=1),
        moments=np.array([view.moments for view in each]),
        interest=np.array([view.interest for view in each]),
        hears=who_hears(list(views), {name: view.group.ids for name, view in views.items()}),
    )


def _can_hold(view: RadarView) -> bool:
    """Not if a target is gone, or if it has just come back and has no beams to hold."""
    return set(view.previous) <= set(view.visible) and bool(view.previous or not view.visible)
