"""The warm parent: it loads the services and the kernel once, and forks each service from that.

deploy/parent.py starts it, and describes what passes between them. Nothing outlives the launcher:

- Its death wakes this process, even from a freeze, to stop the services cleanly or else by force.
- Each service leads a process group, and whatever it has started is killed when it ends.
- If this process dies, Linux kills those groups. Elsewhere a service ends when its stdin does.
"""

import errno
import gc
import json
import os
import select
import signal
import socket
import sys
import time
from contextlib import suppress

from radarnet.deploy.parent import FAILED, FORKED, REPORT, REQUEST, STOP_GRACE_S
from radarnet.serve import linux
from radarnet.serve.warm import warm_up

_COMMAND = [sys.executable, "-P", "-m", "radarnet.serve"]
_LISTENER_FLAGS = ("--listen", "--feed")
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_SIGNALS = (*_STOP_SIGNALS, signal.SIGCHLD, signal.SIGCONT)


class Parent:
    def __init__(self, launcher: int) -> None:
        self._launcher = launcher
        self._children: set[int] = set()
        self._lifeline = os.pipe()  # closes when this process dies
        self._requests = socket.socket(fileno=os.dup(0))
        self._requests.setblocking(True)
        self._signals, self._bell = socket.socketpair()
        self._bell.setblocking(False)
        signal.set_wakeup_fd(self._bell.fileno(), warn_on_full_buffer=False)
        for number in _SIGNALS:
            signal.signal(number, lambda *_: None)

    def serve(self) -> list[str] | None:
        """Returns in each fork, with the service's arguments; and here at the end, with none."""
        with suppress(ConnectionError, EOFError):
            # The socket alone would not tell: a fork of the launcher may hold its other end.
            while os.getppid() == self._launcher:
                ready, _, _ = select.select([self._signals, self._requests], [], [])
                if self._signals in ready:
                    if any(number in _STOP_SIGNALS for number in self._signals.recv(4096)):
                        break
                    for pid, code in self._reap():
                        self._report(pid, code)
                elif arguments := self._fork():
                    return arguments
        self._stop_children()
        return None

    def _fork(self) -> list[str] | None:
        length, descriptors, flags, _ = socket.recv_fds(self._requests, REQUEST.size, 4)
        if not length:
            raise EOFError
        with self._requests.makefile("rb") as stream:
            [size] = REQUEST.unpack(length)
            if len(body := stream.read(size)) < size:
                raise EOFError
        parent = os.getpid()
        # Held back until the fork has its own handlers, or they would ring this process's bell.
        signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
        try:
            if flags & socket.MSG_CTRUNC:
                raise OSError(errno.EMFILE, "the descriptors were lost")
            pid = os.fork()
        except OSError as error:
            report = FAILED, error.errno or 0
        else:
            if pid == 0:
                self._leave(parent)
                return _take_over(json.loads(body), descriptors)
            self._children.add(pid)
            report = FORKED, pid
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
        for descriptor in descriptors:
            os.close(descriptor)
        self._report(*report)
        return None

    def _leave(self, parent: int) -> None:
        """In a fork: keep nothing that is the parent's."""
        linux.signal_at_parents_death(signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
        os.setpgid(0, 0)
        linux.kill_group_at_end_of(self._lifeline[0])
        for end in self._lifeline:
            os.close(end)
        signal.set_wakeup_fd(-1)
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        for own in (self._requests, self._signals, self._bell):
            own.close()

    def _report(self, subject: int, value: int) -> None:
        self._requests.sendall(REPORT.pack(subject, value))

    def _reap(self, flags: int = os.WNOHANG) -> list[tuple[int, int]]:
        ended = []
        while self._children and (found := os.waitpid(-1, flags))[0]:
            pid, status = found
            self._children.discard(pid)
            with suppress(OSError):
                os.killpg(pid, signal.SIGKILL)
            ended.append((pid, os.waitstatus_to_exitcode(status)))
        return ended

    def _stop_children(self) -> None:
        linux.die_in(int(2 * STOP_GRACE_S))  # nobody may be left to wake this process
        for pid in self._children:
            os.kill(pid, signal.SIGTERM)
            os.kill(pid, signal.SIGCONT)  # a frozen one must wake to exit
        deadline = time.monotonic() + STOP_GRACE_S
        self._reap()
        while self._children and (left_s := deadline - time.monotonic()) > 0:
            if select.select([self._signals], [], [], left_s)[0]:
                self._signals.recv(4096)
            self._reap()
        for pid in self._children:
            os.kill(pid, signal.SIGKILL)
        self._reap(0)


def _take_over(arguments: list[str], descriptors: list[int]) -> list[str]:
    """In a fork: put its pipes in place, and add its listeners to its arguments."""
    for standard, pipe in enumerate(descriptors[:2]):
        os.dup2(pipe, standard)
        os.close(pipe)
    listeners = zip(_LISTENER_FLAGS, descriptors[2:], strict=False)
    return [*arguments[:2], *(f"{flag}=fd:{fd}" for flag, fd in listeners), *arguments[2:]]


def _run_service(arguments: list[str]) -> int:
    if not linux.show_command([*_COMMAND, *arguments]):
        # Start afresh, with the kernel from its cache. macOS's libraries are unsafe in a fork.
        os.execv(sys.executable, [*_COMMAND, *arguments])
    import numpy as np

    from radarnet.serve.main import main

    np.random.seed()  # for users' selectors; `random` does this by itself
    return main(arguments)


def main(launcher: int, world: str) -> int:
    def end_if_orphaned(*_: object) -> None:
        if os.getppid() != launcher:
            os._exit(1)

    # Not a signal that kills: it also comes when the launcher's thread ends and the rest lives on.
    signal.signal(signal.SIGCONT, end_if_orphaned)
    linux.signal_at_parents_death(signal.SIGCONT)
    end_if_orphaned()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # the launcher may have had it ignored
    linux.show_command(sys.orig_argv[:4])
    linux.wait_for_turn()  # services that share a core would interrupt each other at every message
    gc.disable()  # one collection at the end does for all that the imports leave
    warm_up(search=world == "search")
    gc.enable()
    gc.collect()
    gc.freeze()  # a collection in a fork would write to every object, and so copy its page
    if arguments := Parent(launcher).serve():
        return _run_service(arguments)
    os._exit(0)  # the launcher is waiting, and there is nothing to save


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), sys.argv[2]))
