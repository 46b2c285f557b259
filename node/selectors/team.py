"""`team`: plan the whole neighbourhood's beams for its summed utility, and fire your own share.

The plan is greedy by marginal gain, and is then improved by moving and swapping beams. Ties
break by the scenario's order, so radars that know the same things make the same plan, with no
leader and no negotiation.
"""

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.game.gain import NO_BEAMS, gain, gain_forms_from
from radarnet.node.selectors.view import RadarView

IMPROVEMENT_ROUNDS = 4
SETTLED = 0.01  # a round that adds less than this share of the beams' worth is the last

_TIE = 1e-9  # an improvement smaller than this share of the value at stake is rounding


class Team:
    def choose(self, view: RadarView) -> list[str]:
        if not view.visible:
            return []
        with np.errstate(all="ignore"):  # a neighbour's bad digest may spoil a plan, no more
            plan = _Plan(view)
            plan.fill()
            for _ in range(IMPROVEMENT_ROUNDS):
                if not plan.improve():
                    break
        beams = zip(plan.radars, plan.targets, strict=True)
        return [view.targets[target] for radar, target in beams if radar == plan.me]


class _Plan:
    """B beams of R radars on T targets, valued in H pictures: the tracks that radars hold."""

    def __init__(self, view: RadarView) -> None:
        ids = view.sites.ids
        present = [n for n, radar in enumerate(ids) if n == view.me or radar in view.heard]
        team = [n for n in present if n == view.me or ids[n] in view.teammates]
        self.me = team.index(view.me)
        self.radars: list[int] = []  # (B,)
        self.targets: list[int] = []  # (B,)
        self._budget = [view.sites.beams[n] for n in team]

        hears, weights = view.hears.take(present, 0), view.sites.interest.take(present, 0)
        digests = view.digests()
        if digests or not hears.all():
            held = [digests.get(ids[n], view.moments) for n in present]
            self._forms = gain_forms_from(np.stack(held, axis=1))  # (T, H, ...)
        else:  # everyone holds the same tracks, so one picture stands for all
            self._forms = view.forms[:, None]
            hears, weights = hears[:1], weights.sum(axis=0, keepdims=True)
        self._hears = hears.take(team, 1).astype(float)  # (H, R)
        self._hears_each = self._hears.T[:, :, None, None]
        self._weights = weights.T[:, None, :]  # (T, 1, H)
        self._barred = np.where(view.sees.take(team, 0).T, 0.0, -np.inf)  # (T, R)

        # Each radar's beam on each target, and an empty one that gives the value without any.
        self._beams = np.zeros((len(view.targets), 1, len(team) + 1, 4))
        self._beams[:, 0, :-1] = view.information.take(team, 0).swapaxes(0, 1)
        self._gains = self._gains_at(slice(None), NO_BEAMS)  # (T, R) of one more beam
        self._u = np.zeros((len(view.targets), len(hears), 1, 4)) + NO_BEAMS  # planned so far

        for n in present:
            if n not in team:  # it runs another selector, so expect it to repeat itself
                rows = np.array([view.rows[t] for t in view.heard[ids[n]] if t in view.rows], int)
                heard = view.information[n, rows, None, None] * hears[:, n, None, None]
                np.add.at(self._u, rows, heard)
                self._gains[rows] = self._gains_at(rows, self._u[rows])

    def fill(self) -> None:
        """Place the best beam again and again, in layers of at most one more on each target."""
        left = self._budget
        while any(left):
            open_gains = np.where(left, self._gains, -np.inf)
            layer = len(self.radars)
            while any(left):
                target, radar = divmod(int(open_gains.argmax()), len(left))
                if open_gains[target, radar] == -np.inf:
                    break
                self.radars.append(radar)
                self.targets.append(target)
                open_gains[target] = -np.inf
                left[radar] -= 1
                if not left[radar]:
                    open_gains[:, radar] = -np.inf
            if layer == len(self.radars):
                return  # those with beams left see nothing
            targets = np.array(self.targets[layer:])
            u = self._u[targets] + self._heard(np.array(self.radars[layer:]), targets)
            self._u[targets], self._gains[targets] = u, self._gains_at(targets, u)

    def improve(self) -> bool:
        """Make the best moves and swaps that touch different targets. Whether to try again."""
        radars, targets = np.array(self.radars), np.array(self.targets)
        each = np.arange(len(radars))
        heard = self._heard(radars, targets)
        # (B, R): lift the beam; what would one of each radar add in its place?
        refill = self._gains_at(targets, self._u[targets] - heard)
        loss = refill[each, radars][:, None]
        # (B, T + B): move the beam to each target, or swap it with each other beam
        half_swap = refill[:, radars] - loss
        benefit = np.concatenate([self._gains.T[radars] - loss, half_swap + half_swap.T], axis=1)
        where_to = np.concatenate([np.arange(len(self._gains)), targets])
        benefit[where_to == targets[:, None]] = -np.inf
        choice = benefit.argmax(axis=1)
        return self._make_moves(
            benefit[each, choice].tolist(), choice.tolist(), abs(loss.sum()), heard
        )

    def _make_moves(
        self, best: list[float], choice: list[int], worth: float, heard: Floats
    ) -> bool:
        before, count = self.targets.copy(), len(self._gains)
        touched: set[int] = set()
        gained = 0.0
        for beam in sorted(range(len(best)), key=best.__getitem__, reverse=True):
            if not best[beam] > _TIE * worth:
                break
            partner = choice[beam] - count
            here, there = before[beam], before[partner] if partner >= 0 else choice[beam]
            if touched.isdisjoint((here, there)):
                touched.update((here, there))
                gained += best[beam]
                self.targets[beam] = there
                if partner >= 0:
                    self.targets[partner] = here
        if not gained > SETTLED * worth:
            return False
        targets, changed = np.array(self.targets), np.array(sorted(touched))
        np.subtract.at(self._u, np.array(before), heard)
        np.add.at(self._u, targets, self._heard(np.array(self.radars), targets))
        self._gains[changed] = self._gains_at(changed, self._u[changed])
        return True

    def _heard(self, radars: Ints, targets: Ints) -> Floats:
        """What these beams add to each picture, (beams, H, 1, 4)."""
        heard: Floats = self._hears_each[radars] * self._beams[targets, :, radars, None]
        return heard

    def _gains_at(self, targets: Ints | slice, u: Floats) -> Floats:
        """What one more beam of each radar adds to the team's utility, on top of `u`."""
        value = gain(self._forms[targets], u + self._beams[targets])  # (targets, H, R + 1)
        added = (value[..., :-1] - value[..., -1:]) * self._hears
        total: Floats = (self._weights[targets] @ added)[:, 0] + self._barred[targets]
        return total
