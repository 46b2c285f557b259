"""Which column tells the targets apart, and the ids in it."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting
from radarnet.common.scenario.values import MAX_ID_LENGTH
from radarnet.truth_server.trajectories.columns.angles import is_unavailable
from radarnet.truth_server.trajectories.columns.names import lookup, name_key, ranked
from radarnet.truth_server.trajectories.columns.numbers import is_blank
from radarnet.truth_server.trajectories.columns.table import SAMPLE_ROWS, Table
from radarnet.truth_server.trajectories.sanity import apart, is_scattered, on_sphere, zigzags

ONLY_ID = "0"
"""The id of the one target in a file with no id column."""
_ROW_COUNTERS = ("id", "ident", "identifier", "name", "objectid")
_ENDS_IN_ID = re.compile(r"(?i)(_|\b|^uu?)id$")


def find_id(
    table: Table, wanted: str | None, times: Floats, places: Floats, geodetic: bool
) -> int | None:
    """`times` (n,) and `places` (n, 2) are those of the sample's rows, good enough to sort by."""
    if wanted:
        is_none = wanted.lower() == "none" and lookup(wanted, table.header) is None
        return None if is_none else table.given("id", wanted)
    rows = np.flatnonzero(np.isfinite(times + places.sum(axis=1)) & ~is_unavailable(places))
    rows = rows[np.argsort(times[rows], kind="stable")]
    # The usable rows in order of time, and their seconds and metres as if of one target.
    usable = replace(table, sample=[table.sample[n] for n in rows])
    path = np.column_stack([times[rows], on_sphere(places[rows]) if geodetic else places[rows]])
    unrepeated = []
    for rank, tier in enumerate(ranked("id", table.header)):
        columns = [column for column in tier if any(table.values(column))]
        unrepeated += [n for n in columns if rank > 0 and _numbers_rows(table, n, times)]
        if ids := [n for n in columns if n not in unrepeated and not _is_label(usable, n, path)]:
            return _the_only(table, ids)
    if ids := [n for n in range(len(table.header)) if _untangles(usable, n, path)]:
        return _the_only(table, ids)
    # An id that never comes again is still a target's, if the rows cannot be one target's path.
    if is_scattered(path[:, 1:]):
        others = [n for n, name in enumerate(table.header) if _ENDS_IN_ID.search(name)]
        return next(iter(unrepeated + others), None)
    return next((n for n in unrepeated if name_key(table.header[n]) not in _ROW_COUNTERS), None)


def _is_label(table: Table, column: int, path: Floats) -> bool:
    """Whether a `name` is a point's, such as `48 km/h`, and one target runs through them."""
    if name_key(table.header[column]) != "name" or len({*table.values(column)} - {""}) < 2:
        return False
    if 0.5 < (smooth := _smooth_share(table, column, path)) < 0.9:
        raise _unsure(table, column)
    return smooth > 0.5


def _untangles(table: Table, column: int, path: Floats) -> bool:
    """Rows of several targets leap about when read as one; their id straightens them out."""
    group, seconds, metres = _steps(groups := _groups(table, column), path)
    if (
        # Speeds and altitudes group rows too, but few of their groups last.
        any(re.fullmatch(r"-?\d*[.,]\d+", value) for value in table.values(column))
        or len(metres) < max(len(path) / 2, 2)
        or (seconds == 0).sum() >= len(path) / 5
        or not 0 < metres.mean() < apart(path[:, 1:]).mean() / 3
        or _smooth_share(table, column, path) > 0.5
    ):
        return False
    # A receiver's status changes at a leap too, as it finds its first fix or loses it.
    if np.count_nonzero(np.diff(groups)) <= groups.max() + 1 or len(set(group[metres > 0])) < 2:
        raise _unsure(table, column)
    return True


def _smooth_share(table: Table, column: int, path: Floats) -> float:
    """Of the steps at which the value changes, how many are like those at which it stays."""
    values, folder = _groups(table, column), lookup("folder", table.header)
    folders = 0 * values if folder is None else _groups(table, folder)
    _, seconds, metres = _steps(folders * len(values) + values, path)
    order = np.argsort(folders, kind="stable")
    changes = np.diff(values[order])[np.diff(folders[order]) == 0] != 0
    if not (changes.any() and (timed := seconds > 0).any()) or zigzags(path[order, 1:]):
        return 0
    pause, speed = np.quantile([seconds[timed], metres[timed] / seconds[timed]], 0.95, axis=1)
    _, seconds, metres = (each[changes] for each in _steps(folders, path))
    smooth = (seconds > 0) & (seconds <= 3 * pause) & (metres <= 1.5 * speed * seconds)
    return float(smooth.mean())


def _steps(groups: Ints, path: Floats) -> tuple[Ints, Floats, Floats]:
    """The group, seconds and metres from each row to the next of its group."""
    order = np.argsort(groups, kind="stable")
    same = np.diff(groups[order]) == 0
    return groups[order][1:][same], np.diff(path[order, 0])[same], apart(path[order, 1:])[same]


def _unsure(table: Table, column: int) -> InputError:
    return InputError(
        f"the column {table.header[column]!r} may or may not tell targets apart; name the one "
        f"that does with {setting('id')}, or give 'none' for one target"
    )


def _groups(table: Table, column: int) -> Ints:
    """Each row's group, numbered by first appearance, so that equal groupings compare equal."""
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in table.values(column)], np.intp)


def _the_only(table: Table, columns: list[int]) -> int:
    return table.the_only("id", columns, len({_groups(table, n).tobytes() for n in columns}) > 1)


def _numbers_rows(table: Table, column: int, times: Floats) -> bool:
    """Whether an `id` or `name` belongs to the row and not to the target: it never comes again."""
    values = table.values(column)
    if len(values) < 3 or len(set(values)) < len(values):
        return False
    # A long file may open with one report from each of thousands of targets.
    moments = len(np.unique(times))
    is_snapshot = moments == 1 or (len(values) >= SAMPLE_ROWS - 1 and moments < len(values) / 100)
    return not is_snapshot


def tidy_id(text: str, mmsi: bool) -> str:
    """An id stays text: `00064d` and `3e3078` are not numbers. Only an MMSI is known to be one."""
    text = unicodedata.normalize("NFC", re.sub(r"\x1b\[[\d;]*m", "", text))
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    if len(text) > MAX_ID_LENGTH:
        raise InputError(
            f"the id {text[:30]!r}... is longer than {MAX_ID_LENGTH} characters; "
            f"choose another column with {setting('id')}"
        )
    if mmsi and re.fullmatch(r"\d[.,]\d{1,5}[eE]\+?0?8", text):
        raise InputError(
            f"a spreadsheet has rounded the MMSI {text!r}, so ships cannot be told apart; "
            f"export the file again, or choose another column with {setting('id')}"
        )
    if mmsi and (whole := re.fullmatch(r"(\d+|\d{1,3}(?:[,. ']\d{3})+)(?:[.,]00?)?", text)):
        return re.sub(r"\D", "", whole[1])
    return "" if mmsi and is_blank(text) else text
