"""Messages to bytes and back. Whatever comes in, `decode` gives a message or a MessageError."""

import struct
import zlib
from functools import cache
from typing import Any, NamedTuple

import msgpack
import numpy as np
from pydantic import TypeAdapter

from radarnet.common.errors import RadarnetError, TooLargeError
from radarnet.common.protocol import messages as m
from radarnet.common.scenario.values import Section

VERSION = 1
MAX_FRAME_BYTES = 8_000_000

# A kind's number on the wire is its place here, so new ones go at the end.
KINDS: tuple[type, ...] = (
    m.Idle,
    m.Status,
    m.Tick,
    m.Aim,
    m.Batch,
    m.Share,
    m.Summary,
    m.Report,
    m.Truth,
    m.Controls,
    m.AddFault,
    m.ClearFaults,
    m.AddChange,
    m.SetClock,
    m.Restore,
    m.Reply,
)

_NUMBER_OF = {kind: number for number, kind in enumerate(KINDS)}
_HEAD = struct.Struct("<BBII")  # version, kind, slot, sequence; the body and a CRC-32 follow
_CRC_BYTES = 4


class MessageError(RadarnetError):
    """A peer's fault, never ours: the frame is dropped and counted."""


class Header(NamedTuple):
    kind: type
    slot: int  # on links: 2 · scan before fusing, 2 · scan + 1 after
    sequence: int  # on links: counts the sender's messages, so that gaps show


def encode(message: tuple[Any, ...], slot: int = 0, sequence: int = 0) -> bytes:
    head = _HEAD.pack(VERSION, _NUMBER_OF[type(message)], slot, sequence)
    frame: bytes = head + msgpack.packb(message, default=_plain)
    if len(frame) + _CRC_BYTES > MAX_FRAME_BYTES:
        raise TooLargeError(
            f"a {type(message).__name__} message of {len(frame):,} bytes is over the limit of "
            f"{MAX_FRAME_BYTES:,}; use fewer targets or shorter ids"
        )
    return frame + zlib.crc32(frame).to_bytes(_CRC_BYTES, "little")


def header(frame: bytes) -> Header:
    """Checks size, version and checksum, without reading the body."""
    if not _HEAD.size + _CRC_BYTES < len(frame) <= MAX_FRAME_BYTES:
        raise MessageError(f"a frame of {len(frame)} bytes")
    version, kind, slot, sequence = _HEAD.unpack_from(frame)
    if version != VERSION:
        raise MessageError(f"protocol version {version}, not {VERSION}")
    if zlib.crc32(frame[:-_CRC_BYTES]) != int.from_bytes(frame[-_CRC_BYTES:], "little"):
        raise MessageError("wrong checksum")
    if kind >= len(KINDS):
        raise MessageError(f"unknown kind {kind}")
    return Header(KINDS[kind], slot, sequence)


def is_idle(frame: bytes) -> bool:
    return frame[1:2] == bytes([_NUMBER_OF[m.Idle]])


def decode(frame: bytes) -> object:
    kind = header(frame).kind
    try:
        body = msgpack.unpackb(frame[_HEAD.size : -_CRC_BYTES], use_list=False)
        message = _validator(kind).validate_python(body)
    except (ValueError, TypeError, OverflowError) as error:
        raise MessageError(f"not a valid {kind.__name__}: {error}") from None
    if not _rows_agree(message):
        raise MessageError(f"a {kind.__name__} whose targets and arrays do not match")
    return message


@cache
def _validator(kind: type) -> TypeAdapter[Any]:
    """Built on first use: a radar never pays for the monitor's messages."""
    return TypeAdapter(kind)


def _rows_agree(message: object) -> bool:
    match message:
        case m.Report(targets=targets, states=states, covariances=covariances):
            return len(targets) == len(states) == len(covariances)
        case m.Truth(tick=tick, states=states):
            return len(tick.targets) == len(states)
    return True


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes()
    if isinstance(value, Section):
        return value.model_dump(mode="json", by_alias=True, exclude_none=True)
    raise TypeError(f"cannot send a {type(value).__name__}")
