"""TCP addresses as users type them, and listening sockets with errors that name the port."""

import errno
import socket
from contextlib import suppress
from typing import NamedTuple, Self

from radarnet.common.errors import InputError

USUAL_HTTP_PORT = 8000
BACKLOG = 2048  # connections that wait to be accepted


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        host, _, port = text.removeprefix("tcp://").rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise InputError(f"expected an address as HOST:PORT, got {text!r}")
        return cls(host.strip("[]"), int(port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def listen(text: str) -> socket.socket:
    """Listen on HOST:PORT, or take over `fd:N`, which the launcher has already opened."""
    if text.startswith("fd:"):
        return socket.socket(fileno=int(text[3:]))
    address = Address.parse(text)
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        listener = socket.create_server(address, family=family, backlog=BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {address.port} on {address.host} is already in use") from None
        raise InputError(f"cannot listen on {address}: {error.strerror}") from None
    # Connections inherit it. asyncio would not set it on these, and each answer would wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def listen_for_browser(host: str, port: int | None) -> socket.socket:
    """With no port given: the usual one or, if that is busy, any that is free."""
    if port is None:
        with suppress(InputError):
            return listen(str(Address(host, USUAL_HTTP_PORT)))
    return listen(str(Address(host, port or 0)))


def address_of(listener: socket.socket) -> Address:
    """Where this machine reaches the listener."""
    host, port = listener.getsockname()[:2]
    return Address({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port)
