"""Under `sensing`: each radar's confirmed tracks against the targets that are scored.

Those are the targets in the scenario's `area` or, with none, in some radar's range. With p = α = 2:

    GOSPA² = Σ over pairs of distance² + (missed targets + false tracks) · c²/2

A track may also follow a target outside the area. Then neither counts, so its edge costs nothing.
`gospa_heard` forgives the misses of targets that a radar cannot hear of, but none of its tracks.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import (
    Bools,
    Bools1,
    Bools2,
    Floats,
    Floats1,
    Floats2,
    Floats3,
    Ints,
    Ints1,
    Ints2,
)
from radarnet.common.protocol.messages import NO_TRACKS, Report, Tracks, Truth
from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking.motion import X, Y
from radarnet.monitor.scoring.accuracy import error_sums
from radarnet.monitor.scoring.matching import NO_NAME, match, squared_distance
from radarnet.monitor.scoring.pairs import Paired, Pairing
from radarnet.monitor.scoring.sight import Sight
from radarnet.monitor.scoring.sums import NetworkSums, SearchSums, Sums, effective_warmup
from radarnet.monitor.scoring.visits import VISIT, Visit, Visits


class _Rules(NamedTuple):
    cutoff: float
    period_s: float
    warmup: int


class _Radars(NamedTuple):
    """What R radars reported in a scan, with their K tracks end to end."""

    living: Bools1  # (R,)
    looks: Ints1  # (R,)
    search_looks: Ints1  # (R,)
    starts: Ints1  # (R + 1,) of each one's tracks
    names: Ints1  # (K,)
    x: Floats2  # (K, 4)
    P: Floats3  # (K, 4, 4)
    confirmed: Bools1  # (K,)
    inside: Bools1  # (K,) the area, if there is one
    # As in `Paired`. The kernel fills these.
    interest: Floats1
    target: Ints1


class _Targets(NamedTuple):
    """T targets in a scan."""

    offered: Bools1  # a track may be paired with it
    scored: Bools1
    covered: Bools1
    heard: Bools2  # (R, T)


class _Memory(NamedTuple):
    """Of T targets. A stay is a target's unbroken time among the scored ones."""

    visits: Visits
    entered: Ints1  # the first scan of its stay, or 0
    newest_names: Ints2  # (R, T) of each radar's newest track of it in this stay
    last_names: Ints2  # (R, T) the same, but only if they were a pair in the last scan


class _Changes(NamedTuple):
    """As in `SearchSums`, with the waits in scans."""

    switches: int
    found: int
    waited: int
    newcomers: int
    newcomers_waited: int


class PairByAssignment:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.sensing is not None
        self._radars = [radar.id for radar in scenario.radars]
        self._sight = Sight(scenario)
        self._region = region_of(scenario)
        self._rules = _Rules(
            float(scenario.sensing.cutoff), float(scenario.scan_period), effective_warmup(scenario)
        )
        self._last_reports: Mapping[str, Report] = {}
        self._scan = 0
        self._targets: tuple[str, ...] = ()
        self._memory = _blank(len(self._radars), 0)

    def pair(
        self, truth: Truth, reports: Mapping[str, Report], living: Sequence[bool] | None = None
    ) -> Pairing:
        """A radar that is down holds no tracks, nor does one whose reports have stopped."""
        self._follow(truth)
        each = [reports[r].tracks if r in reports else self._coasted(r) for r in self._radars]
        self._last_reports = reports
        radars = self._joined(each, reports, living or [True] * len(each))
        in_range, covered, heard = self._sight.of(truth, radars.living)
        offered = scored = in_range
        if self._region:
            offered, scored = np.ones_like(in_range), self._region.contains(truth.states[:, :2])
        targets = _Targets(offered, scored, covered, heard)
        sums, search, shared = _score(
            self._rules, self._scan, radars, truth.states, targets, self._memory
        )
        spans = pairwise(radars.starts.tolist())
        return Pairing(
            tracks=[
                Paired(*own, radars.interest[a:b], radars.target[a:b])
                for own, (a, b) in zip(each, spans, strict=True)
            ],
            sums=list(map(Sums._make, sums)),
            search=list(map(SearchSums._make, search)),
            network=NetworkSums._make(shared),
            in_range=in_range,
            scored=scored,
            visits=self._memory.visits.copy(),
        )

    def _follow(self, truth: Truth) -> None:
        """Keeps the memory of the targets that fly on, and of no others."""
        started_over, self._scan = truth.tick.scan <= self._scan, truth.tick.scan
        if truth.targets == self._targets and not (truth.new or started_over):
            return
        known = {} if started_over else {name: row for row, name in enumerate(self._targets)}
        for name in truth.new:
            known.pop(name, None)
        rows = np.array([known.get(name, -1) for name in truth.targets], np.intp)
        memory, stayed = _blank(len(self._radars), len(rows)), rows >= 0
        for new, old in zip(memory, self._memory, strict=True):
            new[..., stayed] = old[..., rows[stayed]]
        self._targets, self._memory = truth.targets, memory

    def _coasted(self, radar: str) -> Tracks:
        """One late report is an overrun and not a death, so the last one's tracks fly on."""
        if (last := self._last_reports.get(radar)) is None:
            return NO_TRACKS
        states = last.tracks.states.copy()
        states[:, :2] += self._rules.period_s * states[:, 2:]
        return last.tracks._replace(states=states)

    def _joined(
        self, each: Sequence[Tracks], reports: Mapping[str, Report], living: Sequence[bool]
    ) -> _Radars:
        names, states, covariances, _, confirmed = zip(*each, strict=True)
        aims = [[k.track for k in reports[r].looks] if r in reports else [] for r in self._radars]
        x = np.concatenate(states)
        return _Radars(
            living=np.array(living),
            looks=np.array([len(own) for own in aims]),
            search_looks=np.array([own.count(None) for own in aims]),
            starts=np.array([0, *accumulate(map(len, names))]),
            names=np.array([hash(name) for own in names for name in own], np.intp),
            x=x,
            P=np.concatenate(covariances),
            confirmed=np.concatenate(confirmed),
            inside=self._region.contains(x[:, :2]) if self._region else np.ones(len(x), bool),
            interest=np.empty(len(x)),
            target=np.empty(len(x), np.intp),
        )


def _blank(radars: int, targets: int) -> _Memory:
    names = np.full((radars, targets), NO_NAME)
    return _Memory(np.zeros(targets, VISIT), np.zeros(targets, np.intp), names, names.copy())


@kernel.entry
def _score(
    rules: _Rules, scan: int, radars: _Radars, truth: Floats2, targets: _Targets, memory: _Memory
) -> tuple[list[Any], list[Any], Any]:
    """Each radar's Sums and SearchSums, and the NetworkSums. They go as plain tuples,
    which Numba hands over far sooner."""
    held = np.empty(len(truth), np.bool_)  # by any radar
    for row in range(len(truth)):
        held[row] = False
        memory.entered[row] = (memory.entered[row] or scan) if targets.scored[row] else 0
    sums, search = [], []
    for radar in range(len(radars.living)):
        own = slice(radars.starts[radar], radars.starts[radar + 1])
        x, names, confirmed = radars.x[own], radars.names[own], radars.confirmed[own]
        P = radars.P[own]
        best, kept = match(
            x, P, confirmed, names, truth, targets.offered, memory.last_names[radar], rules.cutoff
        )
        for n in range(len(x)):
            track = own.start + n
            counts = targets.scored[kept[n]] if kept[n] >= 0 else radars.inside[track]
            radars.interest[track], radars.target[track] = confirmed[n] and counts, kept[n]
        sums.append(error_sums(x, P, radars.interest[own], kept, truth))
        changes = _changes(rules, scan, radar, names, kept, memory)
        search.append(_gospa(rules, radar, radars, best, truth, targets, changes, held)[:])
    return sums, search, _shared(scan, truth, targets, held, memory.visits)


@kernel.inner
def _changes(
    rules: _Rules, scan: int, radar: int, names: Ints, kept: Ints, memory: _Memory
) -> _Changes:
    """Counts the targets that get their first track, and those whose track has another name."""
    newest, last = memory.newest_names[radar], memory.last_names[radar]
    for row in range(len(last)):
        last[row] = NO_NAME
        if not memory.entered[row]:
            newest[row] = NO_NAME
    switches = found = waited = newcomers = newcomers_waited = 0
    for n in range(len(kept)):
        row = kept[n]
        if row < 0:
            continue
        last[row], entered = names[n], memory.entered[row]
        if not entered:
            continue
        if newest[row] == NO_NAME:
            found, waited = found + 1, waited + scan - entered
            if entered > rules.warmup:
                newcomers, newcomers_waited = newcomers + 1, newcomers_waited + scan - entered
        elif newest[row] != names[n]:
            switches += 1
        newest[row] = names[n]
    return _Changes(switches, found, waited, newcomers, newcomers_waited)


@kernel.inner
def _gospa(
    rules: _Rules,
    radar: int,
    radars: _Radars,
    best: Ints,
    truth: Floats,
    targets: _Targets,
    changes: _Changes,
    held_by_any: Bools,
) -> SearchSums:
    """One radar's sums. It also marks the targets that it holds."""
    heard, living = targets.heard[radar], int(radars.living[radar])
    scored = scored_heard = held = held_heard = false = 0
    squares = 0.0
    for row in range(len(truth)):
        if targets.scored[row]:
            scored, scored_heard = scored + 1, scored_heard + int(heard[row])
    for n in range(len(best)):
        track, row = radars.starts[radar] + n, best[n]
        if row < 0:
            false += int(radars.confirmed[track] and radars.inside[track])
        elif targets.scored[row]:
            squares += squared_distance(radars.x[track], truth[row])
            held, held_heard, held_by_any[row] = held + 1, held_heard + int(heard[row]), True
    half = rules.cutoff * rules.cutoff / 2
    return SearchSums(
        radar_scans=1,
        squared_gospa=squares + (scored - held + false) * half,
        targets=scored,
        held=held,
        false_tracks=false,
        switches=changes.switches,
        found=changes.found,
        waited_s=changes.waited * rules.period_s,
        newcomers=changes.newcomers,
        newcomers_waited_s=changes.newcomers_waited * rules.period_s,
        looks=int(radars.looks[radar]),
        search_looks=int(radars.search_looks[radar]),
        living_scans=living,
        squared_gospa_heard=living * (squares + (scored_heard - held_heard + false) * half),
        targets_heard=living * scored_heard,
        held_heard=living * held_heard,
    )


@kernel.inner
def _shared(
    scan: int, truth: Floats, targets: _Targets, held: Bools, visits: Visits
) -> tuple[int, int, int]:
    """Carries the visits on, and gives the fields of `NetworkSums`."""
    scored = covered = held_by_any = 0
    for row in range(len(truth)):
        if not targets.scored[row]:
            continue
        scored, covered = scored + 1, covered + int(targets.covered[row])
        visit: Visit = visits[row]
        visit.entered, visit.scans = visit.entered or scan, visit.scans + 1
        if held[row]:
            held_by_any, visit.held = held_by_any + 1, visit.held + 1
            if not visit.first_held:
                visit.first_held = scan
                visit.first_held_x, visit.first_held_y = truth[row, X], truth[row, Y]
    return scored, covered, held_by_any
