"""Reads a recording. It needs nothing but the file: no scenario model, selector or trajectory."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.monitor.recording.recorder import APPLICATION_ID, FORMAT_VERSION, UPPER
from radarnet.monitor.scoring.pairs import of_every_target
from radarnet.monitor.scoring.snapshot import (
    Beam,
    Figures,
    LinkRow,
    RadarRow,
    Setting,
    Site,
    Snapshot,
)

_SQLITE_MARK = b"SQLite format 3\0"
_FIGURES = ", ".join(Figures._fields)


class Playback:
    """Sees the file as it was when opened, even if a monitor is still writing it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._check_mark()
        with self.explained():
            self._db = _open(path)
            try:
                self._check_format()
                self._read_head()
            except BaseException:
                self._db.close()
                raise

    def close(self) -> None:
        self._db.close()

    def query(self, sql: str, *values: object) -> list[Any]:
        with self.explained():
            return self._db.execute(sql, values).fetchall()

    def scan_at(self, scan: int) -> int:
        """That scan or, where the recording skips it, the one before."""
        [(found,)] = self.query("SELECT max(scan) FROM scans WHERE scan <= ?", scan)
        return int(found or self.first)

    def snapshots(self) -> Iterator[Snapshot]:
        scan = self.first
        while scan is not None and scan <= self.last:
            yield self.snapshot(scan)
            [(scan,)] = self.query("SELECT min(scan) FROM scans WHERE scan > ?", scan)

    def snapshot(self, scan: int) -> Snapshot:
        with self.explained():
            [overall] = self.query(f"SELECT {_FIGURES} FROM scans WHERE scan = ?", scan)
            columns = f"{', '.join(RadarRow._fields)}, {_FIGURES}, beams"
            found = self.query(f"SELECT {columns} FROM radars WHERE scan = ?", scan)
            by_radar = {row[0]: row for row in found}
            rows = [by_radar[site.radar] for site in self.setting.sites]
            targets, truth = self.truth(scan)
            [blobs] = self.query(
                "SELECT interest, states, covariances FROM arrays WHERE scan = ?", scan
            )
            shape = len(rows), len(targets)
            P = np.empty((*shape, 4, 4))
            P[..., *UPPER] = P[..., *UPPER[::-1]] = _array(blobs[2], *shape, 10)
            faults = self.query(
                "SELECT fault FROM faults WHERE ? BETWEEN first_scan AND last_scan", scan
            )
            each = zip(_array(blobs[1], *shape, 4), P, _array(blobs[0], *shape), strict=True)
            return Snapshot(
                scan=scan,
                targets=targets,
                truth=truth,
                tracks=[of_every_target(targets, *arrays) for arrays in each],
                beams=[tuple(map(Beam._make, json.loads(row[-1]))) for row in rows],
                radars=[RadarRow._make(row[: len(RadarRow._fields)]) for row in rows],
                figures=[Figures._make(row[len(RadarRow._fields) : -1]) for row in rows],
                overall=Figures(*overall),
                links=self.links(scan),
                faults=[json.loads(fault) for (fault,) in faults],
            )

    def truth(self, scan: int) -> tuple[tuple[str, ...], Floats]:
        with self.explained():
            [(names, blob)] = self.query("SELECT targets, truth FROM arrays WHERE scan = ?", scan)
            targets = _names(names)
            return targets, _array(blob, len(targets), 4)

    def links(self, scan: int) -> list[LinkRow]:
        rows = self.query(f"SELECT {', '.join(LinkRow._fields)} FROM links WHERE scan = ?", scan)
        with self.explained():
            links = (LinkRow._make((*row[:-1], _names(row[-1]))) for row in rows)
            return sorted(links, key=lambda k: (self._places[k.sender], self._places[k.receiver]))

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Whatever a damaged file makes the code inside raise becomes an InputError."""
        try:
            yield
        except (sqlite3.Error, ValueError, TypeError, LookupError, OverflowError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise InputError(f"{self.path}: damaged or cut short ({cause})") from None

    def _check_mark(self) -> None:
        try:
            with self.path.open("rb") as file:
                mark = file.read(len(_SQLITE_MARK))
        except OSError as error:
            raise InputError(f"{self.path}: cannot read it: {error.strerror}") from None
        if mark != _SQLITE_MARK:
            found = "is not a recording" if mark else "is empty"
            raise InputError(f"{self.path}: {found}; `radarnet run --record FILE` makes one")

    def _check_format(self) -> None:
        if self.query("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise InputError(f"{self.path}: is an SQLite file, but not a recording")
        [(found,)] = self.query("PRAGMA user_version")
        if found > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has recording format {found}, and this radarnet reads up to "
                f"{FORMAT_VERSION}; upgrade radarnet"
            )

    def _read_head(self) -> None:
        [(name, period_s, scenario)] = self.query("SELECT name, scan_period_s, scenario FROM run")
        sites = self.query(f"SELECT {', '.join(Site._fields)} FROM sites ORDER BY rowid")
        self.setting = Setting(name, float(period_s), tuple(map(Site._make, sites)))
        self.scenario: dict[str, Any] = json.loads(scenario)
        self._places = {site.radar: n for n, site in enumerate(self.setting.sites)}
        [(first, last, count)] = self.query("SELECT min(scan), max(scan), count(*) FROM scans")
        if not count:
            raise InputError(f"{self.path}: holds no scans; its run ended before the first")
        self.first, self.last, self.count = int(first), int(last), int(count)


def _open(path: Path) -> sqlite3.Connection:
    address = f"{path.absolute().as_uri()}?mode=ro"
    db = sqlite3.connect(address, uri=True)
    try:
        db.execute("PRAGMA user_version")
    except sqlite3.DatabaseError:
        # An unfinished recording in a read-only folder, where its log cannot be opened.
        db.close()
        db = sqlite3.connect(f"{address}&immutable=1", uri=True)
    return db


def _names(text: str) -> tuple[str, ...]:
    return tuple(map(str, json.loads(text)))


def _array(blob: bytes, *shape: int) -> Floats:
    return np.frombuffer(blob, "<f8").reshape(shape)
