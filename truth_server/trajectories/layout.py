"""What a table's columns mean, and how its rows become times and places."""

import math
from collections.abc import Sequence

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories import numbers
from radarnet.truth_server.trajectories.columns import find_hemisphere, find_position, find_time
from radarnet.truth_server.trajectories.identity import find_id, is_mmsi
from radarnet.truth_server.trajectories.names import lookup, parse_name
from radarnet.truth_server.trajectories.stamps import parse_stamp
from radarnet.truth_server.trajectories.table import Table
from radarnet.truth_server.trajectories.times import NumberTimes, WrittenTimes

_METRES = {"km": 1000.0, "ft": 0.3048, "nm": 1852.0, "nmi": 1852.0}

Rows = Sequence[list[str]]


class Layout:
    def __init__(self, table: Table, spec: Recorded) -> None:
        self._spec = spec
        self._header = table.header
        self._position = find_position(table, spec.columns)
        self._time = find_time(table, spec.columns)
        self._hemispheres = {
            role: column
            for role, letters in (("lat", "NS"), ("lon", "EW"))
            if role in self._position
            and (column := find_hemisphere(table, self._position[role], letters)) is not None
        }
        self.geodetic = "x" not in self._position
        # Only the Danish Maritime Authority's AIS files have this column.
        self.station_kind = lookup("Type of mobile", table.header)
        self._is_numeric = self._time.kind in ("epoch", "number")
        numeric = [] if self.geodetic else list(self._position.values())
        numeric += [self._time.time] if self._is_numeric else []
        self._mark = spec.decimal or numbers.find_decimal_mark(
            row[column] for row in table.sample for column in numeric
        )
        self.id = find_id(
            table, spec.columns.id, self._rough_times(table.sample), self.places(table.sample)
        )
        self.is_ais = self.id is not None and is_mmsi(table.header[self.id])

        roles = {"id": self.id, "date": self._time.date, "time": self._time.time, **self._position}
        found = {role: column for role, column in roles.items() if column is not None}
        self.names = {role: table.header[column] for role, column in found.items()}
        self.width = 1 + max(*found.values(), *self._hemispheres.values(), self.station_kind or 0)
        """The fewest fields that a usable row has."""

    def time_reader(self) -> NumberTimes | WrittenTimes:
        if self._is_numeric:
            return NumberTimes(self._spec, self.unit("time"), self._mark)
        return WrittenTimes(self._spec, None if self.station_kind is None else "dmy")

    def unit(self, role: str) -> str:
        column = self._time.time if role == "time" else self._position[role]
        return parse_name(self._header[column]).unit

    def time_texts(self, rows: Rows) -> list[str]:
        texts = [row[self._time.time] for row in rows]
        if self._time.kind == "digits":  # a spreadsheet strips the zero from 094935
            texts = [f"0{t}" if len(t.strip().split(".")[0]) == 5 else t for t in texts]
        if (date := self._time.date) is None:
            return texts
        return [
            f"{row[date]} {text}" if text.strip() else ""
            for row, text in zip(rows, texts, strict=True)
        ]

    def position_texts(self, row: list[str]) -> list[str]:
        return [row[column] for column in self._position.values()]

    def places(self, rows: Rows) -> Floats:
        """(n, 2): latitude and longitude in degrees, or x and y in metres."""
        if "position" in self._position:
            pairs = [numbers.split_position(row[self._position["position"]]) for row in rows]
            lat, lon = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
            return np.column_stack([_angles(lat, "NS"), _angles(lon, "EW")])
        return np.column_stack([self._coordinate(rows, role) for role in self._position])

    def _coordinate(self, rows: Rows, role: str) -> Floats:
        column, mark = self._position[role], self._mark
        texts = [row[column] for row in rows]
        if not self.geodetic:
            values = numbers.read_all(texts, lambda t: numbers.number(t, mark), mark == "point")
            return np.clip(values, -1e12, 1e12) * _METRES.get(self.unit(role), 1.0)
        if (side := self._hemispheres.get(role)) is not None:
            texts = [text and f"{text} {row[side]}" for text, row in zip(texts, rows, strict=True)]
        values = _angles(texts, "NS" if role == "lat" else "EW")
        return np.degrees(values) if self.unit(role) == "rad" else values

    def _rough_times(self, rows: Rows) -> Floats:
        """Enough to put the sample in order before the file's date order is known."""
        texts = self.time_texts(rows)
        if self._is_numeric:
            return np.array([numbers.number(text, self._mark) for text in texts])
        days: dict[str, int] = {}
        return np.array(
            [
                1e5 * days.setdefault(stamp.day, len(days)) + stamp.seconds if stamp else math.nan
                for stamp in map(parse_stamp, texts)
            ]
        )


def _angles(texts: list[str], hemispheres: str) -> Floats:
    values = numbers.read_all(texts, lambda text: numbers.degrees(text, hemispheres), True)
    return np.clip(values, -1e12, 1e12)
