"""Room for a local network's sockets and pipes, under the limit on open files."""

import os
import resource
from contextlib import suppress

from radarnet.common.errors import TooLargeError

# In the busiest process: the launcher, or a service that is linked to every radar.
_BASE, _PER_RADAR = 32, 4
_HEADROOM = 4  # times as many where allowed, for browsers and for links that are being rebuilt


def allow_open_files(radars: int) -> None:
    """Raise this process's soft limit, which the services inherit. macOS starts at 256."""
    needed = _BASE + _PER_RADAR * radars
    with suppress(OSError):
        needed += len(os.listdir("/dev/fd"))  # noqa: PTH208
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return
    wanted = _HEADROOM * needed if hard == resource.RLIM_INFINITY else min(_HEADROOM * needed, hard)
    if soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
    if soft < needed:
        raise TooLargeError(
            f"{radars:,} radars need {needed:,} open files, and the limit is {soft:,}; "
            "raise it (`ulimit -n`), or run in-process"
        )
