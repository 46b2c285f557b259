"""Services of `radarnet up` that freeze, die together, or are crowded by idle connections."""

import json
import os
import re
import resource
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import takewhile

import httpx
import psutil
import pytest
from support import COMMAND, TOKEN, Monitor, live, radarnet, wait_for

from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Status
from radarnet.common.transport.addresses import address_of
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import Client
from radarnet.monitor.recording.playback import Playback

CROWD = 1100
HALF_SENT = [
    b"",
    b"GET /api/v1/state HTTP/1.1\r\nHost: 127.0",
    b"GET /healthz HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\nGET /heal",
    b"POST /api/v1/faults HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 99\r\n\r\n{",
]
UNREAD = b"GET /api/v1/stream HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"
# ZMTP 3.0 with no encryption: the greeting, and then READY.
DEALER = (b"\xff" + bytes(8) + b"\x7f\x03\x00NULL").ljust(64, b"\0")
DEALER += b"\x04\x1c\x05READY\x0bSocket-Type\0\0\0\x06DEALER"

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it limits running processes")


@contextmanager
def frozen(*processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


@pytest.fixture
def log(capfd):
    """Gives all that the services have logged so far."""
    parts = []
    return lambda: parts.append(capfd.readouterr().err) or "".join(parts)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """A network that searches at twice real time, its log, and its recording."""
    folder, stderr = tmp_path_factory.mktemp("stalls"), os.dup(2)
    with (folder / "log").open("a") as file, ExitStack() as stack:
        os.dup2(file.fileno(), 2)  # for the services to inherit
        try:
            network = stack.enter_context(live("search", "--record", folder / "run.db"))
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
        network.request("POST", "/api/v1/clock", json={"speed": 2})
        yield network, (folder / "log").read_text, folder / "run.db"


def events(network):
    return network.request("GET", "/api/v1/events").json()["events"]


def run_on(network):
    network.wait_scans(2)
    network.wait_all_alive()


def services(network):
    words = ("truth", "monitor", *(f"--id={radar}" for radar in network.alive()))
    return list(map(network.process, words))


@contextmanager
def left_out(process, name, log):
    """Frozen until the truth server has gone on without it, and then to the end of the block."""
    known = len(log())
    with frozen(process):
        wait_for(lambda: re.search(f"without .*{name}", log()[known:]), f"{name} to be left out")
        yield


def freeze_radar(network, log, radar, scans):
    """Until it has missed that many ticks. Gives the scan of its return."""
    with left_out(network.process(f"--id={radar}"), f"radar:{radar}", log):
        network.wait_scans(scans)
        last_missed = network.state()["scan"]
    return network.wait_told(f"{radar} is back", after=last_missed)["scan"]


def assert_nobody_started_afresh(network, known):
    assert [e for e in events(network)[known:] if "lost its tracks" in e["detail"]] == []


@pytest.mark.parametrize("count", [1, None], ids=["truth", "all"])
def test_a_freeze_of_the_truth_server_costs_no_radar_its_tracks(shared, count):
    network, _, _ = shared
    run_on(network)
    known = len(events(network))
    with frozen(*services(network)[:count]):
        time.sleep(3)
    run_on(network)
    assert_nobody_started_afresh(network, known)


def test_a_frozen_radar_coasts(shared):
    network, log, _ = shared
    run_on(network)
    known = len(events(network))
    freeze_radar(network, log, "west", scans=3)
    assert_nobody_started_afresh(network, known)


def test_a_frozen_monitor_counts_its_gap_and_takes_the_blame(shared, tmp_path):
    network, log, recording = shared
    run_on(network)
    known, before = len(events(network)), network.state()
    with left_out(network.process("monitor"), "monitor", log):
        time.sleep(2.5)
    stalled = network.wait_told("monitor stalled", after=before["scan"])
    network.wait_told("monitor is back", after=stalled["scan"])
    assert "truth server is silent" not in [event["text"] for event in events(network)[known:]]
    wait_for(lambda: network.state()["recording"] != before["recording"], "the count")

    def is_written():
        with closing(Playback(recording)) as playback:
            return playback.last > stalled["scan"] > playback.scan_at(stalled["scan"])

    wait_for(is_written, "the scan after the gap")
    done = radarnet("export", recording, "--tables=events", "--out", tmp_path, "--json")
    skipped = json.loads(done.stdout)["skipped"]
    assert 0 < skipped <= network.state()["recording"]["skipped"]
    assert f"lacks {skipped} of the scans" in done.stderr
    assert stalled["detail"] in (tmp_path / "events.csv").read_text()


@pytest.mark.parametrize(("count", "selector"), [(2, "random"), (None, "standalone")])
def test_what_was_set_live_outlives_the_truth_server_and_the_monitor(shared, count, selector):
    network, _, _ = shared
    network.request("POST", "/api/v1/faults", json={"kind": "loss", "rate": 0.1})
    network.request("POST", "/api/v1/faults", json={"kind": "cut", "start": 9999})
    network.request("POST", "/api/v1/changes", json={"radar": "west", "selector": selector})
    network.wait_scans(3)
    faults, before = network.request("GET", "/api/v1/faults").json(), network.state()["scan"]
    victims = services(network)[:count]
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for victim in victims:
            act(victim)
    assert wait_for(lambda: network.state()["scan"], "the new monitor") >= before - 1
    wait_for(lambda: network.state()["radars"][0]["selector"] == selector, "the change")
    assert network.request("GET", "/api/v1/faults").json() == faults
    assert network.state()["clock"]["speed"] == 2


def test_in_the_papers_world_a_radar_coasts_but_not_on_a_target_that_started_over(log, tmp_path):
    jumps = ["--set", "targets.t2.repeat_every=9", "--set", "targets.t2.velocity=[900, 0]"]
    with live("three-radars", *jumps, "--record", tmp_path / "run.db") as network:
        run_on(network)
        known = len(events(network))
        back = freeze_radar(network, log, "r1", scans=10)
        network.wait_scans(1)
        assert_nobody_started_afresh(network, known)
    with closing(Playback(tmp_path / "run.db")) as playback:
        snapshot = playback.snapshot(back)
    own = snapshot.tracks[0]
    assert ((own.states - snapshot.truth) ** 2 < 49 * own.covariances.diagonal(0, 1, 2)).all()


def test_with_no_launcher_to_keep_it_the_loss_is_told(log, monkeypatch):
    monkeypatch.setenv("RADARNET_TOKEN", TOKEN)
    with ExitStack() as stack:
        truth, feed, http, own = (
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(4)
        )

        def serve(role, listener, *flags):
            command = [COMMAND, "serve", role, "three-radars", f"--listen=fd:{listener.fileno()}"]
            held = [listener.fileno(), feed.fileno()]
            process = stack.enter_context(subprocess.Popen([*command, *flags], pass_fds=held))
            stack.callback(process.kill)

        # The radars' word is all that a new truth server and a new monitor have to go on.
        serve("truth", truth, f"--feed=fd:{feed.fileno()}")
        radars = [f"--radar=r{n}={address_of(own)}" for n in (1, 2, 3)]
        serve("monitor", http, f"--truth={address_of(feed)}", *radars)
        loop = stack.enter_context(SocketLoop(None))
        client = Client(loop, "truth", address_of(truth), lambda _: None)

        def speak():
            loop.poll(0)
            for radar in ("r1", "r2", "r3"):
                client.send(wire.encode(Status(radar, 40)))
            return "from scan 41, live faults and changes are lost" in log()

        wait_for(speak, "the warning")
        monitor = Monitor(f"http://{address_of(http)}")
        assert monitor.wait_told("live faults and changes are lost")["scan"] == 41


def crowd(stack, port, openings, count=CROWD):
    """Connections that send one of the openings each, and then neither speak nor read."""
    connections = []
    for n in range(count):
        connections.append(connection := stack.enter_context(socket.socket()))
        connection.settimeout(60)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        connection.connect(("127.0.0.1", port))
        with suppress(ConnectionError):
            connection.sendall(openings[n % len(openings)])
    return connections


def still_open(connections):
    established = b"\x01"
    states = (each.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1) for each in connections)
    return list(states).count(established)


@pytest.fixture
def many_files():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 4096), limits[1]))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@on_linux
def test_crowds_of_idle_connections_stop_nothing_and_are_dropped(log, many_files, tmp_path):
    record = ["--record", tmp_path, "--record-limit", "1MB"]
    with live("search", *record) as network, ExitStack() as stack:
        run_on(network)
        monitor, truth, radar = map(network.process, ("monitor", "truth", "--id=west"))
        for process in (monitor, truth, radar):
            process.rlimit(resource.RLIMIT_NOFILE, (1024, 1024))

        def port_of(process, flag="--listen=fd:"):
            [file] = (int(word[len(flag) :]) for word in process.cmdline() if flag in word)
            return next(c.laddr.port for c in process.net_connections() if c.fd == file)

        url = f"{network.url}/api/v1/stream"
        stream = stack.enter_context(httpx.stream("GET", url, trust_env=False, timeout=60))
        states = (json.loads(line[6:]) for line in stream.iter_lines() if '"radars"' in line)
        # Read all the while, or on a slow machine this stream would be dropped as unread too.
        scans, enough = [next(states)["scan"]], threading.Event()

        def read():
            for state in takewhile(lambda _: not enough.is_set(), states):
                scans.append(state["scan"])

        stack.enter_context(ThreadPoolExecutor(1)).submit(read)
        stack.callback(enough.set)
        port = port_of(monitor)
        browsers = crowd(stack, port, [UNREAD], count=8) + crowd(stack, port, HALF_SENT)
        assert network.request("GET", "/").status_code == 200
        peers = crowd(stack, port_of(truth), [b"", DEALER[:5], DEALER])
        peers += crowd(stack, port_of(radar), [b"", DEALER[:5]])
        wait_for(lambda: still_open(peers) < 100, "the ZeroMQ crowd to be dropped")

        network.kill_and_await("north")  # its successor needs room at both ports
        wait_for(lambda: not still_open(browsers[8:]), "the idle to be dropped")

        def unread_are_dropped():
            theirs = {each.getsockname() for each in browsers[:8]}
            return not theirs & {c.raddr for c in monitor.net_connections()}

        wait_for(unread_are_dropped, "the unread streams to be dropped")
        now = network.state()
        wait_for(lambda: scans[-1] > now["scan"], "the stream to go on")
        assert now["recording"]["error"] is None
        assert all(map(psutil.Process.is_running, (monitor, truth, radar)))
    assert "Traceback" not in log() and "open files" not in log()
