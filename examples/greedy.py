"""A selector of your own: each beam goes where it adds most, given the neighbours' last beams.

radarnet compare three-radars --selectors random,examples/greedy.py:Greedy,team --runs 20
"""

from collections.abc import Sequence

from radarnet import Selector, View


class Greedy(Selector):
    def __init__(self, trust: float = 0.5) -> None:
        # If all radars react to the same news they pile onto the same target. So each expects a
        # neighbour to repeat its beams only with this probability.
        self.trust = trust

    def choose(self, view: View) -> Sequence[str]:
        expected = {
            radar: beams for radar, beams in view.heard.items() if view.rng.random() < self.trust
        }
        mine: list[str] = []
        while view.visible and len(mine) < view.beams:
            gains = dict(zip(view.targets, view.gains({**expected, view.radar: mine}), strict=True))
            mine.append(max(view.visible, key=gains.__getitem__))
        return mine
