"""Users' selectors for `sensing`."""

from radarnet import Selector, View


class Roaming(Selector):
    """Only searches, whatever it finds, so its looks do not depend on the tracker."""

    searches = True

    def choose(self, view: View):
        return view.rng.choice(view.sectors, view.beams)


class Revisit(Selector):
    """Looks at the tracks that have grown vague, and searches with the beams that are left."""

    searches = True

    def __init__(self, limit=60.0):
        self.limit = limit

    def choose(self, view: View):
        assert view.sectors == tuple(f"sector {n + 1}" for n in range(24))
        assert view.expected_finds.shape == (24,)
        assert view.existence.shape == (len(view.targets),)
        sigma = (view.covariances[:, 0, 0] + view.covariances[:, 1, 1]) ** 0.5
        due = {
            name: real * min(vague, 500)
            for name, real, vague in zip(view.targets, view.existence, sigma)
            if name in view.visible and vague > self.limit and real > 0.05
        }
        best = [view.sectors[n] for n in (-view.expected_finds).argsort()]
        return [*sorted(due, key=due.get, reverse=True), *best][: view.beams]
