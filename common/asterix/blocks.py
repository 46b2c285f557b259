"""ASTERIX data blocks, from a raw recording or from the UDP packets of a capture (by dpkt)."""

import math
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from radarnet.common.errors import InputError
from radarnet.common.extras import require

_PCAPNG = b"\n\r\r\n"
_PCAP = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d")  # with microseconds and with nanoseconds
_HEADER = 3  # bytes: the category, and the length of the whole block
# What comes before the IP header, by link type: BSD loopback, none, and Linux's "any" device.
_LINK_BYTES = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}
_ETHERNET = 1


Damaged = Callable[[str], None]
"""Is told of each part that is passed over, such as `packet 7`."""


class Stream(Protocol):
    head: bytes
    """Its first bytes, which `read` also gives."""

    def read(self, size: int) -> bytes: ...


class Block(NamedTuple):
    number: int
    """Of the block, or of its packet."""
    captured: float
    """Seconds since 1970, or NaN."""
    data: bytes


def is_capture(head: bytes) -> bool:
    is_pcapng = head[:4] == _PCAPNG and head[8:12] in (b"\x1a\x2b\x3c\x4d", b"\x4d\x3c\x2b\x1a")
    return is_pcapng or head[:4] in _PCAP or head[3::-1] in _PCAP


def is_asterix(head: bytes) -> bool:
    """ASTERIX has no mark, but each block's length leads to the next."""
    blocks = _split(head)[:8]
    is_whole = sum(map(len, blocks)) == len(head)
    # Any two letters are a length too, and in UTF-16 a short one.
    start = head[:2000]
    is_text = sum(byte < 9 for byte in start) < len(start) / 50 or any(
        start[n::2].count(0) > 0.4 * len(start) for n in (0, 1)
    )
    if not blocks or is_text:
        return False
    is_known = all(block[0] in (34, 48, 62, 63, 65) for block in blocks[:2])
    return is_whole or is_known or (len(blocks) == 8 and max(map(len, blocks)) < 1500)


def _split(data: bytes) -> list[bytes]:
    """The whole blocks that `data` begins with."""
    blocks, at = [], 0
    while _HEADER < (length := int.from_bytes(data[at + 1 : at + 3])) <= len(data) - at:
        blocks.append(data[at : at + length])
        at += length
    return blocks


def read_blocks(source: Stream, damaged: Damaged) -> Iterator[Block]:
    return _captured(source, damaged) if is_capture(source.head) else _raw(source, damaged)


def _raw(source: Stream, damaged: Damaged) -> Iterator[Block]:
    number = 0
    while header := source.read(_HEADER):
        number += 1
        length = int.from_bytes(header[1:])
        if length < _HEADER == len(header):
            if not any(header) and not any(source.read(1 << 16)) and not source.read(1):
                return  # padding
            raise InputError(f"is ASTERIX in which block {number} has a length of {length} bytes")
        if len(data := header + source.read(max(length - _HEADER, 0))) != length:
            damaged(f"block {number}, which is cut short")
            return
        yield Block(number, math.nan, data)


def _captured(source: Stream, damaged: Damaged) -> Iterator[Block]:
    dpkt = require("dpkt", "formats")
    number = 0
    try:
        reader = (dpkt.pcapng if source.head[:4] == _PCAPNG else dpkt.pcap).Reader(source)
        if (link := reader.datalink()) != _ETHERNET and link not in _LINK_BYTES:
            raise InputError(f"is a capture of link type {link}, not of Ethernet or IP")
        for number, (captured, frame) in enumerate(reader, 1):
            if (udp := _udp(dpkt, link, frame)) is None:
                continue
            blocks = _split(data := bytes(udp.data))
            if len(data) < udp.ulen - 8 and data[:1] in (b"\x30", b"\x3e"):
                damaged(f"packet {number}, which is cut short or in fragments")
            elif any(data[sum(map(len, blocks)) :]):
                if data[0] in (48, 62) and blocks:
                    damaged(f"packet {number}")
                continue  # other traffic
            yield from (Block(number, float(captured), block) for block in blocks)
    except (dpkt.Error, ValueError, struct.error) as error:
        if not number:
            raise InputError(f"is a capture that is damaged or cut short ({error})") from None
        damaged(f"packet {number + 1}, where the capture breaks off")


def _udp(dpkt: Any, link: int, frame: bytes) -> Any:
    try:
        if link == _ETHERNET:
            ip = dpkt.ethernet.Ethernet(frame).data
        else:
            packet = frame[_LINK_BYTES[link] :]
            ip = (dpkt.ip6.IP6 if packet[0] >> 4 == 6 else dpkt.ip.IP)(packet)
    except (dpkt.Error, IndexError, AttributeError):
        return None
    inner = getattr(ip, "data", None)
    return inner if isinstance(inner, dpkt.udp.UDP) else None
