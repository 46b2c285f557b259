"""Under `sensing`: each radar's confirmed tracks are assigned to the targets that are in range.

The assignment is GOSPA's (Rahmathullah, García-Fernández and Svensson, 2017), with p = α = 2:

    GOSPA² = Σ over pairs of distance² + (missed targets + false tracks) · c²/2
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.protocol.messages import NO_TRACKS, Report, Tracks, Truth
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking.assignment import best_pairs
from radarnet.monitor.scoring.pairs import Paired, Pairing
from radarnet.monitor.scoring.sums import SearchSums


@dataclass(slots=True)
class _Stay:
    """A target's unbroken time within some radar's range."""

    entered: int  # its first scan
    names: dict[str, str] = field(default_factory=dict)  # by radar, of its newest track


class PairByAssignment:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.sensing is not None
        self._radars = [radar.id for radar in scenario.radars]
        self._sites = np.array([radar.site for radar in scenario.radars], float)
        self._ranges = np.array([radar.max_range for radar in scenario.radars], float)
        self._cutoff = scenario.sensing.cutoff
        self._period_s = scenario.scan_period
        self._last_reports: Mapping[str, Report] = {}
        self._stays: dict[str, _Stay] = {}

    def pair(self, truth: Truth, reports: Mapping[str, Report]) -> Pairing:
        """A radar that is down holds no tracks, nor does one whose reports have stopped."""
        places = truth.states[:, :2]
        covered = (_squared_distances(places, self._sites) <= self._ranges**2).any(axis=1)
        rows, scan = np.flatnonzero(covered), truth.tick.scan
        for name in truth.new:
            self._stays.pop(name, None)
        in_range = (truth.targets[row] for row in rows.tolist())
        self._stays = {target: self._stays.get(target) or _Stay(scan) for target in in_range}

        paired, sums = [], []
        for radar in self._radars:
            report = reports.get(radar)
            tracks, looks = (report.tracks, report.looks) if report else (self._coasted(radar), ())
            target, squared_error = self._assign(tracks, places, rows)
            paired.append(Paired(*tracks, interest=tracks.confirmed.astype(float), target=target))
            held = int(np.count_nonzero(target >= 0))
            false = int(np.count_nonzero(tracks.confirmed)) - held
            own = SearchSums(
                radar_scans=1,
                squared_gospa=squared_error + (len(rows) - held + false) * self._cutoff**2 / 2,
                targets=len(rows),
                held=held,
                false_tracks=false,
                looks=len(looks),
                search_looks=sum(look.track is None for look in looks),
            )
            sums.append(self._with_changes(own, radar, paired[-1], truth))
        self._last_reports = reports
        return Pairing(tracks=paired, covered=covered, search=sums)

    def _coasted(self, radar: str) -> Tracks:
        """One late report is an overrun and not a death, so the last one's tracks fly on."""
        if (last := self._last_reports.get(radar)) is None:
            return NO_TRACKS
        states = last.tracks.states.copy()
        states[:, :2] += self._period_s * states[:, 2:]
        return last.tracks._replace(states=states)

    def _assign(self, tracks: Tracks, places: Floats, rows: Ints) -> tuple[Ints, float]:
        """Each track's row in the truth, or −1, and the pairs' summed squared distance."""
        confirmed: Bools = tracks.confirmed
        squared = _squared_distances(tracks.states[confirmed, :2], places[rows])
        # A pair saves a miss and a false track, c²/2 each.
        columns = best_pairs(self._cutoff**2 - squared)
        has_pair = columns >= 0
        target = np.full(len(confirmed), -1)
        target[np.flatnonzero(confirmed)[has_pair]] = rows[columns[has_pair]]
        return target, float(squared[has_pair, columns[has_pair]].sum())

    def _with_changes(self, sums: SearchSums, radar: str, own: Paired, truth: Truth) -> SearchSums:
        """Counts the targets that get their first track, and those whose track has another name."""
        switches = found = waited = 0
        for name, row in zip(own.names, own.target.tolist(), strict=True):
            if row >= 0 and (stay := self._stays[truth.targets[row]]).names.get(radar) != name:
                if radar in stay.names:
                    switches += 1
                else:
                    found, waited = found + 1, waited + truth.tick.scan - stay.entered
                stay.names[radar] = name
        return sums._replace(switches=switches, found=found, waited_s=waited * self._period_s)


def _squared_distances(a: Floats, b: Floats) -> Floats:
    east, north = np.subtract.outer(a[:, 0], b[:, 0]), np.subtract.outer(a[:, 1], b[:, 1])
    squared: Floats = np.ascontiguousarray(east * east + north * north)
    return squared
