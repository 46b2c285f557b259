"""Scores the radars' reports against truth, one scan at a time. No I/O."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Records
from radarnet.common.protocol.messages import Report, Truth
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.by_name import PairByName
from radarnet.monitor.scoring.pairs import Paired
from radarnet.monitor.scoring.peak import Peak
from radarnet.monitor.scoring.sums import NetworkSums, SearchSums, Sums, added

if TYPE_CHECKING:
    from radarnet.monitor.scoring.by_assignment import PairByAssignment


@dataclass(slots=True, kw_only=True)
class Score:
    """One scan. Each list has an item for each radar, in the scenario's order."""

    truth: Truth
    reports: Mapping[str, Report]  # of the radars that sent one
    living: list[bool]
    peak_bits_per_s: int  # so far
    total: Sums
    # The rest are a Pairing's.
    tracks: list[Paired]
    sums: list[Sums]
    search: list[SearchSums]
    network: NetworkSums
    in_range: Bools
    scored: Bools
    visits: Records

    @property
    def scan(self) -> int:
        return self.truth.tick.scan


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self._pairing: PairByName | PairByAssignment
        if scenario.sensing:
            from radarnet.monitor.scoring import by_assignment  # compiled only where needed

            self._pairing = by_assignment.PairByAssignment(scenario)
        else:
            self._pairing = PairByName(scenario)
        self._radars = [radar.id for radar in scenario.radars]
        self._last_reports: Mapping[str, Report] = {}
        self._peak = Peak(scenario)
        kernel.load()

    def score(self, truth: Truth, reports: Mapping[str, Report]) -> Score:
        """After a gap in the scans, the tick must have spare cues."""
        # One late report is an overrun, and not a death.
        newest = [reports.get(radar) or self._last_reports.get(radar) for radar in self._radars]
        living = [report is not None and not report.down for report in newest]
        self._last_reports = reports
        found = self._pairing.pair(truth, reports, living)
        return Score(
            truth=truth,
            reports=reports,
            living=living,
            peak_bits_per_s=self._peak.after(truth.tick.scan, reports),
            total=added(found.sums),
            tracks=found.tracks,
            sums=found.sums,
            search=found.search,
            network=found.network,
            in_range=found.in_range,
            scored=found.scored,
            visits=found.visits,
        )
