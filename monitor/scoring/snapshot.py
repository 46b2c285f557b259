"""A scored scan as plain values: what is recorded, and what the dashboard is drawn from.

Nothing here is a wire message or a scenario model, so a recording outlives changes to either.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Look
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.pairs import Paired
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.sums import Sums

MISSES_ALLOWED = 1  # one late report is an overrun, not a death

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


class Figures(NamedTuple):
    """Of the network or of one radar."""

    cost: float
    position_rmse_m: float | None
    nees: float | None
    targets_scored: int


class Beam(NamedTuple):
    """Range and azimuth are None where it found nothing."""

    target: str | None
    range_m: float | None
    azimuth_rad: float | None


class RadarRow(NamedTuple):
    radar: str
    status: Status
    selector: str
    busy_s: float = 0.0
    overruns: int = 0
    too_old: int = 0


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
    tracks: list[Paired]  # (N,)
    beams: list[tuple[Beam, ...]]  # (N,)
    radars: list[RadarRow]  # (N,)
    figures: list[Figures]  # (N,)
    overall: Figures
    links: list[LinkRow]
    faults: list[dict[str, Any]]  # in force, as a scenario file has them


def setting_of(scenario: Scenario) -> Setting:
    """The scenario is expanded, so every radar has a position."""
    sites = (Site(radar.id, *radar.site, radar.beams, radar.max_range) for radar in scenario.radars)
    return Setting(scenario.name, scenario.scan_period, tuple(sites))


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
        self._misses = dict.fromkeys(self.radars, 0)
        self._faults: tuple[Fault, ...] = ()
        self._fault_data: list[dict[str, Any]] = []

    def take(self, score: Score) -> Snapshot:
        tick = score.truth.tick
        if tick.faults != self._faults:
            self._mark_links(tick.faults)
        for radar in self.radars:
            self._update(radar, score)
        scored = np.zeros(len(score.truth.states), bool)
        for own in score.tracks:
            scored[own.target[(own.interest > 0) & (own.target >= 0)]] = True
        return Snapshot(
            scan=tick.scan,
            targets=score.truth.targets,
            truth=score.truth.states,
            tracks=score.tracks,
            beams=[
                tuple(map(_beam, r.looks)) if (r := score.reports.get(radar)) else ()
                for radar in self.radars
            ],
            radars=list(self.radars.values()),
            figures=[_figures(own, own.tracks) for own in score.sums],
            overall=_figures(score.total, int(scored.sum())),
            links=list(self.links.values()),
            faults=self._fault_data,
        )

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
        )
        for count in report.links:
            if known := self.links.get((count.sender, radar)):
                self.links[count.sender, radar] = LinkRow(
                    sender=count.sender, receiver=radar, faults=known.faults, **count.counters()
                )

    def _mark_links(self, faults: tuple[Fault, ...]) -> None:
        self._faults = faults
        self._fault_data = [
            fault.model_dump(mode="json", by_alias=True, exclude_defaults=True) for fault in faults
        ]
        for ends, link in self.links.items():
            ids = tuple(str(fault.id) for fault in faults if fault.touches(*ends))
            self.links[ends] = link._replace(faults=ids)


def _beam(look: Look) -> Beam:
    range_m, azimuth = look.detections[0][:2] if look.detections else (None, None)
    return Beam(target=look.track, range_m=range_m, azimuth_rad=azimuth)


def _figures(sums: Sums, targets: int) -> Figures:
    return Figures(
        cost=sums.cost, position_rmse_m=sums.position_rmse, nees=sums.nees, targets_scored=targets
    )
