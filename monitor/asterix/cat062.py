"""Tracks as records of CAT062, edition 1.19. No I/O.

A scan is coded at once, as a table of bytes with a row for each track. libasterix, which the
tests check this against, codes too few records a second to follow a large network.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radarnet.common.arrays import Bools, Floats, Ints
from radarnet.common.geo import unproject
from radarnet.monitor.asterix.numbers import NO_NUMBER, TrackNumbers
from radarnet.monitor.scoring.pairs import Paired, joined
from radarnet.monitor.scoring.snapshot import Setting, Snapshot

CATEGORY = 62
MAX_DATAGRAM_BYTES = 1400  # fits Ethernet's MTU, even with IPv6 in an overlay network
TICKS_PER_S = 128
TICKS_PER_DAY = 86_400 * TICKS_PER_S
RADARS_PER_SAC = 255
DEGREE_STEP = 180 / 2**25

# What may be out of range, and what a user calls it.
OPTIONAL = {
    "040": "tracks beyond a radar's 65,535 numbers",
    "100": "positions beyond ±4,194 km",
    "105": "positions off the globe",
    "185": "velocities beyond ±8,192 m/s",
    "500/APC": "position errors that are no numbers",
    "500/COV": "position covariances that are no numbers",
    "500/ATV": "velocity errors that are no numbers",
}

_HEADER_BYTES = 3  # the category, and the block's length
_MORE = 1  # FX: another octet follows
_MON, _CNF = 0x80, 0x02  # of item 080's first octet
_SIM, _TSE, _TSB, _CST = 0x80, 0x40, 0x20, 0x80  # of its second, and the last of its fourth
_TSE_COLUMN = 30  # item 080's second octet, in the table

Octets = NDArray[np.uint8]


class _Field(NamedTuple):
    octets: Octets  # (K, its length)
    present: Bools  # (K,)


@dataclass(frozen=True, kw_only=True)
class Records:
    """One scan's K tracks, in the order of their radars."""

    time_s: float  # item 070, but with its days
    keys: Ints  # (K,) the radar's place, above the 16 bits of the track's number
    octets: Octets  # (K, the longest record)
    present: Bools  # the same shape

    def ending(self, following: "Records | None") -> Bools:
        """The tracks whose last records these are."""
        if following is None:
            return np.ones(len(self.keys), bool)
        return np.isin(self.keys, following.keys, invert=True)

    def select(self, rows: Bools) -> "Records":
        keys, octets, present = self.keys[rows], self.octets[rows], self.present[rows]
        return Records(time_s=self.time_s, keys=keys, octets=octets, present=present)

    def datagrams(self, *, last: Bools | bool) -> Iterator[tuple[bytes, int]]:
        """Each is one data block of one radar, and comes with its count of records."""
        octets = self.octets.copy()
        octets[:, _TSE_COLUMN] |= np.uint8(_TSE) * last
        most = (MAX_DATAGRAM_BYTES - _HEADER_BYTES) // octets.shape[1]
        starts = np.flatnonzero(np.diff(self.keys >> 16, prepend=-1, append=-1)).tolist()
        for start, stop in pairwise(starts):
            for at in range(start, stop, most):
                rows = slice(at, min(at + most, stop))
                body = octets[rows][self.present[rows]].tobytes()
                header = bytes([CATEGORY]) + (_HEADER_BYTES + len(body)).to_bytes(2)
                yield header + body, rows.stop - at


class Encoder:
    """Takes a run's scans in order. Some may be missing."""

    def __init__(self, setting: Setting) -> None:
        self.left_out = dict.fromkeys(OPTIONAL, 0)
        self._period_s = setting.scan_period_s
        self._numbers = [TrackNumbers() for _ in setting.sites]
        self._last_time_s = -np.inf
        self._last_keys: Ints = np.empty(0, np.intp)

    def encode(self, snapshot: Snapshot) -> Records:
        time_s = snapshot.scan * self._period_s if snapshot.utc_s is None else snapshot.utc_s
        ticks = round(time_s * TICKS_PER_S)
        radar, number = self._numbered(snapshot, time_s)
        has_number, keys = number != NO_NUMBER, radar << 16 | number
        self.left_out["040"] += int(np.count_nonzero(~has_number))
        is_new = np.isin(keys, self._last_keys, invert=True)
        self._last_time_s, self._last_keys = time_s, keys

        tracks, always = joined(snapshot.tracks), np.ones(len(keys), bool)
        is_coasting = np.array([row.status != "up" for row in snapshot.radars])[radar]
        measured = _measured(tracks, snapshot.origin)
        for item, field in measured.items():
            if item != "105" or snapshot.origin:
                self.left_out[item] += int(np.count_nonzero(has_number & ~field.present))
        wgs84, position, velocity, apc, cov, atv = measured.values()
        has_500 = apc.present | cov.present | atv.present
        fields = [
            # FSPEC has a bit for each item that follows, in this order.
            _octet(0x90 | 8 * wgs84.present | 4 * position.present | 2 * velocity.present | _MORE),
            _octet(0x0C | _MORE * has_500),
            _octet(_MORE * always, has_500),
            _octet(0x04 * always, has_500),
            _octet(radar // RADARS_PER_SAC),  # 010
            _octet(radar % RADARS_PER_SAC + 1),
            _Field(_big_endian(ticks % TICKS_PER_DAY * always[:, None], 3), always),  # 070
            wgs84,  # 105
            position,  # 100
            velocity,  # 185
            _Field(_big_endian(number[:, None], 2), always),  # 040
            _octet(_MON * _are_alone(snapshot)[radar] | _CNF * ~tracks.confirmed | _MORE),  # 080
            _octet(_SIM | _TSB * is_new | _MORE * is_coasting),
            _octet(_MORE * always, is_coasting),
            _octet(_CST * always, is_coasting),
            _octet(0x80 * apc.present | 0x40 * cov.present | 0x04 * atv.present, has_500),  # 500
            apc,
            cov,
            atv,
        ]
        lengths = [field.octets.shape[1] for field in fields]
        return Records(
            time_s=ticks / TICKS_PER_S,
            keys=keys,
            octets=np.hstack([field.octets for field in fields]),
            present=np.column_stack([field.present for field in fields]).repeat(lengths, axis=1),
        ).select(has_number)

    def _numbered(self, snapshot: Snapshot, time_s: float) -> tuple[Ints, Ints]:
        """Each track's radar and number."""
        # A live network plays its trajectory file in a loop, and no track may go back in time.
        afresh = time_s < self._last_time_s
        pairs = zip(self._numbers, snapshot.tracks, strict=True)
        each = [numbers.assign(own.names, afresh=afresh) for numbers, own in pairs]
        radar = np.arange(len(each)).repeat(list(map(len, each)))
        return radar, np.fromiter(chain.from_iterable(each), np.intp)


def _are_alone(snapshot: Snapshot) -> Bools:
    """The radars that have fused no other's measurements."""
    hearing = {link.receiver for link in snapshot.links if link.delivered}
    alone = [row.radar not in hearing or row.selector == "standalone" for row in snapshot.radars]
    return np.array(alone)


@np.errstate(invalid="ignore", over="ignore")  # NaN and infinity are merely out of range
def _measured(tracks: Paired, origin: tuple[float, float] | None) -> dict[str, _Field]:
    x, P = tracks.states, tracks.covariances
    sigmas, xy = np.sqrt(P.diagonal(axis1=1, axis2=2)), P[:, 0, 1:2]
    degrees = unproject(origin, x[:, :2]) if origin else np.full((len(x), 2), np.nan)
    degrees[degrees[:, 1] >= 180 - DEGREE_STEP / 2, 1] = -180  # the item has no 180° east
    return {
        "105": _quantity(degrees, DEGREE_STEP, length=4, signed=True),
        "100": _quantity(x[:, :2], 0.5, length=3, signed=True),
        "185": _quantity(x[:, 2:], 0.25, length=2, signed=True),
        "500/APC": _accuracy(sigmas[:, :2], 0.5, length=2, signed=False),
        "500/COV": _accuracy(np.sign(xy) * np.sqrt(np.abs(xy)), 0.5, length=2, signed=True),
        "500/ATV": _accuracy(sigmas[:, 2:], 0.25, length=1, signed=False),
    }


def _quantity(values: Floats, step: float, *, length: int, signed: bool) -> _Field:
    """A row is present if each of its values fits `length` octets."""
    steps, lowest = np.rint(values / step), -(256**length) // 2 if signed else 0
    fits = ((lowest <= steps) & (steps < lowest + 256**length)).all(axis=1)
    return _Field(_big_endian(np.where(fits[:, None], steps, 0), length), fits)


def _accuracy(values: Floats, step: float, *, length: int, signed: bool) -> _Field:
    """In item 500, the largest value stands for that or more."""
    lowest = -(256**length) // 2 if signed else 0
    within = np.clip(values, lowest * step, (lowest + 256**length - 1) * step)
    return _quantity(within, step, length=length, signed=signed)


def _big_endian(whole: NDArray[np.number], length: int) -> Octets:
    """(K, n) numbers as (K, n × length) octets, in two's complement."""
    count, columns = whole.shape
    octets = whole.astype(">i4", order="C").view(np.uint8).reshape(count, columns, 4)
    return octets[..., -length:].reshape(count, columns * length)


def _octet(values: NDArray[np.integer], present: Bools | None = None) -> _Field:
    present = np.ones(len(values), bool) if present is None else present
    return _Field(values.astype(np.uint8)[:, None], present)
