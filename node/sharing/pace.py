"""A sender's side of one link: it follows the link's queue, at the rate that it has been told."""

import math

from radarnet.node.sharing.room import PRESUMED, RATES, is_full
from radarnet.node.sharing.trials import BOLD, GENTLE, Trials

RETRY_S, RETRY_SLOTS = 4.0, 4  # after a trial with no success, by the later of these
SHORT = 1.15  # the safe rate may be short by this, so a share that just overruns may yet be on time
CROWDED, MEAN_OF_SHARES = 0.8, 16  # the load from shares alone, and over how many it is taken
CALM_SLOTS = 24  # by which a link that its shares alone overfill has shown it
FULL_LASTS, LIMIT_LASTS = 2, 15  # in retries, after it was last told that the link is full
SHARES_DOUBLE_S = 2.0  # their rate does so this often, once the link is no longer full


class Pace:
    def __init__(self, slot_s: float) -> None:
        self.wants_more = False
        self._slot_s, self._retry = slot_s, max(RETRY_S / slot_s, RETRY_SLOTS)
        self._rate = PRESUMED
        self._through = 0.0  # the slot at which the queue is empty
        # Slots, or −∞ for never.
        self._full_at = self._full_until = -math.inf  # it makes no trial while the link is full
        self._limit_until = -math.inf  # it may withhold shares, and its trials are gentle
        self._wary_until = self._unheard_in = -math.inf  # it sends nothing but shares
        self._calm_at = -math.inf  # a share may be a trial
        self._share, self._mean_share = 0, 0.0  # the size of its own, bare
        self._trials = Trials(self._retry)

    def tell(self, room: int, slot: int) -> None:
        if RATES[room] > self._rate and self._through > slot:
            self._through = slot + (self._through - slot) * self._rate / RATES[room]
        self._rate, self._full_until, self._wary_until = RATES[room], slot, slot
        self._trials.tell(self._rate, slot, is_full=is_full(room))
        if is_full(room) or self._calm_at < 0:
            self._calm_at = slot + CALM_SLOTS
        if is_full(room):
            self._full_at = slot
            # The next word of it may have to wait for a share that takes as long as ours.
            patience = max(self._retry, 2 * self._share / self._rate)
            self._full_until = slot + FULL_LASTS * patience
            # A word or two of it may be chance, so each adds to how long it is believed.
            believed = max(self._limit_until - slot, patience) + patience
            self._limit_until = slot + min(believed, LIMIT_LASTS * patience)

    def doubt(self, slot: int, lateness: int) -> None:
        """The other way is late, so it presumes no room until it could have been told of this."""
        if self._wary_until < 0:
            self._wary_until = slot + 2 * lateness + self._retry

    def hear_nothing(self, slot: int, silent_slots: int, *, never_has: bool) -> None:
        """A link may be very narrow if nothing has come back yet, or the way back may be cut. So
        it presumes nothing at first, and later ever more, unless the link has been full."""
        if silent_slots <= self._retry:
            self._unheard_in = slot if never_has else self._unheard_in
        elif self.wants_more and self._full_at < 0:
            self._rate = min(BOLD * self._rate, RATES[-1])

    def needs_following(self, slot: int) -> bool:
        """Whether even a share that carries nothing more has to go through it."""
        return slot < self._limit_until or self.wants_more

    def is_free(self, slot: int) -> bool:
        """Whether a share should go now, rather than leave the link to a newer one."""
        return self._through < slot + 1

    def room(self, slot: int, size: int = 0) -> float:
        """The bytes that a frame of `size` could have, and yet come in the same slot and not hold
        up the next share."""
        if self._holds_back(slot):
            return 0.0
        ends = min(slot + math.floor(size / (SHORT * self._rate)) + 1, _next_share(slot))
        return (ends - max(self._through, slot)) * self._rate

    def share_trial(self, slot: int, size: int) -> int:
        """The bytes that a share of `size` should have, if it is a trial. Otherwise 0.

        It is one only if it leaves the scan's second slot no room for that.
        """
        self._share, has_limit = size, slot < self._limit_until
        self._mean_share += (size - self._mean_share) / (MEAN_OF_SHARES if self._mean_share else 1)
        fills = SHORT * self._rate < size < 2 * self._rate * (GENTLE if has_limit else BOLD)
        if not (fills and slot >= self._calm_at and self._may_try(slot)):
            return 0
        return self._trials.of_share(slot, self._rate, size, has_limit=has_limit)

    def summary_trial(self, slot: int) -> int:
        """The most bytes that the second slot's frame may have, if it is a trial. Otherwise 0."""
        if self._share > SHORT * self._rate or not self._may_try(slot):
            return 0
        return self._trials.of_summary(slot, self._rate, has_limit=slot < self._limit_until)

    def sent(self, slot: int, size: int) -> None:
        rate = self._rate
        if slot >= self._limit_until:  # no queue has been seen, so none is carried on
            self._through = min(max(self._through, slot) + size / rate, _next_share(slot))
            return
        if size > 2 * rate and slot >= self._full_until:
            rate *= 2 ** min((slot - self._full_at) * self._slot_s / SHARES_DOUBLE_S, 32)
        self._through = max(self._through, slot) + size / rate

    def _holds_back(self, slot: int) -> bool:
        """All but shares. Where those nearly fill a link, a gap is soon needed after all."""
        is_crowded = slot < self._limit_until and self._mean_share > CROWDED * 2 * self._rate
        return is_crowded or slot < max(self._wary_until, self._unheard_in + 2)

    def _may_try(self, slot: int) -> bool:
        is_due = slot >= max(self._through - (SHORT - 1), self._full_until, self._trials.due_at)
        return self.wants_more and is_due and not self._holds_back(slot)


def _next_share(slot: int) -> int:
    return slot + 2 - slot % 2
