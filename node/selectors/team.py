"""`team`: plan the whole neighbourhood's beams for its summed utility, and fire your own share.

With mⱼᵣ the beams of radar r on track j, the plan seeks the greatest

    U = Σᵢ Σⱼ wᵢⱼ · gain(track j as radar i holds it, the beams on j that i hears)

It is greedy by marginal gain, and is then improved by moving and swapping beams. Ties break by
the scenario's order, so radars that know the same things make the same plan, with no leader and
no negotiation.
"""

import math
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools2, Floats, Floats2, Floats3, Ints, Ints1, Ints2
from radarnet.common.game.gain import gain, together, track_terms, with_one_more
from radarnet.common.scenario.selector import NoOptions
from radarnet.node.selectors.view import RadarView

IMPROVEMENT_ROUNDS = 4
SETTLED = 0.01  # a round that adds less than this share of the beams' worth is the last

_TIE = 1e-9  # an improvement smaller than this share of the value at stake is rounding


class Board(NamedTuple):
    """What a plan is made from: R radars, T tracks, and H holders of those tracks."""

    moments: Floats3  # (H, T, 6)
    weights: Floats2  # (H, T)
    hears: Bools2  # (H, R)
    effects: Floats3  # (T, R, 4)
    sees: Bools2  # (T, R)


class Plan(NamedTuple):
    """B beams, of which those not yet placed have track −1."""

    radars: Ints  # (B,)
    tracks: Ints  # (B,)
    counts: Ints  # (T, R) m
    gains: Floats  # (T, R) what one more beam would add to U
    refills: Floats  # (B, R) the same on a beam's own track, with that beam lifted


class Team:
    def __init__(self, _options: NoOptions) -> None:
        pass

    def choose(self, view: RadarView) -> list[str]:
        group = view.group
        present = [n for n, radar in enumerate(group.ids) if n == view.me or radar in view.heard]
        # A neighbour that runs another selector is expected to repeat itself.
        others = {radar: view.heard[radar] for radar in view.heard if radar not in group.teammates}
        budgets = np.zeros(len(group.ids), np.intp)
        for n in present:
            if group.ids[n] not in others:
                budgets[n] = group.beams[n]
        radars, tracks = _plan(*_board(view, present), budgets, view.counts(others))
        beams = zip(radars.tolist(), tracks.tolist(), strict=True)
        return [view.targets[track] for radar, track in beams if radar == view.me and track >= 0]


def _board(view: RadarView, present: list[int]) -> Board:
    hears, weights, sketches = view.group.hears, view.weights, view.sketches()
    if len(present) < len(hears):
        hears, weights = hears[present], weights[present]
    if sketches or np.count_nonzero(hears) < hears.size:
        moments = np.array([sketches.get(view.group.ids[n], view.moments) for n in present], float)
    else:  # everyone holds the same tracks, so one holder stands for all
        moments, hears, weights = view.moments[None], hears[:1], np.add.reduce(weights)[None]
    return Board(
        moments=moments, weights=weights, hears=hears, effects=view.effects, sees=view.sees
    )


@kernel.entry
def _plan(
    moments: Floats3,
    weights: Floats2,
    hears: Bools2,
    effects: Floats3,
    sees: Bools2,
    budgets: Ints1,
    expected: Ints2,
) -> tuple[Ints, Ints]:
    """The radar and the track of each beam, on top of the `expected` counts."""
    board, beams = Board(moments, weights, hears, effects, sees), 0
    for budget in budgets:
        beams += budget
    plan = Plan(
        radars=np.full(beams, -1),
        tracks=np.full(beams, -1),
        counts=expected.copy(),
        gains=np.empty(expected.shape),
        refills=np.empty((beams, len(budgets))),
    )
    for track in range(len(expected)):
        _price(board, track, plan.counts[track], plan.gains[track])
    _fill(board, plan, budgets.copy(), np.empty(len(expected)))
    for _ in range(IMPROVEMENT_ROUNDS):
        if not _improve(board, plan):
            break
    return plan.radars, plan.tracks


@kernel.inner
def _price(board: Board, track: int, counts: Ints, gains: Floats) -> None:
    """What one more beam of each radar on this track would add to U, on top of `counts`."""
    effects = board.effects[track]
    for radar in range(len(counts)):
        gains[radar] = 0.0 if board.sees[track, radar] else -math.inf
    for holder in range(len(board.hears)):
        terms, hears = track_terms(board.moments[holder, track]), board.hears[holder]
        planned = together(effects, counts, hears)
        without, weight = gain(terms, planned), board.weights[holder, track]
        for radar in range(len(counts)):
            if hears[radar]:
                added = gain(terms, with_one_more(planned, effects[radar])) - without
                gains[radar] += weight * added


@kernel.inner
def _fill(board: Board, plan: Plan, left: Ints, best: Floats) -> None:
    """Place the best beam, again and again, until radars have none `left` or see nothing.

    `best` is the most that each track was last known to gain. That can only fall as radars run
    out of beams, so it is checked only when the track comes to the top.
    """
    for track in range(len(best)):
        best[track] = _best_radar(plan.gains[track], left)[1]
    beam = 0
    while beam < len(plan.radars):
        track, top = -1, -math.inf
        for other in range(len(best)):
            if best[other] > top:
                track, top = other, best[other]
        if track < 0:
            return
        radar, best[track] = _best_radar(plan.gains[track], left)
        if best[track] == top:
            plan.radars[beam], plan.tracks[beam] = radar, track
            plan.counts[track, radar] += 1
            left[radar] -= 1
            beam += 1
            _price(board, track, plan.counts[track], plan.gains[track])
            best[track] = _best_radar(plan.gains[track], left)[1]


@kernel.inner
def _best_radar(gains: Floats, left: Ints) -> tuple[int, float]:
    radar, best = -1, -math.inf
    for other in range(len(gains)):
        if left[other] and gains[other] > best:
            radar, best = other, gains[other]
    return radar, best


@kernel.inner
def _improve(board: Board, plan: Plan) -> bool:
    """Give each beam its best move to another track, or swap with another beam. Worth again?"""
    radars, tracks, refills = plan.radars, plan.tracks, plan.refills
    worth = gained = 0.0
    for beam in range(len(radars)):
        if tracks[beam] >= 0:
            _price_without(board, plan, beam)
            worth += abs(refills[beam, radars[beam]])
    for beam in range(len(radars)):
        radar, here = radars[beam], tracks[beam]
        if here < 0:
            continue
        best, there, partner = _TIE * worth, here, -1
        loss = refills[beam, radar]
        for track in range(len(plan.gains)):
            if plan.gains[track, radar] - loss > best and track != here:
                best, there = plan.gains[track, radar] - loss, track
        for other in range(len(radars)):
            if tracks[other] >= 0 and tracks[other] != here:
                ours = refills[other, radar] - loss
                theirs = refills[beam, radars[other]] - refills[other, radars[other]]
                if ours + theirs > best:
                    best, there, partner = ours + theirs, tracks[other], other
        if there != here:
            gained += best
            _move(board, plan, beam, there)
            if partner >= 0:
                _move(board, plan, partner, here)
    return gained > SETTLED * worth


@kernel.inner
def _move(board: Board, plan: Plan, beam: int, there: int) -> None:
    radar, here = plan.radars[beam], plan.tracks[beam]
    plan.tracks[beam] = there
    plan.counts[here, radar] -= 1
    plan.counts[there, radar] += 1
    for track in (here, there):
        _price(board, track, plan.counts[track], plan.gains[track])
    for other in range(len(plan.tracks)):
        if plan.tracks[other] == here or plan.tracks[other] == there:
            _price_without(board, plan, other)


@kernel.inner
def _price_without(board: Board, plan: Plan, beam: int) -> None:
    radar, track = plan.radars[beam], plan.tracks[beam]
    plan.counts[track, radar] -= 1
    _price(board, track, plan.counts[track], plan.refills[beam])
    plan.counts[track, radar] += 1
