"""A table's rows as arrays, less the rows that hold no usable report; those are counted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, compress, islice, pairwise

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting
from radarnet.truth_server.trajectories.columns.angles import LARGEST, is_unavailable
from radarnet.truth_server.trajectories.columns.identity import tidy_id
from radarnet.truth_server.trajectories.columns.names import name_key
from radarnet.truth_server.trajectories.columns.numbers import is_blank
from radarnet.truth_server.trajectories.columns.table import Row, Table
from radarnet.truth_server.trajectories.layout import Layout
from radarnet.truth_server.trajectories.ledger import Ledger

_CHUNK_FIELDS = 20_000
_TOTAL = re.compile("(?i)(grand )?totals?:?|sum(me)?:?")
_FIXED_STATIONS = ("base station", "aton")


@dataclass(frozen=True)
class Reports:
    ids: tuple[str, ...]
    """Sorted."""
    target: Ints  # (n,) index into ids
    time: Floats  # (n,)
    place: Floats  # (n, 2)
    line: Ints  # (n,)


def read_reports(table: Table, layout: Layout, ledger: Ledger) -> Reports:
    codes: dict[str, int] = {}
    parts = []
    usable = _well_formed(table, layout, ledger)
    while chunk := list(islice(usable, _CHUNK_FIELDS // len(table.header) + 1)):
        place = layout.places([row for _, row in chunk])
        keep = _is_complete(chunk, place, table, layout, ledger)
        if kept := list(compress(chunk, keep)):
            lines, rows = zip(*kept, strict=True)
            layout.times.add(rows, lines)
            labels = [codes.setdefault(layout.label(row), len(codes)) for row in rows]
            parts.append((np.array(labels), np.array(lines), place[keep]))
    if not codes:
        raise _nothing_usable(ledger)

    label, line, place = map(np.concatenate, zip(*parts, strict=True))
    ids, index = _sorted_ids(list(codes), layout)
    target, place = index[label], layout.packing.unpack(place, ledger.notes)
    time = layout.times.finish(target, place, is_day_first=layout.station_kind is not None)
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
    return Reports(ids, target[keep], time[keep], place[keep], line[keep])


def _well_formed(table: Table, layout: Layout, ledger: Ledger) -> Iterator[Row]:
    width, kind = len(table.header), layout.station_kind
    for (line, row), (following, _) in pairwise(chain(table.rows, [(0, list[str]())])):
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
        elif not following and len(row) == table.width < width and any(table.values(width - 1)):
            ledger.drop("malformed", 1, f"line {line}, which is cut short")  # in mid-number, maybe
        elif not following and _TOTAL.fullmatch(row[0].strip()):
            ledger.drop("malformed", 1, f"{ledger.at(line)}, which is a row of totals")
        else:
            yield line, row


def _is_complete(
    chunk: list[Row], place: Floats, table: Table, layout: Layout, ledger: Ledger
) -> Bools:
    unavailable = is_unavailable(place) & layout.geodetic
    keep: Bools = ~unavailable & (np.abs(place) <= (LARGEST if layout.geodetic else 1e8)).all(
        axis=1
    )
    keep &= [not is_blank(row[layout.time]) for _, row in chunk]
    for n in np.flatnonzero(~keep).tolist():
        line, row = chunk[n]
        texts, names = [row[at] for at in layout.position.values()], list(map(str.strip, row))
        lacking = "position" if any(map(is_blank, texts)) else "time" * is_blank(row[layout.time])
        if unavailable[n] or lacking:
            ledger.drop("not_available" if unavailable[n] else f"missing_{lacking}", 1)
            ledger.dropped_ids.add(layout.label(row))
        elif names != table.header and set(layout.names.values()) <= set(names):
            where = ledger.at(line)
            raise InputError(f"{where} starts a table with other columns; split the file there")
        else:
            reason = "unreadable_position" if np.isnan(place[n]).any() else "out_of_range"
            ledger.drop(reason, 1, f"{ledger.at(line)}: {', '.join(repr(t[:40]) for t in texts)}")
    return keep


def _off_the_globe(place: Floats) -> Bools:
    """First mends a file whose longitudes count from 0 to 360."""
    off: Bools = ~np.asarray((np.abs(place) <= (90, 360)).all(axis=1))
    lon = place[:, 1]
    beyond = (np.abs(lon) > 180) & ~off
    to_360 = lon[~off].min(initial=0) >= 0 and beyond.sum() > max(2, 0.01 * (~off).sum())
    lon[beyond] -= 360 * to_360
    return off if to_360 else off | beyond


def _sorted_ids(labels: list[str], layout: Layout) -> tuple[tuple[str, ...], Ints]:
    """The ids, and for each label its index among them, or -1."""
    tidy = [tidy_id(label, layout.is_ais) for label in labels]
    index = {name: n for n, name in enumerate(sorted(set(tidy) - {""}))}
    ids = tuple(index)
    if len(ids) == 1 and name_key(layout.names.get("id", "")) in ("callsign", "name"):
        index[""] = 0  # one flight before its callsign was entered, or a track named only once
    return ids, np.array([index.get(name, -1) for name in tidy], np.intp)


def _nothing_usable(ledger: Ledger) -> InputError:
    cause = ledger.dropped.most_common(1)[0][0]
    role, advice = cause.rpartition("_")[2], ""
    if cause in ("unreadable_position", "out_of_range"):
        advice = f"; check {setting('lat')} and --lon, or use --x and --y for metres"
    elif role in ("id", "time"):
        advice = f"; check {setting(role)}"
    return InputError(f"has too few usable rows{ledger.causes()}{advice}")
