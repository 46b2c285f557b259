"""What a table's columns mean, and how its rows become times and places."""

import math
import re
from collections.abc import Sequence

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories import units
from radarnet.truth_server.trajectories.angles import Packing, read_angles, split_position
from radarnet.truth_server.trajectories.columns import find_hemisphere, find_position
from radarnet.truth_server.trajectories.identity import find_id, is_mmsi
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.names import lookup
from radarnet.truth_server.trajectories.numbers import Decimals
from radarnet.truth_server.trajectories.stamps import parse_stamp
from radarnet.truth_server.trajectories.table import Table
from radarnet.truth_server.trajectories.time_column import find_time
from radarnet.truth_server.trajectories.times import NumberTimes, WrittenTimes
from radarnet.truth_server.trajectories.zones import zone_in_column, zone_in_heading

Rows = Sequence[list[str]]


class Layout:
    def __init__(self, table: Table, spec: Recorded) -> None:
        self._spec = spec
        self._header = table.header
        self._position = find_position(table, spec.columns)
        self._time = find_time(table, spec)
        self._hemispheres = {
            role: column
            for role, letters in (("lat", "NS"), ("lon", "EW"))
            if role in self._position
            and (column := find_hemisphere(table, self._position[role], letters)) is not None
        }
        self.geodetic = "x" not in self._position
        # Only the Danish Maritime Authority's AIS files have this column.
        self.station_kind = lookup("Type of mobile", table.header)
        numeric = [] if self.geodetic else list(self._position.values())
        numeric += [self._time.time] * self._time.is_numeric
        self._decimals = Decimals(spec.decimal, [row[n] for row in table.sample for n in numeric])
        headings = [table.header[column] for column in self._position.values()] * 2
        spellings, sizes = (
            (units.ANGLE, units.DEGREES) if self.geodetic else (units.LENGTH, units.METRES)
        )
        self.units = [units.unit_in(heading, spellings) for heading in headings[:2]]
        self._scale = [sizes.get(unit, 1.0) for unit in self.units]
        self._packing = Packing(headings, self._coordinate_texts(table.sample))

        places = self.unpack(self.places(table.sample), [])
        times = self._rough_times(table.sample)
        self.id = find_id(table, spec.columns.id, times, places, self.geodetic)
        self.is_ais = self.id is not None and is_mmsi(table.header[self.id])

        roles = {"id": self.id, "date": self._time.date, "time": self._time.time, **self._position}
        found = {role: column for role, column in roles.items() if column is not None}
        self.names = {role: table.header[column] for role, column in found.items()}
        others = (self.station_kind, self._time.zone, self._time.half_day)
        self.width = 1 + max(*found.values(), *self._hemispheres.values(), *filter(None, others))
        """The fewest fields that a usable row has."""

    def time_reader(self, ledger: Ledger) -> NumberTimes | WrittenTimes:
        if self._time.is_numeric:
            unit = units.unit_in(self.names["time"], units.TIME)
            return NumberTimes(self._spec, ledger, self._decimals, unit, self._time.clock_test)
        return WrittenTimes(self._spec, ledger, None if self.station_kind is None else "dmy")

    def time_texts(self, rows: Rows) -> list[str]:
        time = self._time
        texts = [time.spell(row[time.time]) for row in rows]
        if (half := time.half_day) is not None:
            texts = [text and f"{text} {row[half]}" for text, row in zip(texts, rows, strict=True)]
        if (date := time.date) is None:
            return texts
        return [
            f"{row[date].strip().zfill(time.date_width)} {text}" if text.strip() else ""
            for row, text in zip(rows, texts, strict=True)
        ]

    def zones(self, rows: Rows) -> list[str]:
        """What the table says of each row's zone. The setting overrules it."""
        if self._spec.time_zone:
            return [""] * len(rows)
        if (column := self._time.zone) is None:
            return [zone_in_heading(self.names["time"])] * len(rows)
        return [zone_in_column(self._header[column], row[column]) for row in rows]

    def zone_notes(self, sample: Rows) -> list[str]:
        stamp = next(filter(None, map(parse_stamp, self.time_texts(sample))), None)
        if self._spec.time_zone or self._time.is_numeric or not (stamp and stamp.day) or stamp.zone:
            return []
        heading, advice = self.names["time"], f"if that is wrong, set {setting('time_zone')}"
        if self._time.zone is not None:
            return [f"Times were read in the zone of {self._header[self._time.zone]!r}; {advice}."]
        if (zone := zone_in_heading(heading)) not in ("", "+00:00"):
            return [f"Times were read in the zone {zone}, as {heading!r} says; {advice}."]
        if not zone and re.search("local|lcl", heading.lower()):
            return [f"{heading!r} names no zone, and was read as UTC; {advice}."]
        return []

    def position_texts(self, row: list[str]) -> list[str]:
        return [row[column] for column in self._position.values()]

    def places(self, rows: Rows) -> Floats:
        """(n, 2): x and y in metres, or latitude and longitude, which have yet to be unpacked."""
        first, second = self._coordinate_texts(rows)
        if self.geodetic:
            pair = [read_angles(first, "NS"), read_angles(second, "EW")]
        else:
            pair = [np.clip(self._decimals.read(texts), -1e12, 1e12) for texts in (first, second)]
        return np.column_stack(
            [axis * scale for axis, scale in zip(pair, self._scale, strict=True)]
        )

    def unpack(self, places: Floats, notes: list[str]) -> Floats:
        """Takes all the places at once, since no one value shows how angles are written."""
        is_open = self.geodetic and not any(self.units)
        return self._packing.unpack(places, notes) if is_open else places

    def _coordinate_texts(self, rows: Rows) -> list[list[str]]:
        if "position" in self._position:
            pairs = [split_position(row[self._position["position"]]) for row in rows]
            return [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
        return [
            [row[column] for row in rows]
            if (side := self._hemispheres.get(role)) is None
            else [row[column] and f"{row[column]} {row[side]}" for row in rows]
            for role, column in self._position.items()
        ]

    def _rough_times(self, rows: Rows) -> Floats:
        """Enough to put the sample in order before the file's date order is known."""
        texts = self.time_texts(rows)
        if self._time.is_numeric:
            return self._decimals.read(texts)
        days: dict[str, int] = {}
        return np.array(
            [
                1e5 * days.setdefault(stamp.day, len(days)) + stamp.seconds if stamp else math.nan
                for stamp in map(parse_stamp, texts)
            ]
        )
