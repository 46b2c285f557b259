"""A sender's side of one link: it follows the link's queue, at the rate that it has been told.

That rate is safe, and the link may carry more. So a sender with more to say makes trials: single
frames that are larger than is safe. One that comes as soon as a smaller one would have
raises the rate. Near a known limit trials are gentle, and one that fails holds up about one share.
"""

import math

from radarnet.node.sharing.room import PRESUMED, RATES, is_full

GENTLE, BOLD = 1.25, 3.5  # a trial's size, over what is safe
RETRY_S, RETRY_SLOTS = 4.0, 4  # after a trial with no success, by the later of these
MOST_FAILURES = 4  # that count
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
        self._full_at = self._full_until = self._limit_until = -math.inf
        self._wary_until = self._calm_at = -math.inf  # until the link is first told of
        self._unheard_in = -math.inf
        self._share, self._mean_share = 0, 0.0  # the size of its own, bare
        self._boldness, self._failures = GENTLE, 0
        self._try_at, self._tried_from, self._had_limit = 0.0, math.inf, False

    def tell(self, room: int, slot: int) -> None:
        if RATES[room] > self._rate and self._through > slot:
            self._through = slot + (self._through - slot) * self._rate / RATES[room]
        self._rate, self._full_until, self._wary_until = RATES[room], slot, slot
        if self._rate > self._tried_from * math.sqrt(GENTLE):
            self._boldness, self._failures = min(self._boldness**2, BOLD), 0
            self._try_at, self._tried_from = slot, math.inf
        if is_full(room) or self._calm_at < 0:
            self._calm_at = slot + CALM_SLOTS
        if is_full(room):
            self._full_at, self._boldness = slot, GENTLE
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
        fills = self._rate < size < 2 * self._rate * (GENTLE if has_limit else BOLD)
        if not (fills and slot >= self._calm_at and self._begins_trial(slot)):
            return 0
        # A full link that makes shares late would show by itself that it has widened, so it is
        # tried less and less. Any other has delay, which hides all but a large difference.
        more = 2**self._failures
        self._try_at = slot + self._retry * (more if has_limit else 1)
        return math.ceil(GENTLE * (1 if has_limit else 2 * more) * max(2 * self._rate, size))

    def summary_trial(self, slot: int) -> int:
        """The most bytes that the second slot's frame may have, if it is a trial. Otherwise 0."""
        if self._share > self._rate or not self._begins_trial(slot):
            return 0
        self._try_at = slot + self._retry
        return math.ceil((self._boldness if slot < self._limit_until else BOLD) * self._rate)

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

    def _begins_trial(self, slot: int) -> bool:
        is_free = max(self._through, self._full_until) <= slot
        if not (self.wants_more and is_free and slot >= self._try_at) or self._holds_back(slot):
            return False
        if self._tried_from < math.inf:
            self._boldness, self._failures = GENTLE, min(self._failures + 1, MOST_FAILURES)
        if self._had_limit != (slot < self._limit_until):
            self._failures = 0  # those of gentle trials must not make a bold one bolder
        self._tried_from, self._had_limit = self._rate, slot < self._limit_until
        return True


def _next_share(slot: int) -> int:
    return slot + 2 - slot % 2
