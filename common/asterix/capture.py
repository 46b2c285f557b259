"""The UDP datagrams of a pcap or pcapng capture, by dpkt."""

import math
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from radarnet.common.errors import InputError
from radarnet.common.extras import require

_PCAPNG = b"\n\r\r\n"
_PCAP = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d")  # with microseconds and with nanoseconds
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_LARGEST_PCAPNG_BLOCK = 1 << 24
# By link type, where the EtherType is if there is one, and where the payload begins.
_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}  # Ethernet, and Linux's "any" device
_LINKS |= dict.fromkeys((0, 108), (-1, 4))  # BSD loopback
_LINKS |= dict.fromkeys((12, 14, 101, 228, 229), (-1, 0))  # bare IP

Damaged = Callable[[str], None]
"""Is told of each part that is passed over, such as `packet 7`."""

_Frame = tuple[int, float, bytes]
"""The link type, seconds since 1970 or NaN, and what was on the wire."""


class Stream(Protocol):
    head: bytes
    """Its first bytes, which `read` also gives."""

    def read(self, size: int) -> bytes: ...


class Datagram(NamedTuple):
    packet: int
    """Its number in the capture, or 0 for a part of a plain recording."""
    captured: float
    data: bytes
    is_cut: bool = False
    """By the capture's limit on length, or into IP fragments."""


def is_capture(head: bytes) -> bool:
    is_pcapng = head[:4] == _PCAPNG and head[8:12] in _BYTE_ORDERS
    return is_pcapng or head[:4] in _PCAP or head[3::-1] in _PCAP


def datagrams(source: Stream, damaged: Damaged) -> Iterator[Datagram]:
    dpkt = require("dpkt", "formats")
    frames = _pcapng if source.head[:4] == _PCAPNG else _pcap
    number, links = 0, set()
    try:
        for number, (link, captured, frame) in enumerate(frames(dpkt, source), 1):
            links.add(link)
            if (udp := _udp(dpkt, link, frame)) is not None:
                yield Datagram(number, captured, bytes(udp.data), len(udp) < udp.ulen)
    except (dpkt.Error, ValueError, LookupError, struct.error) as error:
        if not number:
            raise InputError(f"is a capture that is damaged or cut short ({error})") from None
        damaged(f"packet {number + 1}, where the capture breaks off")
    if links and links.isdisjoint(_LINKS):
        raise InputError(f"is a capture of link type {min(links)}, not of Ethernet or IP")


def _pcap(dpkt: Any, source: Stream) -> Iterator[_Frame]:
    reader = dpkt.pcap.Reader(source)
    link = reader.datalink() & 0xFFFF  # the upper bits tell of a checksum after each frame
    return ((link, float(captured), frame) for captured, frame in reader)


def _pcapng(dpkt: Any, source: Stream) -> Iterator[_Frame]:
    """dpkt's own reader gives every packet the link type and clock of the first interface."""
    ng, order = dpkt.pcapng, "<"
    interfaces: list[tuple[int, int, int]] = []
    while start := source.read(12):
        if start[:4] == _PCAPNG:  # a section, of which files that were joined have several
            order, interfaces = _BYTE_ORDERS[start[8:]], []
        kind, length = struct.unpack_from(f"{order}II", start)
        if not 12 <= length <= _LARGEST_PCAPNG_BLOCK:
            raise ValueError(f"a block has a length of {length} bytes")
        block, ending = start + source.read(length - 12), "LE" * (order == "<")
        if kind == ng.PCAPNG_BT_IDB:
            about = getattr(ng, f"InterfaceDescriptionBlock{ending}")(block)
            options = {option.code: option.data for option in about.opts}
            digits = options.get(ng.PCAPNG_OPT_IF_TSRESOL, b"\6")[0]
            (zero,) = struct.unpack(f"{order}q", options.get(ng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
            interfaces.append((about.linktype, (2 if digits & 128 else 10) ** (digits & 127), zero))
        elif kind in (ng.PCAPNG_BT_EPB, ng.PCAPNG_BT_PB):
            name = "EnhancedPacketBlock" if kind == ng.PCAPNG_BT_EPB else "PacketBlock"
            packet = getattr(ng, name + ending)(block)
            link, per_second, zero = interfaces[packet.iface_id]
            yield link, zero + (packet.ts_high << 32 | packet.ts_low) / per_second, packet.pkt_data
        elif kind == ng.PCAPNG_BT_SPB:
            yield interfaces[0][0], math.nan, block[12:-4]


def _udp(dpkt: Any, link: int, frame: bytes) -> Any:
    try:
        kind, start = _LINKS[link]
        ether_type, packet = frame[kind : kind + 2] if kind >= 0 else b"", frame[start:]
        if any(ether_type):  # only in Ethernet does dpkt step over VLAN tags and MPLS labels
            ip = dpkt.ethernet.Ethernet(bytes(12) + ether_type + packet).data
        else:
            ip = (dpkt.ip6.IP6 if packet[0] >> 4 == 6 else dpkt.ip.IP)(packet)
    except (dpkt.Error, LookupError, AttributeError):
        return None
    udp = getattr(ip, "data", None)
    return udp if isinstance(udp, dpkt.udp.UDP) else None
