"""What a table's columns mean, and how its rows become times and places."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.columns import units
from radarnet.truth_server.trajectories.columns.angles import Packing, degrees, split_position
from radarnet.truth_server.trajectories.columns.identity import ONLY_ID, find_id
from radarnet.truth_server.trajectories.columns.names import lookup, name_key
from radarnet.truth_server.trajectories.columns.numbers import Decimals, read_all
from radarnet.truth_server.trajectories.columns.position import find_position, gather_angle
from radarnet.truth_server.trajectories.columns.table import Table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.time.time_column import find_time, rough_times
from radarnet.truth_server.trajectories.time.times import Times

Rows = Sequence[list[str]]


class Layout:
    def __init__(self, table: Table, spec: Recorded, ledger: Ledger) -> None:
        self._header = table.header
        self.position = find_position(table, spec.columns)
        time = find_time(table, spec)
        for role in sorted(self.position.keys() & {"lat", "lon"}):
            gather_angle(table, self.position[role], role)
        self.geodetic = "x" not in self.position
        # Only the Danish Maritime Authority's AIS files have this column.
        self.station_kind = lookup("Type of mobile", table.header)
        numeric = [] if self.geodetic else list(self.position.values())
        numeric += [time.time] * time.is_numeric
        self._decimals = Decimals(spec.decimal, [row[n] for row in table.sample for n in numeric])
        self.times = Times(table.header, time, self._decimals, spec, ledger)
        headings = [table.header[column] for column in self.position.values()] * 2
        spellings = units.ANGLE if self.geodetic else units.LENGTH
        self.units = [units.unit_in(heading, spellings) for heading in headings[:2]]
        self._scale: Floats = np.array([units.SIZES.get(unit, 1.0) for unit in self.units])
        is_open = self.geodetic and not any(self.units)
        self.packing = Packing(headings, self.position_texts(table.sample) if is_open else [])

        places = self.packing.unpack(self.places(table.sample), [])
        times = rough_times(table.values(time.time))
        self.id = find_id(table, spec.columns.id, times, places, self.geodetic)

        roles = {"id": self.id, "date": time.date, "time": time.time, **self.position}
        found = {role: column for role, column in roles.items() if column is not None}
        self.names = {role: table.header[column] for role, column in found.items()}
        self.is_ais = name_key(self.names.get("id", "")) in ("mmsi", "mmsinumber", "ssvid")
        self.time = time.time
        last = max(*found.values(), self.station_kind or 0, time.zone or 0)
        table.width = max(table.width, last + 1)

    def label(self, row: list[str]) -> str:
        return ONLY_ID if self.id is None else row[self.id]

    def position_texts(self, rows: Rows) -> list[list[str]]:
        """The latitudes and the longitudes, or x and y."""
        if (column := self.position.get("position")) is None:
            return [[row[column] for row in rows] for column in self.position.values()]
        pairs = [split_position(row[column]) for row in rows]
        order = (1, 0) if re.search("(lon|lng).*lat", self._header[column].lower()) else (0, 1)
        return [[pair[axis] for pair in pairs] for axis in order]

    def places(self, rows: Rows) -> Floats:
        """(n, 2): x and y in metres, or latitude and longitude, which have yet to be unpacked."""
        pair = [
            read_all(texts, partial(degrees, hemispheres=letters), plain_first=True)
            if self.geodetic
            else self._decimals.read(texts)
            for texts, letters in zip(self.position_texts(rows), ("NS", "EW"), strict=True)
        ]
        return np.column_stack([np.clip(axis, -1e12, 1e12) for axis in pair]) * self._scale
