"""`team`: plan the whole neighbourhood's beams for its summed utility, and fire your own share.

With mⱼᵣ the beams of radar r on track j, the plan seeks the greatest

    U = Σᵢ Σⱼ wᵢⱼ · gain(track j as radar i holds it, the beams on j that i hears)

It is greedy by marginal gain, and is then improved by moving and swapping beams. Ties break by
the scenario's order, so radars that know the same things make the same plan, with no leader and
no negotiation.

Under `sensing` the same plan weighs tracks against sectors, in units of squared GOSPA. With c the
cutoff, r a track's chance of being real, and Pd the chance that some beam on it detects it:

    beams on a track:    r · min(gain, Pd c²) + Pd · r (1 − r) · wait · c²/2
    a search:            see `sectors`, which also chooses its width

The paper's world is the case with r = 1, an infinite c, and no sectors.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import (
    Bools,
    Bools2,
    Floats,
    Floats1,
    Floats2,
    Floats3,
    Ints,
    Ints1,
    Ints2,
)
from radarnet.common.game.gain import Effect, Terms, gain, together, track_terms, with_one_more
from radarnet.common.scenario.selector import NoOptions
from radarnet.node.group import Group
from radarnet.node.selectors.sectors import (
    NO_SECTORS,
    NOTHING_UNFOUND,
    Offers,
    Sectors,
    best_search,
    first_offers,
    plan_search,
    sector_stakes,
)
from radarnet.node.selectors.view import Choice, RadarView, Search
from radarnet.node.tracking.unfound import Unfound

IMPROVEMENT_ROUNDS = 4
SETTLED = 0.01  # a round that adds less than this share of the beams' worth is the last
LATEST_ROUNDS = 2  # of all tracks by its own beams; it counts on no neighbour that is later
SPEAK_EVERY = 4  # scans; see `_speak_a_name`
UNHEARD_VAGUER = 4.0  # in variance

_TIE = 1e-9  # an improvement smaller than this share of the value at stake is rounding
_NO_CAP = 1e300  # as good as infinite, and times 0 it is still 0
_NO_SEARCH = NO_SECTORS, NOTHING_UNFOUND


class Board(NamedTuple):
    """What a plan is made from: R radars, T tracks, and H holders of those tracks."""

    moments: Floats3  # (H, T, 6), or (1, T, 6) if they are the same for all
    weights: Floats2  # (H, T)
    hears: Bools2  # (H, R)
    effects: Floats3  # (T, R, 4)
    sees: Bools2  # (T, R)
    existence: Floats1  # (T,) r
    cap: float  # c²
    wait: float  # as in `sectors`, of a target whose track is left in doubt
    listeners: int  # radars that each holder stands for


class Plan(NamedTuple):
    """B beams, each on a track or, where that is −1, on a search."""

    radars: Ints  # (B,)
    tracks: Ints  # (B,)
    searches: Ints  # (B, 2) its width and its first slice
    counts: Ints  # (T, R) m
    gains: Floats  # (T, R) what one more beam would add to U
    refills: Floats  # (B, R) the same on a beam's own track, with that beam lifted


class Lineup(NamedTuple):
    """The P radars of a group that take part in a plan. It seldom changes, so `Team` keeps it."""

    group: Group
    heard: tuple[str, ...]
    present: Ints  # (P,) their columns
    hears: Bools  # (P, R)
    hear_all: bool
    budgets: Ints  # (R,) the beams to be planned
    others: list[str]  # they run other selectors, and are expected to repeat themselves
    key: object  # the same for radars whose plans differ only by their tracks


class Team:
    def __init__(self, _options: NoOptions) -> None:
        self._lineup: Lineup | None = None

    def choose(self, view: RadarView) -> list[Choice]:
        heard = _counted_on(view) if view.waits else view.heard
        beams = self.own_share(view, heard)
        if view.search and heard and view.scan % SPEAK_EVERY == 0:
            _speak_a_name(view, view.search, beams)
        return beams

    def own_share(self, view: RadarView, heard: Mapping[str, Sequence[str]]) -> list[Choice]:
        """Of the plan for this radar and the neighbours that it has `heard`."""
        lineup, search = self._lineup_for(view.group, tuple(heard)), view.search
        if search is None or lineup.others:
            beams = _beams(view, lineup, heard)
        else:  # radars of one process that know the same would make the same plan
            key = id(search.lives), lineup.key
            beams = search.plans[key] = search.plans.get(key) or _beams(view, lineup, heard)
        return [
            search.area(width, first) if search and track < 0 else view.targets[track]
            for radar, track, width, first in beams
            if radar == view.me
        ]

    def worths(self, view: RadarView) -> tuple[Floats, Floats]:
        """What this radar's beam would add to an empty plan: on each track, and on each sector."""
        board = _board(view, self._lineup_for(view.group, tuple(view.heard)))
        of_tracks, of_sectors = np.maximum(_first_gains(board)[:, view.me], 0), np.empty(0)
        if search := view.search:
            listeners = board.listeners * board.hears[:, view.me].sum()
            finds = sector_stakes(search.sectors, search.unfound, view.me, True)
            of_sectors = listeners * board.cap / 2 * finds
        return of_tracks, of_sectors

    def _lineup_for(self, group: Group, heard: tuple[str, ...]) -> Lineup:
        if self._lineup is None or self._lineup.group is not group or self._lineup.heard != heard:
            self._lineup = _lineup(group, heard)
        return self._lineup


def _counted_on(view: RadarView) -> dict[str, tuple[str, ...]]:
    """The neighbours whose news of a track comes before it could well have looked there itself."""
    most, waits = LATEST_ROUNDS * max(len(view.targets) / view.beams, 1), view.waits
    return {radar: beams for radar, beams in view.heard.items() if waits.get(radar, 0) <= most}


def _beams(view: RadarView, lineup: Lineup, heard: Mapping[str, Sequence[str]]) -> list[list[int]]:
    search, expected = view.search, view.counts({radar: heard[radar] for radar in lineup.others})
    sectors, unfound = (search.sectors, search.unfound) if search else _NO_SEARCH
    plan = _plan(_board(view, lineup), sectors, unfound, lineup.budgets, expected)
    beams: list[list[int]] = plan.tolist()
    return beams


def _speak_a_name(view: RadarView, search: Search, beams: list[Choice]) -> None:
    """Names meet only in looks at tracks, and wide searches can keep a track from needing any.
    So a track that has had none gets one, in place of a search by the radar that saw it last."""
    for row in (search.lives["confirmed"] & search.lives["is_unspoken"]).nonzero()[0].tolist():
        is_mine = search.lives["seen_by"][row] == search.sectors.radars[view.me]
        searches = [n for n, beam in enumerate(beams) if not isinstance(beam, str)]
        if is_mine and searches and view.sees[row, view.me] and view.targets[row] not in beams:
            beams[searches[-1]] = view.targets[row]


def _lineup(group: Group, heard: tuple[str, ...]) -> Lineup:
    is_me = np.arange(len(group.ids)) == group.me
    present = np.flatnonzero(is_me | [radar in heard for radar in group.ids])
    plans = is_me | [radar in heard and radar in group.teammates for radar in group.ids]
    hears, others = group.hears[present], [r for r in heard if r not in group.teammates]
    budgets, key = plans * group.beams, (group.ids, group.sharing, present.tobytes())
    return Lineup(group, heard, present, hears, bool(hears.all()), budgets, others, key)


def _board(view: RadarView, lineup: Lineup) -> Board:
    moments, weights, hears = view.moments[None], view.weights.take(lineup.present, 0), lineup.hears
    if sketches := view.sketches():
        each = [sketches.get(view.group.ids[n], view.moments) for n in lineup.present.tolist()]
        moments = np.array(each, float)
    elif lineup.hear_all:  # and so hold the same tracks: one holder stands for all
        hears, weights = hears[:1], np.add.reduce(weights)[None]
    elif view.search and view.group.sharing != "relay":
        moments = _guessed(view.moments, view.search, hears)
    cap, wait = _NO_CAP, 0.0
    if search := view.search:
        cap, wait = search.cutoff**2, search.doubts_wait
    listeners, existence = len(lineup.present) // len(hears), view.existence.copy()
    return Board(moments, weights, hears, view.effects, view.sees, existence, cap, wait, listeners)


def _guessed(moments: Floats, search: Search, hears: Bools) -> Floats:
    """Each holder's. One that did not hear a track's newest detection knows it less well."""
    heard = hears @ (search.sectors.radars[:, None] == search.lives["seen_by"])
    vaguer = moments * np.repeat([UNHEARD_VAGUER**2, UNHEARD_VAGUER], 3)
    return np.ascontiguousarray(np.where(heard[:, :, None], moments, vaguer))


@kernel.entry
def _plan(
    board: Board, sectors: Sectors, unfound: Unfound, budgets: Ints1, expected: Ints2
) -> Ints:
    """Each beam's radar, track and search, (B, 4), on top of the `expected` counts."""
    (tracks, radars), beams = expected.shape, 0
    for budget in budgets:
        beams += budget
    chosen = np.full((beams, 4), -1)
    plan = Plan(
        radars=chosen[:, 0],
        tracks=chosen[:, 1],
        searches=chosen[:, 2:],
        counts=expected.copy(),
        gains=np.empty((tracks, radars)),
        refills=np.empty((beams, radars)),
    )
    worth = np.zeros(radars)  # of a find, to all who would hear of it
    for holder in range(len(board.hears)):
        for radar in range(radars):
            worth[radar] += board.hears[holder, radar] * board.listeners * board.cap / 2
    offers = first_offers(sectors, unfound, True)
    _fill(board, plan, sectors, offers, worth, budgets.copy(), np.empty(tracks))
    for _ in range(IMPROVEMENT_ROUNDS):
        if not _improve(board, plan):
            break
    return chosen


@kernel.entry
def _first_gains(board: Board) -> Floats:
    gains, none = np.empty(board.sees.shape), np.zeros(board.sees.shape[1], np.intp)
    for track in range(len(gains)):
        _price(board, track, none, gains[track])
    return gains


@kernel.inner
def _worth(terms: Terms, r: float, cap: float, wait: float, beams: Effect) -> float:
    detection = 1 - beams.miss
    return r * min(gain(terms, beams), detection * cap) + wait * detection * r * (1 - r) * cap / 2


@kernel.inner
def _price(board: Board, track: int, counts: Ints, gains: Floats) -> None:
    """What one more beam of each radar on this track would add to U, on top of `counts`."""
    effects, r, cap = board.effects[track], board.existence[track], board.cap
    for radar in range(len(counts)):
        gains[radar] = 0.0 if board.sees[track, radar] else -math.inf
    for holder in range(len(board.hears)):
        terms = track_terms(board.moments[min(holder, len(board.moments) - 1), track])
        hears = board.hears[holder]
        planned = together(effects, counts, hears)
        without, weight = _worth(terms, r, cap, board.wait, planned), board.weights[holder, track]
        for radar in range(len(counts)):
            if hears[radar]:
                added = (
                    _worth(terms, r, cap, board.wait, with_one_more(planned, effects[radar]))
                    - without
                )
                gains[radar] += weight * added


@kernel.inner
def _fill(
    board: Board,
    plan: Plan,
    sectors: Sectors,
    offers: Offers,
    worth: Floats,
    left: Ints,
    best: Floats,
) -> None:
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
        radar = best_search(sectors, offers, worth, left, top)
        if radar >= 0:
            plan_search(sectors, offers, radar)
            track, plan.searches[beam, 0], plan.searches[beam, 1] = (
                -1,
                offers.looks[radar, 0],
                offers.looks[radar, 1],
            )
        elif track >= 0:
            radar = _best_radar(plan.gains[track], left)[0]
            plan.counts[track, radar] += 1
            _price(board, track, plan.counts[track], plan.gains[track])
        else:
            return
        plan.radars[beam], plan.tracks[beam] = radar, track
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
