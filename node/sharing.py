"""Which batches a radar sends: its own, once (`direct`), until they are confirmed (`repair`),
or everyone's until they are confirmed (`relay`).

Only raw measurements travel, each named by its radar and scan. So the tracker can fuse each
exactly once, however many ways it arrives.
"""

from radarnet.common.messages import Batch, Summary
from radarnet.common.scenario.model import Scenario

MAX_ECHOES_PER_MESSAGE = 2048


class Sharing:
    def __init__(self, scenario: Scenario, radar: str, neighbours: tuple[str, ...]) -> None:
        self.confirms = scenario.sharing != "direct"
        self.relays = scenario.sharing == "relay"
        self._radar = radar
        self._neighbours = neighbours
        self._window = scenario.window
        self._scan = 0
        self._held: dict[str, int] = {}  # by origin: bit n stands for n scans ago
        self._owed: dict[tuple[int, str], tuple[Batch, set[str]]] = {}  # and who still lacks it

    def advance(self, scan: int) -> None:
        self._scan = scan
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
        lacking = set(self._neighbours) - {sender, batch.radar}
        if lacking and (self.relays or batch.radar == self._radar):
            self._owed[key] = batch, lacking

    def confirm(self, summary: Summary, scan: int) -> None:
        for batch_scan, origin in list(self._owed):
            bits = int.from_bytes(summary.held.get(origin, b""), "little")
            if batch_scan < summary.oldest or (
                batch_scan <= scan and bits >> scan - batch_scan & 1
            ):
                self._settle((batch_scan, origin), summary.radar)

    def to_send(self, own: Batch) -> tuple[Batch, ...]:
        """Newest first, since a full message leaves out the rest until there is room."""
        batches, room = [own], MAX_ECHOES_PER_MESSAGE - len(own.echoes)
        for key in sorted(self._owed, reverse=True):
            batch = self._owed[key][0]
            if batch is not own:
                room -= max(1, len(batch.echoes))
                if room < 0:
                    break
                batches.append(batch)
        return tuple(batches)

    def held(self) -> dict[str, bytes]:
        return {
            origin: bits.to_bytes((bits.bit_length() + 7) // 8, "little")
            for origin, bits in sorted(self._held.items())
            if origin != self._radar
        }

    def _settle(self, key: tuple[int, str], neighbour: str) -> None:
        if key in self._owed:
            lacking = self._owed[key][1]
            lacking.discard(neighbour)
            if not lacking:
                del self._owed[key]
