"""What a link carries, as its receiver works it out from when frames come.

Rates are in bytes a slot. On a link of rate r and delay D, a frame of b bytes that is sent in slot
s is through the queue at f, and comes in slot a:

    f = max(f of the frame before, s) + b / r,        a ≤ f + D < a + 1

A rate fits if one D ≥ 0 suits all the recent frames. So a link that is slow but wide is not taken
for a narrow one. The least rate that fits is safe. If some rates are too great to fit, the link
is full. A lost frame may or may not have had its turn, so f is known only between two bounds.

Under jitter no rate fits exactly, so a rate may be off by as much as the best has lately been.
"""

import math
from dataclasses import dataclass

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.node.sharing.room import PRESUMED, RATES, room_for
from radarnet.node.sharing.trials import BOLD

SPAN_S, SPAN_SLOTS = 3.0, 10  # the longer of these; a frame counts for one to two spans
JITTER_SPANS = 20  # in which the jitter that it allows for falls by half
WIDE_STEP = 4  # between the rates that are told of a link that has never been late
UNDER_JITTER = 3.0  # times the safe rate; jitter hides what a link carries, and a short queue too
DRAIN_SLOTS = 8  # a queue is worked off in about this time, beside the time that it adds

_STEP = RATES[1] / RATES[0]
# Slots for a byte. Each listed rate stands for all from it to the next.
_SLOWEST = 1 / np.array(RATES)
_FASTEST = _SLOWEST / _STEP


@dataclass(slots=True)
class _Span:
    """What the frames of some seconds tell."""

    began: int
    largest: int
    least_delay: Floats  # that they allow, at each rate
    most_delay: Floats

    def joined(self, later: "_Span") -> "_Span":
        return _Span(
            self.began,
            max(self.largest, later.largest),
            np.maximum(self.least_delay, later.least_delay),
            np.minimum(self.most_delay, later.most_delay),
        )


class Gauge:
    def __init__(self, slot_s: float) -> None:
        self.room = room_for(PRESUMED, False)
        self.news_from = PRESUMED  # a prompt frame of at most this size tells nothing new
        self._span = max(SPAN_S / slot_s, SPAN_SLOTS)
        self._safe, self._most = 0.0, math.inf
        self._sent = self._sequence = self._came = 0  # of the newest frame
        self._late_at = -math.inf
        self._jitter, self._reorders = 0.0, False
        self._spans: list[_Span] = []  # the last two, since a frame came late
        self._earliest = self._latest = _SLOWEST  # f of the newest frame in them

    def note(self, sent: int, sequence: int, came: int, size: int) -> None:
        """Takes every frame that is late, or larger than `news_from`."""
        if sent <= self._sent:  # a queue neither copies nor reorders
            if sent < self._sent:
                overtaken_by = came - sent - (self._came - self._sent)
                self._jitter = max(self._jitter, overtaken_by)
                self._reorders |= overtaken_by > 2
            return
        if came > sent:
            self._late_at, self.news_from = came, 0.0
        if came - self._late_at <= 2 * self._span:
            if size / (came + 1 - sent) > self._most:  # the link has widened
                self._spans, self._most = [], math.inf
            self._remember(sent, max(sequence - self._sequence - 1, 0), came, size)
            self._fit(came - sent, size)
        else:
            self._note_prompt(size)
        self._sent, self._sequence, self._came = sent, sequence, came

    def _note_prompt(self, size: int) -> None:
        """Where every recent frame has come on time, the largest tells all there is to know."""
        self._safe, self._most, self._jitter, self._spans = max(self._safe, size), math.inf, 0.0, []
        self.news_from, self._reorders = self._safe, False
        self.room = room_for(self._safe, False)
        if self._late_at < 0:  # rounded well up, so that few of a wide link's frames are news
            steps = math.ceil(math.log(self._safe / PRESUMED, WIDE_STEP))
            self.news_from = PRESUMED * WIDE_STEP**steps
            self.room = room_for(self.news_from * _STEP**2, False)

    def _remember(self, sent: int, lost: int, came: int, size: int) -> None:
        spans = self._spans
        earliest, latest = (self._earliest, self._latest) if spans else (np.zeros(len(RATES)),) * 2
        if lost:
            largest, rate = max([size, *(span.largest for span in spans)]), RATES[self.room]
            # Before the first late frame it counts none. One may have been a trial, if it saw none.
            unseen = (lost * largest if spans else 0) + (BOLD * rate if largest < 2 * rate else 0)
            latest = np.maximum(latest, sent - 1) + unseen * _SLOWEST
        earliest = np.maximum(earliest, sent) + size * _FASTEST
        latest = np.maximum(latest, sent) + size * _SLOWEST
        self._earliest, self._latest = np.minimum(earliest, came + 1), np.minimum(latest, came + 1)
        new = _Span(came, size, np.maximum(came - latest, 0), came + 1 - earliest)
        if spans and came - spans[-1].began < self._span:
            spans[-1] = spans[-1].joined(new)
        else:
            self._spans = [*spans[-1:], new]
            self._jitter *= 0.5 ** (1 / JITTER_SPANS)

    def _fit(self, lateness: int, size: int) -> None:
        recent = self._spans[0].joined(self._spans[-1])
        misfit = recent.least_delay - recent.most_delay
        self._jitter = max(self._jitter, float(misfit.min()))
        fits = misfit <= 1.5 * self._jitter
        # Once it is paced, a narrow link looks like a slow one. If its rate alone explains the
        # lateness, it still counts as full, since that would fall if it widened.
        was_full = self._most < math.inf and self._jitter < 0.5
        with_no_delay = fits & (recent.least_delay == 0)
        if was_full and with_no_delay[_SLOWEST * self._safe <= _STEP**2].any():
            fits = with_no_delay
        places = fits.nonzero()[0]
        # What no rate explains can pass for a sign of a high one, but no frame proves more than
        # its own size in a slot.
        least = max(min(RATES[places[0]], recent.largest), size / (lateness + 1))
        is_full = not fits[-1]
        self._most = RATES[places[-1]] * _STEP if is_full else math.inf
        rate = self._safe = max(self._safe, least) if self._safe <= self._most else least
        if is_full:
            waited = max(lateness - recent.least_delay[places[0]] - size / rate, 0)
            rate /= 1 + waited / (DRAIN_SLOTS + lateness)
        elif self._reorders:
            rate *= UNDER_JITTER
        self.room = room_for(rate, is_full)
