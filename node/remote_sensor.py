"""The front end of a radar whose sensor is in the truth server's process."""

from collections.abc import Callable

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Aim, Batch
from radarnet.common.transport.sockets import Client


class RemoteSensor:
    def __init__(self, truth: Client, is_too_late: Callable[[], bool]) -> None:
        self._truth = truth
        self._is_too_late = is_too_late
        self._aim: Aim | None = None  # not yet answered
        self._batch: Batch | None = None

    def measure(self, aim: Aim) -> Batch:
        """With no looks in it, if the answer is too late."""
        self._batch = None
        if aim.looks:
            self._aim = aim
            self.ask()
            while self._batch is None and not self._is_too_late():
                self._truth.poll()
            self._aim = None
        return self._batch or Batch(radar=aim.radar, scan=aim.scan, looks=())

    def ask(self) -> None:
        """Again too, in case the question or its answer was lost."""
        if self._aim:
            self._truth.send(wire.encode(self._aim))

    def take(self, batch: Batch) -> None:
        if self._aim and (batch.radar, batch.scan) == (self._aim.radar, self._aim.scan):
            self._batch = batch
