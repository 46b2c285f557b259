"""Bounds the HTTP connections, and drops the idle ones, so that they never use up the open files.

uvicorn's own limit only answers 503, and it times no connection that has yet to send a request.
"""

import asyncio
import os
import socket
from contextlib import suppress
from typing import cast

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 256
IDLE_S = 10
UNSENT_BYTES = 16_384  # in the kernel, which would otherwise hide megabytes that nobody reads


class Connection(H11Protocol):
    """Idle while it waits for a whole request, or for its client to read the answer."""

    _idle_s = _unsent = 0
    _last_request: object = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._made_at = self.loop.time()
        self._next_look = self.loop.call_later(1, self._look)
        with suppress(AttributeError, OSError):  # not every system has it
            own = transport.get_extra_info("socket")
            own.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, UNSENT_BYTES)
        if len(self.connections) > _most_connections():
            # The idlest makes room. That is the newcomer only if all the others are in use.
            everyone = cast(set[Connection], self.connections)
            max(everyone, key=Connection._idleness)._drop()

    def connection_lost(self, exc: Exception | None) -> None:
        self._next_look.cancel()
        super().connection_lost(exc)

    def _is_answering(self) -> bool:
        return self.cycle is not None and not self.cycle.response_complete

    def _idleness(self) -> tuple[bool, int, float]:
        return self._idle_s > 1 or not self._is_answering(), self._idle_s, -self._made_at

    def _look(self) -> None:
        """It counts its looks and not the time, so a monitor that was frozen drops nobody."""
        unsent = self.transport.get_write_buffer_size()
        is_read = unsent < self._unsent or (self._is_answering() and not unsent)
        has_asked = self.cycle is not self._last_request
        self._idle_s = 0 if is_read or has_asked else self._idle_s + 1
        self._unsent, self._last_request = unsent, self.cycle
        if self._idle_s >= IDLE_S:
            self._drop()
        else:
            self._next_look = self.loop.call_later(1, self._look)

    def _drop(self) -> None:
        self.connections.discard(self)
        self.transport.abort()


def _most_connections() -> int:
    """Each may have a file open too, and the radars' links and the recording need theirs."""
    limit = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else -1
    return min(MAX_CONNECTIONS, limit // 4) if limit > 0 else MAX_CONNECTIONS
