"""The paper's strategy (a): a radar that shares nothing and takes its targets in turn.

Under `sensing` it makes `team`'s plan, for a team of one.
"""

from radarnet.common.scenario.selector import NoOptions
from radarnet.node.selectors.team import own_share
from radarnet.node.selectors.view import RadarView


class Standalone:
    def __init__(self, _options: NoOptions) -> None:
        pass

    def choose(self, view: RadarView) -> list[str]:
        if view.sectors:
            return own_share(view, heard={})
        wanted = view.wanted
        first = (view.scan - 1) * view.beams % max(len(wanted), 1)
        return view.fill(wanted[first:] + wanted[:first])
