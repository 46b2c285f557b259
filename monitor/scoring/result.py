"""A run's figures of merit, gathered from its scores."""

import dataclasses
import math
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, cast
from zlib import crc32

import numpy as np
from msgspec import msgpack

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import COUNTERS, FaultCount, LinkCount
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.sums import SearchSums, Sums, added, mean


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
    """Seconds for each hit."""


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
    """How many took part."""
    never_measured: list[str] = dataclasses.field(default_factory=list, repr=False)
    """Those of them that no radar measured or, with `sensing`, ever held a track of."""
    gospa: float | None = None
    """In metres. None in the paper's world, like all that follow."""
    held: float | None = None
    """The share of the targets in range that have a track within the cutoff."""
    false_tracks: float | None = None
    """Confirmed tracks with no target, for each radar and scan."""
    switches: float | None = None
    """Times that a target's track changed its name, for each radar."""
    time_to_track: float | None = None
    """Mean seconds from coming into range to a confirmed track."""
    search_share: float | None = None
    """Of the looks."""
    gospa_by_scan: list[float] | None = dataclasses.field(default=None, repr=False)
    cut_detections: int | None = dataclasses.field(default=None, repr=False)
    """Over the bound on a look's detections; all radars together."""
    cut_tracks: int | None = dataclasses.field(default=None, repr=False)
    """Over the bound on a radar's tracks; all radars together."""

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
    return dataclasses.replace(Outcome(**data), links=links, faults=faults)


class Tally:
    """Keeps one number for each scan, so it is for runs that end."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._warmup = effective_warmup(scenario)
        self._cost: list[float] = []
        self._sums, self._search = Sums(), SearchSums()  # after the warm-up
        self._scans = 0  # after the warm-up
        self._targets: tuple[str, ...] = ()
        self._measured: dict[str, bool] = {}
        self._gospa: list[float] = []
        self._cut = dict.fromkeys((radar.id for radar in scenario.radars), (0, 0))
        self._scan = self._interruptions = 0
        self._digest = blake2b(digest_size=16)
        self._links: dict[str, tuple[LinkCount, ...]] = {r.id: () for r in scenario.radars}

    def add(self, score: Score) -> None:
        self._interruptions += score.scan != self._scan + 1
        self._scan = score.scan
        self._cost.append(score.total.cost)
        if self._scenario.sensing:
            squares = [own.squared_gospa for own in score.search]
            self._gospa.append(math.sqrt(sum(squares) / len(squares)))
        self._note_measured(score)
        if score.scan > self._warmup:
            self._scans += 1
            self._sums = added(self._sums, [score.total])
            self._search = added(self._search, score.search)
        for radar in self._links:
            if (report := score.reports.get(radar)) is None:
                self._interruptions += 1
                continue
            self._interruptions += report.rejoined
            self._links[radar] = report.links
            self._cut[radar] = report.cut_detections, report.cut_tracks
            # A checksum first, as hashing the arrays themselves takes as long as filtering them.
            names, *arrays = report.tracks
            sums = [crc32(cast(Floats, array).data) for array in arrays]
            self._digest.update(msgpack.encode((radar, score.scan, report.looks, names, sums)))

    def result(self) -> Outcome:
        scenario = self._scenario
        links = [
            LinkResult(sender=count.sender, receiver=receiver, **count.counters())
            for receiver, counts in self._links.items()
            for count in counts
        ]
        return Outcome(
            scenario=scenario.name,
            selector=selector_label(scenario),
            seed=scenario.seed,
            warmup=self._warmup,
            mean_cost=mean(self._sums.cost, self._scans) or 0.0,
            position_rmse=self._sums.position_rmse,
            nees=self._sums.nees,
            bytes_per_scan=mean(sum(link.bytes for link in links), len(self._cost)) or 0.0,
            digest=self._digest.hexdigest(),
            interruptions=self._interruptions,
            cost=list(self._cost),
            links=links,
            faults=fault_results([c for counts in self._links.values() for c in counts]),
            targets=len(self._measured),
            never_measured=[target for target, was in self._measured.items() if not was],
            **(self._search_results() if scenario.sensing else {}),
        )

    def _note_measured(self, score: Score) -> None:
        if score.truth.targets != self._targets:
            self._targets = score.truth.targets
            for target in self._targets:
                self._measured.setdefault(target, False)
        if all(self._measured.values()):
            return
        if self._scenario.sensing:  # detections do not say whose they are
            rows = np.concatenate([own.target for own in score.tracks])
            found = {self._targets[row] for row in rows[rows >= 0].tolist()}
        else:
            looks = (look for report in score.reports.values() for look in report.looks)
            found = {look.track or "" for look in looks if look.detections}
        self._measured.update(dict.fromkeys(found & self._measured.keys(), True))

    def _search_results(self) -> dict[str, Any]:
        detections, tracks = map(sum, zip(*self._cut.values(), strict=True))
        return self._search.figures(len(self._cut))._asdict() | {
            "gospa_by_scan": list(self._gospa),
            "cut_detections": detections,
            "cut_tracks": tracks,
        }


def effective_warmup(scenario: Scenario) -> int:
    return scenario.warmup if scenario.warmup < scenario.scans else 0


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
        seen, hit, bursts, delay_s = map(sum, zip(*each, strict=True))
        results.append(
            FaultResult(
                id=name,
                seen=seen,
                hit=hit,
                mean_burst=mean(hit, bursts),
                mean_delay=mean(delay_s, hit),
            )
        )
    return results
