"""TCP addresses as users type them, and listening sockets with errors that name the port."""

import errno
import socket
from typing import NamedTuple, Self

from radarnet.common.errors import InputError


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
        return socket.create_server(address, family=family, backlog=512)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {address.port} on {address.host} is already in use") from None
        raise InputError(f"cannot listen on {address}: {error.strerror}") from None


def address_of(listener: socket.socket) -> Address:
    """Where this machine reaches the listener."""
    host, port = listener.getsockname()[:2]
    return Address({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port)
