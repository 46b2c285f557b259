"""Sends each scan over UDP from a thread of its own, so that the monitor never waits for it."""

import logging
import queue
import threading
from contextlib import suppress
from typing import NamedTuple

from radarnet.common.transport.udp import Destination
from radarnet.monitor.asterix.cat062 import Encoder, Records
from radarnet.monitor.scoring.snapshot import Setting, Snapshot

MAX_WAITING = 16  # scans; a display has no use for older ones
CLOSE_S = 1.0

log = logging.getLogger(__name__)


class Counts(NamedTuple):
    sent: int  # records
    failed: int  # records that the system would not send
    skipped: int  # scans
    left_out: dict[str, int]  # values, by item


class Sender:
    def __init__(self, destination: Destination, setting: Setting) -> None:
        self._destination = destination
        self._socket = destination.open()
        self._encoder = Encoder(setting)
        self._sent = self._failed = self._skipped = 0
        self._waiting: queue.Queue[Snapshot] = queue.Queue(MAX_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def add(self, snapshot: Snapshot) -> None:
        try:
            self._waiting.put_nowait(snapshot)
        except queue.Full:
            if not self._skipped:
                log.warning("ASTERIX cannot keep up, and will lack some scans")
            self._skipped += 1

    def counts(self) -> Counts:
        left_out = dict(self._encoder.left_out)
        return Counts(
            sent=self._sent, failed=self._failed, skipped=self._skipped, left_out=left_out
        )

    def close(self) -> None:
        """Send what is waiting, and end every track."""
        self._closing.set()
        self._thread.join(CLOSE_S)

    def _run(self) -> None:
        before = None
        with self._socket:
            while not (self._closing.is_set() and self._waiting.empty()):
                with suppress(queue.Empty):
                    now = self._encoder.encode(self._waiting.get(timeout=0.05))
                    if before:  # only now is it known which of its records were the last
                        self._send(before.select(before.ending(now)), last=True)
                    self._send(before := now, last=False)
            if before:
                self._send(before, last=True)

    def _send(self, records: Records, *, last: bool) -> None:
        for datagram, count in records.datagrams(last=last):
            try:
                self._socket.sendto(datagram, self._destination.address)
                self._sent += count
            except OSError as error:
                if not self._failed:
                    log.warning("cannot send ASTERIX: %s (the network runs on)", error.strerror)
                self._failed += count
