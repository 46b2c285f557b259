"""Messages to bytes and back. Whatever comes in, `decode` gives a message or a MessageError."""

import zlib
from functools import cache, lru_cache
from types import GenericAlias
from typing import Any, NamedTuple, get_args

import numpy as np
from msgspec import DecodeError, Raw, msgpack
from pydantic import TypeAdapter

from radarnet.common.errors import RadarnetError, TooLargeError
from radarnet.common.protocol import messages as m
from radarnet.common.scenario.faults import AnyFault, Fault
from radarnet.common.scenario.values import Section

VERSION = 5
MAX_FRAME_BYTES = 8_000_000
MAX_SEQUENCE = 0xFFFF  # after it comes 1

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
    m.Timed,
)

_NUMBER_OF = {kind: number for number, kind in enumerate(KINDS)}
_DEFAULTS: dict[type, tuple[Any, ...]] = {
    kind: tuple(kind._field_defaults.get(name, ...) for name in kind._fields)
    for kind in (m.Share, m.Summary)
}
_VERSION_BYTE = bytes([VERSION])
_CRC_BYTES = 4
_MAX_KEPT_BYTES = 100_000  # of one list, which takes many times that once it is read
_CRC_OF_SOUND_FRAME = 0x2144DF1C  # that of any bytes followed by their own CRC-32
_Envelope = tuple[m.Count, m.Count, m.Count, Raw]  # kind, slot, sequence and the fields


class MessageError(RadarnetError):
    """A peer's fault, never ours: the frame is dropped and counted."""


class Header(NamedTuple):
    kind: type
    slot: int  # on links: 2 · scan before fusing, 2 · scan + 1 after
    sequence: int  # on links: counts the sender's messages, so that gaps show


def encode(message: tuple[Any, ...], slot: int = 0, sequence: int = 0) -> bytes:
    """The version, then one MessagePack array, and then a CRC-32 of both."""
    frame = _VERSION_BYTE + _packed(message, slot, sequence)
    if len(frame) + _CRC_BYTES > MAX_FRAME_BYTES:
        raise TooLargeError(
            f"a {type(message).__name__} message of {len(frame):,} bytes is over the limit of "
            f"{MAX_FRAME_BYTES:,}; use fewer targets or shorter ids"
        )
    return frame + zlib.crc32(frame).to_bytes(_CRC_BYTES, "little")


def frame_size(message: tuple[Any, ...], slot: int) -> int:
    """To a byte or two, as the sequence number is a guess."""
    return 1 + len(_packed(message, slot, slot // 2 % MAX_SEQUENCE)) + _CRC_BYTES


def size_of(part: object) -> int:
    return len(_ENCODER.encode(part))


def _packed(message: tuple[Any, ...], slot: int, sequence: int) -> bytes:
    kind, count = type(message), len(message)
    if defaults := _DEFAULTS.get(kind):  # each byte counts on a narrow link
        while message[count - 1] == defaults[count - 1]:
            count -= 1
    return _ENCODER.encode((_NUMBER_OF[kind], slot, sequence, message[:count]))


def _opened(frame: bytes) -> tuple[Header, Raw]:
    """Checks size, checksum and version, without reading the fields."""
    if not _is_whole(frame):
        raise MessageError(f"a frame of {len(frame)} bytes with a wrong size or checksum")
    if frame[0] != VERSION:
        raise MessageError(f"protocol version {frame[0]}, not {VERSION}")
    try:
        kind, slot, sequence, fields = _ENVELOPE.decode(memoryview(frame)[1:-_CRC_BYTES])
    except (DecodeError, RecursionError) as error:
        raise MessageError(f"not a frame of ours: {error}") from None
    if kind >= len(KINDS):
        raise MessageError(f"unknown kind {kind}")
    return Header(KINDS[kind], slot, sequence), fields


def other_version(frame: bytes) -> int | None:
    """That of a sound frame from another release. All have this first byte and checksum."""
    return frame[0] if frame and frame[0] != VERSION and _is_whole(frame) else None


@lru_cache(maxsize=2)
def idle(slot: int) -> bytes:
    return encode(m.Idle(), slot)


def decode(frame: bytes) -> object:
    return Frame(frame).message()


class Frame:
    """Bytes on a link, which are read when first needed."""

    __slots__ = ("_fields", "_header", "_message", "data")

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._header: Header | None = None
        self._message: object = None

    @classmethod
    def of(cls, message: tuple[Any, ...], slot: int, sequence: int) -> "Frame":
        """One that a radar of the sender's own process need not read."""
        frame = cls(encode(message, slot, sequence))
        frame._header, frame._message = Header(type(message), slot, sequence), message
        return frame

    def header(self) -> Header:
        if self._header is None:
            self._header, self._fields = _opened(self.data)
        return self._header

    def message(self) -> object:
        if self._message is None:
            self._message = _read(self.header().kind, self._fields)
        return self._message


def _is_whole(frame: bytes) -> bool:
    fits = 1 + _CRC_BYTES < len(frame) <= MAX_FRAME_BYTES
    return fits and zlib.crc32(frame) == _CRC_OF_SOUND_FRAME


def _read(kind: type, fields: Raw) -> object:
    try:
        message = _with_lists(_decoder(kind).decode(fields))
    except (DecodeError, ValueError, TypeError, OverflowError, RecursionError) as error:
        raise MessageError(f"not a valid {kind.__name__}: {error}") from None
    if not _rows_agree(message):
        raise MessageError(f"a {kind.__name__} whose names and arrays do not match")
    return message


def _with_lists(message: Any) -> Any:
    """Reading them anew in every tick and report shows in how many radars a machine can hold."""
    if isinstance(message, m.Tick):
        targets, live = _list(message.targets, _NAMES), _list(message.live, _NAMES)
        return message._replace(
            targets=targets, live=live, numbers=_list(message.numbers, _NUMBERS)
        )
    if isinstance(message, m.Report):
        names = _list(message.tracks.names, _TRACK_NAMES)
        return message._replace(tracks=message.tracks._replace(names=names))
    if isinstance(message, m.Truth):
        return message._replace(tick=_with_lists(message.tick))
    return message


def _list(raw: Any, decoder: "msgpack.Decoder[Any]") -> Any:
    packed = bytes(raw) or b"\x90"  # a field that is left out is empty
    return _kept_list(packed, decoder) if len(packed) <= _MAX_KEPT_BYTES else decoder.decode(packed)


@lru_cache(maxsize=8)
def _kept_list(packed: bytes, decoder: "msgpack.Decoder[Any]") -> Any:
    return decoder.decode(packed)


@cache
def _decoder(kind: type) -> "msgpack.Decoder[Any]":
    """It checks every field against its annotation."""
    return msgpack.Decoder(kind, dec_hook=_from_plain)


def _rows_agree(message: object) -> bool:
    if isinstance(message, m.Report):
        return len(set(map(len, message.tracks))) == 1
    if isinstance(message, m.Tick):
        return len(message.targets) == len(message.numbers)
    return not isinstance(message, m.Truth) or len(message.targets) == len(message.states)


def _to_plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes()
    if isinstance(value, Section):
        return value.model_dump(mode="json", by_alias=True, exclude_none=True)
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"cannot send a {type(value).__name__}")


def _from_plain(kind: Any, value: Any) -> object:
    """An array, a fault or a change."""
    if not isinstance(kind, GenericAlias):
        return _section(kind).validate_python(value)
    if not isinstance(value, bytes):
        raise ValueError("expected a packed array")
    if id(kind) not in _layouts:
        _layouts[id(kind)] = kind, *_layout(kind)
    _, row_shape, dtype = _layouts[id(kind)]
    if dtype.kind == "b":
        return np.frombuffer(value, np.uint8) > 0
    array = np.frombuffer(value, dtype)
    if value and not float(np.maximum.reduce(np.abs(array))) < m.MAX_PACKED:  # NaN fails this too
        raise ValueError("holds a number that is not finite")
    return array.reshape(-1, *row_shape)


def _layout(array_type: Any) -> tuple[list[int], np.dtype[Any]]:
    (_, *row_shape), [scalar] = map(get_args, get_args(array_type))
    return [get_args(size)[0] for size in row_shape], np.dtype(scalar).newbyteorder("<")


@cache
def _section(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(Fault if kind is AnyFault else kind)


_ENVELOPE = msgpack.Decoder(_Envelope)
_NAMES, _TRACK_NAMES = msgpack.Decoder(m.Names), msgpack.Decoder(tuple[m.TrackName, ...])
_NUMBERS = msgpack.Decoder(tuple[m.TargetNumber, ...])
_ENCODER = msgpack.Encoder(enc_hook=_to_plain)
# By the id of an array's type, which is slow to hash. Keeping the type keeps its id taken.
_layouts: dict[int, tuple[Any, list[int], np.dtype[Any]]] = {}
