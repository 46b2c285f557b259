"""The monitor's sockets: gathers truth and reports into scores, and carries commands back."""

import itertools
import queue
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

from radarnet.common.errors import NetworkError
from radarnet.common.protocol import messages as m
from radarnet.common.protocol import wire
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import Address
from radarnet.common.transport.keys import MONITOR, TRUTH, radar_name
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import HEARTBEAT_S, TO_MONITOR, Client
from radarnet.monitor.scoring.gather import Gatherer
from radarnet.monitor.scoring.scorer import Score

MAX_COMMANDS = 64
COMMAND_TIMEOUT_S = 5.0
REPLY_TAKES_S = 1.0  # at most
SETTLE_S = 0.25  # after a stall, for every socket to give what it has kept


class Kept(NamedTuple):
    """Where the monitor before this one had got to, if a launcher has kept that."""

    scan: int = 0
    controls: m.Controls | None = None


class Feed:
    """`run` has a thread to itself. Others may call `command`, and read `controls`."""

    def __init__(
        self,
        loop: SocketLoop,
        scenario: Scenario,
        truth: Address,
        radars: Mapping[str, Address],
        on_score: Callable[[Score], None],
        on_controls: Callable[[m.Controls], None],
        kept: Kept,
    ) -> None:
        self.controls: m.Controls | None = None
        self._kept = kept
        self.invalid = 0  # frames dropped
        self._loop = loop
        self._on_score, self._on_controls = on_score, on_controls
        self._gatherer = Gatherer(scenario)
        self._truth = Client(loop, TRUTH, truth, partial(self._read, None))
        self._radars = {
            radar: Client(loop, radar_name(radar), address, partial(self._read, radar), TO_MONITOR)
            for radar, address in radars.items()
        }
        self._numbers = itertools.count(1)  # 0 is for Restore, which nobody waits for
        self._outbox: queue.Queue[tuple[m.Command, Future[m.Reply]]] = queue.Queue(MAX_COMMANDS)
        self._unanswered: dict[int, tuple[Future[m.Reply], float]] = {}
        self._spoke_at = 0.0
        self._truths_lead_s = 0.0  # its clock over ours; too low by the time on the way
        loop.chores += [self._heartbeat, self._send_commands]

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._loop.poll()
            now = self._loop.awake.now()
            if self._loop.awake.since_stall_s() < SETTLE_S:
                continue
            for score in self._gatherer.ready(now):
                self._on_score(score)
                self._say_status()

    def hears(self, radar: str | None = None) -> bool:
        """Whether that radar's process or, by default, the truth server has spoken lately."""
        return not (self._truth if radar is None else self._radars[radar]).is_silent()

    def command(self, numbered: Callable[[int], m.Command]) -> Future[m.Reply]:
        """Send `numbered(n)`. The future fails with NetworkError if no answer comes."""
        future: Future[m.Reply] = Future()
        future.set_running_or_notify_cancel()
        try:
            self._outbox.put_nowait((numbered(next(self._numbers)), future))
        except queue.Full:
            future.set_exception(NetworkError("too many commands are waiting"))
        return future

    def _read(self, radar: str | None, frame: bytes) -> None:
        try:
            message = wire.decode(frame)
        except wire.MessageError:
            message = None
        match message:
            case m.Idle():
                pass
            case m.Report() if message.radar == radar:
                self._gatherer.add_report(message)
            case m.Truth() if radar is None and self._gatherer.fits(message):
                self._gatherer.add_truth(message, self._loop.awake.now())
            case m.Controls() if radar is None:
                self._truths_lead_s = message.clock_s - time.monotonic()
                self._new_controls(message._replace(clock_s=0.0))
            case m.Reply() if radar is None:
                if waiting := self._unanswered.pop(message.number, None):
                    waiting[0].set_result(message)
            case _:
                self.invalid += 1

    def _new_controls(self, controls: m.Controls) -> None:
        known = self.controls or self._kept.controls
        if known and controls.epoch != known.epoch:  # so it asks again if this one is lost
            self._truth.send(wire.encode(m.Restore(0, known)))
        elif controls != self.controls:
            self.controls = controls
            self._on_controls(controls)

    def _send_commands(self, now: float) -> None:
        while not self._outbox.empty():
            command, future = self._outbox.get()
            self._unanswered[command.number] = future, now + COMMAND_TIMEOUT_S * self.hears()
            if self.hears():
                void_at = now + self._truths_lead_s + COMMAND_TIMEOUT_S - REPLY_TAKES_S
                timed = m.Timed(expires_s=void_at, command=wire.encode(command))
                self._truth.send(wire.encode(timed))
        for number, (future, expires) in list(self._unanswered.items()):
            if now >= expires:
                del self._unanswered[number]
                future.set_exception(NetworkError("the truth server does not answer"))

    def _heartbeat(self, now: float) -> None:
        if now - self._spoke_at > HEARTBEAT_S:
            self._say_status()

    def _say_status(self) -> None:
        self._truth.send(wire.encode(m.Status(MONITOR, self._gatherer.scored or self._kept.scan)))
        self._spoke_at = time.monotonic()
