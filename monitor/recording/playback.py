"""Reads a recording. It needs nothing but the file: no scenario model, selector or trajectory."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.monitor.recording import cells
from radarnet.monitor.recording.events import Entry, fault_end, fault_start
from radarnet.monitor.recording.layout import APPLICATION_ID, FORMAT_VERSION
from radarnet.monitor.scoring.pairs import Paired, of_every_target
from radarnet.monitor.scoring.snapshot import (
    Figures,
    LinkRow,
    RadarRow,
    Setting,
    Site,
    Snapshot,
)
from radarnet.monitor.scoring.sums import Ideal, together

_SQLITE_MARK = b"SQLite format 3\0"
_OF_TARGETS = ("in_range", "scored", "visits")


class Playback:
    """Sees the file as it was when opened, even if a monitor is still writing it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._columns: dict[str, set[str]] = {}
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
            rows = self._of_each_radar("radars", (*RadarRow._fields, "beams", "detections"), scan)
            figures = self._of_each_radar("radars", Figures._fields, scan)
            targets, truth = self.truth(scan)
            read = self._own_tracks if self.setting.cutoff_m else self._tracks_of_every_target
            [(in_range, scored, visits)] = self._select("arrays", _OF_TARGETS, scan)
            in_range = in_range or bytes([True]) * len(targets)
            faults = self.query(
                "SELECT fault FROM faults WHERE ? BETWEEN first_scan AND last_scan", scan
            )
            [(sharing, utc_s)] = self._select("scans", ("sharing", "utc_s"), scan)
            return Snapshot(
                scan=scan,
                targets=targets,
                truth=truth,
                in_range=cells.flags_from(in_range, len(targets)),
                scored=cells.flags_from(scored or in_range, len(targets)),
                visits=cells.visits_from(visits, len(targets)),
                tracks=read(scan, targets),
                beams=[cells.beams_from(*row[-2:]) for row in rows],
                radars=[RadarRow._make((*row[:-4], row[-4] or 0, row[-3] or 0)) for row in rows],
                figures=list(map(Figures._make, figures)),
                overall=self.figures(scan, None),
                links=self.links(scan),
                faults=[json.loads(fault) for (fault,) in faults],
                sharing=sharing or self.scenario.get("sharing", "direct"),
                origin=self._origin,
                utc_s=utc_s,
            )

    def figures(self, scan: int, radar: str | None) -> Figures:
        """That radar's, or the network's."""
        table = "scans" if radar is None else "radars"
        with self.explained():
            [row] = self._select(table, Figures._fields, scan, radar)
            return Figures._make(row)

    def yardstick(self, scan: int, radar: str | None) -> tuple[float | None, float | None]:
        """Its cost and GOSPA."""
        with self.explained():
            return together(self._select("yardstick", Ideal._fields, scan, radar))

    def events(self, last: int = -1) -> list[Entry]:
        """In order of scan: the `last` so many, or all."""
        sql = f"SELECT {self._listed('events', Entry._fields)} FROM events ORDER BY rowid DESC"
        with self.explained():
            rows = reversed(self.query(f"{sql} LIMIT ?", last))
            entries = [Entry._make((*row[:3], row[3] or "note", row[4] or "")) for row in rows]
            if self._format == 1:  # it logged no faults, but it has their spans
                for end, text in self.query("SELECT last_scan, fault FROM faults"):
                    entries.append(fault_start(fault := json.loads(text)))
                    entries += [fault_end(fault, end + 1)] if end < self.last else []
            return sorted(entries, key=lambda entry: entry.scan)

    def truth(self, scan: int) -> tuple[tuple[str, ...], Floats]:
        with self.explained():
            [(names, blob)] = self.query("SELECT targets, truth FROM arrays WHERE scan = ?", scan)
            targets = cells.names_from(names)
            return targets, cells.floats_from(blob, len(targets), 4)

    def links(self, scan: int) -> list[LinkRow]:
        rows = self.query(f"SELECT {', '.join(LinkRow._fields)} FROM links WHERE scan = ?", scan)
        with self.explained():
            links = (LinkRow._make((*row[:-1], cells.names_from(row[-1]))) for row in rows)
            return sorted(links, key=lambda k: (self._places[k.sender], self._places[k.receiver]))

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Whatever a damaged file makes the code inside raise becomes an InputError."""
        try:
            yield
        except (sqlite3.Error, ValueError, TypeError, LookupError, OverflowError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise InputError(f"{self.path}: damaged or cut short ({cause})") from None

    def _select(
        self, table: str, columns: Iterable[str], scan: int, radar: str | None = None
    ) -> list[Any]:
        sql = f"SELECT {self._listed(table, columns)} FROM {table} WHERE scan = ?"
        if radar is None:
            return self.query(sql, scan)
        return self.query(f"{sql} AND radar = ?", scan, radar)

    def _listed(self, table: str, columns: Iterable[str]) -> str:
        """A column that came after the file's format reads as null."""
        if table not in self._columns:
            self._columns[table] = {row[1] for row in self.query(f"PRAGMA table_info({table})")}
        known = self._columns[table]
        is_current = self._format == FORMAT_VERSION  # and then a missing one is damage
        return ", ".join(name if is_current or name in known else "NULL" for name in columns)

    def _of_each_radar(self, table: str, columns: Iterable[str], scan: int) -> list[Any]:
        found = {row[0]: row[1:] for row in self._select(table, ("radar", *columns), scan)}
        return [found[site.radar] for site in self.setting.sites]

    def _tracks_of_every_target(self, scan: int, targets: tuple[str, ...]) -> list[Paired]:
        [(interest, x, P)] = self._select("arrays", ("interest", "states", "covariances"), scan)
        shape = len(self.setting.sites), len(targets)
        arrays = (
            cells.floats_from(x, *shape, 4),
            cells.covariances_from(P, *shape),
            cells.floats_from(interest, *shape),
        )
        return [of_every_target(targets, *own) for own in zip(*arrays, strict=True)]

    def _own_tracks(self, scan: int, targets: tuple[str, ...]) -> list[Paired]:
        columns = "names", "states", "covariances", "existence", "confirmed", "target", "scored"
        tracks = [cells.tracks_from(*row) for row in self._of_each_radar("tracks", columns, scan)]
        if any(own.target.max(initial=-1) >= len(targets) for own in tracks):
            raise ValueError("a track is assigned to a target that does not exist")
        return tracks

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
        self._format = int(found)

    def _read_head(self) -> None:
        head = "name", "scan_period_s", "scenario", "cutoff_m", "area", "origin_lat", "origin_lon"
        [(name, period_s, scenario, cutoff_m, area, *origin)] = self.query(
            f"SELECT {self._listed('run', head)} FROM run"
        )
        rings = [[(float(x), float(y)) for x, y in ring] for ring in json.loads(area or "[]")]
        sites = self.query(f"SELECT {', '.join(Site._fields)} FROM sites ORDER BY rowid")
        self.setting = Setting(
            name, float(period_s), tuple(map(Site._make, sites)), cutoff_m, rings
        )
        self.scenario: dict[str, Any] = json.loads(scenario)
        if None in origin:  # format 1 has it only in the scenario
            origin = dict(dict(self.scenario).get("recorded", ())).get("origin", [])
        self._origin = (float(origin[0]), float(origin[1])) if origin else None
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
