"""What Linux lets a process do about its own end, name and turn. Elsewhere these do nothing."""

import ctypes
import fcntl
import os
import signal
import struct
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_ARG_START = 48  # among the fields of /proc/PID/stat, from 1; the next is the end


def signal_at_parents_death(number: signal.Signals) -> None:
    """It also comes when only the thread that started this process ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(number))


def kill_group_at_end_of(pipe: int) -> None:
    """When the last writer of a silent pipe has gone, SIGKILL this process's whole group."""
    if sys.platform == "linux":
        with suppress(OSError):
            # Opened anew, as all who inherit a descriptor share one owner. It stays open for good.
            own = os.open(f"/proc/self/fd/{pipe}", os.O_RDONLY | os.O_NONBLOCK)
            fcntl.fcntl(own, fcntl.F_SETOWN, -os.getpgrp())
            fcntl.fcntl(own, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(own, fcntl.F_SETFL, os.O_ASYNC)


def die_in(seconds: int) -> None:
    """By SIGKILL from a timer, which unlike an alarm's signal also ends a frozen process."""
    if sys.platform == "linux":
        library, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
        event = struct.pack("Pi", 0, signal.SIGKILL).ljust(64, b"\0")  # struct sigevent
        if library.timer_create(time.CLOCK_MONOTONIC, event, ctypes.byref(timer)) == 0:
            library.timer_settime(timer, 0, struct.pack("4l", 0, 0, seconds, 0), None)


def wait_for_turn() -> None:
    """When this process wakes, it lets the one that is running finish. Forks inherit that."""
    if sys.platform == "linux":
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:  # any other is the user's choice
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def show_command(words: Sequence[str]) -> bool:
    """Rewrite the command line that `ps` shows, if there is room.

    setproctitle would join the words into one, and overwrite the environment.
    """
    if sys.platform != "linux":
        return False
    try:
        from_third = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()
        start, end = map(int, from_third[_ARG_START - 3 : _ARG_START - 1])
    except (OSError, ValueError):
        return False
    line = b"".join(os.fsencode(word) + b"\0" for word in words)
    if len(line) > end - start:
        return False
    ctypes.memmove(start, line.ljust(end - start, b"\0"), end - start)
    return True
