"""A trajectory file, read and cleaned."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.identity import ONLY_ID
from radarnet.truth_server.trajectories.formats import read_any
from radarnet.truth_server.trajectories.layout import Layout
from radarnet.truth_server.trajectories.ledger import REASONS, Ledger
from radarnet.truth_server.trajectories.paths.cleaning import clean
from radarnet.truth_server.trajectories.reports import read_reports
from radarnet.truth_server.trajectories.source import Progress, Source, open_source
from radarnet.truth_server.trajectories.time.times import SMALLEST_EPOCH, format_time

_CACHED_FILES = 2


@dataclass(frozen=True, eq=False)
class Fixes:
    """The fixes that were kept, by target and then by time."""

    ids: tuple[str, ...]
    target: Ints  # (n,) index into ids
    time: Floats  # (n,) seconds since 1970, UTC
    place: Floats  # (n, 2) latitude and longitude if geodetic, else x and y
    continues: Bools  # (n,) whether the target moved here from the fix before
    geodetic: bool
    max_gap: float
    columns: dict[str, str]
    dropped: dict[str, int]
    notes: tuple[str, ...]

    def describe_time(self, seconds: float) -> str:
        """As `start` takes it in a scenario."""
        is_dated = self.time.max() > SMALLEST_EPOCH
        return format_time(seconds) if is_dated else f"{seconds:.12g} s"

    def extent(self) -> dict[str, tuple[float, float]]:
        ranges = zip(self.place.min(axis=0).tolist(), self.place.max(axis=0).tolist(), strict=True)
        return dict(zip(("lat", "lon") if self.geodetic else "xy", ranges, strict=True))


_cache: dict[tuple[Recorded, int, int], Fixes] = {}


def load_fixes(spec: Recorded, progress: Progress | None = None) -> Fixes:
    """Cached, because a Monte Carlo study asks for the same file in every run."""
    path = Path(spec.file)
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    whole_file = {"file": str(path.resolve()), "origin": None, "radius": None, "start": None}
    key = (spec.model_copy(update=whole_file), status.st_mtime_ns, status.st_size)
    if not (fixes := _cache.pop(key, None)):
        with open_source(path, spec.encoding, progress) as source:
            fixes = _read(source, spec)
    _cache[key] = fixes
    for oldest in list(_cache)[:-_CACHED_FILES]:
        _cache.pop(oldest, None)
    return fixes


def _read(source: Source, spec: Recorded) -> Fixes:
    ledger = Ledger()
    table = read_any(source, spec, ledger)
    layout = Layout(table, spec, ledger)
    reports = read_reports(table, layout, ledger)
    rows, continues, max_gap = clean(reports, layout, spec, ledger)
    present, target = np.unique(reports.target[rows], return_inverse=True)
    ids = tuple(reports.ids[n] for n in present)
    time, place = reports.time[rows], reports.place[rows]
    if not (layout.geodetic or spec.columns.x or spec.columns.y or layout.units[0]):
        _refuse_degrees(time, place, continues, layout)

    dropped = {reason: ledger.dropped[reason] for reason in REASONS if ledger.dropped[reason]}
    notes = [f"Dropped {ledger.describe(reason)}." for reason in dropped] + ledger.notes
    if lost := len(ledger.dropped_ids) + len(reports.ids) - len(ids):
        notes.append(
            f"Kept {len(ids):,} of {len(ids) + lost:,} ids; all rows of the rest were dropped."
        )
    if still := len(ids) - len(np.unique(target[continues])):
        notes.append(f"{still:,} of the ids have no two fixes to join, and are never replayed.")
    if layout.id is None and not spec.columns.id:
        notes.append(
            f"Found no id column, so all rows are one target, {ONLY_ID!r}; see {setting('id')}."
        )
    if source.guessed_code_page and not all(name.isascii() for name in ids):
        notes.append(
            f"Ids were read as Windows-1252; if they look wrong, set {setting('encoding')}."
        )
    if table.is_sbs and "date" in layout.names and not spec.time_zone:
        notes.append(f"The receiver's local times were read as UTC; see {setting('time_zone')}.")
    return Fixes(
        ids, target, time, place, continues, layout.geodetic, max_gap, layout.names, dropped,
        tuple(notes),
    )  # fmt: skip


def _refuse_degrees(time: Floats, place: Floats, continues: Bools, layout: Layout) -> None:
    """GIS exports call longitude X and latitude Y. As metres, they hardly move."""
    moved = continues[1:]
    speeds = np.hypot(*np.diff(place, axis=0)[moved].T) / np.diff(time)[moved]
    if (np.abs(place) <= (180, 90)).all() and speeds.any() and speeds.max() < 0.01:
        x, y = layout.names["x"], layout.names["y"]
        raise InputError(
            f"{x!r} and {y!r} look like degrees, not metres; if so give them as {setting('lon')} "
            f"and --lat, and if not as {setting('x')} and --y"
        )
