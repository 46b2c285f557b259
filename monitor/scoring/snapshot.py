"""A scored scan as plain values: what is recorded, and what the dashboard is drawn from.

Nothing here is a wire message or a scenario model, so a recording outlives changes to either.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal, NamedTuple

import numpy as np

from radarnet.common.arrays import Bools, Floats, Records
from radarnet.common.protocol.messages import COUNTERS
from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.pairs import Paired
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.sums import (
    Living,
    NetworkSums,
    SearchSums,
    Sums,
    added,
    mean,
    root_mean,
)

MISSES_ALLOWED = 1  # one late report is an overrun, not a death

_counters = attrgetter(*COUNTERS)

Status = Literal["up", "crashed", "silent"]


class Site(NamedTuple):
    radar: str
    x_m: float
    y_m: float
    budget: int
    max_range_m: float | None


class Setting(NamedTuple):
    """What stays the same through a run."""

    name: str
    scan_period_s: float
    sites: tuple[Site, ...]
    cutoff_m: float | None  # GOSPA's; None in the paper's world
    area: Sequence[Sequence[Sequence[float]]] = ()  # its rings, as `Region.rings` has them


class Figures(NamedTuple):
    """Of the network or of one radar."""

    cost: float
    position_rmse_m: float | None
    nees: float | None
    targets_scored: int
    # The rest are None in the paper's world.
    gospa: float | None = None
    held: float | None = None
    false_tracks: float | None = None
    switches: float | None = None  # these two are over all scans so far: one seldom has any
    time_to_track: float | None = None
    search_share: float | None = None
    # This scan's counts, which give the six above over any span of scans.
    targets_in_range: int | None = None  # or in the area, if there is one
    looks: int | None = None
    switched: int | None = None
    found: int | None = None
    waited_s: float | None = None
    # Format 3 of a recording added the rest.
    covered: float | None = None  # these two are only the network's
    held_by_any: float | None = None
    gospa_heard: float | None = None
    held_heard: float | None = None
    targets_heard: int | None = None  # the weight of `held_heard`
    peak_bits_per_s: int | None = None  # only the network's: so far, and in both worlds
    newcomers: int | None = None  # as `found` and `waited_s`, if they entered after the warm-up
    newcomers_waited_s: float | None = None


class Beam(NamedTuple):
    track: str | None  # None for a search. In the paper's world, a target's id
    area: Sequence[float] | None  # bearing, width, near and far; None in the paper's world
    detections: Sequence[Sequence[Any]]  # range, azimuth, and the σ of each if they are known


class RadarRow(NamedTuple):
    radar: str
    status: Status
    selector: str
    busy_s: float = 0.0
    overruns: int = 0
    too_old: int = 0
    cut_detections: int = 0
    cut_tracks: int = 0


class LinkRow(NamedTuple):
    """Totals since the receiver started, and the ids of the faults now on the link."""

    sender: str
    receiver: str
    sent: int = 0
    delivered: int = 0
    dropped: int = 0
    bytes: int = 0
    late: int = 0
    duplicates: int = 0
    invalid: int = 0
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """N radars in the scenario's order, and T targets."""

    scan: int
    targets: tuple[str, ...]
    truth: Floats  # (T, 4)
    in_range: Bools  # (T,) all of them, in the paper's world
    scored: Bools  # (T,) likewise
    visits: Records  # (T,) so far; none in the paper's world, or from an older recording
    tracks: list[Paired]  # (N,)
    beams: list[tuple[Beam, ...]]  # (N,)
    radars: list[RadarRow]  # (N,)
    figures: list[Figures]  # (N,)
    overall: Figures
    links: list[LinkRow]
    faults: list[dict[str, Any]]  # in force, as a scenario file has them
    sharing: str  # in force
    origin: tuple[float, float] | None = None  # latitude and longitude; only the truth may know it
    utc_s: float | None = None  # the trajectory file's time

    def assigned(self, radar: int) -> dict[str, str]:
        """The true target of each of that radar's tracks that has one, by the track's name."""
        own = self.tracks[radar]
        pairs = zip(own.names, own.target.tolist(), strict=True)
        return {name: self.targets[row] for name, row in pairs if row >= 0}

    def aimed_at(self, radar: int) -> list[str | None]:
        """The true target of each of its beams. A search has none, nor has a look at a stray."""
        beams = self.beams[radar]
        if not (beams and beams[0].area):
            return [beam.track for beam in beams]
        assigned = self.assigned(radar)
        return [assigned.get(beam.track or "") for beam in beams]

    def living(self) -> Living:
        pairs = zip(self.radars, self.figures, strict=True)
        if not (alive := [own for row, own in pairs if row.status == "up"]):
            return Living()

        def total(key: str, power: int = 1, *, by_track: bool = False) -> tuple[float, int]:
            values = ((getattr(own, key), own.targets_scored if by_track else 1) for own in alive)
            known = [(value, weight) for value, weight in values if value is not None]
            return sum(value**power * weight for value, weight in known), sum(w for _, w in known)

        return Living(
            cost=total("cost")[0],
            position_rmse=root_mean(*total("position_rmse_m", 2, by_track=True)),
            nees=mean(*total("nees", by_track=True)),
            gospa=root_mean(*total("gospa", 2)),
            held=mean(*total("held")),
            false_tracks=mean(*total("false_tracks")),
        )


def setting_of(scenario: Scenario) -> Setting:
    """The scenario is expanded, so every radar has a position."""
    sites = (Site(radar.id, *radar.site, radar.beams, radar.max_range) for radar in scenario.radars)
    cutoff = scenario.sensing.cutoff if scenario.sensing else None
    area = region.rings if (region := region_of(scenario)) else ()
    return Setting(scenario.name, scenario.scan_period, tuple(sites), cutoff, area)


class Snapshots:
    """Remembers what a silent radar last said, so that its counters do not fall to zero."""

    def __init__(self, scenario: Scenario) -> None:
        self.radars = {
            r.id: RadarRow(r.id, "silent", scenario.selector_of(r).label) for r in scenario.radars
        }
        self.links = {
            (sender, receiver): LinkRow(sender, receiver)
            for sender, others in neighbours(scenario).items()
            for receiver in others
        }
        self._scenario = scenario
        self._so_far = [SearchSums()] * len(self.radars)
        self._misses = dict.fromkeys(self.radars, 0)
        self._faults: tuple[Fault, ...] = ()
        self._fault_data: list[dict[str, Any]] = []

    def take(self, score: Score) -> Snapshot:
        tick = score.truth.tick
        if tick.faults != self._faults:
            self._mark_links(tick.faults)
        for radar in self.radars:
            self._update(radar, score)
        figures, overall = self._figures(score)
        return Snapshot(
            scan=tick.scan,
            targets=score.truth.targets,
            truth=score.truth.states,
            in_range=score.in_range,
            scored=score.scored,
            visits=score.visits,
            tracks=score.tracks,
            beams=[
                tuple(Beam(look.track, look.area, look.detections) for look in report.looks)
                if (report := score.reports.get(radar))
                else ()
                for radar in self.radars
            ],
            radars=list(self.radars.values()),
            figures=figures,
            overall=overall,
            links=list(self.links.values()),
            faults=self._fault_data,
            sharing=self._scenario.sharing_after(tick.changes),
            origin=score.truth.origin,
            utc_s=score.truth.utc_s,
        )

    def _figures(self, score: Score) -> tuple[list[Figures], Figures]:
        """Each radar's, and the network's."""
        scored = np.zeros(len(score.truth.states), bool)
        for own in score.tracks:
            scored[own.target[(own.interest > 0) & (own.target >= 0)]] = True
        each = [_figures(own, own.tracks) for own in score.sums]
        overall = _figures(score.total, int(scored.sum()))
        overall = overall._replace(peak_bits_per_s=score.peak_bits_per_s)
        if self._scenario.sensing is None:
            return each, overall
        self._so_far = list(map(added, zip(self._so_far, score.search, strict=True)))
        each = list(map(_with_search, each, score.search, self._so_far))
        return each, _with_search(overall, added(score.search), added(self._so_far), score.network)

    def _update(self, radar: str, score: Score) -> None:
        report = score.reports.get(radar)
        self._misses[radar] = 0 if report else self._misses[radar] + 1
        if report is None:
            if self._misses[radar] > MISSES_ALLOWED:
                self.radars[radar] = self.radars[radar]._replace(status="silent")
            return
        self.radars[radar] = RadarRow(
            radar=radar,
            status="crashed" if report.down else "up",
            selector=report.selector,
            busy_s=report.busy_s,
            overruns=report.overruns,
            too_old=report.too_old,
            cut_detections=report.cut_detections,
            cut_tracks=report.cut_tracks,
        )
        for count in report.links:
            if known := self.links.get((count.sender, radar)):
                counters = _counters(count)
                self.links[count.sender, radar] = LinkRow._make(
                    (count.sender, radar, *counters, known.faults)
                )

    def _mark_links(self, faults: tuple[Fault, ...]) -> None:
        self._faults = faults
        self._fault_data = [
            fault.model_dump(mode="json", by_alias=True, exclude_defaults=True) for fault in faults
        ]
        for ends, link in self.links.items():
            ids = tuple(str(fault.id) for fault in faults if fault.touches(*ends))
            self.links[ends] = link._replace(faults=ids)


def _with_search(
    figures: Figures, now: SearchSums, so_far: SearchSums, network: NetworkSums | None = None
) -> Figures:
    radars = now.radar_scans
    found = now.figures(radars, network)._asdict()
    found["switches"] = so_far.switches / radars
    found["time_to_track"] = mean(so_far.waited_s, so_far.found)
    return figures._replace(
        **found,
        targets_in_range=now.targets // radars,
        looks=now.looks,
        switched=now.switches,
        found=now.found,
        waited_s=now.waited_s,
        targets_heard=now.targets_heard,
        newcomers=now.newcomers,
        newcomers_waited_s=now.newcomers_waited_s,
    )


def _figures(sums: Sums, targets: int) -> Figures:
    return Figures(
        cost=sums.cost, position_rmse_m=sums.position_rmse, nees=sums.nees, targets_scored=targets
    )
