"""Writes a run to one SQLite file. docs/dashboard.md describes the format; `playback` reads it."""

import json
import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError, RadarnetError
from radarnet.common.scenario.files import as_data
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.pairs import joined
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.snapshot import Snapshot, Snapshots, setting_of

# Every later release must read this format. Add tables or columns; never change one.
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"RNET")
UPPER = np.triu_indices(4)
CHECKPOINT_EVERY_S = 0.5

_FIGURES = "cost REAL, position_rmse_m REAL, nees REAL, targets_scored INTEGER"
_SCHEMA = f"""
PRAGMA page_size = 16384;  -- halves the time that a large scan takes
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE run (
    format_version INTEGER, radarnet_version TEXT, started_utc TEXT,
    name TEXT, scan_period_s REAL, scenario TEXT);
CREATE TABLE sites (radar TEXT, x_m REAL, y_m REAL, budget INTEGER, max_range_m REAL);
CREATE TABLE scans (scan INTEGER PRIMARY KEY, {_FIGURES});
CREATE TABLE radars (
    scan INTEGER, radar TEXT, status TEXT, selector TEXT, busy_s REAL, overruns INTEGER,
    too_old INTEGER, {_FIGURES}, beams TEXT, PRIMARY KEY (scan, radar)) WITHOUT ROWID;
CREATE TABLE links (
    scan INTEGER, sender TEXT, receiver TEXT, sent INTEGER, delivered INTEGER, dropped INTEGER,
    bytes INTEGER, late INTEGER, duplicates INTEGER, invalid INTEGER, faults TEXT,
    PRIMARY KEY (scan, sender, receiver)) WITHOUT ROWID;
CREATE TABLE arrays (
    scan INTEGER PRIMARY KEY, targets TEXT, truth BLOB, interest BLOB, states BLOB,
    covariances BLOB);
CREATE TABLE faults (id TEXT PRIMARY KEY, first_scan INTEGER, last_scan INTEGER, fault TEXT);
CREATE TABLE events (scan INTEGER, text TEXT, radar TEXT);
CREATE TABLE yardstick (
    scan INTEGER, radar TEXT, cost REAL, PRIMARY KEY (scan, radar)) WITHOUT ROWID;
"""


class RecordingError(RadarnetError):
    """A recording could not be written. What it held before is still readable."""


def claim_recording(path: Path, *, overwrite: bool) -> Path:
    """The absolute path, once it is known that a new file can be made there."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device; give the name of a new file")
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"{path} already exists; choose another name, or pass --overwrite")
        for suffix in ("", "-wal", "-shm", "-journal"):
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        path.touch(exist_ok=False)
        path.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    return path.absolute()


class Recorder:
    """Commits each scan, so a writer that is killed loses only the one that it was writing."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._path = path
        self._snapshots = Snapshots(scenario)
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
        self.add_snapshot(self._snapshots.take(score))

    def add_snapshot(self, snapshot: Snapshot) -> None:
        scan = snapshot.scan
        if scan <= self._last_scan:
            raise self._error(f"the network started over at scan {scan}")
        tracks = joined(snapshot.tracks)
        arrays = (snapshot.truth, tracks.interest, tracks.states, tracks.covariances[..., *UPPER])
        radars = zip(snapshot.radars, snapshot.figures, map(_json, snapshot.beams), strict=True)
        with self._explained(), self._db:
            self._insert("scans", [(scan, *snapshot.overall)])
            self._insert("arrays", [(scan, _json(snapshot.targets), *map(_blob, arrays))])
            self._insert("radars", [(scan, *row, *own, beams) for row, own, beams in radars])
            self._insert("links", [(scan, *row[:-1], _json(row.faults)) for row in snapshot.links])
            self._db.executemany(
                "INSERT INTO faults VALUES (?, ?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET last_scan = excluded.last_scan",
                [(fault["id"], scan, scan, _json(fault)) for fault in snapshot.faults],
            )
        self._last_scan = scan
        self._checkpoint()

    def add_yardstick(self, scan: int, costs: Sequence[float]) -> None:
        with self._explained(), self._db:
            rows = zip(self._snapshots.radars, costs, strict=True)
            self._insert("yardstick", [(scan, radar, cost) for radar, cost in rows])

    def add_event(self, scan: int, text: str, radar: str | None) -> None:
        with self._explained(), self._db:
            self._insert("events", [(scan, text, radar)])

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
        self._db.executescript(_SCHEMA)
        self._insert("run", [(*made, *setting[:2], _json(as_data(scenario)))])
        self._insert("sites", setting.sites)
        self._db.commit()
        self._checkpoint()

    def _checkpoint(self) -> None:
        """Keeps the main file current, for whoever copies it without its log."""
        if time.monotonic() >= self._checkpoint_due:
            with self._explained():
                self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
            self._checkpoint_due = time.monotonic() + CHECKPOINT_EVERY_S

    def _insert(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            marks = ", ".join("?" * len(rows[0]))
            self._db.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)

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
        return RecordingError(f"recording to {self._path} {when}: {cause}")


def _blob(array: Floats) -> bytes:
    return array.astype("<f8", copy=False).tobytes()


def _json(value: Iterable[Any]) -> str:
    return json.dumps(value, ensure_ascii=False) if value else "[]"
