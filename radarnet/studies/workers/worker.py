"""A worker process: it reads pickled calls from its standard input, and answers each."""

import os
import pickle
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import Any, BinaryIO

from radarnet.common.errors import RadarnetError


def main() -> None:
    # The pipes move out of reach, since a user's selector may print, or even read.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        function, argument, path = calls.get()
        # Last on the path: a selector finds what it would in the caller, and it shadows nothing.
        sys.path += [folder for folder in path if folder not in sys.path]
        try:
            reply = function(argument)
        except RadarnetError as error:
            reply = error
        except Exception:
            reply = RuntimeError(f"in a worker process:\n{traceback.format_exc()}")
        pickle.dump(reply, replies)
        replies.flush()


def _listen(requests: BinaryIO, calls: SimpleQueue[Any]) -> None:
    """Ends the process, even in mid-run, when the pipe closes: the caller may have been killed."""
    try:
        while True:
            calls.put(pickle.load(requests))
    except EOFError:
        pass
    except Exception:
        traceback.print_exc()
    os._exit(1)


if __name__ == "__main__":
    main()
