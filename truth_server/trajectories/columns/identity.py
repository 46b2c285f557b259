"""Which column tells the targets apart, and the ids in it."""

import re
import unicodedata

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting
from radarnet.common.scenario.values import MAX_ID_LENGTH
from radarnet.truth_server.trajectories.columns.names import lookup, name_key, ranked
from radarnet.truth_server.trajectories.columns.numbers import is_blank
from radarnet.truth_server.trajectories.columns.position import ambiguous, given_column
from radarnet.truth_server.trajectories.columns.table import SAMPLE_ROWS, Table
from radarnet.truth_server.trajectories.sanity import is_scattered, on_sphere

ONLY_ID = "0"
"""The id of the one target in a file with no id column."""


def find_id(
    table: Table, wanted: str | None, times: Floats, places: Floats, geodetic: bool
) -> int | None:
    """`times` (n,) and `places` (n, 2) are those of the sample's rows, good enough to sort by."""
    if wanted:
        if wanted.lower() == "none" and lookup(wanted, table.header) is None:
            return None
        return given_column(table, "id", wanted)
    unrepeated = []
    for rank, tier in enumerate(ranked("id", table.header)):
        columns = [column for column in tier if any(table.values(column))]
        if rank > 0:
            unrepeated += [column for column in columns if _numbers_rows(table, column, times)]
            columns = [column for column in columns if column not in unrepeated]
        if columns:
            return _the_only(table, columns)
    usable = np.isfinite(times) & np.isfinite(places).all(axis=1)
    if (moving := _find_by_motion(table, usable, times[usable], places[usable])) is not None:
        return moving
    # An id that never comes again is still a target's, if the rows cannot be one target's path.
    path = places[usable][np.argsort(times[usable], kind="stable")]
    scattered = is_scattered(on_sphere(path) if geodetic else path)
    if scattered:
        unrepeated += [
            n for n, name in enumerate(table.header) if re.search("(?i)(_|\\b|^uu?)id$", name)
        ]
    return next((n for n in unrepeated if scattered or _names_targets(table, n)), None)


def _names_targets(table: Table, column: int) -> bool:
    """Unlike the `id`, `name` and `OBJECTID` that programs count their rows with."""
    counts = [re.sub(r"\D", "", value)[-18:] for value in table.values(column)]
    stems = {re.sub(r"\d", "", value) for value in table.values(column)}
    is_counter = len(stems) == 1 and all(counts) and (np.diff(list(map(int, counts))) > 0).all()
    key = name_key(table.header[column])
    return key not in ("id", "ident", "identifier", "name") and not (
        is_counter and key == "objectid"
    )


def _groups(table: Table, column: int) -> Ints:
    """Each row's group, numbered by first appearance, so that equal groupings compare equal."""
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in table.values(column)], np.intp)


def _the_only(table: Table, columns: list[int]) -> int:
    if len({_groups(table, column).tobytes() for column in columns}) > 1:
        raise ambiguous(table, "id", columns)
    return columns[0]


def _numbers_rows(table: Table, column: int, times: Floats) -> bool:
    """Whether an `id` or `name` belongs to the row and not to the target: it never comes again."""
    values = table.values(column)
    if len(values) < 3 or len(set(values)) < len(values):
        return False
    # A long file may open with one report from each of thousands of targets.
    moments = len(np.unique(times))
    is_snapshot = moments == 1 or (len(values) >= SAMPLE_ROWS - 1 and moments < len(values) / 100)
    return not is_snapshot


def _find_by_motion(table: Table, usable: Bools, times: Floats, places: Floats) -> int | None:
    """Rows of several targets zigzag when read as one; their id column straightens them out."""

    def usual_step(groups: Ints) -> float:
        order = np.lexsort((times, groups))
        same = np.diff(groups[order]) == 0
        steps = np.hypot(*np.diff(places[order], axis=0)[same].T)
        return float(steps.mean()) if same.sum() >= max(len(times) / 2, 2) else np.inf

    as_one = usual_step(np.zeros(len(times), np.intp))
    columns = []
    for column in range(len(table.header)):
        groups = _groups(table, column)[usable]
        reports = len(np.unique(np.column_stack([groups, times]), axis=0))
        # Speeds and altitudes group rows too, but few of their groups last.
        is_label = not any(re.fullmatch(r"-?\d*[.,]\d+", value) for value in table.values(column))
        if is_label and reports > 0.8 * len(times) and 0 < usual_step(groups) < as_one / 3:
            columns.append(column)
    return _the_only(table, columns) if columns else None


def is_mmsi(heading: str) -> bool:
    return name_key(heading) in ("mmsi", "mmsinumber", "ssvid")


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
