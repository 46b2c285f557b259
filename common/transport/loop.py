"""A service's ZeroMQ context and poller, and the CURVE rules that all its sockets follow."""

import socket
import time
from collections.abc import Callable, Iterable
from typing import Any, Self

import zmq

from radarnet.common.protocol.wire import MAX_FRAME_BYTES
from radarnet.common.transport.keys import Keys

Socket = zmq.Socket[bytes]

QUEUE_LENGTH = 64  # messages, each way, on every connection
CHORES_EVERY_S = 0.1


class SocketLoop:
    def __init__(self, keys: Keys | None) -> None:
        self.keys = keys
        self.chores: list[Callable[[float], None]] = []  # called with the time, ten times a second
        self._context: zmq.Context[Socket] = zmq.Context()
        self._context.set(zmq.MAX_SOCKETS, 8192)  # the monitor has one for each radar
        self._poller = zmq.Poller()
        self._readers: dict[Socket, Callable[[], None]] = {}
        self._chores_due = 0.0
        self._doorman: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._doorman:
            self._doorman.stop()
        self._context.destroy(linger=0)

    def poll(self, until: float | None = None) -> None:
        """Read what has come, waiting for it until the monotonic time `until` at most."""
        wake = self._chores_due if until is None else min(until, self._chores_due)
        wait_ms = max(0, int((wake - time.monotonic()) * 1000) + 1)
        for ready, _ in self._poller.poll(wait_ms):
            try:
                for _ in range(QUEUE_LENGTH):  # bounded, so that a flood starves no other socket
                    self._readers[ready]()
                    if not ready.get(zmq.EVENTS) & zmq.POLLIN:
                        break
            except zmq.Again:
                pass
        if (now := time.monotonic()) >= self._chores_due:
            self._chores_due = now + CHORES_EVERY_S
            for chore in self.chores:
                chore(now)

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
        self._poller.register(opened, zmq.POLLIN)
        return opened

    def close(self, opened: Socket) -> None:
        self._poller.unregister(opened)
        del self._readers[opened]
        opened.close()

    def serve(self, server: Socket, listener: socket.socket, allowed: Iterable[str]) -> None:
        """Accept connections from `listener`; with keys, only those of the `allowed` services."""
        if self.keys:
            domain = f"fd{listener.fileno()}"
            self._admit(domain, {self.keys.of(name) for name in allowed})
            server.zap_domain = domain.encode()
            server.curve_server = True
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

    def callback(self, domain: str, key: bytes) -> bool:
        return key in self._keys
