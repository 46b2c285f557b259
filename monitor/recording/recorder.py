"""Writes a run to one SQLite file. `layout` has its tables, and `playback` reads it."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from radarnet.common.errors import InputError, RadarnetError
from radarnet.common.scenario.files import as_data
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.recording import cells
from radarnet.monitor.recording.events import Chronicle, Entry
from radarnet.monitor.recording.layout import (
    FORMAT_VERSION,
    PAGE_BYTES,
    PART_TABLE,
    SCHEMA,
    STORED_VISIT,
    SUFFIXES,
    UPPER,
)
from radarnet.monitor.scoring.pairs import joined
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.snapshot import (
    Beam,
    Figures,
    RadarRow,
    Snapshot,
    Snapshots,
    setting_of,
)
from radarnet.monitor.scoring.sums import Ideal

CHECKPOINT_EVERY_S = 0.5
SMALL_PART_BYTES, SMALL_PAGE_BYTES = 4_000_000, 4096  # empty tables must not fill a part

_SCAN_COLUMNS = ("scan", *Figures._fields, "sharing", "utc_s")
_RADAR_COLUMNS = ("scan", *RadarRow._fields, *Figures._fields, "beams", "detections")


class RecordingError(RadarnetError):
    """A recording could not be written. What it held before is still readable."""


class Part(NamedTuple):
    """What makes a recording one of a series; see `parts`."""

    series: str
    number: int
    full_bytes: int
    make_room: Callable[[int], None]  # is told, before each commit, how large it leaves the file


def claim_recording(path: Path, *, overwrite: bool) -> Path:
    """The absolute path, once it is known that a new file can be made there."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device; give the name of a new file")
        if os.path.lexists(path) and not overwrite:
            raise InputError(
                f"{path} already exists; choose another name, or give the command --overwrite"
            )
        for suffix in SUFFIXES:
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        path.touch(exist_ok=False)
        path.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    return path.absolute()


class Recorder:
    """Commits each scan, so a writer that is killed loses only the one that it was writing."""

    def __init__(self, path: Path, scenario: Scenario, part: Part | None = None) -> None:
        self.path = path
        self._part = part
        is_small = part and part.full_bytes < SMALL_PART_BYTES
        self._page_bytes = SMALL_PAGE_BYTES if is_small else PAGE_BYTES
        self._snapshots = Snapshots(scenario)
        self._chronicle = Chronicle()
        self._searching = scenario.sensing is not None
        self._last_scan = 0
        self._checkpoint_due = 0.0
        with self._explained():
            path.touch(exist_ok=False)
            self._db = sqlite3.connect(path)
            try:
                self._begin(scenario)
            except BaseException:
                self._db.close()
                path.unlink()
                raise

    def add(self, score: Score) -> None:
        snapshot = self._snapshots.take(score)
        self.add_snapshot(snapshot)
        for entry in self._chronicle.news(score, snapshot):
            self.add_event(entry)

    def add_snapshot(self, snapshot: Snapshot) -> None:
        scan = snapshot.scan
        if scan <= self._last_scan:
            raise self._error(f"the network started over at scan {scan}")
        each = zip(snapshot.radars, snapshot.figures, snapshot.beams, strict=True)
        radars = [(scan, *row, *own, *self._beams(beams)) for row, own, beams in each]
        with self._commit():
            self._insert(
                "scans",
                [(scan, *snapshot.overall, snapshot.sharing, snapshot.utc_s)],
                _SCAN_COLUMNS,
            )
            if snapshot.origin and not self._last_scan:
                self._db.execute("UPDATE run SET origin_lat = ?, origin_lon = ?", snapshot.origin)
            self._insert("radars", radars, _RADAR_COLUMNS)
            self._insert_tracks(snapshot)
            self._insert(
                "links", [(scan, *row[:-1], cells.as_json(row.faults)) for row in snapshot.links]
            )
            self._db.executemany(
                "INSERT INTO faults VALUES (?, ?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET last_scan = excluded.last_scan",
                [(fault["id"], scan, scan, cells.as_json(fault)) for fault in snapshot.faults],
            )
        self._last_scan = scan
        self._checkpoint()

    def add_yardstick(self, scan: int, radars: Sequence[Ideal]) -> None:
        with self._commit():
            rows = zip(self._snapshots.radars, radars, strict=True)
            self._insert("yardstick", [(scan, radar, *own) for radar, own in rows])

    def add_event(self, entry: Entry) -> None:
        with self._commit():
            self._insert("events", [entry])

    def close(self) -> None:
        """Leaves one file. If a reader or a full disk prevents that, the log stays beside it."""
        with suppress(sqlite3.Error):
            self._db.execute("PRAGMA busy_timeout = 0")
            self._db.execute("PRAGMA journal_mode = DELETE")
        self._db.close()

    def _begin(self, scenario: Scenario) -> None:
        setting = setting_of(scenario)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        made = (FORMAT_VERSION, version("radarnet"), now)
        self._db.execute(f"PRAGMA page_size = {self._page_bytes}")
        if part := self._part:
            log_pages = min(part.full_bytes // 2 // self._page_bytes, 1000)
            self._db.execute(f"PRAGMA wal_autocheckpoint = {log_pages}")
            self._db.execute("PRAGMA cache_spill = OFF")  # nothing is written before there is room
            part.make_room(4 * self._page_bytes)
        self._db.executescript(SCHEMA)
        if part:
            self._db.execute(PART_TABLE)
            self._insert("part", [(part.series, self.path.name, part.number)])
        whole, area = cells.as_json(as_data(scenario)), cells.as_json(setting.area)
        self._insert("run", [(*made, *setting[:2], whole, setting.cutoff_m, None, None, area)])
        with self._commit():
            self._insert("sites", setting.sites)
        self._checkpoint()

    def _beams(self, beams: Sequence[Beam]) -> tuple[str, str]:
        """The columns `beams`, which only the paper's world can fill, and `detections`."""
        named = [
            (beam.track, *(beam.detections[0][:2] if beam.detections else (None, None)))
            for beam in (() if self._searching else beams)
        ]
        return cells.as_json(named), cells.as_json(beams)

    def _insert_tracks(self, snapshot: Snapshot) -> None:
        """In the paper's world every radar has the same list, so one block holds them all."""
        scan = snapshot.scan
        truth = scan, cells.as_json(snapshot.targets), cells.as_blob(snapshot.truth)
        if self._searching:
            flags = (cells.as_blob(own, "u1") for own in (snapshot.in_range, snapshot.scored))
            visits = cells.as_blob(snapshot.visits, STORED_VISIT)
            self._insert("arrays", [(*truth, None, None, None, *flags, visits)])
            each = zip(snapshot.radars, snapshot.tracks, strict=True)
            self._insert(
                "tracks", [(scan, row.radar, *cells.tracks_as_cells(own)) for row, own in each]
            )
        else:
            tracks = joined(snapshot.tracks)
            arrays = tracks.interest, tracks.states, tracks.covariances[..., *UPPER]
            self._insert("arrays", [(*truth, *map(cells.as_blob, arrays), None, None, None)])

    def _checkpoint(self) -> None:
        """Keeps the main file current, for whoever copies it without its log."""
        if time.monotonic() >= self._checkpoint_due:
            with self._explained():
                self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
            self._checkpoint_due = time.monotonic() + CHECKPOINT_EVERY_S

    def _insert(
        self, table: str, rows: Sequence[Sequence[Any]], columns: Sequence[str] = ()
    ) -> None:
        if rows:
            names = f"({', '.join(columns)})" if columns else ""
            marks = ", ".join("?" * len(rows[0]))
            self._db.executemany(f"INSERT INTO {table} {names} VALUES ({marks})", rows)

    @contextmanager
    def _commit(self) -> Iterator[None]:
        with self._explained(), self._db:
            yield
            if self._part:
                [(pages,)] = self._db.execute("PRAGMA page_count")
                self._part.make_room(pages * self._page_bytes)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._error(str(error.strerror)) from None
        except (sqlite3.Error, OverflowError) as error:
            # SQLite calls it an I/O error when a quota or a size limit is reached.
            hint = "; is the disk full?" if "I/O" in str(error) else ""
            raise self._error(str(error).replace("database or", "the") + hint) from None

    def _error(self, cause: str) -> RecordingError:
        when = f"stopped after scan {self._last_scan}" if self._last_scan else "could not start"
        return RecordingError(f"recording to {self.path} {when}: {cause}")
