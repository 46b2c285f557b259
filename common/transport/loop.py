"""A service's ZeroMQ context and poll loop, and the CURVE rules that all its sockets follow.

zmq_poll asks every socket on every call, which the monitor, with one for each radar, cannot afford.
So the loop waits on the sockets' descriptors. One of those fires only for news that libzmq has not
yet noticed, and any call on a socket makes it notice. Hence `unsure`.
"""

import logging
import select
import selectors
import socket
import time
from collections.abc import Callable, Collection
from typing import Any, Self, cast

import zmq

from radarnet.common.protocol.wire import MAX_FRAME_BYTES
from radarnet.common.transport.awake import AwakeClock
from radarnet.common.transport.crowd import Crowd
from radarnet.common.transport.keys import Keys

Socket = zmq.Socket[bytes]

QUEUE_LENGTH = 64  # messages, each way, on every connection
MAX_REFUSALS_LOGGED = 20

_EVENTS, _POLLIN = int(zmq.EVENTS), int(zmq.POLLIN)  # arithmetic on pyzmq's enums is slow

log = logging.getLogger(__name__)


class SocketLoop:
    def __init__(self, keys: Keys | None) -> None:
        self.keys = keys
        self.awake = AwakeClock()
        self.chores: list[Callable[[float], None]] = []  # called with the time
        self.chores_every_s = 0.1  # at the latest
        self._context: zmq.Context[Socket] = zmq.Context()
        self._context.set(zmq.MAX_SOCKETS, 8192)  # the monitor has one for each radar
        self.unsure: set[Socket] = set()  # used since they were last found empty
        self._selector = selectors.DefaultSelector()
        self._readers: dict[Socket, Callable[[], None]] = {}
        self._descriptors: dict[Socket, int] = {}
        self._chores_due = 0.0
        self._doorman: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._doorman:
            self._doorman.stop()
        self._selector.close()
        self._context.destroy(linger=0)

    def poll(self, until: float | None = None, only: Socket | None = None) -> None:
        """Read what has come, waiting for it until the monotonic time `until` at most.

        Waking costs more than reading, so a caller that waits for `only` one socket says so. The
        others are then read when the chores are due.
        """
        wake = self._chores_due if until is None else min(until, self._chores_due)
        if only is None:
            self._read_all(wake)
        elif not (only in self.unsure and self._read(only)):
            waiter = select.poll()
            waiter.register(self._descriptors[only], select.POLLIN)
            if waiter.poll(max(0, 1000 * (wake - time.monotonic()))):
                self._read(only)
        # A little early if it is awake anyway, which mostly saves waking for them.
        if (now := time.monotonic()) >= self._chores_due - self.chores_every_s / 3:
            if only is not None:
                self._read_all(now)
            self._chores_due = now + self.chores_every_s
            self.awake.now()  # or a quiet spell would pass for a stall
            for chore in self.chores:
                chore(now)

    def _read_all(self, wait_until: float) -> None:
        had_some = [self._read(used) for used in list(self.unsure)]
        for key, _ in self._selector.select(0 if any(had_some) else wait_until - time.monotonic()):
            self._read(key.data)

    def _read(self, opened: Socket) -> bool:
        """Whether there was anything."""
        for count in range(QUEUE_LENGTH):  # bounded, so that a flood starves no other socket
            if not cast(int, opened.get(_EVENTS)) & _POLLIN:
                self.unsure.discard(opened)
                return count > 0
            self._readers[opened]()
        self.unsure.add(opened)
        return True

    def open(self, kind: int, read: Callable[[], None]) -> Socket:
        """`read` takes one message from the socket, without blocking."""
        opened = self._context.socket(kind)
        opened.linger = 0
        opened.sndhwm = opened.rcvhwm = QUEUE_LENGTH
        # libzmq hangs up at this size. Above our own limit, so that a frame a little too large
        # is only counted; after a hang-up the link is rebuilt on its silence.
        opened.maxmsgsize = 2 * MAX_FRAME_BYTES
        if self.keys:
            opened.curve_publickey = self.keys.public.encode()
            opened.curve_secretkey = self.keys.secret.encode()
        self._readers[opened] = read
        self._descriptors[opened] = opened.fileno()
        self._selector.register(self._descriptors[opened], selectors.EVENT_READ, opened)
        self.unsure.add(opened)
        return opened

    def close(self, opened: Socket) -> None:
        self._selector.unregister(self._descriptors.pop(opened))
        self.unsure.discard(opened)
        del self._readers[opened]
        opened.close()

    def serve(self, server: Socket, listener: socket.socket, allowed: Collection[str]) -> None:
        """Accept connections from `listener`; with keys, only those of the `allowed` services."""
        if self.keys:
            domain = f"fd{listener.fileno()}"
            self._admit(domain, {self.keys.of(name) for name in allowed})
            server.zap_domain = domain.encode()
            server.curve_server = True
        self.chores.append(Crowd(listener, len(allowed)))
        listener.setblocking(False)
        port = listener.getsockname()[1]
        server.set(zmq.USE_FD, listener.detach())
        server.bind(f"tcp://*:{port}")  # only a label: the listener is already bound

    def _admit(self, domain: str, keys: set[bytes]) -> None:
        # Without an authenticator CURVE lets any key in. Imported here for its memory.
        from zmq.auth.thread import ThreadAuthenticator

        if self._doorman is None:
            self._doorman = ThreadAuthenticator(self._context)
            self._doorman.start()
        self._doorman.configure_curve_callback(domain, _AllowList(keys))


class _AllowList:
    def __init__(self, keys: set[bytes]) -> None:
        self._keys = keys
        self._refused: set[bytes] = set()

    def callback(self, domain: str, key: bytes) -> bool:
        if key in self._keys:
            return True
        if key not in self._refused and len(self._refused) < MAX_REFUSALS_LOGGED:
            self._refused.add(key)
            log.warning(
                "refused a connection with the key %s, which has no business on this socket; are "
                "all the key files from one set?",
                key.decode(errors="replace"),
            )
        return False
