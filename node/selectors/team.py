"""`team`: plan the whole neighbourhood's beams for its summed utility, and fire your own share.

The plan is greedy by marginal gain, and then improved by moving and swapping beams. Ties break
by the scenario's order, so radars that know the same things make the same plan, with no leader
and no negotiation.
"""

import os

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.gain import NO_BEAMS, gain, gain_forms
from radarnet.node.selectors.situation import Situation

IMPROVEMENT_ROUNDS = int(os.environ.get("ROUNDS", 4))

_TIE = 1e-9  # an improvement smaller than this share of the value at stake is rounding


class Team:
    def choose(self, view: Situation) -> list[str]:
        if not view.visible:
            return []
        plan = _Plan(view)
        plan.fill()
        for _ in range(IMPROVEMENT_ROUNDS):
            if not plan.improve():
                break
        return [view.targets[target] for radar, target in plan.beams if radar == plan.me]


class _Plan:
    """R radars' beams on T targets, valued by H pictures: the tracks that those radars hold."""

    def __init__(self, view: Situation) -> None:
        ids = view.sites.ids
        present = [n for n, radar in enumerate(ids) if n == view.me or radar in view.heard]
        team = [n for n in present if n == view.me or ids[n] in view.teammates]
        self.me = team.index(view.me)
        self.beams: list[tuple[int, int]] = []  # (radar, target)
        self._budget = [view.sites.beams[n] for n in team]
        self._barred = np.where(view.sees[team].T, 0.0, -np.inf)  # (T, R)

        hears, weights = view.hears[present], view.sites.interest[present]
        pictures = view.pictures()
        if pictures or not hears.all():
            held = [pictures.get(ids[n], view.covariances) for n in present]
            self._forms = gain_forms(np.stack(held, axis=1))  # (T, H, 2, 4, 4)
        else:  # everyone holds the same tracks, so one picture stands for all
            self._forms = view.forms[:, None]
            hears, weights = hears[:1], weights.sum(axis=0, keepdims=True)
        self._weights = weights.T  # (T, H)

        # (T, H, all radars, 4): what a beam adds to a picture that hears it
        adds = view.information.swapaxes(0, 1)[:, None] * hears[:, :, None]
        # The same for the team, and a last, empty beam that gives the value without any.
        self._adds = np.zeros((*self._weights.shape, len(team) + 1, 4))
        self._adds[:, :, :-1] = adds[:, :, team]
        self._u = np.tile(NO_BEAMS, (*self._weights.shape, 1, 1))  # (T, H, 1, 4)
        for n in present:
            if n not in team:  # runs another selector, so expect it to repeat itself
                for row in (view.rows[t] for t in view.heard[ids[n]] if t in view.rows):
                    self._u[row, :, 0] += adds[row, :, n]
        self._gains = np.empty_like(self._barred)  # (T, R) of one more beam
        self._revalue(slice(None))

    def fill(self) -> None:
        """Place the best beam of all, again and again."""
        spent = np.zeros(len(self._budget))
        while True:
            open_gains = self._gains + spent
            target, radar = divmod(int(open_gains.argmax()), len(spent))
            if open_gains[target, radar] == -np.inf:
                return
            self.beams.append((radar, target))
            self._u[target, :, 0] += self._adds[target, :, radar]
            self._revalue(target)
            self._budget[radar] -= 1
            if not self._budget[radar]:
                spent[radar] = -np.inf

    def improve(self) -> bool:
        """Make the best moves and swaps that touch different targets. False if there is none."""
        radars, targets = np.array(self.beams).T
        each = np.arange(len(radars))
        lifted = self._u[targets] - self._adds[targets, :, radars][:, :, None]
        refill = self._gains_at(targets, lifted)  # (B, R): lift the beam, put this radar's there
        loss = refill[each, radars]

        elsewhere = self._gains[:, radars].T  # (B, T)
        elsewhere[each, targets] = -np.inf
        destination = elsewhere.argmax(axis=1)
        move = elsewhere[each, destination] - loss

        half_swap = refill[:, radars] - loss[:, None]  # (B, B)
        swaps = np.where(targets[:, None] == targets, -np.inf, half_swap + half_swap.T)
        partner = swaps.argmax(axis=1)
        swap = swaps[each, partner]

        benefit = np.maximum(move, swap) - _TIE * np.abs(loss).sum()
        touched: set[int] = set()
        for beam in np.argsort(-benefit, kind="stable").tolist():
            if not benefit[beam] > 0:
                break
            swapping = swap[beam] > move[beam]
            here, there = targets[beam], targets[partner[beam]] if swapping else destination[beam]
            if touched.isdisjoint((here, there)):
                touched.update((here, there))
                self._move(beam, there)
                if swapping:
                    self._move(partner[beam], here)
        if touched:
            self._revalue(np.array(sorted(touched)))
        return bool(touched)

    def _move(self, beam: int, target: int) -> None:
        radar, old = self.beams[beam]
        self._u[old, :, 0] -= self._adds[old, :, radar]
        self._u[target, :, 0] += self._adds[target, :, radar]
        self.beams[beam] = radar, target

    def _revalue(self, targets: int | slice | Ints) -> None:
        self._gains[targets] = self._gains_at(targets, self._u[targets])

    def _gains_at(self, targets: int | slice | Ints, u: Floats) -> Floats:
        """What one more beam of each radar adds to the team's utility, given information `u`."""
        by_picture = gain(self._forms[targets], u + self._adds[targets])  # (..., H, R + 1)
        value = (self._weights[targets][..., None, :] @ by_picture)[..., 0, :]
        added: Floats = value[..., :-1] - value[..., -1:] + self._barred[targets]
        return added
