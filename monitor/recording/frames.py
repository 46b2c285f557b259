"""The tables of `export`, as pandas DataFrames."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from radarnet.common.errors import InputError, TooLargeError, suggest
from radarnet.common.extras import require
from radarnet.monitor.recording.export import COLUMNS, TEXT_COLUMNS, rows_by_scan
from radarnet.monitor.recording.playback import Playback

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_ROWS = 10_000_000  # of one table, which is then about 2 GB
_CHUNK = 50_000  # rows held as Python's objects, which take several times the room


class UnknownTableError(InputError, KeyError):
    __str__ = InputError.__str__


class Tables(Mapping[str, "DataFrame"]):
    """A recording's tables by name. Each is read when it is first asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._read: dict[str, DataFrame | None] = {}  # None if it has too many rows
        with closing(Playback(path)) as playback:
            self._run = _identity(playback)
            self._last = playback.last  # so that all agree, though a monitor is still writing

    def __getitem__(self, name: str) -> "DataFrame":
        if name not in self:
            raise UnknownTableError(f"unknown table {name!r}{suggest(str(name), COLUMNS)}")
        if name not in self._read:
            self.read([name])
        if (table := self._read[name]) is None:
            raise _too_many_rows(name)
        return table

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in COLUMNS

    def __iter__(self) -> Iterator[str]:
        return iter(COLUMNS)

    def __len__(self) -> int:
        return len(COLUMNS)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(COLUMNS)}>"

    def read(self, names: Collection[str]) -> None:
        """In one pass over the file. A table that is too long does not spoil the others."""
        growing = {name: _Growing(name) for name in names}
        with closing(Playback(self._path)) as playback, playback.explained():
            if _identity(playback) != self._run:
                raise InputError(f"{self._path} now holds another run; open it again")
            playback.last = min(playback.last, self._last)
            for name, rows in rows_by_scan(playback, names, lambda *_: None):
                if name in growing and growing[name].add(rows) > MAX_ROWS:
                    del growing[name]
                    if not growing:
                        break
        self._read |= {name: growing[name].frame() if name in growing else None for name in names}


def _identity(playback: Playback) -> list[Any]:
    return playback.query("SELECT started_utc, scenario FROM run")


def pandas() -> ModuleType:
    module: ModuleType = require("pandas", "notebook")
    return module


def check_rows(table: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise _too_many_rows(table)


def _too_many_rows(table: str) -> TooLargeError:
    return TooLargeError(
        f"the table `{table}` has over {MAX_ROWS:,} rows, too many to hold in memory; use "
        "fewer scans, or write a recording as CSV with `radarnet export`"
    )


class _Growing:
    def __init__(self, name: str) -> None:
        self._name = name
        self._pandas = pandas()
        self._chunks: list[DataFrame] = []
        self._rows: list[Sequence[Any]] = []
        self._count = 0

    def add(self, rows: Sequence[Sequence[Any]]) -> int:
        """Gives the number of rows so far."""
        self._count += len(rows)
        self._rows += rows
        if len(self._rows) >= _CHUNK:
            self._pack()
        return self._count

    def frame(self) -> "DataFrame":
        if self._rows or not self._chunks:
            self._pack()
        return self._pandas.concat(self._chunks, ignore_index=True).infer_objects()

    def _pack(self) -> None:
        """Typed by name, so that an id such as 007 stays text, and a column of None is NaN."""
        columns = ["scan", "time_s", *COLUMNS[self._name]]
        chunk = self._pandas.DataFrame(self._rows, columns=columns, dtype=object)
        for column in set(columns) - TEXT_COLUMNS:
            chunk[column] = self._pandas.to_numeric(chunk[column])
        self._chunks.append(chunk)
        self._rows = []
