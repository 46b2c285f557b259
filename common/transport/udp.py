"""Where datagrams go. A name is looked up once, so that no send waits for a name server."""

import socket
from typing import Any, NamedTuple

from radarnet.common.errors import InputError
from radarnet.common.transport.addresses import Address


class Destination(NamedTuple):
    family: socket.AddressFamily
    address: tuple[Any, ...]

    def open(self) -> socket.socket:
        """For `sendto`. A connected socket would fail sends while nobody listens."""
        made = socket.socket(self.family, socket.SOCK_DGRAM)
        made.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        return made


def destination(flag: str, text: str | None) -> Destination | None:
    """HOST:PORT, which must have a route. Nothing is sent, and nobody need listen yet."""
    if text is None:
        return None
    try:
        host, port = Address.parse(text)
        if not port:
            raise InputError("the port must be from 1 to 65535")
        # IPv4 first: UDP never learns that `localhost` listens only there.
        choices = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        family, *_, address = min(choices, key=lambda one: one[0] != socket.AF_INET)
        found = Destination(family, address)
        with found.open() as probe:
            probe.connect(address)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "that is no host's name"
        raise InputError(f"{flag}: cannot send to {text!r}: {cause}") from None
    return found
