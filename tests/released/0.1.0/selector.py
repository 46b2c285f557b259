"""A user's selector that reads everything in a View."""

from radarnet import Selector, View


class Thorough(Selector):
    def __init__(self, patience=1.0):
        self.patience = patience

    def choose(self, view: View):
        assert view.states.shape == (len(view.targets), 4)
        assert not (view.states.flags.writeable or view.covariances.flags.writeable)
        assert view.scan >= 1 and view.radar not in view.heard
        size = view.interest * view.covariances.trace(axis1=1, axis2=2)
        mine = []
        while view.visible and len(mine) < view.beams:
            beams = {**view.heard, view.radar: mine}
            worth = view.gains(beams) + 0.01 * size * view.rng.random(len(size))
            worth[[target in view.previous for target in view.targets]] *= self.patience
            before = view.utility(beams)
            mine.append(max(view.visible, key=lambda target: worth[view.targets.index(target)]))
            assert view.utility(beams) >= before
        return mine
