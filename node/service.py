"""Drives one radar's core from ZeroMQ sockets."""

import logging
import socket
import time
from collections import deque
from collections.abc import Mapping
from functools import partial
from typing import NoReturn

from radarnet.common.errors import InputError
from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Aim, Batch, Status, Tick
from radarnet.common.protocol.missed import missed_ticks
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.fingerprint import fingerprint, mismatch
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import Address
from radarnet.common.transport.keys import MONITOR, TRUTH, radar_name
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import (
    HEARTBEAT_S,
    TO_MONITOR,
    Client,
    Publisher,
    to_neighbour,
)
from radarnet.node.core import Frames, RadarCore
from radarnet.node.remote_sensor import RemoteSensor

MAX_TICKS_BEHIND = 8  # further behind, a radar coasts through the oldest
FUSE_AT = 0.5  # of the scan's interval, in real time

log = logging.getLogger(__name__)


class RadarService:
    def __init__(
        self,
        loop: SocketLoop,
        scenario: Scenario,
        radar: str,
        listener: socket.socket,
        truth: Address,
        peers: Mapping[str, Address],
    ) -> None:
        self._loop = loop
        self._scenario, self._fingerprint = scenario, fingerprint(scenario)
        self._core = core = RadarCore(scenario, radar, neighbours(scenario))
        topics = {r.id: to_neighbour(place) for place, r in enumerate(scenario.radars)}
        self._topics = {name: topics[name] for name in core.links}
        allowed = [MONITOR, *map(radar_name, core.links)]
        self._publisher = Publisher(loop, listener, allowed, self._topics.values())
        self._truth = Client(loop, TRUTH, truth, self._from_truth)
        self._sensor = RemoteSensor(self._truth, self._is_too_late)
        self._neighbours = {
            n: Client(
                loop, radar_name(n), peers[n], partial(self._from_neighbour, n), topics[radar]
            )
            for n in core.links
        }
        self._ticks: deque[tuple[Tick, float]] = deque(
            maxlen=MAX_TICKS_BEHIND
        )  # and when they came
        self._newest: Tick | None = None
        self._begun: Tick | None = None
        self._finished = self._overruns = 0
        self._spoke_at = 0.0
        self._drops_told: set[str] = set()
        loop.chores.append(self._heartbeat)
        loop.chores_every_s = HEARTBEAT_S * 0.6  # often enough, and many radars may share a machine

    def run(self) -> NoReturn:
        cpu_s = time.process_time()
        while True:
            while not self._ticks:
                self._truth.poll()
            self._loop.poll(0)  # the neighbours' summaries, which did not wake it
            cpu_s = self._scan(*self._ticks.popleft(), cpu_s)

    def _scan(self, tick: Tick, came_at: float, cpu_s: float) -> float:
        """`cpu_s` is the processor time at the end of the last scan; gives that of this one."""
        core, lockstep = self._core, not tick.interval_s
        self._publisher.insists = lockstep
        behind = bool(self._ticks)
        if self._begun and tick.scan != self._begun.scan + 1:
            for missed in missed_ticks(self._begun, tick, self._scenario.scan_period):
                core.coast(missed)
        self._begun = tick
        core.predict(tick)
        aim = self._choose(tick, behind, lockstep)
        if aim.looks:
            self._spoke_at = time.monotonic()
        self._publish(core.share(self._sensor.measure(aim)), 2 * tick.scan)

        deadline = None if lockstep else came_at + FUSE_AT * tick.interval_s
        self._wait_for_neighbours(2 * tick.scan, lockstep, deadline)
        frames, report = core.fuse()
        if lockstep or frames:
            self._publish(frames, 2 * tick.scan + 1)
        if lockstep:
            self._wait_for_neighbours(2 * tick.scan + 1, lockstep)
        elif self._ticks or time.monotonic() > came_at + tick.interval_s:
            self._overruns += 1

        self._finished, now_cpu_s = tick.scan, time.process_time()
        report = report._replace(busy_s=now_cpu_s - cpu_s, overruns=self._overruns)
        self._publisher.publish({TO_MONITOR: wire.encode(report)})
        # In real time nobody waits for it, and each aim shows that the radar is there.
        if lockstep or core.wants_cues or tick.spare_cues:
            self._say_status()
        return now_cpu_s

    def _publish(self, frames: Frames, slot: int) -> None:
        """A neighbour that gets nothing is told so, or it would wait."""
        by_topic = {
            topic: frames[name].data if name in frames else wire.idle(slot)
            for name, topic in self._topics.items()
        }
        self._publisher.publish(by_topic, keep_last=slot % 2 == 1)

    def _choose(self, tick: Tick, behind: bool, lockstep: bool) -> Aim:
        """An error here ends a run that must replay. In real time it stops only this radar."""
        core, differs = self._core, mismatch(self._fingerprint, tick.fingerprint)
        try:
            aim = core.aim(() if behind or differs else None)
            if differs and not core.failures.cause_at(tick.scan):
                raise InputError(f"radar {core.id!r} {differs}")
        except InputError as error:
            if lockstep:
                raise
            if core.fail(str(error)):
                log.error("%s; this radar starts again in %.0f s", error, core.failures.rest_s)
            return Aim(radar=core.id, scan=core.scan, looks=())
        if aim.looks and core.failures.note_success(core.scan):
            log.info("its selector works again, from scan %d", core.scan)
        return aim

    def _is_too_late(self) -> bool:
        """For the sensor's answer. In real time that is at most a round trip behind a newer tick.
        In lockstep a newer tick means that the network has gone on without this radar."""
        return len(self._ticks) > 1 or (bool(self._ticks) and not self._ticks[-1][0].interval_s)

    def _wait_for_neighbours(
        self, slot: int, lockstep: bool, deadline: float | None = None
    ) -> None:
        """Until they have reached the slot, or until the deadline or the next tick."""
        self._loop.poll(0)
        while not self._ticks and (awaited := self._awaited(slot, lockstep)):
            if deadline is None:  # only a tick can tell that a neighbour is gone
                self._loop.poll()
            elif time.monotonic() < deadline:
                self._neighbours[awaited].poll(deadline)
                self._loop.poll(0)
            else:
                return

    def _awaited(self, slot: int, lockstep: bool) -> str | None:
        """Real time does not wait for a neighbour that was already quiet in the last scan."""
        assert self._newest is not None
        for other, link in self._core.links.items():
            was_quiet = not lockstep and link.newest_slot < slot - 2
            if link.newest_slot < slot and not was_quiet and other in self._newest.live:
                return other
        return None

    def _from_neighbour(self, sender: str, frame: bytes) -> None:
        self._core.receive(sender, wire.Frame(frame))

    def _from_truth(self, frame: bytes) -> None:
        try:
            message = wire.decode(frame)
        except wire.MessageError as error:
            if not wire.other_version(frame):  # which its socket has told of, once
                self._tell_of_drop("a frame", str(error))
            return
        if isinstance(message, Batch):
            self._sensor.take(message)
        elif isinstance(message, Tick) and message.scan:
            if not all(map(self._scenario.allows, message.changes)):
                self._tell_of_drop("a tick", "it is of another scenario")
                return
            # The same scan again only brings news of who is live.
            if self._newest is None or message.scan != self._newest.scan:
                self._ticks.append((message, time.monotonic()))
            self._newest = message

    def _tell_of_drop(self, what: str, cause: str) -> None:
        if what not in self._drops_told:
            self._drops_told.add(what)
            log.warning("dropped %s from the truth server: %s; any more go unsaid", what, cause)

    def _heartbeat(self, now: float) -> None:
        if now - self._spoke_at > HEARTBEAT_S:
            self._say_status()
            self._sensor.ask()

    def _say_status(self) -> None:
        status = Status(name=self._core.id, scan=self._finished, wants_cues=self._core.wants_cues)
        self._truth.send(wire.encode(status))
        self._spoke_at = time.monotonic()
