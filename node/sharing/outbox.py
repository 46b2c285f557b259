"""Which batches a radar owes each neighbour: its own, until they are confirmed (`repair`), or
everyone's (`relay`). Under `direct` it owes none.

Only raw measurements travel, each named by its radar and scan. So the tracker can fuse each
exactly once, however many ways it arrives.

A neighbour confirms nothing until it misses something, so while it is quiet nothing is repeated.
One that gets our shares on time is then sent all that it has not confirmed. Any other is sent only
what should have come by the time of its summary.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Batch, Packed, Passed, Summary
from radarnet.common.scenario.model import Sharing

MAX_PASSED_BYTES = 32_000  # in a message, unless one batch alone is more
MAX_REPEATS_PER_ORIGIN = 6  # in a message
LISTEN_FOR_SCANS = 8  # after a summary
FORGET_EVERY = 16  # scans

Key = tuple[int, str]  # a batch's scan and origin
Held = dict[int, int]  # as the tracker has it


class _Heard(NamedTuple):
    """A neighbour's newest summary that confirms anything."""

    at: int
    scan: int
    summary: Summary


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
        self._window = window
        self._scan = 0
        self._batches: dict[Key, tuple[Batch, Packed, str]] = {}  # and whom each came from
        self._origins: set[str] = set()
        # By neighbour.
        self._unsent: dict[str, list[Key]] = {}
        self._heard: dict[str, _Heard] = {}
        self._sent_at: dict[tuple[Key, str], int] = {}  # of those that were passed on or repeated
        self._out_of_reach = lru_cache(256)(self._who_cannot_hear)

    def advance(self, scan: int, sharing: Sharing) -> None:
        was = self.confirms, self._relays
        self._scan, self.confirms, self._relays = scan, sharing != "direct", sharing == "relay"
        if scan % FORGET_EVERY == 0 or was != (self.confirms, self._relays):
            self._batches = {key: one for key, one in self._batches.items() if self._owes(key)}
            self._sent_at = {sent: at for sent, at in self._sent_at.items() if self._owes(sent[0])}
            self._unsent = {n: list(filter(self._owes, keys)) for n, keys in self._unsent.items()}
        if heard := self._heard:
            self._heard = {n: one for n, one in heard.items() if scan - one.at <= LISTEN_FOR_SCANS}

    def note(self, batch: Batch, packed: Packed, sender: str) -> None:
        """The radar has this new batch, from `sender`, which may be itself."""
        if self._relays or (self.confirms and sender == self._radar):
            self._batches[key := (batch.scan, batch.radar)] = batch, packed, sender
            self._origins.add(batch.radar)
            for neighbour in self._out_of_reach(sender, batch.radar):
                self._unsent.setdefault(neighbour, []).append(key)

    def withhold(self, neighbour: str) -> None:
        """This scan's own batch has not gone to it."""
        if self.confirms:
            self._unsent.setdefault(neighbour, []).append((self._scan, self._radar))

    def confirm(self, sender: str, summary: Summary, scan: int) -> None:
        is_newest = sender not in self._heard or scan > self._heard[sender].scan
        if summary.lacks is not None and self.confirms and is_newest:
            self._heard[sender] = _Heard(self._scan, scan, summary)

    def creditors(self) -> set[str]:
        """The neighbours for whom `due` may have something."""
        return self._unsent.keys() | self._heard.keys()

    def due(self, neighbour: str) -> list[Key]:
        """The worthiest first: those with detections, and then the newest."""
        unsent = self._unsent.pop(neighbour, ())
        due = [key for key in unsent if (key, neighbour) not in self._sent_at and self._owes(key)]
        if heard := self._heard.get(neighbour):
            due = [key for key in due if self._lacking(heard, key[1]) >> self._scan - key[0] & 1]
        if due:
            self._unsent[neighbour] = due.copy()
        if heard:
            due = list({*due, *self._repeats(neighbour, heard)})
        if len(due) > 1:
            due.sort(key=self._worth, reverse=True)
        return due

    def take(
        self, neighbour: str, due: list[Key], spare: float, by: int
    ) -> tuple[tuple[Passed, ...], int]:
        """Those that fit in `spare` bytes, and their size. They leave `due`, and count as sent in
        scan `by`."""
        passed, left, size = [], [], 0
        for key in due:
            batch = Passed(self._places[key[1]], self._scan - key[0], self._batches[key][1])
            if size < MAX_PASSED_BYTES and (more := size + wire.size_of(batch)) < spare:
                size, self._sent_at[key, neighbour] = more, by
                passed.append(batch)
            else:
                left.append(key)
        due[:] = left
        return tuple(passed), size

    def lacks(self, neighbour: str, held: Held, oldest: int) -> dict[int, bytes]:
        """As a Summary has it, for the origins that this neighbour could make good."""
        usable, lacks = (2 << oldest) - 1, {}
        for origin in sorted(held) if self._relays else (self._places[neighbour],):
            if origin in held and origin != self._places[self._radar]:
                bits = usable & ~held[origin]
                lacks[origin] = bits.to_bytes((bits.bit_length() + 7) // 8, "little")
        return lacks

    def _owes(self, key: Key) -> bool:
        is_its_task = self._relays or (self.confirms and key[1] == self._radar)
        return is_its_task and key[0] >= self._scan - self._window

    def _worth(self, key: Key) -> tuple[bool, Key]:
        return any(look.detections for look in self._batches[key][0].looks), key

    def _lacking(self, heard: _Heard, origin: str) -> int:
        """Bit n is set if that neighbour may lack, and could use, the batch of n scans ago."""
        since, summary = min(self._scan - heard.scan, self._window + 1), heard.summary
        listed = (summary.lacks or {}).get(self._places[origin])
        bits = -1 if listed is None else int.from_bytes(listed, "little")
        usable = (2 << min(since + summary.oldest, self._window)) - 1
        return (bits << since | (1 << since) - 1) & usable

    def _repeats(self, neighbour: str, heard: _Heard) -> Iterator[Key]:
        late = heard.summary.late
        sent_by = heard.scan - late if late else self._scan - 1
        for origin in self._origins if self._relays else (self._radar,):
            if origin != neighbour:
                lost = self._lost(neighbour, origin, self._lacking(heard, origin), sent_by)
                yield from islice(lost, MAX_REPEATS_PER_ORIGIN)

    def _lost(self, neighbour: str, origin: str, lacking: int, sent_by: int) -> Iterator[Key]:
        """The newest first."""
        while lacking:
            key = self._scan + 1 - (lacking & -lacking).bit_length(), origin
            lacking &= lacking - 1
            can_give = key in self._batches and self._batches[key][2] != neighbour
            if can_give and self._sent_at.get((key, neighbour), key[0]) <= sent_by:
                yield key

    def _who_cannot_hear(self, sender: str, origin: str) -> tuple[str, ...]:
        """The neighbours that get that origin's batches only if they are passed on."""
        reached = {sender, origin, *self._links[origin]}
        return tuple(name for name in self._links[self._radar] if name not in reached)


def has_gaps(held: Held) -> bool:
    """Whether a batch is missing between two that it holds of one origin."""
    return any(bits & (bits + (bits & -bits)) for bits in held.values())
