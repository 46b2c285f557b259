"""A recording under a limit: a series of whole recordings, of which the oldest are deleted."""

import itertools
import os
import re
import sqlite3
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from hashlib import blake2b
from pathlib import Path

from radarnet.common.errors import InputError
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.recording.events import Entry
from radarnet.monitor.recording.layout import APPLICATION_ID, SUFFIXES
from radarnet.monitor.recording.recorder import Part, Recorder, RecordingError, claim_recording
from radarnet.monitor.scoring.snapshot import Snapshot
from radarnet.monitor.scoring.sums import Ideal

PARTS = 8  # that would fill the limit
MAX_EVENTS_HELD = 4000
_INDEX_BYTES = 32_768  # SQLite's -shm grows by this much
_ANY_SCAN = "SELECT EXISTS (SELECT * FROM scans)"


class Series:
    """The parts at one place, which is a folder or the name of the first.

    Each part holds a hash of that place, and its own name. So no other file is taken for one,
    whatever it is called, and nor is a part that its user has copied, moved or renamed.
    """

    def __init__(self, place: Path) -> None:
        is_folder = os.path.isdir(place)  # noqa: PTH112, as Path raises on one that we may not enter
        self.name = "" if is_folder else place.name
        self._place = place
        self._folder = place if is_folder else place.parent
        whole = f"{os.path.realpath(self._folder)}/{self.name}"
        self.mark = blake2b(os.fsencode(whole), digest_size=8).hexdigest()
        numbered = rf"{re.escape(place.stem)}(-\d+)?{re.escape(place.suffix)}"
        self._names = re.compile(r"\d{8}T\d{6}Z-\d+\.db" if is_folder else numbered)

    def parts(self) -> list[tuple[int, Path]]:
        """With their numbers, oldest first."""
        return sorted((number, path) for path in self._named() if (number := self.number_of(path)))

    def number_of(self, path: Path) -> int | None:
        sql = "SELECT number FROM part WHERE series = ? AND file = ?"
        return _peek(path, sql, self.mark, path.name) if _is_recording(path) else None

    def is_empty(self, path: Path) -> bool:
        """Whether it is what a writer leaves if it is killed before a part's first scan."""
        may_be = _is_blank(path) or (_is_recording(path) and not _peek(path, _ANY_SCAN))
        if not (may_be and _fold_log(path)):  # its tables and scans may be only in the log
            return False
        return _is_blank(path) or (bool(self.number_of(path)) and _peek(path, _ANY_SCAN) == 0)

    def delete_empty(self) -> None:
        for path in filter(self.is_empty, self._named()):
            with suppress(OSError):
                _delete(path)

    def free_name(self, after: int) -> tuple[int, Path]:
        def named(number: int) -> Path:
            if not self.name:
                return self._folder / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{number}.db"
            place = self._place
            return place.with_stem(f"{place.stem}-{number}") if number > 1 else place

        names = ((number, named(number)) for number in itertools.count(after + 1))
        return next(pair for pair in names if not any(map(os.path.lexists, _files(pair[1]))))

    def _named(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if self._names.fullmatch(path.name)]


def claim_series(place: Path, *, overwrite: bool) -> Path:
    """As `claim_recording`, but a folder will do, and a series that is there goes on."""
    series = Series(place)
    if series.name and (overwrite or not (series.is_empty(place) or series.number_of(place))):
        return claim_recording(place, overwrite=overwrite)
    if not os.access(place.parent if series.name else place, os.R_OK | os.W_OK | os.X_OK):
        raise InputError(f"{place}: cannot write there: Permission denied")
    return place.absolute()


class PartsRecorder:
    """Room is made before each commit, so the files are within the limit at every moment."""

    def __init__(self, place: Path, scenario: Scenario, limit: int) -> None:
        self.path = place
        self._series = Series(place)
        self._scenario = scenario
        self._limit = limit
        self._recorder: Recorder | None = None  # a part begins with a scan, or it would not replay
        self._number = self._first_scan = self._last_scan = 0
        self._bytes = 0  # of this part, with its log folded in
        self._earlier_bytes = 0
        self._events: deque[Entry] = deque(maxlen=MAX_EVENTS_HELD)  # until their scans are written

    def add_snapshot(self, snapshot: Snapshot) -> None:
        if self._recorder is None or self._is_full() or snapshot.scan <= self._last_scan:
            self._recorder = self._next_part()
            self._first_scan = snapshot.scan
        self._recorder.add_snapshot(snapshot)
        self._last_scan = snapshot.scan
        for _ in range(len(self._events)):
            entry = self._events.popleft()
            (self._recorder.add_event if self._holds(entry) else self._events.append)(entry)

    def add_yardstick(self, scan: int, radars: Sequence[Ideal]) -> None:
        if self._recorder and scan >= self._first_scan:
            self._recorder.add_yardstick(scan, radars)

    def add_event(self, entry: Entry) -> None:
        if self._recorder and self._holds(entry) and not self._is_full():
            self._recorder.add_event(entry)
        else:
            self._events.append(entry)

    def close(self) -> None:
        with suppress(RecordingError):
            while self._recorder and self._events:
                self._recorder.add_event(self._events.popleft())
        self._close_part()

    def _holds(self, entry: Entry) -> bool:
        return entry.scan <= self._last_scan

    def _is_full(self) -> bool:
        """The log outgrows the file only while a reader pins it."""
        return max(self._bytes, _size(f"{self.path}-wal") // 2) >= self._limit // PARTS

    def _next_part(self) -> Recorder:
        self._close_part()
        try:
            if not self._number:
                self._series.delete_empty()
            earlier = self._series.parts()
            self._number, self.path = self._series.free_name(
                max([self._number, *(number for number, _ in earlier)])
            )
            for _, path in earlier:
                _fold_log(path)
            self._earlier_bytes = sum(_most_bytes(path) for _, path in earlier)
            part = Part(self._series.mark, self._number, self._limit // PARTS, self._make_room)
        except OSError as error:
            raise RecordingError(f"cannot record to {self.path}: {error.strerror}") from None
        self._last_scan = 0
        return Recorder(self.path, self._scenario, part)

    def _close_part(self) -> None:
        if self._recorder:
            self._recorder.close()
            self._recorder = None
            if not self._last_scan:
                with suppress(OSError):
                    _delete(self.path)

    def _make_room(self, file_bytes: int) -> None:
        """For a commit that leaves the part so large. At worst it logs every page."""
        log_bytes = _size(f"{self.path}-wal") + file_bytes
        needed = file_bytes + log_bytes + log_bytes // 50 + _INDEX_BYTES  # a fiftieth is overhead
        if needed > self._limit:
            raise OverflowError(f"one scan needs a --record-limit of over {needed:,} bytes")
        if self._earlier_bytes + needed > self._limit:
            # Listed afresh, as its user may have moved or replaced any of them.
            sizes = {p: _most_bytes(p) for _, p in self._series.parts() if p != self.path}
            self._earlier_bytes = sum(sizes.values())
            for path in _oldest_first(list(sizes)):
                if self._earlier_bytes + needed <= self._limit:
                    break
                _delete(path)
                self._earlier_bytes -= sizes[path]
        self._bytes = file_bytes


def _oldest_first(parts: list[Path]) -> Iterator[Path]:
    """But last those in use, as another monitor may be writing one."""
    in_use = []
    for path in parts:
        if _fold_log(path):
            yield path
        else:
            in_use.append(path)
    yield from in_use


def _peek(path: Path, sql: str, *values: str) -> int | None:
    """One number from a file that may not be ours, or may be no database at all."""
    with suppress(OSError, sqlite3.Error, ValueError, TypeError):
        if path.is_file() and not path.is_symlink():
            # Immutable, or SQLite would make files beside it.
            address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
            with closing(sqlite3.connect(address, uri=True)) as db:
                db.execute("PRAGMA writable_schema = ON")  # reads one killed in mid-checkpoint
                [(number,)] = db.execute(sql, values)
            return int(number)
    return None


def _is_recording(path: Path) -> bool:
    return _peek(path, "PRAGMA application_id") == APPLICATION_ID


def _is_blank(path: Path) -> bool:
    """Of no bytes, or a database with no table. SQLite takes a file of one byte for one too."""
    return _size(path) != 1 and _peek(path, "SELECT count(*) FROM sqlite_master") == 0


def _fold_log(path: Path) -> bool:
    """Make one file of a part whose writer was killed. That fails while anyone has it open."""
    if os.path.lexists(f"{path}-wal"):
        try:
            address = f"{path.absolute().as_uri()}?mode=rw"
            with closing(sqlite3.connect(address, timeout=0, uri=True)) as db:
                db.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            return error.sqlite_errorcode != sqlite3.SQLITE_BUSY
    return True


def _delete(part: Path) -> None:
    for file in reversed(_files(part)):  # itself last, as only it shows whose the others are
        file.unlink(missing_ok=True)


def _most_bytes(part: Path) -> int:
    """A log counts twice, since it is copied into the file before it goes."""
    return sum(map(_size, _files(part))) + _size(f"{part}-wal")


def _files(part: Path) -> list[Path]:
    return [Path(f"{part}{suffix}") for suffix in SUFFIXES]


def _size(file: Path | str) -> int:
    try:
        return os.lstat(file).st_size
    except OSError:
        return 0
