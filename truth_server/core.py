"""The truth server with no I/O and no clock: it makes ticks and answers beams."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from radarnet.common.protocol.messages import Aim, Batch, Cues, Tick, Truth
from radarnet.common.scenario.faults import crashed_radars
from radarnet.common.scenario.model import Scenario
from radarnet.truth_server.schedule import Schedule
from radarnet.truth_server.sensor import PaperSensor
from radarnet.truth_server.traffic import Moment, Traffic

if TYPE_CHECKING:
    from radarnet.truth_server.search_sensor import SearchSensor

SCANS_ANSWERED = 8  # in real time a slow radar still aims at a scan that has passed


@dataclass
class _Scan:
    moment: Moment
    crashed: set[str]
    fired: dict[str, Batch] = field(default_factory=dict)
    spare_cues: Cues | None = None


class TruthCore:
    def __init__(self, scenario: Scenario, traffic: Traffic) -> None:
        self.scan = 0
        self.schedule = Schedule(scenario, frozenset(traffic.ids), traffic.most_at_once)
        self._traffic = traffic
        self._numbers = {target: number for number, target in enumerate(traffic.ids)}
        self._announces = scenario.sensing is None
        sensor = _sensor_class(scenario)
        self._sensors = {radar.id: sensor(scenario, radar) for radar in scenario.radars}
        self._recent: deque[_Scan] = deque(maxlen=SCANS_ANSWERED)

    def advance(self, scan: int) -> Truth:
        """Begin a scan. Radars get its `tick`; only the monitor gets the whole."""
        self.scan = scan
        moment = self._traffic.advance_to(self.scan)
        faults, changes = self.schedule.faults_at(self.scan), self.schedule.changes_at(self.scan)
        self._recent.append(_Scan(moment, crashed_radars(faults)))
        targets: tuple[str, ...] = ()
        cues: Cues = {}
        if self._announces:
            targets, cues = moment.targets, self._traffic.cues(moment, moment.new)
        numbers = tuple(map(self._numbers.__getitem__, targets))
        tick = Tick(scan, targets, cues, {}, faults, changes, numbers)
        return Truth(
            tick=tick,
            targets=moment.targets,
            states=moment.states,
            new=moment.new,
            origin=self._traffic.origin,
            utc_s=self._traffic.utc_s(scan),
        )

    def with_spare_cues(self, tick: Tick) -> Tick:
        """This scan's tick for someone who has just started, and so has no tracks."""
        scan = self._recent[-1]
        if scan.spare_cues is None:
            old = (target for target in tick.targets if target not in tick.cues)
            scan.spare_cues = self._traffic.cues(scan.moment, old)
        return tick._replace(spare_cues=scan.spare_cues)

    def measure(self, aim: Aim) -> Batch:
        """A radar fires once in a scan: asking again gets the first answer."""
        age = self.scan - aim.scan
        if not 0 <= age < len(self._recent) or aim.radar in self._recent[-1 - age].crashed:
            return Batch(radar=aim.radar, scan=aim.scan, looks=())
        scan = self._recent[-1 - age]
        if aim.radar not in scan.fired:
            scan.fired[aim.radar] = self._sensors[aim.radar].measure(scan.moment, aim.looks)
        return scan.fired[aim.radar]


def _sensor_class(scenario: Scenario) -> "type[PaperSensor | SearchSensor]":
    if scenario.sensing is None:
        return PaperSensor
    from radarnet.truth_server.search_sensor import SearchSensor  # compiled only where needed

    return SearchSensor
