"""The paper's tracking: a track starts from a cue, and detections join it by name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import packer
from radarnet.common.protocol.messages import Batch, Tick
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking.filter import Filter, FilterStates
from radarnet.common.tracking.measurement import MEASUREMENT
from radarnet.common.tracking.turnover import Turnover

_pack = packer(MEASUREMENT)


@dataclass(slots=True)
class NamedTracks:
    names: tuple[str, ...]
    rows: dict[str, int]
    states: FilterStates
    recued: frozenset[str]  # begun from a spare cue, and not measured since


class ByName:
    def __init__(self, scenario: Scenario) -> None:
        self.filter = Filter(scenario)
        self._sites = {radar.id: radar.site for radar in scenario.radars}
        self._ahead: tuple[FilterStates, FilterStates] | None = None

    def start(self) -> NamedTracks:
        return NamedTracks((), {}, self.filter.from_cues(np.empty((0, 4))), frozenset())

    def predict(self, tracks: NamedTracks, tick: Tick) -> NamedTracks:
        names, rows, states, recued = tracks.names, tracks.rows, tracks.states, tracks.recued
        if turnover := Turnover.at(names, tick):
            names, states = (
                turnover.targets,
                turnover.carry(states, self.filter.from_cues(turnover.cues)),
            )
            recued = frozenset(
                n for n in names if n not in tick.cues and (n in recued or n not in rows)
            )
            rows = {name: row for row, name in enumerate(names)}
        return NamedTracks(names, rows, self.ahead(states), recued)

    def ahead(self, states: FilterStates) -> FilterStates:
        """One scan on. It remembers the last, as a sketch asks for what the next scan will."""
        if self._ahead is None or self._ahead[0] is not states:
            self._ahead = states, self.filter.predict(states)
        return self._ahead[1]

    def update(self, tracks: NamedTracks, batches: Sequence[Batch]) -> NamedTracks:
        """The paper's sequential updates, in the scenario's order of radars."""
        packed, rows = bytearray(), tracks.rows
        for batch in batches:
            east, north = self._sites[batch.radar]
            for name, _, detections in batch.looks:
                if detections and (row := rows.get(name or "")) is not None:
                    for detection in detections:
                        packed += _pack(row, east, north, *detection)
        measurements = np.frombuffer(packed, MEASUREMENT)
        states, recued = self.filter.update(tracks.states, measurements), tracks.recued
        if recued:
            recued -= {tracks.names[row] for row in measurements["row"].tolist()}
        return NamedTracks(tracks.names, rows, states, recued)
