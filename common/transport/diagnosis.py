"""Tells the log, once each, why a peer is not heard or understood, and when it is back."""

import itertools
import logging

import zmq
from zmq.utils.monitor import recv_monitor_message

from radarnet.common.protocol import wire
from radarnet.common.transport.loop import Socket

UNHEARD_AFTER_S = 10.0

NO_SUCH_NAME = "its name does not resolve; is that service running?"
_NO_ANSWER = "its host does not answer; is the host up, and the port open to this one?"
_WRONG_KEYS = "the handshake fails; do both have --keys from one set, or neither?"
# What libzmq tells of an attempt to connect. It says nothing of these by any other way.
_CAUSES = {
    zmq.EVENT_CONNECT_RETRIED: "nothing listens there; is it running, and is the address right?",
    zmq.EVENT_CONNECTED: "it accepts but says nothing; is it frozen, or another program?",
    zmq.EVENT_HANDSHAKE_SUCCEEDED: "it connects but does not answer; is that the right service?",
    zmq.EVENT_HANDSHAKE_FAILED_AUTH: "it refuses this service's key",
    zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL: _WRONG_KEYS,
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL: _WRONG_KEYS,
}
_NUMBERS = itertools.count()

log = logging.getLogger(__name__)


class Silence:
    def __init__(self, peer: str, now: float) -> None:
        self.cause = _NO_ANSWER
        self._peer = peer
        self._started_at = now
        self._reported_since: float | None = None
        self._watched: tuple[Socket, Socket] | None = None  # an attempt, and its events
        self._seen: set[int] = set()

    def watch(self, attempt: Socket) -> None:
        """Before it connects. Only a socket that replaces a silent one is worth the descriptors."""
        try:
            events = attempt.get_monitor_socket(sum(_CAUSES), f"inproc://events-{next(_NUMBERS)}")
        except zmq.ZMQError:  # there are none to spare, and the link matters more
            attempt.disable_monitor()
        else:
            self._watched, self._seen = (attempt, events), set()

    def unwatch(self) -> None:
        """Before that socket is closed."""
        if self._watched:
            (attempt, events), self._watched = self._watched, None
            attempt.disable_monitor()
            events.close(linger=0)
            # The attempt that got furthest tells most.
            self.cause = [_NO_ANSWER, *(_CAUSES[e] for e in _CAUSES if e in self._seen)][-1]

    def review(self, now: float, heard_at: float) -> None:
        """Call it often: libzmq stalls when its events are left unread."""
        while self._watched and self._watched[1].poll(0):
            self._seen.add(recv_monitor_message(self._watched[1])["event"])
        if now - heard_at < 1:
            self.unwatch()
        since = max(heard_at, self._started_at)
        if self._reported_since is None and now - since > UNHEARD_AFTER_S:
            self._reported_since = since
            log.warning("%s has not been heard for %.0f s: %s", self._peer, now - since, self.cause)
        elif self._reported_since is not None and heard_at > self._reported_since:
            log.info("%s is heard, after %.0f s", self._peer, heard_at - self._reported_since)
            self._reported_since = None


class VersionCheck:
    """Says once that a peer runs another release. Its frames are dropped as they are read."""

    def __init__(self, peer: str) -> None:
        self._peer = peer
        self._said: set[int] = set()

    def check(self, frame: bytes) -> bool:
        """Whether the frame is of another version."""
        version = wire.other_version(frame)
        if version is not None and version not in self._said:
            self._said.add(version)
            log.error(
                "%s speaks protocol version %d, and this service version %d; every service of a "
                "network must run the same release of radarnet",
                *(self._peer, version, wire.VERSION),
            )
        return version is not None
