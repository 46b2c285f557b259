"""A scored scan as plain values: what is recorded, and what the dashboard is drawn from.

Nothing here is a wire message or a scenario model, so a recording outlives changes to either.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from radarnet.common.arrays import Floats
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.scorer import Score, mean, root_mean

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

    target: str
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


@dataclass(frozen=True)
class Snapshot:
    """N radars in the scenario's order, and T targets."""

    scan: int
    targets: tuple[str, ...]
    truth: Floats  # (T, 4)
    states: Floats  # (N, T, 4)
    covariances: Floats  # (N, T, 4, 4)
    interest: Floats  # (N, T)
    beams: list[tuple[Beam, ...]]  # (N,)
    radars: list[RadarRow]  # (N,)
    figures: list[Figures]  # (N,)
    overall: Figures
    links: list[LinkRow]
    faults: list[dict[str, Any]]  # in force, as a scenario file has them


def setting_of(scenario: Scenario) -> Setting:
    """The scenario is expanded, so every radar has a position."""
    sites = []
    for radar in scenario.radars:
        assert radar.position is not None
        sites.append(Site(radar.id, *radar.position, radar.beams, radar.max_range))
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
        sums = (score.cost, score.squared_error, score.nees_sum, score.tracks)
        wanted = int((score.interest > 0).any(axis=0).sum())
        return Snapshot(
            scan=tick.scan,
            targets=tick.targets,
            truth=score.truth.states,
            states=score.states,
            covariances=score.covariances,
            interest=score.interest,
            beams=[
                tuple(map(Beam._make, r.echoes)) if (r := score.reports.get(radar)) else ()
                for radar in self.radars
            ],
            radars=list(self.radars.values()),
            figures=[
                Figures(cost, root_mean(error, tracks), mean(nees, tracks), int(tracks))
                for cost, error, nees, tracks in zip(*(s.tolist() for s in sums), strict=True)
            ],
            overall=Figures(float(score.cost.sum()), score.position_rmse, score.nees, wanted),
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
            radar,
            "crashed" if report.down else "up",
            report.selector,
            report.busy_s,
            report.overruns,
            report.too_old,
        )
        for c in report.links:
            if known := self.links.get((c.sender, radar)):
                self.links[c.sender, radar] = LinkRow(
                    c.sender,
                    radar,
                    c.sent,
                    c.delivered,
                    c.dropped,
                    c.bytes,
                    c.late,
                    c.duplicates,
                    c.invalid,
                    known.faults,
                )

    def _mark_links(self, faults: tuple[Fault, ...]) -> None:
        self._faults = faults
        self._fault_data = [
            fault.model_dump(mode="json", by_alias=True, exclude_defaults=True) for fault in faults
        ]
        for ends, link in self.links.items():
            ids = tuple(str(fault.id) for fault in faults if fault.touches(*ends))
            self.links[ends] = link._replace(faults=ids)
