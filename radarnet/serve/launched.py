"""A service's end of the pipes to the launcher that started it (deploy/local.py)."""

import gc
import io
import json
import os
import pickle
import signal
import sys
import threading
import time
from base64 import b64decode
from contextlib import suppress
from typing import Any, cast

from radarnet.common.errors import RadarnetError
from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Controls
from radarnet.common.scenario.files import named_files
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.keys import Keys

_CLEAN_EXIT_S = 3


class Launcher:
    """The scenario and secrets come on stdin, so no file is left behind. Events go to stdout."""

    def __init__(self) -> None:
        line = sys.stdin.buffer.readline()
        if not line.endswith(b"\n"):
            sys.exit(0)  # it died before it had told us anything
        given = json.loads(line)
        self._makers = pickle.loads(b64decode(given["makers"]))  # the scenario finds them by name
        self.scenario = Scenario.model_validate(given["scenario"])
        self.keys = Keys.model_validate(given["keys"]) if given["keys"] else None
        self.token: str | None = given["token"]
        self.lockstep: bool = given["lockstep"]
        self.scan: int = given["announced"].get("scan", 0)
        kept = given["announced"].get("controls")
        self.controls = cast(Controls, wire.decode(bytes.fromhex(kept))) if kept else None
        self._events = os.dup(1)
        os.dup2(2, 1)  # whatever a user's selector prints goes to stderr
        threading.Thread(target=_end_with_launcher, daemon=True).start()

    def tell(self, event: dict[str, Any]) -> None:
        unsent = (json.dumps(event) + "\n").encode()
        with suppress(BrokenPipeError):
            while unsent:
                unsent = unsent[os.write(self._events, unsent) :]

    def fail(self, error: RadarnetError) -> None:
        self.tell({"error": str(error), "kind": type(error).__name__})

    def end_radar(self) -> None:
        """Python's own exit takes a fork a tenth of a second, as it copies every shared page.
        Only a user's selector needs it, for what it does at exit."""
        if not self._makers and named_files(self.scenario).keys() <= {("recorded", "file")}:
            os._exit(0)
        for held in gc.get_objects():  # that exit may close a file before it flushes its buffer
            if type(held) in (io.TextIOWrapper, io.BufferedWriter):
                with suppress(OSError, ValueError):
                    held.flush()


def _end_with_launcher() -> None:
    """stdin closes when the launcher ends, even if it was killed outright."""
    while os.read(0, 4096):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_CLEAN_EXIT_S)
    os._exit(1)
