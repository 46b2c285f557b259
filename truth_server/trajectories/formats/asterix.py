"""ASTERIX: a radar's plots (CAT048) and a tracker's tracks (CAT062)."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.asterix.blocks import read_blocks
from radarnet.common.asterix.items import Picker
from radarnet.common.asterix.records import FIELDS, picker_for
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.columns.units import SIZES
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.sanity import EARTH_RADIUS
from radarnet.truth_server.trajectories.source import Source, check_size
from radarnet.truth_server.trajectories.time.time_column import DAY

_BATCH = 10_000
_TRACK_LIFE = 30  # s with no plot, after which a number may be another target's

Records = dict[str, Floats]
"""An array for each field, and for each record's `number` and the time that it was `captured`."""


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    category, records = _choose(_decode(source, ledger), spec.source, ledger)
    columns = {"time (s)": _times(records, ledger)}
    if category == 48:
        _carry_addresses(records, columns["time (s)"])
        columns["x (m)"], columns["y (m)"] = _over_the_ground(records)
        ledger.notes.append("Positions are metres east and north of the radar, over the ground.")
        known = records["address"] > 0
        if known.any() and not known.all() and not spec.columns.id:
            ledger.notes.append(
                f"{len(np.unique(records['address'][known])):,} ids are Mode S addresses. The rest "
                f"are the track numbers of {(~known).sum():,} plots with no address; to leave "
                f"those out, set {setting('id')} to 'address'."
            )
    else:
        if np.isfinite(records["lat"]).any():
            columns |= {"lat": records["lat"], "lon": records["lon"]}
        columns |= {"x (m)": records["x"], "y (m)": records["y"]}
    rows = _rows(category, records, list(columns.values()))
    return make_table(["target", "track", "address", *columns], rows, "holds no records")


def _decode(source: Source, ledger: Ledger) -> dict[int, Records]:
    pickers: dict[int, Picker] = {}
    found = {category: array("d") for category in FIELDS}
    others: Counter[int] = Counter()
    count = 0
    for number, captured, block in read_blocks(source, partial(ledger.drop, "damaged", 1)):
        source.records += 1
        if (category := block[0]) not in FIELDS:
            others[category] += 1
            continue
        if category not in pickers:
            pickers[category] = picker_for(category)
        try:
            records = list(pickers[category].records(block))
        except ValueError as error:
            ledger.drop("damaged", 1, f"{ledger.at(number)}, where {error}")
            continue
        for values in records:
            found[category].extend([*values, number, captured])
        check_size(0, count := count + len(records))
    passed = ", ".join(f"CAT{category:03}" for category in sorted(others)[:8])
    if not count:
        damage = f", but {ledger.describe('damaged')}" if ledger.dropped["damaged"] else ""
        rest = f", only {passed}" if others and not damage else damage
        raise InputError(f"holds no ASTERIX records of CAT048 or CAT062{rest}")
    if others:
        ledger.notes.append(f"Passed over the blocks of {passed}: {others.total():,} in all.")
    return {
        category: dict(zip(names, np.frombuffer(values).reshape(-1, len(names)).T, strict=True))
        for category, values in found.items()
        if values and (names := [*FIELDS[category], "number", "captured"])
    }


def _choose(found: dict[int, Records], wanted: str | None, ledger: Ledger) -> tuple[int, Records]:
    """Tracks share a map, but each radar's plots are measured from its own unknown place."""
    senders = {c: np.nan_to_num(256 * found[c]["sac"] + found[c]["sic"]) for c in found}
    names = {c: [_sender_name(n) for n in np.unique(senders[c]).tolist()] for c in found}
    choices = ", ".join([name for c in found for name in names[c]][:40])
    if wanted:
        given = re.fullmatch(r"(\d{1,3}) ?/ ?(\d{1,3})", wanted.strip())
        code = 256 * int(given[1]) + int(given[2]) if given else -1
        found = {
            category: {name: values[sent] for name, values in records.items()}
            for category, records in found.items()
            if (sent := senders[category] == code).any()
        }
        if not found:
            raise InputError(f"has no sender {wanted!r}; its SAC/SIC are {choices}")
    elif list(found) == [48] and len(names[48]) > 1:
        raise InputError(
            f"holds the plots of several radars, each from its own place: {choices}; "
            f"choose one with {setting('source')}"
        )
    if len(found) > 1:
        ledger.notes.append(
            f"Read the tracks (CAT062), and not the plots (CAT048) of {', '.join(names[48][:40])}; "
            f"see {setting('source')}."
        )
    return max(found), found[max(found)]


@lru_cache(maxsize=1024)
def _sender_name(code: float) -> str:
    return "{:.0f}/{:.0f}".format(*divmod(code, 256))


def _times(records: Records, ledger: Ledger) -> Floats:
    """A record has only the time of day. A capture's clock gives the date."""
    times = np.where(records["time"] < 1.5 * DAY, records["time"], np.nan)
    if not len(rows := np.flatnonzero(np.isfinite(times))):
        return times
    of_day, captured = times[rows], records["captured"][rows]
    # Days pass by the mean of three records, so that one wild time does not move all the rest.
    turns = np.exp(2j * np.pi * of_day / DAY)
    usual = np.convolve(np.pad(turns, 1, "edge"), np.ones(3), "valid")
    usual = np.unwrap(np.angle(usual)) * DAY / (2 * np.pi)
    passed = of_day + DAY * np.round((usual - of_day) / DAY)
    if np.isnan(captured[0]):
        ledger.notes.append("Times have no date, and count from midnight.")
        times[rows] = passed - DAY * (passed.min() // DAY)
    else:
        # A capture may be silent for days, and may also run faster or slower than its records.
        silences = np.where(np.diff(captured) > DAY / 2, np.diff(captured - passed), 0)
        passed += DAY * np.cumsum(np.round(np.r_[captured[0] - passed[0], silences] / DAY))
        times[rows] = passed - DAY * min(passed.min() // DAY, 0)
    return times


def _carry_addresses(records: Records, times: Floats) -> None:
    """An aircraft that misses a Mode S reply keeps its track number, and is no new target."""
    order = np.lexsort((times, records["track"]))
    same = (np.diff(records["track"][order]) == 0) & (np.diff(times[order]) < _TRACK_LIFE)
    for rows in np.split(order, 1 + np.flatnonzero(~same)):
        address = records["address"][rows]
        if len(known := np.unique(address[address > 0])) == 1:
            records["address"][rows] = known[0]


def _over_the_ground(records: Records) -> tuple[Floats, Floats]:
    """A plot's range is a slant range. The radar is taken to be at sea level."""
    is_sound = records["not_validated"] + records["garbled"] == 0
    feet = np.where(is_sound, 100 * records["level"], records["height"])
    # A plot with no height has its target's, from the plots before and after.
    target = np.where(records["address"] > 0, records["address"], -records["track"])
    order = np.argsort(target, kind="stable")
    for rows in np.split(order, 1 + np.flatnonzero(np.diff(target[order]))):
        if len(known := rows[np.isfinite(feet[rows])]):
            feet[rows] = np.interp(rows, known, feet[known])
    height = np.nan_to_num(feet).clip(0) * SIZES["ft"]
    slant, bearing = records["range"] * SIZES["nmi"], np.radians(records["bearing"])
    # ρ² = h² + 4 R (R + h) sin²(d / 2R), for the distance d along a sphere of radius R.
    chord = np.sqrt((slant**2 - height**2).clip(0) / (1 + height / EARTH_RADIUS))
    ground = 2 * EARTH_RADIUS * np.arcsin(chord / (2 * EARTH_RADIUS))
    is_polar = np.isfinite(slant)
    return (
        np.where(is_polar, ground * np.sin(bearing), records["x"] * SIZES["nmi"]),
        np.where(is_polar, ground * np.cos(bearing), records["y"] * SIZES["nmi"]),
    )


def _rows(category: int, records: Records, columns: list[Floats]) -> Iterator[Row]:
    sender = np.nan_to_num(256 * records["sac"] + records["sic"])
    arrays = [records["number"], sender, records["track"], records["address"], *columns]
    for start in range(0, len(sender), _BATCH):
        batch = np.column_stack([values[start : start + _BATCH] for values in arrays])
        for number, code, track_number, mode_s, *values in batch.tolist():
            track = "" if math.isnan(track_number) else f"{_sender_name(code)}:{track_number:.0f}"
            address = f"{int(mode_s):06x}" if mode_s > 0 else ""
            # A radar drops and renumbers its tracks, so there an address is the better id.
            target = (address or track) if category == 48 else track
            yield int(number), [target, track, address, *map(repr, values)]
