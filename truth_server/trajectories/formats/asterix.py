"""ASTERIX: a radar's plots (CAT048) and a tracker's tracks (CAT062)."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.asterix.blocks import read_blocks
from radarnet.common.asterix.records import FIELDS
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.columns.units import SIZES
from radarnet.truth_server.trajectories.ledger import Ledger, counted
from radarnet.truth_server.trajectories.sanity import EARTH_RADIUS
from radarnet.truth_server.trajectories.source import Source, check_size
from radarnet.truth_server.trajectories.time.time_column import DAY

_BATCH = 10_000
_TRACK_LIFE = 30  # s with no plot, after which a number may be another target's
_LONGEST_RANGE = 256 - 1 / 256  # NM; all that item 040 can hold

Records = dict[str, Floats]
"""An array for each field, and each record's `number`, `sender` and the time it was `captured`."""


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    found = _decode(source, ledger)
    sites = found.pop(34, None)
    category, records = _choose(found, spec.source, ledger)
    records["time"] = _times(records, ledger)
    records["life"] = _lives(records)
    records["row"] = np.arange(len(records["time"]), dtype=float)
    records = _only(records, _are_aircraft(records, ledger))
    columns = {"time (s)": records["time"]}
    if category == 48:
        records["code"][records["code_garbled"] == 1] = np.nan
        _carry_addresses(records)
        site = _site_height(sites, records["sender"][0], ledger)
        columns["x (m)"], columns["y (m)"] = _over_the_ground(records, site, ledger)
        if not spec.columns.id:
            _note_ids(records, ledger)
    else:
        records["code"] = np.full(len(records["time"]), np.nan)
        if np.isfinite(records["lat"]).any():
            columns |= {"lat": records["lat"], "lon": records["lon"]}
        columns |= {"x (m)": records["x"], "y (m)": records["y"]}
    rows = _rows(category, records, list(columns.values()))
    return make_table(["target", "track", "address", "code", *columns], rows, "holds no records")


def _decode(source: Source, ledger: Ledger) -> dict[int, Records]:
    numbers = {category: array("d") for category in FIELDS}
    others: Counter[int] = Counter()
    for number, captured, category, records in read_blocks(
        source, partial(ledger.drop, "damaged", 1)
    ):
        others[category] += category not in (48, 62)
        for sac, sic, *values in records:
            sender = 0 if math.isnan(sac) else 256 * sac + sic
            numbers[category].extend([sender, *values, number, captured])
        source.records += len(records) or 1
        check_size(0, source.records)
    passed = ", ".join(f"CAT{category:03}" for category in sorted(+others)[:8])
    if not (numbers[48] or numbers[62]):
        rest = f", only {passed}" if passed else ""
        raise InputError(f"holds no ASTERIX records of CAT048 or CAT062{rest}{ledger.causes()}")
    if passed:
        ledger.notes.append(
            f"Took no fixes from the blocks of {passed}: {others.total():,} in all."
        )
    return {
        category: dict(zip(names, np.frombuffer(values).reshape(-1, len(names)).T, strict=True))
        for category, values in numbers.items()
        if values and (names := ["sender", *list(FIELDS[category])[2:], "number", "captured"])
    }


def _only(records: Records, rows: Bools) -> Records:
    return records if rows.all() else {name: values[rows] for name, values in records.items()}


def _choose(found: dict[int, Records], wanted: str | None, ledger: Ledger) -> tuple[int, Records]:
    """Tracks share a map, but each radar's plots are measured from its own unknown place."""
    if not wanted:
        found = _without_strays(found, ledger)
    names = {c: [_sender_name(n) for n in np.unique(found[c]["sender"]).tolist()] for c in found}
    choices = ", ".join([name for c in found for name in names[c]][:40])
    if wanted:
        given = re.fullmatch(r"(\d{1,3}) ?/ ?(\d{1,3})", wanted.strip())
        code = 256 * int(given[1]) + int(given[2]) if given else -1
        found = {
            category: _only(records, sent)
            for category, records in found.items()
            if (sent := records["sender"] == code).any()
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


def _without_strays(found: dict[int, Records], ledger: Ledger) -> dict[int, Records]:
    """A bad byte, or other traffic that looks like a block, makes a sender of a record or two."""
    sizes = {}
    for category, records in found.items():
        _, sender, counts = np.unique(records["sender"], return_inverse=True, return_counts=True)
        sizes[category] = counts[sender]
    least = min(3, max(size.max() for size in sizes.values()) / 10)
    for category, records in found.items():
        if (stray := sizes[category] < least).any():
            name, number = _sender_name(records["sender"][stray][0]), records["number"][stray][0]
            ledger.drop("damaged", stray.sum(), f"{ledger.at(int(number))}, from a stray {name}")
    return {c: _only(found[c], kept) for c in found if (kept := sizes[c] >= least).any()}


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
    if np.isnan(captured).any():
        ledger.notes.append("Times have no date, and count from midnight.")
        times[rows] = passed - DAY * (passed.min() // DAY)
    else:
        # A capture may be silent for days, and may also run faster or slower than its records.
        silences = np.where(np.diff(captured) > DAY / 2, np.diff(captured - passed), 0)
        passed += DAY * np.cumsum(np.round(np.r_[captured[0] - passed[0], silences] / DAY))
        times[rows] = passed - DAY * min(passed.min() // DAY, 0)
    return times


def _lives(records: Records) -> Floats:
    """For each record, how many tracks had its number before. Senders mark where they change."""
    order = np.lexsort((records["time"], records["track"], records["sender"]))
    sender, track, time = (records[name][order] for name in ("sender", "track", "time"))
    ends = records["ends"][order] == 1
    begins = records["begins"][order] == 1 if "begins" in records else np.zeros_like(ends)
    is_same = (np.diff(sender) == 0) & (np.diff(track) == 0)
    # A mark may be sent more than once.
    is_marked = (ends[:-1] & (begins[1:] | ~ends[1:])) | (begins[1:] & ~begins[:-1])
    changes = np.cumsum(np.r_[False, is_same & is_marked & (np.diff(time) > 0)])
    lives = np.empty(len(order))
    lives[order] = changes - np.maximum.accumulate(changes * np.r_[True, ~is_same])
    return lives


def _are_aircraft(records: Records, ledger: Ledger) -> Bools:
    marks = [records[name] == 1 for name in ("simulated", "monitor", "test") if name in records]
    marks += [records["detection"] == 0] if "detection" in records else []
    other: Bools = np.any(marks, axis=0)
    if other.all():  # a simulator's recording, of which only what stands out is dropped
        ledger.notes.append(
            "No record is marked as a real aircraft's; they were read all the same."
        )
        other = np.any([mark & ~mark.all() for mark in marks], axis=0)
        other &= ~other.all()
    if other.any():
        ledger.drop("not_an_aircraft", other.sum(), ledger.at(int(records["number"][other][0])))
    return ~other


def _local_ids(records: Records) -> Floats:
    """One number for each track or, for plots of no track, each Mode 3/A code. Else NaN."""
    track = records["track"] + 4096 * (1 + records["life"])
    return np.where(np.isnan(track), records["code"], track)


def _carry_addresses(records: Records) -> None:
    """An aircraft that misses a Mode S reply keeps its track or code, and is no new target."""
    local, times = _local_ids(records), records["time"]
    local[(local < 4096) & (local % 64 == 0)] = np.nan  # codes such as 7000 are for many aircraft
    order = np.lexsort((times, local))
    same = (np.diff(local[order]) == 0) & (np.diff(times[order]) < _TRACK_LIFE)
    for rows in np.split(order, 1 + np.flatnonzero(~same)):
        address = records["address"][rows]
        if len(known := np.unique(address[address > 0])) == 1:
            records["address"][rows] = known[0]


def _note_ids(records: Records, ledger: Ledger) -> None:
    known = records["address"] > 0
    others = int((~known & np.isfinite(_local_ids(records))).sum())
    if known.any() and others:
        ledger.notes.append(
            f"Mode S addresses give {counted(len(np.unique(records['address'][known])), 'id')}. "
            f"The rest are the track numbers or Mode 3/A codes of {counted(others, 'plot')} with "
            f"no address; to leave those out, set {setting('id')} to 'address'."
        )


def _site_height(sites: Records | None, sender: float, ledger: Ledger) -> float:
    """In metres, as the radar's own service messages give it."""
    heights = sites["height"][sites["sender"] == sender] if sites else np.empty(0)
    heights = heights[np.isfinite(heights)]
    height = float(np.median(heights)) if len(heights) else 0
    where = f"is {height:,.0f} m high by CAT034" if len(heights) else "is taken to be at sea level"
    ledger.notes.append(
        f"Positions are metres over the ground, east and north of the radar, which {where}."
    )
    return height


def _over_the_ground(records: Records, site: float, ledger: Ledger) -> tuple[Floats, Floats]:
    """A plot's range is a slant range, from a radar at the height `site`."""
    is_sound = records["not_validated"] + records["garbled"] == 0
    feet = np.where(is_sound, 100 * records["level"], records["height"])
    # A plot with no height has its target's, from the plots before and after, or else the radar's.
    target = np.where(records["address"] > 0, records["address"], -_local_ids(records))
    order = np.argsort(target, kind="stable")
    for rows in np.split(order, 1 + np.flatnonzero(np.diff(target[order]))):
        if len(known := rows[np.isfinite(feet[rows])]):
            feet[rows] = np.interp(records["row"][rows], records["row"][known], feet[known])
    height = np.nan_to_num(feet.clip(0) * SIZES["ft"], nan=site)

    is_far = (records["is_far"] == 1) | (records["range"] == _LONGEST_RANGE)
    slant = np.where(is_far, records["far_range"], records["range"]) * SIZES["nmi"]
    if lost := int((is_far & np.isnan(slant)).sum()):
        ledger.notes.append(
            f"A range beyond 256 NM needs the expansion field, which {counted(lost, 'plot')} lack."
        )
    # ρ² = (h - h₀)² + 4 (R + h₀) (R + h) sin²(d / 2R), for a distance d on a sphere of radius R.
    spread = (1 + site / EARTH_RADIUS) * (1 + height / EARTH_RADIUS)
    chord = np.sqrt((slant**2 - (height - site) ** 2).clip(0) / spread)
    ground = 2 * EARTH_RADIUS * np.arcsin((chord / (2 * EARTH_RADIUS)).clip(max=1))
    is_polar, bearing = np.isfinite(records["range"]), np.radians(records["bearing"])
    return (
        np.where(is_polar, ground * np.sin(bearing), records["x"] * SIZES["nmi"]),
        np.where(is_polar, ground * np.cos(bearing), records["y"] * SIZES["nmi"]),
    )


def _rows(category: int, records: Records, columns: list[Floats]) -> Iterator[Row]:
    names = ("number", "sender", "track", "life", "address", "code")
    arrays = [*(records[name] for name in names), *columns]
    for start in range(0, len(arrays[0]), _BATCH):
        batch = np.column_stack([values[start : start + _BATCH] for values in arrays])
        for number, sender, track_number, life, mode_s, mode_a, *values in batch.tolist():
            track = "" if math.isnan(track_number) else f"{_sender_name(sender)}:{track_number:.0f}"
            track += f" ({life + 1:.0f})" if life else ""
            address = f"{int(mode_s):06x}" if mode_s > 0 else ""
            code = "" if math.isnan(mode_a) else f"{int(mode_a):04o}"
            # A radar drops and renumbers its tracks, so there an address is the better id.
            target = (address or track or code) if category == 48 else track
            texts = ["" if math.isnan(value) else repr(value) for value in values]
            yield int(number), [target, track, address, code, *texts]
