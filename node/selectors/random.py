"""The paper's strategies (b) and (c): distinct targets at random, drawn every K scans."""

from collections.abc import Sequence

from radarnet.common.scenario.selector import EveryOptions
from radarnet.node.selectors.view import RadarView


class Random:
    def __init__(self, options: EveryOptions) -> None:
        self._every = options.every

    def choose(self, view: RadarView) -> Sequence[str]:
        if (view.scan - 1) % self._every and view.can_repeat(view.previous):
            return view.previous
        return view.draw(view.visible)
