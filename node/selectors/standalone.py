"""The paper's strategy (a): a radar that shares nothing and takes its targets in turn.

Under `sensing` it makes `team`'s plan, for a team of one.
"""

from collections.abc import Sequence

from radarnet.common.scenario.selector import NoOptions
from radarnet.node.selectors.team import Team
from radarnet.node.selectors.view import Choice, RadarView


class Standalone:
    def __init__(self, options: NoOptions) -> None:
        self._team = Team(options)

    def choose(self, view: RadarView) -> Sequence[Choice]:
        if view.sectors:
            return self._team.own_share(view, heard={})
        wanted = view.wanted
        first = (view.scan - 1) * view.beams % max(len(wanted), 1)
        return view.fill(wanted[first:] + wanted[:first])
