"""`team`: plan the whole neighbourhood's beams for its summed utility, and fire your own share.

With mⱼᵣ the beams of radar r on track j, the plan seeks the greatest

    U = Σᵢ Σⱼ wᵢⱼ · gain(track j as radar i holds it, the beams on j that i hears)

It is greedy by marginal gain, and is then improved by moving and swapping beams. Ties break by
the scenario's order, so radars that know the same things make the same plan, with no leader and
no negotiation.

Under `sensing` the same plan weighs tracks against sectors, in units of squared GOSPA. With c the
cutoff, r a track's chance of being real, and Pd the chance that some beam on it detects it:

    beams on a track:    r · min(gain, Pd c²) + Pd · r (1 − r) c²/2
    a beam on a sector:  3 · (expected targets that it finds) · c²/2

The paper's world is the case with r = 1, an infinite c, and no sectors.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools2, Floats, Floats1, Floats2, Floats3, Ints, Ints1, Ints2
from radarnet.common.game.gain import Effect, Terms, gain, together, track_terms, with_one_more
from radarnet.common.scenario.selector import NoOptions
from radarnet.node.selectors.sectors import Sectors, best_sector, search, sectors_for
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
    existence: Floats1  # (T,) r
    cap: float  # c²


class Plan(NamedTuple):
    """B beams, each on a track or on a sector; the other is −1."""

    radars: Ints  # (B,)
    tracks: Ints  # (B,)
    sectors: Ints  # (B,)
    counts: Ints  # (T, R) m
    gains: Floats  # (T, R) what one more beam would add to U
    refills: Floats  # (B, R) the same on a beam's own track, with that beam lifted


class Team:
    def __init__(self, _options: NoOptions) -> None:
        pass

    def choose(self, view: RadarView) -> list[str]:
        return own_share(view, view.heard)


def own_share(view: RadarView, heard: Mapping[str, Sequence[str]]) -> list[str]:
    """Of the plan for this radar and the neighbours that it has `heard`."""
    group = view.group
    present = [n for n, radar in enumerate(group.ids) if n == view.me or radar in heard]
    # A neighbour that runs another selector is expected to repeat itself.
    others = {radar: heard[radar] for radar in heard if radar not in group.teammates}
    budgets = np.zeros(len(group.ids), np.intp)
    for n in present:
        if group.ids[n] not in others:
            budgets[n] = group.beams[n]
    beams = _plan(_board(view, present), sectors_for(view, present), budgets, view.counts(others))
    first_sector = view.search.owners.searchsorted(view.me)
    return [
        view.targets[track] if track >= 0 else view.sectors[sector - first_sector]
        for radar, track, sector in zip(*beams.tolist(), strict=True)
        if radar == view.me
    ]


def _board(view: RadarView, present: list[int]) -> Board:
    hears, weights, sketches = view.group.hears, view.weights, view.sketches()
    if len(present) < len(hears):
        hears, weights = hears[present], weights[present]
    if sketches or np.count_nonzero(hears) < hears.size:
        moments = np.array([sketches.get(view.group.ids[n], view.moments) for n in present], float)
    else:  # everyone holds the same tracks, so one holder stands for all
        moments, hears, weights = view.moments[None], hears[:1], np.add.reduce(weights)[None]
    return Board(
        moments=moments,
        weights=weights.copy(),
        hears=hears,
        effects=view.effects,
        sees=view.sees,
        existence=view.existence.copy(),
        cap=float(view.search.cutoff) ** 2,
    )


@kernel.entry
def _plan(board: Board, sectors: Sectors, budgets: Ints1, expected: Ints2) -> Ints:
    """The radar, track and sector of each beam, (3, B), on top of the `expected` counts."""
    (tracks, radars), beams = expected.shape, 0
    for budget in budgets:
        beams += budget
    chosen = np.full((3, beams), -1)
    plan = Plan(
        radars=chosen[0],
        tracks=chosen[1],
        sectors=chosen[2],
        counts=expected.copy(),
        gains=np.empty((tracks, radars)),
        refills=np.empty((beams, radars)),
    )
    _fill(board, sectors, plan, budgets.copy(), np.empty(tracks))
    for _ in range(IMPROVEMENT_ROUNDS):
        if not _improve(board, plan):
            break
    return chosen


@kernel.inner
def _worth(terms: Terms, r: float, cap: float, beams: Effect) -> float:
    detection = 1 - beams.miss
    return r * min(gain(terms, beams), detection * cap) + detection * r * (1 - r) * cap / 2


@kernel.inner
def _price(board: Board, track: int, counts: Ints, gains: Floats) -> None:
    """What one more beam of each radar on this track would add to U, on top of `counts`."""
    effects, r, cap = board.effects[track], board.existence[track], board.cap
    for radar in range(len(counts)):
        gains[radar] = 0.0 if board.sees[track, radar] else -math.inf
    for holder in range(len(board.hears)):
        terms, hears = track_terms(board.moments[holder, track]), board.hears[holder]
        planned = together(effects, counts, hears)
        without, weight = _worth(terms, r, cap, planned), board.weights[holder, track]
        for radar in range(len(counts)):
            if hears[radar]:
                added = _worth(terms, r, cap, with_one_more(planned, effects[radar])) - without
                gains[radar] += weight * added


@kernel.inner
def _fill(board: Board, sectors: Sectors, plan: Plan, left: Ints, best: Floats) -> None:
    """Place the best beam, again and again, until radars have none `left` or see nothing.

    `best` is the most that each track would gain from a radar that still has a beam.
    """
    for track in range(len(best)):
        _price(board, track, plan.counts[track], plan.gains[track])
        best[track] = _best_radar(plan.gains[track], left)[1]
    for beam in range(len(plan.radars)):
        track, top = -1, -math.inf
        for other in range(len(best)):
            if best[other] > top:
                track, top = other, best[other]
        sector = best_sector(sectors, left, top)
        if sector >= 0:
            radar, track = search(sectors, sector), -1
        elif track >= 0:
            radar = _best_radar(plan.gains[track], left)[0]
            plan.counts[track, radar] += 1
            _price(board, track, plan.counts[track], plan.gains[track])
        else:
            return
        plan.radars[beam], plan.tracks[beam], plan.sectors[beam] = radar, track, sector
        left[radar] -= 1
        for other in range(len(best)):
            if other == track or (not left[radar] and plan.gains[other, radar] == best[other]):
                best[other] = _best_radar(plan.gains[other], left)[1]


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
