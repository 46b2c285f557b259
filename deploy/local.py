"""A network of local processes: starts them, restarts the dead, and leaves none behind."""

import json
import logging
import os
import pickle
import selectors
import signal
import socket
import time
from base64 import b64encode
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from io import FileIO
from typing import Any, Self

from radarnet.common import errors
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.files import as_data, makers_of
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import address_of, listen
from radarnet.common.transport.keys import MONITOR, TRUTH, radar_name
from radarnet.deploy.keys import generate_keys
from radarnet.deploy.open_files import allow_open_files
from radarnet.deploy.parent import WarmParent

MAX_LOCAL_RADARS = 200  # each is a process
MAX_QUICK_FAILURES = 5
RADAR_NICENESS = 3
RESTART_AFTER_S = 1.0  # a fork is so quick that a crash would go unseen, or repeat without pause

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Service:
    name: str
    arguments: list[str]
    listeners: list[socket.socket]
    pid: int = 0
    pipes: tuple[FileIO, FileIO] | None = None  # to its stdin, and from its stdout
    started_at: float = 0.0
    quick_failures: int = 0
    unread: bytearray = field(default_factory=bytearray)


class LocalNetwork:
    """The launcher holds every listening socket. So a port cannot be taken between choosing and
    using it, and a restarted service comes back on the same one."""

    def __init__(
        self,
        scenario: Scenario,
        http: socket.socket,
        token: str,
        *,
        lockstep: bool,
        secure: bool = False,
        monitor_flags: Sequence[str] = (),
    ) -> None:
        if len(scenario.radars) > MAX_LOCAL_RADARS:
            raise errors.TooLargeError(
                f"{len(scenario.radars):,} radars are more than the {MAX_LOCAL_RADARS} processes "
                "allowed on one machine; run in-process, or deploy on several hosts"
            )
        allow_open_files(len(scenario.radars))
        self._scenario = scenario
        self._scenario_data = as_data(scenario)
        self._makers = b64encode(pickle.dumps(makers_of(scenario))).decode()
        self._lockstep = lockstep
        self._token = token
        # The monitor's last scan and controls, in case it dies together with the truth server.
        self._announced: dict[str, Any] = {}
        self._keys = generate_keys(scenario) if secure else {}
        self._restarts: deque[tuple[float, _Service]] = deque()  # and when each is due
        self._cleanup = ExitStack()
        self._selector = self._cleanup.enter_context(selectors.DefaultSelector())
        self._services = self._lay_out(http, monitor_flags)

    def __enter__(self) -> Self:
        with self._cleanup:  # undone here only if starting fails
            for service in self._services:
                self._cleanup.callback(self._hang_up, service)
            commands = [service.arguments for service in self._services]
            self._parent = WarmParent(commands, search=self._scenario.sensing is not None)
            self._cleanup.callback(self._parent.close)
            self._selector.register(self._parent, selectors.EVENT_READ)
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def events(self) -> Iterator[dict[str, Any]]:
        """Starts the services, which may have to wait for the kernel to compile. Then gives what
        the monitor announces, for ever. An error in any service is raised here."""
        for service in self._services:
            self._spawn(service)
        for service in self._services:
            self._brief(service)
        while True:
            while self._parent.ended:
                pid, code = self._parent.ended.popleft()
                service = next(service for service in self._services if service.pid == pid)
                yield from self._read(service)  # its last words may give the cause
                self._plan_restart(service, code)
            wait_s = self._restarts[0][0] - time.monotonic() if self._restarts else None
            if wait_s is not None and wait_s <= 0:
                _, service = self._restarts.popleft()
                self._spawn(service)
                self._brief(service)
                continue
            for key, _ in self._selector.select(wait_s):
                if key.data:
                    yield from self._read(key.data)
                else:
                    self._parent.receive()

    def _read(self, service: _Service) -> Iterator[dict[str, Any]]:
        while service.pipes and (chunk := service.pipes[1].read(1 << 16)) is not None:
            if not chunk:
                self._hang_up(service)
                self._parent.wake()  # to tell how it ended
            service.unread += chunk
            if b"\n" in chunk:
                *lines, service.unread = service.unread.split(b"\n")
                for event in map(json.loads, lines):
                    if "error" in event:
                        raise getattr(errors, event["kind"], errors.NetworkError)(event["error"])
                    self._announced |= event
                    if "controls" not in event:
                        yield event

    def _lay_out(self, http: socket.socket, monitor_flags: Sequence[str]) -> list[_Service]:
        linked = neighbours(self._scenario)
        for_radars, feed, *others = (
            self._cleanup.enter_context(listen("127.0.0.1:0")) for _ in range(2 + len(linked))
        )
        at = dict(zip(linked, others, strict=True))
        mode = ["--lockstep"] if self._lockstep else []

        def service(name: str, role: str, flags: list[str], *own: socket.socket) -> _Service:
            return _Service(name, [role, "-", *flags], list(own))

        watch = [f"--truth={address_of(feed)}", *mode, *monitor_flags]
        watch += [f"--radar={radar}={address_of(at[radar])}" for radar in linked]
        services = [
            service(MONITOR, "monitor", watch, http),
            service(TRUTH, "truth", mode, for_radars, feed),
        ]
        for radar, peers in linked.items():
            flags = [f"--id={radar}", f"--truth={address_of(for_radars)}"]
            flags += [f"--peer={peer}={address_of(at[peer])}" for peer in peers]
            services.append(service(radar_name(radar), "radar", flags, at[radar]))
        return services

    def _spawn(self, service: _Service) -> None:
        (stdin, to_stdin), (from_stdout, stdout) = os.pipe(), os.pipe()
        service.pipes = FileIO(to_stdin, "w"), FileIO(from_stdout)
        os.set_blocking(from_stdout, False)
        self._selector.register(from_stdout, selectors.EVENT_READ, service)
        try:
            listeners = [listener.fileno() for listener in service.listeners]
            service.pid = self._parent.fork(service.arguments, [stdin, stdout, *listeners])
        except OSError as error:
            raise errors.NetworkError(f"cannot start {service.name}: {error.strerror}") from None
        finally:
            os.close(stdin)
            os.close(stdout)
        if service.name not in (MONITOR, TRUTH):
            # On an overloaded machine the clock and the scoring go first, and so can show it.
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, service.pid, os.nice(0) + RADAR_NICENESS)
        service.started_at, service.unread = time.monotonic(), bytearray()

    def _brief(self, service: _Service) -> None:
        """Secrets go straight to their owner, so no other service is forked with a copy."""
        keys = self._keys.get(service.name)
        given = {
            "scenario": self._scenario_data,
            "makers": self._makers,
            "keys": keys.model_dump() if keys else None,
            "token": self._token if service.name == MONITOR else None,
            "announced": self._announced if service.name == MONITOR else {},
            "lockstep": self._lockstep,
        }
        assert service.pipes
        unsent = (json.dumps(given) + "\n").encode()
        with suppress(BrokenPipeError):  # its death shows in `events`
            while unsent:
                unsent = unsent[service.pipes[0].write(unsent) :]

    def _plan_restart(self, service: _Service, code: int) -> None:
        service.pid = 0
        self._hang_up(service)
        how = errors.how_it_ended(code)
        failed = code > 0 or -code in (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGABRT)
        failed_at_once = failed and time.monotonic() - service.started_at < 30
        service.quick_failures = service.quick_failures + 1 if failed_at_once else 0
        if self._lockstep and service.name == MONITOR:
            raise errors.NetworkError(f"the monitor {how}, and the run's scores went with it")
        if service.quick_failures >= MAX_QUICK_FAILURES:
            raise errors.NetworkError(f"{service.name} {how}, {MAX_QUICK_FAILURES} times in a row")
        log.warning("%s %s; restarting it", service.name, how)
        self._restarts.append((time.monotonic() + RESTART_AFTER_S, service))

    def _hang_up(self, service: _Service) -> None:
        if service.pipes:
            with suppress(KeyError):
                self._selector.unregister(service.pipes[1])
            for pipe in service.pipes:
                pipe.close()
            service.pipes = None
