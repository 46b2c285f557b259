"""Notices scans that the monitor has missed, and says why."""

import logging
import math

from radarnet.common.transport.awake import AwakeClock
from radarnet.monitor.recording.events import Entry

CAUSE_HOLDS_S = 5.0  # and two scans: what had queued is scored first, and only then shows the gap
OVERLOAD_TOLD_EVERY_S = 30.0  # or it would crowd every other event out of the log

log = logging.getLogger(__name__)


class Gaps:
    def __init__(self, awake: AwakeClock) -> None:
        self._awake = awake
        self._scan = 0
        self._truth_was_unheard = False  # since that scan
        self._overload_told_at = -math.inf

    def note_truth_unheard(self) -> None:
        self._truth_was_unheard = True

    def before(self, scan: int, interval_s: float) -> list[Entry]:
        """Takes each scan that is scored. Gives the events of any gap that it ends."""
        first, self._scan = self._scan + 1, scan
        was_unheard, self._truth_was_unheard = self._truth_was_unheard, False
        if first == 1 or scan <= first:
            return []
        now = self._awake.now()
        if self._awake.since_stall_s() < CAUSE_HOLDS_S + 2 * interval_s:
            what, cause = "stalled", f"was frozen or starved for {self._awake.stall_s:.1f} s"
        elif was_unheard:
            what, cause = "was cut off", "did not hear the truth server"
        elif now - self._overload_told_at > OVERLOAD_TOLD_EVERY_S:
            what, cause = "fell behind", "did not keep up with the network"
            self._overload_told_at = now
        else:
            return []
        count = scan - first
        scans = f"scan {first}" if count == 1 else f"{count:,} scans, {first} to {scan - 1}"
        detail = f"It {cause}, and missed {scans}. The network ran on."
        log.warning("%s, and missed %s", cause, scans)
        return [
            Entry(first, f"monitor {what}", kind="silent", detail=detail),
            Entry(scan, "monitor is back", kind="return"),
        ]
