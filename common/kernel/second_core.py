"""Shares a first compile with a second process, which leaves its part in the cache."""

import subprocess
import sys
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from radarnet.common.cores import usable_cores
from radarnet.common.kernel import compiler


def compile_missing(entries: Sequence[Any]) -> None:
    """If that process fails, what it had is compiled when it is loaded, as on one core."""
    left = deque(entry for entry in entries if entry._cache.is_to_be_filled)
    if len(left) < 2 or usable_cores() < 2:
        return
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with (
        suppress(OSError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as helper,
    ):
        feeder = threading.Thread(target=_feed, args=(helper, left))
        feeder.start()
        try:
            while entry := _take(left, last=False):
                compiler.load(entry)
            feeder.join()
        finally:
            helper.kill()
            feeder.join()


def _feed(helper: subprocess.Popen[bytes], left: deque[Any]) -> None:
    """From the other end, since neighbours share inner functions, which are compiled with them."""
    assert helper.stdin and helper.stdout
    with suppress(OSError):
        while entry := _take(left, last=True):
            helper.stdin.write(f"{entry.py_func.__module__}:{entry.py_func.__name__}\n".encode())
            helper.stdin.flush()
            if not helper.stdout.readline():
                return


def _take(left: deque[Any], *, last: bool) -> Any:
    with suppress(IndexError):
        return left.pop() if last else left.popleft()


if __name__ == "__main__":
    for line in sys.stdin:
        compiler.load(resolve_name(line.strip()))
        print(flush=True)
