"""The three kinds of socket that the services use. No send ever blocks.

libzmq's heartbeats stay off, as they can abort the process when a queue is full. Instead every
server speaks about twice a second, and a client that hears nothing builds its socket anew.
"""

import errno
import ipaddress
import math
import socket
import threading
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

import zmq

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Idle
from radarnet.common.transport.addresses import Address
from radarnet.common.transport.diagnosis import NO_SUCH_NAME, Silence, VersionCheck
from radarnet.common.transport.loop import Socket, SocketLoop

HEARTBEAT_S = 0.5
SILENCE_S = 2.5
LOOK_AGAIN_S = 5.0  # a name may move while another service answers at its old address

# A radar's topics. They are equally long, so that none is the beginning of another.
TO_NEIGHBOURS = b"ALL"
TO_MONITOR = b"REP"

IDLE = wire.encode(Idle())


def to_neighbour(place: int) -> bytes:
    """The topic of the radar at that place in the scenario."""
    return b"L" + place.to_bytes(2)


class Publisher:
    """PUB that repeats its current frames to each new subscriber, so none joins too late."""

    def __init__(
        self,
        loop: SocketLoop,
        listener: socket.socket,
        allowed: Collection[str],
        neighbours: Collection[bytes] = (),
    ) -> None:
        """Each of the `neighbours` subscribes to its own topic, and to TO_NEIGHBOURS."""
        self._loop = loop
        self._socket = loop.open(zmq.XPUB, self._greet)
        self._socket.set(zmq.XPUB_VERBOSE, 1)
        self._socket.maxmsgsize = 4096  # only handshakes and subscriptions come this way
        self._neighbours = neighbours
        self._current: dict[bytes, list[bytes]] = {t: [] for t in (TO_MONITOR, *neighbours)}
        self.insists = False  # in lockstep, where a lost frame would stop the clock
        self._sent_at = dict.fromkeys(self._current, 0.0)
        loop.serve(self._socket, listener, allowed)
        loop.chores.append(self._heartbeat)

    def publish(self, frames: Mapping[bytes, bytes], *, keep_last: bool = False) -> None:
        """Each frame becomes its topic's current one or, with `keep_last`, the second of two."""
        now, current = time.monotonic(), self._current
        for topic, frame in frames.items():
            current[topic] = [*current[topic][-1:], frame] if keep_last else [frame]
            self._sent_at[topic] = now
        to_all = len(frames) == len(self._neighbours) and TO_MONITOR not in frames
        if to_all and len(different := set(frames.values())) == 1:
            frames = {TO_NEIGHBOURS: different.pop()}
        for topic, frame in frames.items():
            self._socket.send(topic + frame)  # PUB drops when a subscriber's queue is full

    def _repeat(self, topic: bytes, frames: list[bytes]) -> None:
        for frame in frames or [IDLE]:
            self._socket.send(topic + frame)
        self._sent_at[topic] = time.monotonic()

    def _greet(self) -> None:
        event = self._socket.recv(zmq.NOBLOCK)
        subscribed, topic = event[:1] == b"\x01", event[1:]
        if subscribed and topic in self._current:
            self._repeat(topic, self._current[topic])

    def _heartbeat(self, now: float) -> None:
        self._loop.unsure.add(self._socket)  # a send may have hidden a new subscriber
        for topic, sent_at in self._sent_at.items():
            if now - sent_at > HEARTBEAT_S:
                self._repeat(topic, self._current[topic] if self.insists else [])


class Router:
    """Answers many clients. `on_frame` gets the client's route, its frame and its CURVE key."""

    def __init__(
        self,
        loop: SocketLoop,
        listener: socket.socket,
        allowed: Collection[str],
        on_frame: Callable[[bytes, bytes, bytes | None], None],
    ) -> None:
        self._loop = loop
        self._version = VersionCheck("a client")
        self._on_frame = on_frame
        self._socket = loop.open(zmq.ROUTER, self._read)
        loop.serve(self._socket, listener, allowed)

    def send(self, route: bytes, frame: bytes) -> None:
        self._socket.send(route, zmq.SNDMORE)
        self._socket.send(frame)  # ROUTER drops when the client is gone or its queue is full
        self._loop.unsure.add(self._socket)

    def _read(self) -> None:
        route = self._socket.recv(zmq.NOBLOCK)
        while self._socket.get(zmq.RCVMORE):
            if self._loop.keys:
                part = self._socket.recv(copy=False)
                frame, key = part.bytes, str(part.get("User-Id")).encode()
            else:
                frame, key = self._socket.recv(), None
            if self._version.check(frame):
                self.send(route, IDLE)  # so that the client can say so too
            self._on_frame(route, frame, key)


class Client:
    """A SUB on one topic or, with no topic, a DEALER, to the one service called `peer`."""

    def __init__(
        self,
        loop: SocketLoop,
        peer: str,
        address: Address,
        on_frame: Callable[[bytes], None],
        topic: bytes = b"",
    ) -> None:
        self._now = loop.awake.now  # every time in here is by this clock
        self._heard_at = -math.inf
        self._loop = loop
        self._server_key = loop.keys.of(peer) if loop.keys else None
        self._address = address
        self._version = VersionCheck(f"{peer} at {address}")
        self._silence = Silence(f"{peer} at {address}", self._now())
        self._on_frame = on_frame
        self._topic = topic
        self._socket: Socket | None = None
        self._retry_at = 0.0
        self._lookup: threading.Thread | None = None
        self._found: str | None = None
        self._host: str | None = None  # that the socket leads to
        self._look_again_at = math.inf
        loop.chores.append(lambda _now: self._mend())
        self._mend()

    def is_silent(self) -> bool:
        return self._now() - self._heard_at > SILENCE_S

    def poll(self, until: float | None = None) -> None:
        """The loop's `poll`, woken by this peer alone."""
        self._loop.poll(until, only=self._socket)

    def send(self, frame: bytes) -> None:
        """May be lost; the protocol repeats whatever matters."""
        if self._socket is not None:
            with suppress(zmq.Again):
                self._socket.send(frame, zmq.NOBLOCK)
            self._loop.unsure.add(self._socket)

    def _read(self) -> None:
        assert self._socket is not None
        frame = self._socket.recv(zmq.NOBLOCK)[len(self._topic) :]
        self._heard_at = self._now()
        self._version.check(frame)
        self._on_frame(frame)

    def _mend(self) -> None:
        now = self._now()
        self._silence.review(now, self._heard_at)
        is_due = now >= self._retry_at and (self.is_silent() or now >= self._look_again_at)
        if self._lookup is None and is_due:
            try:
                self._found = str(ipaddress.ip_address(self._address.host))
            except ValueError:
                # In a thread of ours: a slow lookup inside libzmq stalls all of its sockets.
                self._lookup = threading.Thread(
                    target=self._look_up, args=(self.is_silent(),), daemon=True
                )
                self._lookup.start()
                self._look_again_at = now + LOOK_AGAIN_S
        if self._lookup is not None and not self._lookup.is_alive():
            self._lookup, self._retry_at = None, now + HEARTBEAT_S
        if self._lookup is None and (found := self._found):
            self._found = None
            if self.is_silent() or found != self._host:
                self._host, self._retry_at = found, now + SILENCE_S
                try:
                    self._connect(found)
                except zmq.ZMQError as error:  # a crowd on our own port can take every file
                    if error.errno not in (errno.EMFILE, errno.ENFILE):
                        raise
                    self._retry_at = now + HEARTBEAT_S

    def _look_up(self, is_silent: bool) -> None:
        try:
            answers = socket.getaddrinfo(*self._address, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError):
            self._silence.cause = NO_SUCH_NAME
            return
        # A name may have several addresses. Keep one that answers, or else try the next.
        hosts = sorted({str(answer[4][0]) for answer in answers}, key=lambda h: (":" in h, h))
        place = hosts.index(self._host) + is_silent if self._host in hosts else 0
        self._found = hosts[place % len(hosts)]

    def _connect(self, host: str) -> None:
        earlier = self._socket
        self._socket = self._loop.open(zmq.SUB if self._topic else zmq.DEALER, self._read)
        if earlier is not None:
            self._silence.unwatch()
            self._loop.close(earlier)
            self._silence.watch(self._socket)
        self._socket.ipv6 = ":" in host
        if self._server_key:
            self._socket.curve_serverkey = self._server_key
        if self._topic:
            if self._topic != TO_MONITOR:  # first, so that nothing falls between greeting and this
                self._socket.subscribe(TO_NEIGHBOURS)
            self._socket.subscribe(self._topic)
        self._socket.connect(f"tcp://{Address(host, self._address.port)}")
