"""Arrays and lists as the cells of a recording, and back."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from radarnet.common.arrays import Bools, Floats, Records
from radarnet.monitor.recording.layout import STORED_VISIT, UPPER
from radarnet.monitor.scoring.pairs import Paired
from radarnet.monitor.scoring.snapshot import Beam
from radarnet.monitor.scoring.visits import NO_VISITS, VISIT


def tracks_as_cells(own: Paired) -> tuple[str | bytes, ...]:
    floats = map(as_blob, (own.states, own.covariances[..., *UPPER], own.existence))
    confirmed, scored = as_blob(own.confirmed, "u1"), as_blob(own.interest, "u1")
    return as_json(own.names), *floats, confirmed, as_blob(own.target, "<i4"), scored


def as_blob(array: NDArray[Any], dtype: DTypeLike = "<f8") -> bytes:
    return array.astype(dtype, copy=False).tobytes()


def as_json(value: Iterable[Any]) -> str:
    return json.dumps(value, ensure_ascii=False) if value else "[]"


def names_from(text: str) -> tuple[str, ...]:
    return tuple(map(str, json.loads(text)))


def beams_from(named: str, whole: str | None) -> tuple[Beam, ...]:
    if whole is not None:
        return tuple(map(Beam._make, json.loads(whole)))
    return tuple(  # format 1
        Beam(target, None, [] if range_m is None else [(range_m, azimuth, None, None)])
        for target, range_m, azimuth in json.loads(named)
    )


def tracks_from(
    names: str,
    x: bytes,
    P: bytes,
    existence: bytes,
    flags: bytes,
    rows: bytes,
    scored: bytes | None,
) -> Paired:
    count = len(listed := names_from(names))
    confirmed = flags_from(flags, count)
    return Paired(
        names=listed,
        states=floats_from(x, count, 4),
        covariances=covariances_from(P, count),
        existence=floats_from(existence, count),
        confirmed=confirmed,
        interest=flags_from(scored or flags, count).astype(float),
        target=np.frombuffer(rows, "<i4").reshape(count).astype(np.intp),
    )


def covariances_from(blob: bytes, *shape: int) -> Floats:
    P = np.empty((*shape, 4, 4))
    P[..., *UPPER] = P[..., *UPPER[::-1]] = floats_from(blob, *shape, 10)
    return P


def flags_from(blob: bytes, count: int) -> Bools:
    return np.frombuffer(blob, "u1").reshape(count) > 0


def visits_from(blob: bytes | None, count: int) -> Records:
    return np.frombuffer(blob, STORED_VISIT).reshape(count).astype(VISIT) if blob else NO_VISITS


def floats_from(blob: bytes, *shape: int) -> Floats:
    return np.frombuffer(blob, "<f8").reshape(shape)
