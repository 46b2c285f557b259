"""Which batches a radar sends: its own, once (`direct`), until they are confirmed (`repair`),
or everyone's until they are confirmed (`relay`).

Only raw measurements travel, each named by its radar and scan. So the tracker can fuse each
exactly once, however many ways it arrives.

A neighbour confirms nothing until it misses something, so while it is quiet nothing is repeated.
Sending again cures loss but worsens a queue. So a neighbour that says it gets our messages on time
is sent all that it has not confirmed, and any other only what is known to be lost, one at a time.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from radarnet.common.protocol.messages import Batch, Packed, Passed, Summary
from radarnet.common.scenario.model import Sharing

ROOM = 8192  # numbers in a message; the batch that fills it may go over
MAX_REPEATS_PER_ORIGIN = 6  # in one message
LISTEN_FOR_SCANS = 8  # after a summary

Key = tuple[int, str]  # a batch's scan and origin


@dataclass(slots=True)
class _Owed:
    packed: Packed
    lacking: frozenset[str]
    sent_at: int = 0
    is_lost: bool = False  # a neighbour lacks it, yet has had a later message


class Outbox:
    def __init__(
        self,
        places: Mapping[str, int],
        radar: str,
        links: Mapping[str, tuple[str, ...]],
        window: int,
    ) -> None:
        self.confirms = self._relays = False
        self._radar = radar
        self._places = places
        self._links = links
        self._neighbours = frozenset(links[radar])
        self._window = window
        self._scan = 0
        self._held: dict[str, int] = {}  # by origin: bit n stands for n scans ago
        self._owed: dict[Key, _Owed] = {}
        self._unsent: list[Key] = []
        self._prompt_until: dict[str, int] = {}
        self._repeat_until = 0
        self._onward = lru_cache(256)(self._who_lacks)

    def advance(self, scan: int, sharing: Sharing) -> None:
        if sharing == "direct" and self.confirms:
            self._held, self._owed, self._unsent = {}, {}, []
        if sharing == "repair" and self._relays:
            self._owed = {key: owed for key, owed in self._owed.items() if key[1] == self._radar}
        self._scan, self.confirms, self._relays = scan, sharing != "direct", sharing == "relay"
        mask, too_old = (1 << self._window) - 1, scan - self._window - 1
        for origin, bits in self._held.items():
            self._held[origin] = bits << 1 & mask
            self._owed.pop((too_old, origin), None)

    def note(self, batch: Batch, packed: Packed, sender: str, is_new: bool) -> None:
        """The radar has this batch, from `sender`, which may be itself."""
        if not self.confirms:
            return
        key = scan, origin = batch.scan, batch.radar
        if not is_new:
            self._settle(key, sender)
            return
        self._held[origin] = self._held.get(origin, 0) | 1 << self._scan - scan
        if not (self._relays or origin == self._radar):
            return
        lacking, is_repeat = self._onward(sender, origin)
        if lacking:
            self._owed[key] = _Owed(packed, lacking, scan if is_repeat else 0)
            if not is_repeat:
                self._unsent.append(key)

    def confirm(self, sender: str, summary: Summary, scan: int) -> None:
        if (bits := summary.held) is None:
            return

        def held(origin: str) -> int:
            return int.from_bytes(bits.get(self._places[origin], b""), "little")

        self._repeat_until = self._scan + LISTEN_FOR_SCANS
        self._prompt_until[sender] = (
            0 if self._places[self._radar] in summary.slow else self._repeat_until
        )
        for key, owed in list(self._owed.items()):
            age = scan - key[0]
            if age > summary.oldest or (age >= 0 and held(key[1]) >> age & 1):
                self._settle(key, sender)
            elif sender in owed.lacking and 0 < owed.sent_at < scan:
                # Each of our messages has our batch of its scan, so these bits are later messages.
                owed.is_lost |= bool(held(self._radar) % (1 << scan - owed.sent_at))

    def to_pass(self) -> tuple[Passed, ...]:
        """Beside this scan's own. Newest first, as a full message leaves out the rest for now."""
        if not self.confirms:
            return ()
        batches, room = [], ROOM
        keys, self._unsent = self._owed if self._scan <= self._repeat_until else self._unsent, []
        prompt = {name for name, until in self._prompt_until.items() if until >= self._scan}
        repeats: dict[str, int] = {}
        for key in sorted(keys, reverse=True):
            if (owed := self._owed.get(key)) is None:
                continue
            if owed.sent_at:
                most = owed.is_lost if prompt.isdisjoint(owed.lacking) else MAX_REPEATS_PER_ORIGIN
                if repeats.get(key[1], 0) >= most or room <= 0:
                    continue
                repeats[key[1]] = repeats.get(key[1], 0) + 1
            elif room <= 0:
                self._unsent.append(key)
                continue
            room -= len(owed.packed) + 2
            owed.sent_at, owed.is_lost = self._scan, False
            if key != (self._scan, self._radar):
                batches.append(Passed(self._places[key[1]], self._scan - key[0], owed.packed))
        return tuple(batches)

    def has_gaps(self) -> bool:
        """Whether it lacks a batch between two that it holds of one origin."""
        return any(bits & bits + (bits & -bits) for bits in self._held.values())

    def held(self) -> dict[int, bytes]:
        return {
            self._places[origin]: bits.to_bytes((bits.bit_length() + 7) // 8, "little")
            for origin, bits in sorted(self._held.items())
            if bits and origin != self._radar
        }

    def _who_lacks(self, sender: str, origin: str) -> tuple[frozenset[str], bool]:
        """And whether all of them hear its origin themselves: passing it on is then a repeat."""
        lacking = self._neighbours - {sender, origin}
        return lacking, origin != self._radar and lacking.issubset(self._links[origin])

    def _settle(self, key: Key, neighbour: str) -> None:
        if (owed := self._owed.get(key)) and neighbour in owed.lacking:
            owed.lacking -= {neighbour}
            if not owed.lacking:
                del self._owed[key]
