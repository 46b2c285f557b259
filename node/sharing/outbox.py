"""Which batches a radar sends: its own, once (`direct`), until they are confirmed (`repair`),
or everyone's until they are confirmed (`relay`).

Only raw measurements travel, each named by its radar and scan. So the tracker can fuse each
exactly once, however many ways it arrives.

Sending again cures loss but worsens a queue. So a neighbour that gets our messages on time is
sent all that it has not confirmed, and any other only what is known to be lost, one at a time.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from radarnet.common.protocol.messages import Batch, Summary
from radarnet.common.scenario.model import Scenario, Sharing

ROOM = 2048  # looks or detections in a message; the batch that fills it may go over
MAX_REPEATS_PER_ORIGIN = 6  # in one message
PROMPT_FOR_SCANS = 8  # after a summary that says so


@dataclass(slots=True)
class _Owed:
    batch: Batch
    lacking: set[str]
    sent_at: int = 0
    is_lost: bool = False  # a neighbour lacks it, yet has had a later message


class Outbox:
    def __init__(
        self, scenario: Scenario, radar: str, links: Mapping[str, tuple[str, ...]]
    ) -> None:
        self.confirms = self._relays = False
        self._radar = radar
        self._links = links
        self._neighbours = links[radar]
        self._window = scenario.window
        self._scan = 0
        self._held: dict[str, int] = {}  # by origin: bit n stands for n scans ago
        self._owed: dict[tuple[int, str], _Owed] = {}  # by scan and origin
        self._prompt_until: dict[str, int] = {}

    def advance(self, scan: int, sharing: Sharing) -> None:
        if sharing != "direct" and not self.confirms:
            self._prompt_until = dict.fromkeys(self._neighbours, scan + PROMPT_FOR_SCANS)
        if sharing == "direct" and self.confirms:
            self._held, self._owed = {}, {}
        if sharing == "repair" and self._relays:
            self._owed = {key: owed for key, owed in self._owed.items() if key[1] == self._radar}
        self._scan, self.confirms, self._relays = scan, sharing != "direct", sharing == "relay"
        if self.confirms:
            mask = (1 << self._window) - 1
            self._held = {o: kept for o, bits in self._held.items() if (kept := bits << 1 & mask)}
            oldest = scan - self._window
            self._owed = {key: owed for key, owed in self._owed.items() if key[0] >= oldest}

    def note(self, batch: Batch, sender: str, is_new: bool) -> None:
        """The radar has this batch, from `sender`, which may be itself."""
        if not self.confirms:
            return
        key = batch.scan, batch.radar
        if not is_new:
            self._settle(key, sender)
            return
        self._held[batch.radar] = self._held.get(batch.radar, 0) | 1 << self._scan - batch.scan
        if not (self._relays or batch.radar == self._radar):
            return
        if lacking := set(self._neighbours) - {sender, batch.radar}:
            # To those who hear its origin themselves, passing it on is already a repeat.
            is_repeat = batch.radar != self._radar and lacking.issubset(self._links[batch.radar])
            self._owed[key] = _Owed(batch, lacking, batch.scan if is_repeat else 0)

    def confirm(self, summary: Summary, scan: int) -> None:
        def held(origin: str) -> int:
            return int.from_bytes(summary.held.get(origin, b""), "little")

        is_prompt = self._radar not in summary.slow
        self._prompt_until[summary.radar] = self._scan + PROMPT_FOR_SCANS if is_prompt else 0
        for key, owed in list(self._owed.items()):
            age = scan - key[0]
            if key[0] < summary.oldest or (age >= 0 and held(key[1]) >> age & 1):
                self._settle(key, summary.radar)
            elif summary.radar in owed.lacking and 0 < owed.sent_at < scan:
                # Each of our messages has our batch of its scan, so these bits are later messages.
                owed.is_lost |= bool(held(self._radar) % (1 << scan - owed.sent_at))

    def to_send(self, own: Batch) -> tuple[Batch, ...]:
        """Newest first, since a full message leaves out the rest until there is room."""
        if not self._owed:
            return (own,)
        batches, room = [own], ROOM
        prompt = {name for name, until in self._prompt_until.items() if until >= self._scan}
        repeats: defaultdict[str, int] = defaultdict(int)
        for key in sorted(self._owed, reverse=True):
            owed, origin = self._owed[key], key[1]
            if owed.sent_at:
                most = owed.is_lost if prompt.isdisjoint(owed.lacking) else MAX_REPEATS_PER_ORIGIN
                if repeats[origin] >= most:
                    continue
                repeats[origin] += 1
            if room <= 0:
                break
            room -= sum(len(look.detections) or 1 for look in owed.batch.looks) or 1
            owed.sent_at, owed.is_lost = self._scan, False
            if owed.batch is not own:
                batches.append(owed.batch)
        return tuple(batches)

    def held(self) -> dict[str, bytes]:
        return {
            origin: bits.to_bytes((bits.bit_length() + 7) // 8, "little")
            for origin, bits in sorted(self._held.items())
            if origin != self._radar
        }

    def _settle(self, key: tuple[int, str], neighbour: str) -> None:
        if owed := self._owed.get(key):
            owed.lacking.discard(neighbour)
            if not owed.lacking:
                del self._owed[key]
