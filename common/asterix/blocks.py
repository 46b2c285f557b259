"""Finds ASTERIX data blocks in a recording or a datagram, whatever stands between them.

Every recorder frames blocks in its own way, and none marks its files. So framing is not parsed:
bytes are a block if their records fill it, or if its length leads on to more blocks. Anything else
is passed over, up to the next block. That also finds the way back after damage.
"""

import math
import re
from collections import Counter
from collections.abc import Generator, Iterator
from typing import NamedTuple

from radarnet.common.asterix.capture import Damaged, Datagram, Stream, datagrams, is_capture
from radarnet.common.asterix.items import HEADER, Picker
from radarnet.common.asterix.records import FIELDS, picker_for

_USUAL_LENGTH = 1500  # bytes; a block fits an Ethernet frame
_CHAIN = 4  # blocks of a usual length in a row, which chance does not give
_LOOK_AHEAD = 1 << 17  # bytes: the longest block, and a chain after it
_FRAMING = 32  # bytes; more than a recorder's header and the opening of its block
_TRAILER = 7  # bytes; some senders end a block with a counter or checksum, too short for a plot
# A category that is read, a length, flags that begin with item 010, and that item: the sender.
_ODD = re.escape(bytes(range(1, 256, 2)))
_OPENING = re.compile(
    rb"(?s)(?=([%b])..(?=[\x80-\xff])[%b]{0,5}[^%b](..))" % (re.escape(bytes(FIELDS)), _ODD, _ODD)
)


class Block(NamedTuple):
    number: int
    """Of the block, or of its packet."""
    captured: float
    """Seconds since 1970, or NaN."""
    category: int
    records: list[list[float]]
    """The category's FIELDS of each, or none if it is not one that is read."""


def is_asterix(head: bytes) -> bool:
    """It has no mark, but each block's length leads to the next, or one sender's blocks recur."""
    # Any two letters are a length too, and in UTF-16 a short one.
    start = head[:2000]
    if sum(byte < 9 for byte in start) < len(start) / 50 or any(
        start[n::2].count(0) > 0.4 * len(start) for n in (0, 1)
    ):
        return False
    usual = (m for m in _OPENING.finditer(head) if _length(head, m.start()) < _USUAL_LENGTH)
    recurs = max(Counter(match.groups() for match in usual).values(), default=0) > 2
    return recurs or _leads_on(head, 0) or bool(_OPENING.match(head))


def read_blocks(source: Stream, damaged: Damaged) -> Iterator[Block]:
    finder = _Finder(damaged)
    if is_capture(source.head):
        for datagram in datagrams(source, damaged):
            yield from finder.blocks(datagram, 0)
        return
    data = b""
    while more := source.read(4 * _LOOK_AHEAD):
        data += more
        data = data[(yield from finder.blocks(Datagram(0, math.nan, data), _LOOK_AHEAD)) :]
    yield from finder.blocks(Datagram(0, math.nan, data), 0)


def _length(data: bytes, at: int) -> int:
    return int.from_bytes(data[at + 1 : at + HEADER])


def _leads_on(data: bytes, at: int) -> bool:
    """Whether a chain of blocks begins here, or a shorter one that ends with the data."""
    for _ in range(_CHAIN):
        length = _length(data, at)
        if not HEADER < length <= min(len(data) - at, _USUAL_LENGTH) or not data[at]:
            return False
        at += length
        if len(data) - at < _USUAL_LENGTH and not any(data[at:]):
            break
    return True


class _Finder:
    def __init__(self, damaged: Damaged) -> None:
        self._damaged = damaged
        self._pickers: dict[int, Picker] = {}
        self._senders: set[tuple[bytes, ...]] = set()
        self._count = 0

    def blocks(self, datagram: Datagram, leave: int) -> Generator[Block, None, int]:
        """Those that begin before the last `leave` bytes. Returns where to go on."""
        packet, captured, data, is_cut = datagram
        at, in_step = 0, True
        while at < (stop := len(data) - leave):
            length, opening = _length(data, at), _OPENING.match(data, at)
            sender = opening.groups() if opening else ()
            is_known = sender in self._senders or bool(sender and is_cut and not at)
            is_framing = not is_known and self._hides_a_block(data, at, length)
            is_chained = in_step and not is_framing and _leads_on(data, at)
            records: list[list[float]] = []
            fault, is_full = "", False
            if (opening and not is_framing) or (is_chained and data[at] in FIELDS):
                records, fault, is_full = self._decode(data[at : at + length], length)
            in_step = is_chained or is_full or (is_known and not fault)
            if in_step or is_known:
                self._count += 1
                if fault:
                    place = f"packet {packet}" if packet else f"block {self._count}"
                    self._damaged(f"{place}, where {fault}")
                    records = [record for record in records if record[:2] == records[0][:2]]
                elif sender:
                    self._senders.add(sender)
                yield Block(packet or self._count, captured, data[at], records)
            if in_step:
                at += length
            else:
                following = _OPENING.search(data, at + 1)
                at = following.start() if following else stop
        return at

    def _hides_a_block(self, data: bytes, at: int, length: int) -> bool:
        """A recorder's own bytes may look like a block, but one that holds a known sender's."""
        inner = _OPENING.finditer(data, at + 1, at + _FRAMING)
        return any(m.groups() in self._senders and m.start() < at + length for m in inner)

    def _decode(self, block: bytes, length: int) -> tuple[list[list[float]], str, bool]:
        """The records before any fault, that fault, and whether they prove this to be a block."""
        if length <= HEADER:
            return [], f"a block has a length of {length} bytes", False
        if (category := block[0]) not in self._pickers:
            self._pickers[category] = picker_for(category)
        records: list[list[float]] = []
        at = HEADER
        try:
            while length - at > (_TRAILER if records else 0):
                flags = block[at]
                values, at = self._pickers[category].record(block, at)
                if not flags:  # padding
                    continue
                if math.isnan(values[0]) and self._senders:
                    raise ValueError("a record has no sender")
                records.append(values)
        except (ValueError, IndexError) as error:
            return records, str(error) if len(block) == length else "a block is cut short", False
        is_timed = bool(records) and all(time <= 86_400 for _, _, time, *_ in records)
        return records, "", is_timed and len(block) == length and not any(block[at:])
