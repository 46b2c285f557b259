"""Bounds the connections to a ZeroMQ port. libzmq accepts until the process has no files left.

It has no call to hang up on one connection, so they are found among the process's open files. That
needs Linux. Elsewhere libzmq drops only those that have not shaken hands within 30 s.
"""

import os
import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

LOOK_EVERY_S = 0.25
SPARE_CONNECTIONS = 32
IDLE_MS = 2500  # on a link in use, something passes about twice a second

# Of Linux's tcp_info: the milliseconds since data was last sent and received, and the bytes sent.
_TCP_INFO = struct.Struct("44xI4xI64xQ")


class Crowd:
    """A chore. It does nothing until there are more connections than the `clients` can explain."""

    def __init__(self, listener: socket.socket, clients: int) -> None:
        self._listener = listener.fileno()
        self._port = listener.getsockname()[1]
        self._most = 2 * clients + SPARE_CONNECTIONS  # a client may be rebuilding its link
        self._files = 0  # open at the last look
        self._due = 0.0

    def __call__(self, now: float) -> None:
        if sys.platform != "linux" or now < self._due:
            return
        self._due = now + LOOK_EVERY_S
        # Listing them takes a thirtieth of a radar's time, and a crowd leaves no low number free.
        files = [] if _is_free_below(self._most, self._listener) else _open_files()
        has_grown, self._files = len(files) > max(self._files, self._most), len(files)
        if has_grown:
            for _, file in sorted(self._connections(files), reverse=True)[self._most :]:
                with suppress(OSError), _borrowed(file) as connection:
                    connection.shutdown(socket.SHUT_RDWR)  # libzmq notices, and closes it
                self._files -= 1

    def _connections(self, files: list[int]) -> Iterator[tuple[tuple[bool, int], int]]:
        """Each with its worth: whether it is in use, and then how much it has been told."""
        for file in files:
            with suppress(OSError, struct.error), _borrowed(file) as found:
                info = found.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
                if file != self._listener and found.getsockname()[1] == self._port:
                    sent_ms, received_ms, told = _TCP_INFO.unpack(info)
                    yield (min(sent_ms, received_ms) < IDLE_MS, told), file


def _is_free_below(number: int, any_file: int) -> bool:
    try:
        lowest = os.dup(any_file)
    except OSError:
        return False
    os.close(lowest)
    return lowest < number


def _open_files() -> list[int]:
    try:
        return list(map(int, os.listdir("/proc/self/fd")))  # noqa: PTH208
    except FileNotFoundError:
        return []
    except OSError:  # not one is left, even for this
        return list(range(os.sysconf("SC_OPEN_MAX")))


@contextmanager
def _borrowed(file: int) -> Iterator[socket.socket]:
    """Not a duplicate, as there may be no room for one."""
    borrowed = socket.socket(fileno=file)
    try:
        yield borrowed
    finally:
        borrowed.detach()
