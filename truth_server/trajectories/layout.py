"""What a table's columns mean, and how its rows become times and places."""

import math
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns import units
from radarnet.truth_server.trajectories.columns.angles import Packing, degrees, split_position
from radarnet.truth_server.trajectories.columns.identity import ONLY_ID, find_id, is_mmsi
from radarnet.truth_server.trajectories.columns.names import lookup
from radarnet.truth_server.trajectories.columns.numbers import Decimals, read_all
from radarnet.truth_server.trajectories.columns.position import find_position, gather_angle
from radarnet.truth_server.trajectories.columns.table import Table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.time.stamps import Stamp, parse_stamp
from radarnet.truth_server.trajectories.time.time_column import find_time
from radarnet.truth_server.trajectories.time.times import NumberTimes, WrittenTimes
from radarnet.truth_server.trajectories.time.zones import zone_in_column, zone_in_heading

Rows = Sequence[list[str]]


class Layout:
    def __init__(self, table: Table, spec: Recorded) -> None:
        self._spec = spec
        self._header = table.header
        self.position = find_position(table, spec.columns)
        self._time = find_time(table, spec)
        for role in sorted(self.position.keys() & {"lat", "lon"}):
            gather_angle(table, self.position[role], role)
        self.geodetic = "x" not in self.position
        # Only the Danish Maritime Authority's AIS files have this column.
        self.station_kind = lookup("Type of mobile", table.header)
        numeric = [] if self.geodetic else list(self.position.values())
        numeric += [self._time.time] * self._time.is_numeric
        self._decimals = Decimals(spec.decimal, [row[n] for row in table.sample for n in numeric])
        headings = [table.header[column] for column in self.position.values()] * 2
        spellings = units.ANGLE if self.geodetic else units.LENGTH
        self.units = [units.unit_in(heading, spellings) for heading in headings[:2]]
        self._scale: Floats = np.array([units.SIZES.get(unit, 1.0) for unit in self.units])
        self._packing = Packing(headings, self.position_texts(table.sample))

        places = self.unpack(self.places(table.sample), [])
        times = self._rough_times(table.sample)
        self.id = find_id(table, spec.columns.id, times, places, self.geodetic)
        self.is_ais = self.id is not None and is_mmsi(table.header[self.id])

        roles = {"id": self.id, "date": self._time.date, "time": self._time.time, **self.position}
        found = {role: column for role, column in roles.items() if column is not None}
        self.names = {role: table.header[column] for role, column in found.items()}
        last = max(*found.values(), self.station_kind or 0, self._time.zone or 0)
        table.width = max(table.width, last + 1)

    def time_reader(self, ledger: Ledger) -> NumberTimes | WrittenTimes:
        if self._time.is_numeric:
            unit = units.unit_in(self.names["time"], units.TIME)
            return NumberTimes(self._spec, ledger, self._decimals, unit, self._time.clock_test)
        return WrittenTimes(self._spec, ledger, is_day_first=self.station_kind is not None)

    def label(self, row: list[str]) -> str:
        return ONLY_ID if self.id is None else row[self.id]

    def time_texts(self, rows: Rows) -> list[str]:
        return [row[self._time.time] for row in rows]

    def zones(self, rows: Rows) -> list[str]:
        """What the table says of each row's zone. The setting overrules it."""
        if self._spec.time_zone:
            return [""] * len(rows)
        if (column := self._time.zone) is None:
            return [zone_in_heading(self.names["time"])] * len(rows)
        return [zone_in_column(self._header[column], row[column]) for row in rows]

    def time_note(self, sample: Rows) -> str:
        heading, advice = self.names["time"], f"if that is wrong, set {setting('time_zone')}"
        if self._time.rival is not None and not self._spec.columns.time:
            return (
                f"Fixes are timed by {heading!r}, when the position was taken, and not by "
                f"{self._header[self._time.rival]!r}; see {setting('time')}."
            )
        stamp = next(filter(None, map(parse_stamp, self.time_texts(sample))), None)
        if self._spec.time_zone or self._time.is_numeric or not (stamp and stamp.day) or stamp.zone:
            return ""
        if self._time.zone is not None:
            return f"Times were read in the zone of {self._header[self._time.zone]!r}; {advice}."
        if (zone := zone_in_heading(heading)) not in ("", "+00:00"):
            return f"Times were read in the zone {zone}, as {heading!r} says; {advice}."
        is_local = not zone and re.search("local|lcl", heading.lower())
        return f"{heading!r} names no zone, and was read as UTC; {advice}." if is_local else ""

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

    def unpack(self, places: Floats, notes: list[str]) -> Floats:
        """Takes all the places at once, since no one value shows how angles are written."""
        is_open = self.geodetic and not any(self.units)
        return self._packing.unpack(places, notes) if is_open else places

    def _rough_times(self, rows: Rows) -> Floats:
        """Enough to put the sample in order before the file's date order is known."""
        texts = self.time_texts(rows)
        if self._time.is_numeric:
            return self._decimals.read(texts)
        days: dict[str, int] = {}
        stamps = [parse_stamp(text) or Stamp("", math.nan, "") for text in texts]
        return np.array([1e5 * days.setdefault(s.day, len(days)) + s.seconds for s in stamps])
