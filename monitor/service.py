"""The monitor's process: the feed in one thread, and HTTP in the other."""

import gc
import logging
import socket
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Controls
from radarnet.common.scenario.fingerprint import fingerprint, mismatch
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import Address
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.udp import Destination
from radarnet.monitor.api.app import Server, build_app
from radarnet.monitor.api.control_routes import control_routes
from radarnet.monitor.asterix.sender import Sender
from radarnet.monitor.feed import Feed, Kept
from radarnet.monitor.gaps import Gaps
from radarnet.monitor.recording.events import Entry, controls_lost
from radarnet.monitor.recording.thread import RecordingThread
from radarnet.monitor.scoring.result import Tally
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.snapshot import setting_of
from radarnet.monitor.scoring.sums import Ideal
from radarnet.monitor.views.geography import Feature
from radarnet.monitor.views.live import Live
from radarnet.monitor.views.own_shapes import NO_ORIGIN
from radarnet.monitor.yardstick import Yardstick

CLOSE_RECORDING_S = 2.0  # a disk that hangs must not keep the process alive

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MonitorOptions:
    truth: Address
    radars: Mapping[str, Address]
    token: str
    lockstep: bool  # such a run ends, and so has a result
    record: Path | None
    record_limit: int | None  # bytes
    asterix: Destination | None
    hosts: Collection[str]
    shapes: Sequence[Feature]
    yardstick_command: Sequence[str]
    announce: Callable[[dict[str, Any]], None]  # to the launcher: scans, controls and the result
    kept: Kept


def serve_monitor(
    loop: SocketLoop, scenario: Scenario, listener: socket.socket, options: MonitorOptions
) -> None:
    monitor = _Monitor(loop, scenario, options)
    app = build_app(monitor.live, options.token, options.hosts, options.shapes)
    app.include_router(control_routes(monitor.live, monitor.feed))
    server = Server(app)
    stop = threading.Event()

    def run_feed() -> None:
        try:
            monitor.feed.run(stop)
        except Exception:
            log.exception("scoring has failed")
        server.should_exit = True  # a page that still answered would pass for a healthy monitor

    gc.freeze()  # what FastAPI has loaded would otherwise be walked in mid-scan, and at exit
    thread = threading.Thread(target=run_feed)
    thread.start()
    try:
        server.run([listener])  # a signal leaves by its handler's exception
        raise SystemExit(1)
    finally:
        stop.set()
        thread.join()
        monitor.close()


class _Monitor:
    """Hands what the feed gathers to all who use it."""

    def __init__(self, loop: SocketLoop, scenario: Scenario, options: MonitorOptions) -> None:
        self._options = options
        self._gaps = Gaps(loop.awake)
        self._fingerprint = self._truths_fingerprint = fingerprint(scenario)
        self._recording = self._tally = self._yardstick = None
        if options.record:
            self._recording = RecordingThread(
                options.record, scenario, lockstep=options.lockstep, limit=options.record_limit
            )
        if options.lockstep:
            self._tally = Tally(scenario)
        else:
            self._yardstick = Yardstick(options.yardstick_command, scenario, self._on_yardstick)
        asterix = Sender(options.asterix, setting_of(scenario)) if options.asterix else None
        self.live = Live(
            scenario, lockstep=options.lockstep, recording=self._recording, asterix=asterix
        )
        self.feed = Feed(
            loop,
            scenario,
            options.truth,
            options.radars,
            self._on_score,
            self._on_controls,
            options.kept,
        )
        loop.chores.append(lambda _now: self._note_who_is_heard())
        loop.chores.append(lambda _now: self._note_invalid_frames())

    def close(self) -> None:
        if self._yardstick:
            self._yardstick.close()
        if self._recording:
            self._recording.close(CLOSE_RECORDING_S)
        if self.live.asterix:
            self.live.asterix.close()

    def _on_score(self, score: Score) -> None:
        self._note_who_is_heard()
        is_first = not self.live.scan
        for entry in self._gaps.before(score.scan, score.truth.tick.interval_s):
            self.live.mark(entry)
        self._compare_scenarios(score)
        self.live.add(score)
        if is_first and self._options.shapes and not self.live.state(None, None, None).origin:
            log.warning("%s", NO_ORIGIN)  # only now is it known of a trajectory file
        if self._tally:
            self._tally.add(score)
        if self._yardstick:
            self._yardstick.follow(score.scan, len(score.truth.targets), self.live.controls)
        self._options.announce({"scan": score.scan})

    def _compare_scenarios(self, score: Score) -> None:
        theirs = score.truth.tick.fingerprint
        if theirs != self._truths_fingerprint and (differs := mismatch(self._fingerprint, theirs)):
            log.error("the monitor %s, so its scores may be wrong", differs)
            detail = f"The monitor {differs}, so its scores may be wrong."
            self.live.mark(Entry(score.scan, "monitor's scenario differs", None, "error", detail))
        self._truths_fingerprint = theirs

    def _on_controls(self, controls: Controls) -> None:
        if controls.lost_at not in (0, self.live.controls.lost_at):
            entry = controls_lost(controls.lost_at)
            log.warning("from scan %d, %s. %s", entry.scan, entry.text, entry.detail)
            self.live.mark(entry)
        self._options.announce({"controls": wire.encode(controls).hex()})
        self.live.set_controls(controls)
        if self._tally and controls.finished and self.live.result is None:
            if self._recording:
                self._recording.close()
            self.live.result = self._tally.result().to_dict()
            if self._recording and (error := self._recording.error):
                # Whoever asked for a recording must not take the run for a success.
                self._options.announce({"error": error, "kind": "RadarnetError"})
            else:
                self._options.announce({"result": self.live.result})

    def _on_yardstick(self, scan: int, radars: Sequence[Ideal]) -> None:
        self.live.history.add_yardstick(scan, radars)
        if self._recording:
            self._recording.add_yardstick(scan, radars)

    def _note_invalid_frames(self) -> None:
        at_truth = self.live.controls.invalid
        self.live.invalid_frames = {"truth": at_truth, "monitor": self.feed.invalid}

    def _note_who_is_heard(self) -> None:
        radars = frozenset(filter(self.feed.hears, self._options.radars))
        if not (hears_truth := self.feed.hears()):
            self._gaps.note_truth_unheard()
        self.live.set_heard(hears_truth, radars)
