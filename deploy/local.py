"""A network of local processes: starts them, restarts the dead, and leaves none behind."""

import json
import logging
import os
import selectors
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from radarnet.common import errors
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.files import as_data
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import address_of, listen
from radarnet.common.transport.keys import MONITOR, TRUTH, radar_name
from radarnet.common.transport.token import TOKEN_VARIABLE
from radarnet.deploy.keys import generate_keys

MAX_LOCAL_RADARS = 200  # each is a process of some 60 MB
MAX_QUICK_FAILURES = 5
RADAR_NICENESS = 3
STOP_GRACE_S = 5.0

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Service:
    name: str
    arguments: list[str]
    listeners: list[socket.socket]
    process: subprocess.Popen[bytes] | None = None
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
        record: Path | None = None,
    ) -> None:
        if len(scenario.radars) > MAX_LOCAL_RADARS:
            raise errors.TooLargeError(
                f"{len(scenario.radars):,} radars are more than the {MAX_LOCAL_RADARS} processes "
                "allowed on one machine; run in-process, or deploy on several hosts"
            )
        self._scenario = scenario
        self._lockstep = lockstep
        self._token = token
        self._keys = generate_keys(scenario) if secure else {}
        self._selector = selectors.DefaultSelector()
        self._cleanup = ExitStack()
        self._services = self._lay_out(http, record)

    def __enter__(self) -> Self:
        self._cleanup.enter_context(self._selector)
        self._cleanup.callback(self._stop_all)
        with self._cleanup:  # undone here only if starting fails
            for service in self._services:
                self._spawn(service)
            for service in self._services:
                self._brief(service)
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def events(self) -> Iterator[dict[str, Any]]:
        """What the monitor announces, for ever. An error in any service is raised here."""
        while True:
            for key, _ in self._selector.select():
                service: _Service = key.data
                if not (chunk := os.read(key.fd, 1 << 16)):
                    self._restart(service)
                service.unread += chunk
                if b"\n" in chunk:
                    *lines, service.unread = service.unread.split(b"\n")
                    for event in map(json.loads, lines):
                        if "error" in event:
                            raise getattr(errors, event["kind"], errors.NetworkError)(
                                event["error"]
                            )
                        yield event

    def _lay_out(self, http: socket.socket, record: Path | None) -> list[_Service]:
        linked = neighbours(self._scenario)
        for_radars, feed, *others = (
            self._cleanup.enter_context(listen("127.0.0.1:0")) for _ in range(2 + len(linked))
        )
        at = dict(zip(linked, others, strict=True))
        mode = ["--lockstep"] if self._lockstep else []

        def service(name: str, role: str, flags: list[str], *own: socket.socket) -> _Service:
            return _Service(name, [role, "-", f"--listen=fd:{own[0].fileno()}", *flags], list(own))

        watch = [f"--truth={address_of(feed)}", *mode, *([f"--record={record}"] if record else [])]
        watch += [f"--radar={radar}={address_of(at[radar])}" for radar in linked]
        services = [
            service(MONITOR, "monitor", watch, http),
            service(TRUTH, "truth", [f"--feed=fd:{feed.fileno()}", *mode], for_radars, feed),
        ]
        for radar, peers in linked.items():
            flags = [f"--id={radar}", f"--truth={address_of(for_radars)}"]
            flags += [f"--peer={peer}={address_of(at[peer])}" for peer in peers]
            services.append(service(radar_name(radar), "radar", flags, at[radar]))
        return services

    def _spawn(self, service: _Service) -> None:
        # The arrays are small, so BLAS threads would only cost memory and start-up time.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, TOKEN_VARIABLE: self._token}
        if service.name != MONITOR:
            del environment[TOKEN_VARIABLE]
        service.process = process = subprocess.Popen(
            # -P keeps the working directory, and any `radarnet.py` in it, off the path.
            [sys.executable, "-P", "-m", "radarnet.serve", *service.arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            pass_fds=[listener.fileno() for listener in service.listeners],
            env=environment,
            # Ctrl-C reaches only the launcher; and if that is killed, the kernel wakes and
            # hangs up on a child that is frozen.
            process_group=0,
        )
        if service.name not in (MONITOR, TRUTH):
            # On an overloaded machine the clock and the scoring go first, and so can show it.
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + RADAR_NICENESS)
        assert process.stdout
        service.started_at, service.unread = time.monotonic(), bytearray()
        self._selector.register(process.stdout, selectors.EVENT_READ, service)

    def _brief(self, service: _Service) -> None:
        keys = self._keys.get(service.name)
        given = {"scenario": as_data(self._scenario), "keys": keys.model_dump() if keys else None}
        assert service.process and service.process.stdin
        unsent = (json.dumps(given) + "\n").encode()
        with suppress(BrokenPipeError):  # its death shows in `events`
            while unsent:
                unsent = unsent[service.process.stdin.write(unsent) :]

    def _restart(self, service: _Service) -> None:
        code = self._reap(service)
        how = errors.how_it_ended(code)
        failed_at_once = code > 0 and time.monotonic() - service.started_at < 30
        service.quick_failures = service.quick_failures + 1 if failed_at_once else 0
        if self._lockstep and service.name == MONITOR:
            raise errors.NetworkError(f"the monitor {how}, and the run's scores went with it")
        if service.quick_failures >= MAX_QUICK_FAILURES:
            raise errors.NetworkError(f"{service.name} {how}, {MAX_QUICK_FAILURES} times in a row")
        log.warning("%s %s; restarting it", service.name, how)
        self._spawn(service)
        self._brief(service)

    def _reap(self, service: _Service, wait_s: float = STOP_GRACE_S) -> int:
        process, service.process = service.process, None
        assert process and process.stdout
        with suppress(KeyError):
            self._selector.unregister(process.stdout)
        with process:  # closes its pipes and waits
            with suppress(subprocess.TimeoutExpired):
                process.wait(wait_s)
            process.kill()
        return process.returncode

    def _stop_all(self) -> None:
        running = [service for service in self._services if service.process]
        for service in running:
            assert service.process
            service.process.terminate()
            service.process.send_signal(signal.SIGCONT)  # a frozen one must wake to exit
        deadline = time.monotonic() + STOP_GRACE_S
        for service in running:
            self._reap(service, max(0, deadline - time.monotonic()))
