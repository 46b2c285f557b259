"""A recording as tidy CSV: a file for each kind of thing, and a row for each one in each scan."""

import csv
import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import astuple, fields
from operator import itemgetter
from pathlib import Path
from typing import Any

from radarnet.common.csv_text import spreadsheet_text
from radarnet.common.errors import InputError
from radarnet.common.protocol.messages import COUNTERS
from radarnet.monitor.recording.layout import UPPER
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.scoring.snapshot import Figures, RadarRow, Snapshot
from radarnet.monitor.scoring.sums import LIVING
from radarnet.monitor.scoring.visits import TargetResult, by_entry, target_result

Rows = Iterator[Sequence[Any]]

_AXES = ("x", "y", "vx", "vy")
_STATE = ("x_m", "y_m", "vx_m_s", "vy_m_s")
_COVARIANCE = tuple(f"p_{_AXES[row]}_{_AXES[column]}" for row, column in zip(*UPPER, strict=True))
_AREA = ("bearing_rad", "width_rad", "near_m", "far_m")
_DETECTION = ("range_m", "azimuth_rad", "sigma_range_m", "sigma_azimuth_rad")
_FIGURES, _SEARCH, _REACH = Figures._fields[:4], Figures._fields[4:15], Figures._fields[15:]
# Those of _REACH that a radar has.
_HEARD = ("gospa_heard", "held_heard", "targets_heard", "newcomers", "newcomers_waited_s")
_RADAR, _CUT = RadarRow._fields[:6], RadarRow._fields[6:]

# Each also begins with `scan` and `time_s`. Programs read them by place, so a new one goes last.
COLUMNS = {
    "truth": ("target", *_STATE, "in_range", "scored"),
    "tracks": (
        *("radar", "target", "interest", *_STATE, *_COVARIANCE),
        *("track", "confirmed", "existence"),
    ),
    "beams": ("radar", "beam", "target", "track", *_AREA),
    "measurements": ("radar", "beam", "target", *_DETECTION, "track"),
    "metrics": (
        *(*_FIGURES, "yardstick_cost", *_SEARCH, "yardstick_gospa", "sharing"),
        *(*_REACH, *(f"living_{name}" for name in LIVING)),
    ),
    "radars": (*_RADAR, *_FIGURES, *_SEARCH, *_CUT, *_HEARD),
    "links": ("from", "to", *COUNTERS),
    "faults": ("id", "kind"),
    "events": ("kind", "radar", "text", "detail"),
    "targets": tuple(field.name for field in fields(TargetResult)),  # at the scan of its entry
}
TEXT_COLUMNS = {
    *("target", "radar", "track", "sharing", "status", "selector"),
    *("from", "to", "id", "kind", "text", "detail"),
}


def export(
    playback: Playback,
    files: Mapping[str, Path],
    progress: Callable[[int, int], None],
) -> dict[str, int]:
    """Write each table to its file, and count its rows. A failure leaves every file as it was."""
    drafts = {table: path.with_name(f".{path.name}.{os.getpid()}") for table, path in files.items()}
    try:
        counts = _write(playback, drafts, progress)
        for table, draft in drafts.items():
            draft.replace(files[table])
    except OSError as error:
        folder = next(iter(files.values())).parent
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return counts


def rows_by_scan(
    playback: Playback, tables: Collection[str], progress: Callable[[int, int], None]
) -> Iterator[tuple[str, list[Sequence[Any]]]]:
    """A table's name and some of its rows, each of which begins with the scan and its time."""

    period_s = playback.setting.scan_period_s

    def timed(scan: int, rows: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
        when = scan, round(scan * period_s, 9)
        return [(*when, *map(_finite, row)) for row in rows]

    # An event's scan may be one that the recording lacks.
    for event in playback.events() if "events" in tables else ():
        yield "events", timed(event.scan, [(event.kind, event.radar, event.text, event.detail)])
    by_scan = [table for table in tables if table != "events"]
    visits: dict[tuple[int, str], tuple[Any, ...]] = {}
    for done, snapshot in enumerate(playback.snapshots() if by_scan else (), 1):
        for table in by_scan:
            if table == "targets":
                visits |= by_entry(snapshot.targets, snapshot.visits)
            else:
                yield table, timed(snapshot.scan, _rows(table, snapshot, playback))
        progress(done, playback.count)
    for (entered, target), visit in sorted(visits.items()):
        yield "targets", timed(entered, [astuple(target_result(target, visit, period_s))])


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value


def _write(
    playback: Playback,
    files: Mapping[str, Path],
    progress: Callable[[int, int], None],
) -> dict[str, int]:
    counts, writers = dict.fromkeys(files, 0), {}
    with ExitStack() as stack:
        for table, path in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(path.open("w", encoding="utf-8", newline=""))
            writers[table] = csv.writer(file, lineterminator="\n")
            writers[table].writerow(("scan", "time_s", *COLUMNS[table]))
        stack.enter_context(playback.explained())
        for table, rows in rows_by_scan(playback, files, progress):
            writers[table].writerows(map(_cell, row) for row in rows)
            counts[table] += len(rows)
    return counts


def _rows(table: str, snapshot: Snapshot, playback: Playback) -> Iterable[Sequence[Any]]:
    match table:
        case "truth":
            flags = (own.astype(int).tolist() for own in (snapshot.in_range, snapshot.scored))
            return zip(snapshot.targets, *snapshot.truth.T.tolist(), *flags, strict=True)
        case "tracks":
            return _tracks(snapshot)
        case "beams":
            return _beams(snapshot)
        case "measurements":
            return _measurements(snapshot)
        case "metrics":
            cost, gospa = playback.yardstick(snapshot.scan, None)
            living = {f"living_{name}": value for name, value in vars(snapshot.living()).items()}
            more = {"yardstick_cost": cost, "yardstick_gospa": gospa, "sharing": snapshot.sharing}
            return [itemgetter(*COLUMNS[table])(snapshot.overall._asdict() | living | more)]
        case "radars":
            each = zip(snapshot.radars, snapshot.figures, strict=True)
            return (itemgetter(*COLUMNS[table])(row._asdict() | own._asdict()) for row, own in each)
        case "links":
            return (link[:-1] for link in snapshot.links)
        case _:
            return ((fault["id"], fault["kind"]) for fault in snapshot.faults)


def _tracks(snapshot: Snapshot) -> Rows:
    for n, (row, own) in enumerate(zip(snapshot.radars, snapshot.tracks, strict=True)):
        numbers = (own.interest, *own.states.T, *own.covariances[:, *UPPER].T)
        columns = (
            map(snapshot.assigned(n).get, own.names),
            *(column.tolist() for column in numbers),
            own.names,
            own.confirmed.astype(int).tolist(),
            own.existence.tolist(),
        )
        for values in zip(*columns, strict=True):
            yield row.radar, *values


def _beams(snapshot: Snapshot) -> Rows:
    for n, row in enumerate(snapshot.radars):
        beams = zip(snapshot.beams[n], snapshot.aimed_at(n), strict=True)
        for number, (beam, target) in enumerate(beams, 1):
            area: Sequence[float | None] = beam.area or [None] * len(_AREA)
            yield row.radar, number, target, beam.track, *area


def _measurements(snapshot: Snapshot) -> Rows:
    for row, beams in zip(snapshot.radars, snapshot.beams, strict=True):
        for number, beam in enumerate(beams, 1):
            target = None if beam.area else beam.track  # only the paper's world says whose it is
            for detection in beam.detections:
                yield row.radar, number, target, *detection, beam.track
