"""A table's rows as arrays, less the rows that hold no usable report; those are counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting
from radarnet.truth_server.trajectories import source
from radarnet.truth_server.trajectories.columns.angles import LARGEST
from radarnet.truth_server.trajectories.columns.identity import tidy_id
from radarnet.truth_server.trajectories.columns.names import name_key
from radarnet.truth_server.trajectories.columns.numbers import is_blank
from radarnet.truth_server.trajectories.columns.table import Row, Table
from radarnet.truth_server.trajectories.layout import Layout
from radarnet.truth_server.trajectories.ledger import Ledger

_CHUNK_FIELDS = 20_000
_FIXED_STATIONS = ("base station", "aton")


@dataclass(frozen=True)
class Reports:
    ids: tuple[str, ...]
    """Sorted."""
    target: Ints  # (n,) index into ids
    time: Floats  # (n,)
    place: Floats  # (n, 2)
    line: Ints  # (n,)
    guessed_unit: bool


def read_reports(table: Table, layout: Layout, ledger: Ledger) -> Reports:
    times = layout.time_reader(ledger)
    codes: dict[str, int] = {}
    targets, places, lines = [], [], []
    usable = _well_formed(table, layout, ledger)
    while chunk := list(islice(usable, _CHUNK_FIELDS // len(table.header) + 1)):
        place = layout.places([row for _, row in chunk])
        keep = _has_position(chunk, place, table, layout, ledger)
        numbers = [line for (line, _), kept in zip(chunk, keep, strict=True) if kept]
        rows = [row for (_, row), kept in zip(chunk, keep, strict=True) if kept]
        times.add(layout.time_texts(rows), numbers, layout.zones(rows))
        labels = map(layout.label, rows)
        targets.append(np.array([codes.setdefault(text, len(codes)) for text in labels], np.intp))
        places.append(place[keep])
        lines.append(np.array(numbers, np.intp))
    if not codes:
        raise _nothing_usable(ledger)

    ids, index = _sorted_ids(list(codes), layout)
    target = index[np.concatenate(targets)]
    time, line = times.finish(target), np.concatenate(lines)
    place = layout.unpack(np.concatenate(places), ledger.notes)
    ledger.notes += filter(None, [layout.time_note(table.sample)])
    ledger.dropped_ids -= {"", *codes}
    keep = np.ones(len(time), bool)
    beyond = _off_the_globe(place) if layout.geodetic else ~keep
    faults = {"out_of_range": beyond, "missing_id": target < 0, "unreadable_time": np.isnan(time)}
    for reason, bad in faults.items():
        if (bad := bad & keep).any():
            shown = ": {:g}, {:g}".format(*place[bad][0]) * (reason == "out_of_range")
            ledger.drop(reason, bad.sum(), ledger.at(line[bad][0]) + shown)
            keep &= ~bad
    misread = ("malformed", "damaged", "unreadable_position", "out_of_range", "unreadable_time")
    if not keep.any() or sum(ledger.dropped[reason] for reason in misread) > max(keep.sum(), 3):
        raise _nothing_usable(ledger)
    return Reports(ids, target[keep], time[keep], place[keep], line[keep], times.unit_is_guessed)


def _well_formed(table: Table, layout: Layout, ledger: Ledger) -> Iterator[Row]:
    width, kind = len(table.header), layout.station_kind
    last: Row | None = None
    for line, row in islice(table.rows, source.MAX_LINES):
        if last:
            yield last
        last = None
        if len(row) < table.width and table.is_sbs:
            ledger.drop("missing_position", 1)
        elif len(row) < table.width or (
            # A separator inside a value has shifted the columns after it.
            len(row) > width and not table.is_sbs and "".join(row[width:]).strip()
        ):
            ledger.drop("malformed", 1, f"{ledger.at(line)}, with {len(row)} and not {width}")
        elif kind is not None and row[kind].strip().lower() in _FIXED_STATIONS:
            ledger.drop("not_a_vessel", 1)
            ledger.dropped_ids.add(layout.label(row))
        else:
            last = line, row
    if next(table.rows, None):
        source.check_size(0, source.MAX_LINES + 1)
    # A file that was cut off may end in the middle of a number.
    if last and len(last[1]) == table.width < width and any(table.values(width - 1)):
        ledger.drop("malformed", 1, f"line {last[0]}, which is cut short")
    elif last:
        yield last


def _has_position(
    chunk: list[Row], place: Floats, table: Table, layout: Layout, ledger: Ledger
) -> Bools:
    size = np.abs(place)
    keep: Bools = np.asarray((size <= (LARGEST if layout.geodetic else 1e8)).all(axis=1))
    unavailable = ((size == (91, 181)).any(axis=1) | (size == 0).all(axis=1)) & layout.geodetic
    keep &= ~unavailable
    for n in np.flatnonzero(~keep).tolist():
        line, row = chunk[n]
        texts = [row[column] for column in layout.position.values()]
        if unavailable[n] or any(map(is_blank, texts)):
            ledger.drop("not_available" if unavailable[n] else "missing_position", 1)
            ledger.dropped_ids.add(layout.label(row))
            continue
        names = [name.strip() for name in row]
        if names != table.header and set(layout.names.values()) <= set(names):
            raise InputError(
                f"{ledger.at(line)} starts a table with other columns; split the file there"
            )
        reason = "unreadable_position" if np.isnan(place[n]).any() else "out_of_range"
        ledger.drop(reason, 1, f"{ledger.at(line)}: {', '.join(repr(text[:40]) for text in texts)}")
    return keep


def _off_the_globe(place: Floats) -> Bools:
    """First mends a file whose longitudes count from 0 to 360."""
    off: Bools = ~np.asarray((np.abs(place) <= (90, 360)).all(axis=1))
    lon = place[:, 1]
    beyond = (np.abs(lon) > 180) & ~off
    if lon[~off].min(initial=0) >= 0 and beyond.sum() > max(2, 0.01 * (~off).sum()):
        lon[beyond] -= 360
        return off
    return off | beyond


def _sorted_ids(labels: list[str], layout: Layout) -> tuple[tuple[str, ...], Ints]:
    """The ids, and for each label its index among them, or -1."""
    tidy = [tidy_id(label, layout.is_ais) for label in labels]
    index = {name: n for n, name in enumerate(sorted(set(tidy) - {""}))}
    ids = tuple(index)
    if len(ids) == 1 and name_key(layout.names.get("id", "")) in ("callsign", "name"):
        index[""] = 0  # one flight before its callsign was entered, or a track named only once
    return ids, np.array([index.get(name, -1) for name in tidy], np.intp)


def _nothing_usable(ledger: Ledger) -> InputError:
    causes = [reason for reason, count in ledger.dropped.most_common(3) if count]
    advice = ""
    if causes[0] in ("unreadable_position", "out_of_range"):
        advice = f"; check {setting('lat')} and --lon, or use --x and --y for metres"
    elif key := {"unreadable_time": "time", "missing_id": "id"}.get(causes[0]):
        advice = f"; check {setting(key)}"
    return InputError(f"has too few usable rows: {'; '.join(map(ledger.describe, causes))}{advice}")
