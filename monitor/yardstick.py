"""The monitor's end of the child process that computes the charts' line for comparison.

A thread of its own talks to the child, so the feed never waits for it.
"""

import json
import logging
import os
import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from radarnet.common.game.optimum import steps_needed
from radarnet.common.protocol.messages import Controls
from radarnet.common.scenario.files import as_data
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.sums import Ideal

# For each second of the scenario's time. Each is some 5% of a core.
MAX_STEPS_PER_S = 4_000_000
MAX_TRACKS_PER_S = 20_000
MAX_GATINGS_PER_S = 40_000  # of a look against a track, with `sensing`

log = logging.getLogger(__name__)


def is_cheap(scenario: Scenario, targets: int) -> bool:
    beams = [radar.beams for radar in scenario.radars]
    if scenario.sensing:  # as under `relay`, where every radar fuses every look
        gatings = len(beams) * sum(beams) * max(targets, 10)
        return gatings <= MAX_GATINGS_PER_S * scenario.scan_period
    return (
        steps_needed(beams, max(targets, 1)) <= MAX_STEPS_PER_S * min(scenario.scan_period, 1)
        and len(beams) * targets <= MAX_TRACKS_PER_S * scenario.scan_period
    )


class Yardstick:
    """The child gets the scenario, and then a line for each request: `scan` and `changes`.
    It answers with a line for each scan up to that one: `scan`, and the `radars`' Ideals."""

    def __init__(
        self,
        command: Sequence[str],
        scenario: Scenario,
        on_scan: Callable[[int, Sequence[Ideal]], None],
    ) -> None:
        self._command = command
        self._scenario = scenario
        self._on_scan = on_scan
        self._wanted: tuple[int, Controls] | None = None
        self._asked = threading.Event()
        self._closed = False
        self._child: subprocess.Popen[bytes] | None = None
        threading.Thread(target=self._run, daemon=True).start()

    def follow(self, scan: int, targets: int, controls: Controls) -> None:
        """The child starts at the first scan that is cheap, and rests during any that is not."""
        if is_cheap(self._scenario, targets):
            self._wanted = scan, controls
            self._asked.set()

    def close(self) -> None:
        """If the monitor is killed instead, the child ends when its stdin does."""
        self._closed = True
        self._asked.set()
        if self._child:
            self._child.kill()

    def _run(self) -> None:
        self._asked.wait()
        if self._closed:
            return
        pipe = subprocess.PIPE
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        with (
            suppress(OSError, ValueError),
            subprocess.Popen(self._command, stdin=pipe, stdout=pipe, env=environment) as child,
        ):
            self._child = child
            os.setpriority(os.PRIO_PROCESS, child.pid, 19)  # here, to cover its imports too
            self._converse(child)
        if not self._closed:
            log.info("the chart goes on without its line for comparison")

    def _converse(self, child: subprocess.Popen[bytes]) -> None:
        assert child.stdin and child.stdout
        child.stdin.write(json.dumps(as_data(self._scenario)).encode() + b"\n")
        reached = 0
        while self._asked.wait() and not self._closed:
            self._asked.clear()
            assert self._wanted
            scan, controls = self._wanted
            changes = [as_data(c) for c in controls.changes if c.interest is not None or c.sharing]
            child.stdin.write(json.dumps({"scan": scan, "changes": changes}).encode() + b"\n")
            child.stdin.flush()
            while reached < scan:
                answer = json.loads(child.stdout.readline())
                reached = answer["scan"]
                self._on_scan(reached, list(map(Ideal._make, answer["radars"])))
