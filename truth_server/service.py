"""Drives the truth server's core from two sockets: one for radars, one for the monitor.

True states go only to the monitor's, which a radar's key does not open.
"""

import logging
import secrets
import socket
import time
from functools import partial
from typing import NoReturn

from radarnet.common.protocol import messages as m
from radarnet.common.protocol import wire
from radarnet.common.protocol.missed import CueLog
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.fingerprint import fingerprint
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import Problem
from radarnet.common.transport.keys import MONITOR, radar_name
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import IDLE, Router
from radarnet.truth_server.clock import RESUME_AFTER_S, Clock
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic

STAMP_EVERY_S = 2.0  # the monitor reckons commands' expiry by our clock, and clocks drift
STEPS_BETWEEN_POLLS = 500  # while catching up

log = logging.getLogger(__name__)


class TruthService:
    def __init__(
        self,
        loop: SocketLoop,
        scenario: Scenario,
        traffic: Traffic,
        listeners: tuple[socket.socket, socket.socket],
        *,
        lockstep: bool,
    ) -> None:
        self._loop = loop
        self._now = loop.awake.now  # the scan clock's time, so that a stall is nobody's silence
        last_scan = scenario.scans if lockstep else None
        self._traffic = traffic
        self._core = TruthCore(scenario, traffic)
        self._radars = {radar_name(radar.id): radar.id for radar in scenario.radars}
        self._clock = Clock([MONITOR, *self._radars], scenario.scan_period, last_scan)
        self._to_radars = Router(loop, listeners[0], self._radars, self._from_radar)
        self._to_monitor = Router(loop, listeners[1], [MONITOR], self._from_monitor)
        self._routes: dict[str, bytes] = {}
        self._want_cues: set[str] = set()
        self._missed: set[str] = set()  # as the log has it
        self._truth: m.Truth | None = None
        self._cue_log = CueLog(scenario.scan_period)
        self._epoch = secrets.randbits(52)
        self._is_restored = False
        self._lost_at = 0
        self._controls_sent: m.Controls | None = None
        self._fingerprint = fingerprint(scenario)
        self._invalid = 0
        self._stamped_at = 0.0
        loop.chores.append(lambda _now: self._drop_silent())

    def run(self) -> NoReturn:
        clock = self._clock
        while True:
            self._catch_up()
            now = self._now()
            is_waking = not clock.lockstep and self._loop.awake.since_stall_s() < RESUME_AFTER_S
            if clock.is_due(now) and not is_waking:
                live_before = clock.live
                if self._truth is None and clock.scan and not self._is_restored:
                    self._lost_at = clock.scan + 1
                clock.begin(now)
                self._tell_of_changes(live_before)
                self._want_cues.update(set(clock.live) - set(live_before))
                truth = self._core.advance(clock.scan)
                self._truth = truth._replace(tick=self._cue_log.stamped(truth.tick))
                self._send_tick(clock.live)
            if self._controls_sent and self._controls_sent.finished != clock.finished:
                self._send_controls()
            if clock.lockstep or is_waking:
                self._loop.poll()
            else:
                self._loop.poll(time.monotonic() + max(clock.next_scan_at() - self._now(), 0))

    def _catch_up(self) -> None:
        """After a restart this can take minutes, so the loop turns meanwhile, for health checks."""
        left = partial(self._traffic.catch_up, at_most=STEPS_BETWEEN_POLLS)
        if left(self._clock.scan + 1):
            log.info("catching up with the network, which is at scan %d", self._clock.scan)
            while left(self._clock.scan + 1):
                self._loop.poll(0)

    def _send_tick(self, names: tuple[str, ...]) -> None:
        if self._truth is None:
            return
        live = tuple(self._radars[name] for name in self._clock.live if name != MONITOR)
        tick = self._truth.tick._replace(
            fingerprint=self._fingerprint, live=live, interval_s=self._clock.interval_s
        )
        plain = wire.encode(tick)
        for name in names:
            if name != MONITOR:
                wants = tick.targets and name in self._want_cues
                frame = wire.encode(self._core.with_spare_cues(tick)) if wants else plain
                self._to_radars.send(self._routes[name], frame)
        if MONITOR in names:  # last, and always with cues, since it can join at any scan
            truth = self._truth._replace(tick=self._core.with_spare_cues(tick))
            self._to_monitor.send(self._routes[MONITOR], wire.encode(truth))

    def _drop_silent(self) -> None:
        before = self._clock.live
        if self._clock.drop_silent(self._now()):
            self._tell_of_changes(before)
            if self._clock.lockstep:
                self._send_tick(self._clock.live)

    def _tell_of_changes(self, live_before: tuple[str, ...]) -> None:
        live, scan = self._clock.live, self._clock.scan
        if live == live_before:
            return
        if gone := [name for name in live_before if name not in live]:
            log.warning("going on without %s, silent at scan %d", ", ".join(gone), scan)
        if back := [name for name in live if name in self._missed]:
            log.info("going on with %s again, from scan %d", ", ".join(back), scan)
        self._missed = self._missed.union(gone).difference(back)

    def _from_radar(self, route: bytes, frame: bytes, key: bytes | None) -> None:
        message = self._decode(frame)
        name = radar_name(message[0]) if isinstance(message, m.Status | m.Aim) else ""
        if name not in self._radars or (self._loop.keys and key != self._loop.keys.of(name)):
            self._invalid += 1
        elif isinstance(message, m.Aim):
            self._clock.heard(name, self._now())
            self._routes[name] = route
            self._to_radars.send(route, wire.encode(self._core.measure(message)))
        elif isinstance(message, m.Status):
            is_heartbeat = self._is_heartbeat(name, route, message)
            # Real time has no status at the end of a scan, so a heartbeat may bring progress.
            if is_heartbeat or not self._clock.lockstep:
                self._to_radars.send(route, IDLE)

    def _from_monitor(self, route: bytes, frame: bytes, _key: bytes | None) -> None:
        message = self._decode(frame)
        if isinstance(message, m.Timed):
            if time.monotonic() > message.expires_s:  # it waited in the socket during a freeze
                return
            message = self._decode(message.command)
        if isinstance(message, m.Status):
            is_heartbeat = self._is_heartbeat(MONITOR, route, message)
            is_due = time.monotonic() > self._stamped_at + STAMP_EVERY_S
            if is_heartbeat or is_due or self._controls_sent != self._controls():
                self._send_controls()
        elif isinstance(message, m.Command):
            try:
                reply = m.Reply(message.number, None, self._obey(message))
            except Problem as problem:
                reply = m.Reply(message.number, ": ".join(map(str, (*problem.at, problem))), ())
            self._routes[MONITOR] = route
            self._send_controls()  # first, so that whoever gets the reply reads the new controls
            self._to_monitor.send(route, wire.encode(reply))
        else:
            self._invalid += 1

    def _is_heartbeat(self, name: str, route: bytes, status: m.Status) -> bool:
        """Note a status. One that brings no progress wants an answer, to prove the link."""
        clock = self._clock
        is_new_link = self._routes.get(name) != route
        is_heartbeat = is_new_link or status.scan == clock.members[name].finished
        self._routes[name] = route
        clock.heard(name, self._now(), status.scan)
        (self._want_cues.add if status.wants_cues else self._want_cues.discard)(name)
        may_lack_tick = is_heartbeat if clock.lockstep else is_new_link and status.scan > 0
        if may_lack_tick and name in clock.live and status.scan != clock.scan:
            self._send_tick((name,))  # it may have been lost with a connection
        return is_heartbeat

    def _obey(self, command: m.Command) -> tuple[Fault, ...]:
        schedule, scan = self._core.schedule, self._clock.scan
        match command:
            case m.AddFault(fault=fault):
                added = schedule.add_fault(fault, scan)
                log.info("fault %s added, from scan %d", added.id, added.start)
                return (added,)
            case m.ClearFaults(id=name):
                cleared = tuple(schedule.clear_faults(name, scan))
                for fault in cleared:
                    log.info("fault %s cleared after scan %d", fault.id, scan)
                return cleared
            case m.AddChange(change=change):
                schedule.add_change(change, scan, len(self._truth.states) if self._truth else 0)
            case m.SetClock():
                if command.speed is not None and self._clock.lockstep:
                    raise Problem("lockstep has no speed: it runs as fast as it can", "speed")
                self._clock.control(command)
            case m.Restore(controls=controls) if controls.epoch != self._epoch:
                # The epoch tells the monitor to stop asking, even if the rest is refused.
                self._epoch, self._lost_at = controls.epoch, scan + 1
                schedule.restore(controls.faults, controls.changes)
                self._clock.control(m.SetClock(0, controls.paused, controls.speed, 0))
                self._is_restored, self._lost_at = True, controls.lost_at
        return ()

    def _controls(self) -> m.Controls:
        clock, schedule = self._clock, self._core.schedule
        return m.Controls(
            epoch=self._epoch,
            faults=tuple(schedule.faults),
            changes=tuple(schedule.changes),
            paused=clock.paused,
            speed=clock.speed,
            lockstep=clock.lockstep,
            finished=clock.finished,
            invalid=self._invalid,
            lost_at=self._lost_at,
        )

    def _send_controls(self) -> None:
        self._controls_sent = self._controls()
        self._stamped_at = time.monotonic()
        stamped = self._controls_sent._replace(clock_s=self._stamped_at)
        self._to_monitor.send(self._routes[MONITOR], wire.encode(stamped))

    @staticmethod
    def _decode(frame: bytes) -> object:
        try:
            return wire.decode(frame)
        except wire.MessageError:
            return None
