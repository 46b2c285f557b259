"""A run's figures of merit, gathered from its scores."""

import dataclasses
import math
from dataclasses import dataclass
from hashlib import blake2b
from itertools import compress
from operator import not_
from typing import Any, cast
from zlib import crc32

from msgspec import msgpack

from radarnet.common.protocol.messages import COUNTERS, FaultCount, LinkCount, Report
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.sums import (
    Living,
    NetworkSums,
    SearchSums,
    Sums,
    added,
    effective_warmup,
    living_of,
    mean,
)
from radarnet.monitor.scoring.visits import NO_VISITS, TargetResult, by_entry, target_result


@dataclass(frozen=True)
class LinkResult:
    """One directed link. What is neither delivered nor dropped is still on its way."""

    sender: str
    receiver: str
    sent: int
    delivered: int
    dropped: int
    bytes: int
    late: int
    duplicates: int
    invalid: int


@dataclass(frozen=True)
class FaultResult:
    """What one fault did, over all its links."""

    id: str
    seen: int
    """Messages that met it."""
    hit: int
    """Messages that it lost, delayed, doubled or damaged."""
    mean_burst: float | None
    """Hits in a row."""
    mean_delay: float | None
    """Seconds for each hit; of a delay or a bandwidth, for each that was then delivered."""


@dataclass(frozen=True)
class Outcome:
    """The fields of the public `RunResult`."""

    scenario: str
    selector: str
    seed: int
    warmup: int
    """Scans left out of the means. 0 for a run no longer than the scenario's warm-up."""
    mean_cost: float
    position_rmse: float | None
    """In metres. None, like `nees`, if no radar had a track of interest."""
    nees: float | None
    bytes_per_scan: float
    """Over all directed links."""
    digest: str
    """A hash of every radar's beams and tracks in every scan."""
    interruptions: int
    """Scans and reports lost, and radars restarted. Above 0, the seed does not replay the run."""
    cost: list[float] = dataclasses.field(repr=False)
    """One for each scan."""
    links: list[LinkResult] = dataclasses.field(repr=False)
    faults: list[FaultResult] = dataclasses.field(repr=False)
    targets: int = 0
    """How many took part or, with an `area`, entered it."""
    never_measured: list[str] = dataclasses.field(default_factory=list, repr=False)
    """Those of them that no radar measured or, with `sensing`, ever held a track of."""
    gospa: float | None = None
    """In metres. None in the paper's world, like all that follow."""
    held: float | None = None
    """The share of the scored targets that have a track within the cutoff."""
    false_tracks: float | None = None
    """Confirmed tracks with no target, for each radar and scan."""
    switches: float | None = None
    """Times that a target's track changed its name, for each radar."""
    time_to_track: float | None = None
    """Mean seconds from entering to a confirmed track, of those that enter after the warm-up."""
    search_share: float | None = None
    """Of the looks."""
    gospa_by_scan: list[float] | None = dataclasses.field(default=None, repr=False)
    cut_detections: int | None = dataclasses.field(default=None, repr=False)
    """Over the bound on a look's detections; all radars together."""
    cut_tracks: int | None = dataclasses.field(default=None, repr=False)
    """Over the bound on a radar's tracks; all radars together."""
    covered: float | None = None
    """The share of the scored targets that some living radar is likely to detect."""
    held_by_any: float | None = None
    """The share that some living radar holds."""
    gospa_heard: float | None = None
    """Over living radars. Each can miss only the targets that it, or a radar it hears, can see."""
    held_heard: float | None = None
    living: Living = dataclasses.field(default=Living(), repr=False)
    """Over the radars that are alive in each scan. Also in the paper's world, like the next."""
    peak_bits_per_s: int = 0
    """On the busiest directed link, in its busiest second."""
    by_target: list[TargetResult] = dataclasses.field(default_factory=list, repr=False)
    """The table `targets`. Empty in the paper's world."""

    def to_dict(self) -> dict[str, Any]:
        """As `radarnet run --json` prints it."""
        data = dataclasses.asdict(self)
        data["links"] = [
            {"from": link.pop("sender"), "to": link.pop("receiver"), **link}
            for link in data["links"]
        ]
        return data


def result_from_dict(data: dict[str, Any]) -> Outcome:
    links = [
        LinkResult(sender=link["from"], receiver=link["to"], **{key: link[key] for key in COUNTERS})
        for link in data["links"]
    ]
    faults = [FaultResult(**fault) for fault in data["faults"]]
    by_target = [TargetResult(**row) for row in data["by_target"]]
    return dataclasses.replace(
        Outcome(**data),
        links=links,
        faults=faults,
        living=Living(**data["living"]),
        by_target=by_target,
    )


class Tally:
    """Keeps a number for each scan and a row for each target, so it is for runs that end."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._warmup = effective_warmup(scenario)
        self._cost: list[float] = []
        # After the warm-up. The dead radars' are apart, as most scans have none.
        self._scans = self._living_scans = 0
        self._living, self._dead = Sums(), Sums()
        self._search = _SearchTally(scenario) if scenario.sensing else None
        self._targets: tuple[str, ...] = ()
        self._measured: dict[str, bool] = {}  # in the paper's world
        self._unmeasured: set[str] = set()  # of those now flying
        self._scan = self._interruptions = self._peak_bits_per_s = 0
        self._digest = blake2b(digest_size=16)
        self._newest: dict[str, Report | None] = dict.fromkeys(r.id for r in scenario.radars)

    def add(self, score: Score) -> None:
        scan = score.scan
        self._interruptions += scan != self._scan + 1
        self._scan, self._peak_bits_per_s = scan, score.peak_bits_per_s
        self._cost.append(score.total.cost)
        if self._search:
            self._search.add(score, counts=scan > self._warmup)
        else:
            self._note_measured(score)
        if scan > self._warmup:
            self._scans += 1
            self._living_scans += any(score.living)
            if all(score.living):
                self._living = added([self._living, score.total])
            else:
                self._living = added([self._living, *compress(score.sums, score.living)])
                self._dead = added([self._dead, *compress(score.sums, map(not_, score.living))])
        for radar in self._newest:
            if (report := score.reports.get(radar)) is None:
                self._interruptions += 1
                continue
            self._interruptions += report.rejoined
            self._newest[radar] = report
            # A checksum first, as hashing the arrays themselves takes as long as filtering them.
            names, x, P, existence, confirmed = cast("tuple[Any, ...]", report.tracks)
            sums = crc32(x), crc32(P), crc32(existence), crc32(confirmed)
            self._digest.update(msgpack.encode((radar, scan, report.looks, names, sums)))

    def result(self) -> Outcome:
        scenario, reports = self._scenario, list(filter(None, self._newest.values()))
        links = [
            LinkResult(sender=count.sender, receiver=report.radar, **count.counters())
            for report in reports
            for count in report.links
        ]
        sums = added([self._living, self._dead])
        living_search = self._search.living if self._search else SearchSums()
        outcome = Outcome(
            scenario=scenario.name,
            selector=selector_label(scenario),
            seed=scenario.seed,
            warmup=self._warmup,
            mean_cost=mean(sums.cost, self._scans) or 0.0,
            position_rmse=sums.position_rmse,
            nees=sums.nees,
            bytes_per_scan=mean(sum(link.bytes for link in links), len(self._cost)) or 0.0,
            digest=self._digest.hexdigest(),
            interruptions=self._interruptions,
            cost=list(self._cost),
            links=links,
            faults=fault_results([count for report in reports for count in report.links]),
            targets=len(self._measured),
            never_measured=[target for target, was in self._measured.items() if not was],
            living=living_of(self._living, living_search, self._living_scans),
            peak_bits_per_s=self._peak_bits_per_s,
        )
        return self._search.completed(outcome, reports) if self._search else outcome

    def _note_measured(self, score: Score) -> None:
        if score.truth.targets != self._targets:
            self._targets = score.truth.targets
            self._unmeasured = {t for t in self._targets if not self._measured.setdefault(t, False)}
        for report in score.reports.values() if self._unmeasured else ():
            for look in report.looks:
                if look.detections and look.track in self._unmeasured:
                    self._measured[look.track] = True
                    self._unmeasured.remove(look.track)


class _SearchTally:
    """What `sensing` adds."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._gospa: list[float] = []
        self.living, self._dead, self._network = SearchSums(), SearchSums(), NetworkSums()
        self._flown: dict[str, None] = {}
        self._earlier: dict[tuple[int, str], tuple[Any, ...]] = {}  # visits, by entry
        self._targets: tuple[str, ...] = ()
        self._visits = NO_VISITS

    def add(self, score: Score, *, counts: bool) -> None:
        squares = [own.squared_gospa for own in score.search]
        self._gospa.append(math.sqrt(sum(squares) / len(squares)))
        if score.truth.targets != self._targets or score.truth.new:  # a visit may have ended
            self._earlier |= by_entry(self._targets, self._visits)
            self._flown |= dict.fromkeys(score.truth.targets)
        self._targets, self._visits = score.truth.targets, score.visits
        if counts:
            self._network = added([self._network, score.network])
            self.living = added([self.living, *compress(score.search, score.living)])
            if not all(score.living):
                self._dead = added([self._dead, *compress(score.search, map(not_, score.living))])

    def completed(self, outcome: Outcome, reports: list[Report]) -> Outcome:
        scenario, sums = self._scenario, added([self.living, self._dead])
        # By when targets enter: by when they are found, only the slow ones would outlast a warm-up.
        sums = sums._replace(found=sums.newcomers, waited_s=sums.newcomers_waited_s)
        visits = sorted((self._earlier | by_entry(self._targets, self._visits)).items())
        rows = [target_result(target, v, scenario.scan_period) for (_, target), v in visits]
        targets = dict.fromkeys(row.target for row in rows) if scenario.area else self._flown
        held = {row.target for row in rows if row.held_share}
        return dataclasses.replace(
            outcome,
            **sums.figures(len(scenario.radars), self._network)._asdict(),
            targets=len(targets),
            never_measured=[target for target in targets if target not in held],
            gospa_by_scan=list(self._gospa),
            cut_detections=sum(report.cut_detections for report in reports),
            cut_tracks=sum(report.cut_tracks for report in reports),
            by_target=rows,
        )


def selector_label(scenario: Scenario) -> str:
    """`team`, or `team + lc-brd` where radars differ. The scenario is expanded."""
    return " + ".join(dict.fromkeys(scenario.selector_of(r).label for r in scenario.radars))


def fault_results(links: list[LinkCount]) -> list[FaultResult]:
    counts: dict[str, list[FaultCount]] = {}
    for link in links:
        for name, count in link.faults.items():
            counts.setdefault(name, []).append(count)
    results = []
    for name, each in sorted(counts.items()):
        seen, hit, bursts, delay_s, timed = map(sum, zip(*each, strict=True))
        results.append(
            FaultResult(
                id=name,
                seen=seen,
                hit=hit,
                mean_burst=mean(hit, bursts),
                mean_delay=mean(delay_s, timed),
            )
        )
    return results
