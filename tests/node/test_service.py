"""One real radar process, with the test as its truth server, its neighbour and the monitor."""

import socket
import subprocess
import sys
import time
import zlib
from contextlib import ExitStack

import psutil
import pytest
from scenes import aim, radar, scene
from support import wait_for

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import (
    Aim,
    Idle,
    Report,
    Share,
    Status,
    Tick,
)
from radarnet.common.scenario.files import as_yaml
from radarnet.common.scenario.fingerprint import fingerprint
from radarnet.common.scenario.model import Change
from radarnet.common.transport.addresses import address_of
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import (
    HEARTBEAT_S,
    IDLE,
    TO_MONITOR,
    Client,
    Publisher,
    Router,
    to_neighbour,
)
from radarnet.monitor.recording.events import Chronicle
from radarnet.monitor.scoring.scorer import Scorer
from radarnet.monitor.scoring.snapshot import Snapshots
from radarnet.node.sharing.packing import packing_for
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic


class Bench:
    def __init__(self, stack, folder):
        scenario = scene(radars=[radar("r1"), radar("r2", (4000, 0))], selector="random")
        (folder / "s.yaml").write_text(as_yaml(scenario))
        own, truth, peer = (
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in "abc"
        )
        flags = [f"--listen=fd:{own.fileno()}", f"--truth={address_of(truth)}", "--id=r1"]
        flags += [f"--peer=r2={address_of(peer)}", folder / "s.yaml"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "radarnet.serve", "radar", *flags], pass_fds=[own.fileno()]
        )
        stack.enter_context(self.process)
        stack.callback(self.process.terminate)
        self.loop = stack.enter_context(SocketLoop(None))
        self.truth = TruthCore(scenario, Traffic(scenario))
        self.packing, self.fingerprint = packing_for(scenario), fingerprint(scenario)
        self.router = Router(self.loop, truth, [], self.answer)
        self.neighbour = Publisher(self.loop, peer, [], [to_neighbour(0)])
        self.route, self.seen, self.said = None, [], []
        Client(
            self.loop, "r1", address_of(own), lambda f: self.seen.append(wire.decode(f)), TO_MONITOR
        )
        self.until(lambda: self.route)

    def answer(self, route, frame, _key):
        self.route, message = route, wire.decode(frame)
        self.said.append(message)
        reply = wire.encode(self.truth.measure(message)) if isinstance(message, Aim) else IDLE
        self.router.send(route, reply)

    def until(self, condition):
        return wait_for(lambda: self.loop.poll() or condition(), "the radar")

    def tick(self, scan, **more):
        return self.truth.advance(scan).tick._replace(fingerprint=self.fingerprint, **more)

    def scan(self, *junk):
        """A lockstep scan in which r2 sends `junk` before its share. Gives that link's count."""
        tick = self.tick(self.truth.scan + 1, live=("r1", "r2"))
        self.router.send(self.route, wire.encode(tick))
        self.packing.learn(tick)
        share = Share(1, self.packing.pack(self.truth.measure(aim("r2", tick.scan, ["t1"]))))
        for frame in (*junk, wire.encode(share, 2 * tick.scan, tick.scan)):
            self.neighbour.publish({to_neighbour(0): frame})
        self.neighbour.publish(
            {to_neighbour(0): wire.encode(Idle(), 2 * tick.scan + 1)}, keep_last=True
        )
        report = self.until(
            lambda: [m for m in self.seen if isinstance(m, Report) and m.scan == tick.scan]
        )
        return report[0].links[0]


@pytest.fixture
def bench(tmp_path):
    with ExitStack() as stack:
        yield Bench(stack, tmp_path)


def test_bad_frames_are_counted_and_the_link_goes_on(bench):
    bench.scan()
    newer = b"\x09" + wire.encode(Share(1, ()), 4)[1:-4]
    count = bench.scan(
        b"\xc1junk",
        bytes(wire.MAX_FRAME_BYTES + 1),
        newer + zlib.crc32(newer).to_bytes(4, "little"),
        wire.encode(Share(1, ()), 2_000_000),
        wire.encode(Share(1, (1, 2**62, 0)), 4),
        wire.encode(Share(1, (1, 5000)), 4, 1),
    )
    assert (count.invalid, count.delivered) == (6, 2)


def test_in_real_time_a_radar_sends_a_status_for_its_cues_and_not_for_each_scan(bench):
    began = time.monotonic()
    bench.truth.advance(1)  # which the radar misses, and the cues with it
    for scan in range(2, 32):
        tick = bench.tick(scan, live=("r1",), interval_s=60.0)
        tick = bench.truth.with_spare_cues(tick) if scan == 3 else tick
        bench.router.send(bench.route, wire.encode(tick))
        while not any(isinstance(m, Report) and m.scan == scan for m in bench.seen):
            bench.loop.poll()
    wants_cues = {m.scan: m.wants_cues for m in bench.said if isinstance(m, Status) and m.scan}
    assert (wants_cues.pop(2), wants_cues.pop(3)) == (True, False)
    assert len(wants_cues) <= 1 + (time.monotonic() - began) / HEARTBEAT_S


def test_a_link_that_libzmq_hung_up_on_is_rebuilt(bench):
    bench.scan()
    assert bench.scan(bytes(3 * wire.MAX_FRAME_BYTES)).delivered == 2


def test_junk_from_the_truth_server_is_told_of_once_and_does_not_stop_the_radar(tmp_path, capfd):
    with ExitStack() as stack:
        bench = Bench(stack, tmp_path)
        for size in (1, 2, 3):
            bench.router.send(bench.route, b"junk" * size)
        assert bench.scan().delivered == 1
    assert capfd.readouterr().err.count("dropped a frame") == 1


def test_a_tick_cannot_name_code_to_load(bench, tmp_path):
    (tmp_path / "other.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    change = Change(radar="r1", selector=f"{tmp_path}/other.py:Other")
    bench.router.send(bench.route, wire.encode(Tick(1, (), {}, {}, (), (change,))))
    assert bench.scan().delivered == 1
    assert not (tmp_path / "ran").exists()


def test_a_radar_says_once_that_a_peer_runs_another_release(tmp_path, capfd):
    older = b"\x01" + IDLE[1:-4]
    with ExitStack() as stack:
        bench = Bench(stack, tmp_path)
        for _ in range(3):
            bench.router.send(bench.route, older + zlib.crc32(older).to_bytes(4, "little"))
        bench.scan()
    start, line = capfd.readouterr().err.splitlines()
    assert start.startswith("radar r1: started for scenario ")
    assert "truth at 127.0.0.1" in line
    assert f"speaks protocol version 1, and this service version {wire.VERSION}" in line


def test_a_radar_loads_only_what_it_needs(bench):
    bench.scan()
    loaded = " ".join(part.path for part in psutil.Process(bench.process.pid).memory_maps())
    assert "numpy" in loaded
    assert not [
        name for name in ("/scipy/optimize", "pyproj", "matplotlib", "sqlite") if name in loaded
    ]


def test_a_radar_with_another_scenario_says_so_and_shares_nothing(tmp_path, capfd):
    with ExitStack() as stack:
        bench = Bench(stack, tmp_path)
        moved = scene(radars=[radar("r1"), radar("r2", (4200, 0))])
        tick = bench.tick(1, live=("r1",), interval_s=60.0)
        bench.router.send(bench.route, wire.encode(tick._replace(fingerprint=fingerprint(moved))))
        [report] = bench.until(lambda: [m for m in bench.seen if isinstance(m, Report)])
    cause = "radar 'r1' runs another scenario than the truth server: it differs in `radars`"
    assert (report.down, report.looks, report.error) == (True, (), cause)
    assert cause in capfd.readouterr().err
    score = Scorer(moved).score(bench.truth.advance(2), {"r1": report})
    [event] = Chronicle().news(score, Snapshots(moved).take(score))
    assert (event.text, event.detail) == ("r1's scenario differs", cause)
