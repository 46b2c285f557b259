"""The launcher's end of the warm parent, from which every service is forked.

That is a process of our own (radarnet/serve/parent.py), as the launcher may be a user's program,
with threads and secrets. The two talk on a socket, which is the parent's stdin.
"""

import json
import os
import signal
import socket
import struct
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from radarnet.common.errors import NetworkError, how_it_ended
from radarnet.common.transport.token import TOKEN_VARIABLE

STOP_GRACE_S = 5.0

# A request is this length, with the descriptors attached, and then that much JSON: the arguments.
REQUEST = struct.Struct("I")
REPORT = struct.Struct("ii")  # a pid and its return code, or one of these and what it says
FORKED, FAILED = -1, -2  # the pid; errno

_SPARE_BYTES = 64  # in a command line, for what the parent adds to it


class WarmParent:
    def __init__(self, commands: Sequence[Sequence[str]], *, search: bool) -> None:
        """A fork can rewrite its command line but not lengthen it, so `commands` must fit."""
        longest = max(sum(len(os.fsencode(word)) + 1 for word in words) for words in commands)
        room = [" " * _SPARE_BYTES] * (longest // _SPARE_BYTES + 2)
        arguments = [str(os.getpid()), "search" if search else "paper", *room]
        # The arrays are small, so BLAS threads would only cost memory and start-up time.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        environment.pop(TOKEN_VARIABLE, None)
        self.ended: deque[tuple[int, int]] = deque()  # pids and return codes, for the taking
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                # -P keeps the working directory, and any `radarnet.py` in it, off the path.
                [sys.executable, "-P", "-m", "radarnet.serve.parent", *arguments],
                stdin=theirs.fileno(),
                stdout=2,
                env=environment,
                process_group=0,  # Ctrl-C reaches only the launcher
            )
        self._socket.setblocking(True)  # whatever the caller's default timeout

    def fileno(self) -> int:
        """Readable when `receive` would not wait."""
        return self._socket.fileno()

    def fork(self, arguments: Sequence[str], descriptors: Sequence[int]) -> int:
        """Gives the pid. The descriptors are its stdin, its stdout and its listeners."""
        body = json.dumps(arguments).encode()
        self.wake()
        try:
            socket.send_fds(self._socket, [REQUEST.pack(len(body))], descriptors)
            self._socket.sendall(body)
        except ConnectionError:
            self._lost()
        while (pid := self.receive()) is None:
            pass
        return pid

    def receive(self) -> int | None:
        """Read one report. Gives the pid if it tells of a fork."""
        report = b""
        with suppress(ConnectionError):
            report = self._socket.recv(REPORT.size, socket.MSG_WAITALL)
        if len(report) < REPORT.size:
            self._lost()
        subject, value = REPORT.unpack(report)
        if subject == FAILED:
            raise OSError(value, os.strerror(value))
        if subject == FORKED:
            return int(value)
        self.ended.append((subject, value))
        return None

    def wake(self) -> None:
        """In case someone has frozen it."""
        self._process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        """It stops the services, and then ends."""
        with self._socket, self._process:  # waits for it
            self._process.terminate()
            self.wake()
            try:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(2 * STOP_GRACE_S)
            finally:  # also at a second Ctrl-C
                self._process.kill()

    def _lost(self) -> NoReturn:
        how = how_it_ended(self._process.wait())
        raise NetworkError(f"the services' parent process {how}, and the network ended with it")
