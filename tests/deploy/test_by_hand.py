"""The by-hand commands of docs/deployment.md on loopback, and what CURVE refuses there."""

import os
import random
import re
import shlex
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from string import Template

import pytest
import zmq
from support import COMMAND, ROOT, TOKEN, Monitor, wait_for
from zmq.utils.monitor import recv_monitor_message

from radarnet.common.protocol import messages as m
from radarnet.common.protocol import wire
from radarnet.common.transport.keys import read_keys
from radarnet.common.transport.sockets import TO_MONITOR, TO_NEIGHBOURS

from .engine import free_port

PAUSE = wire.encode(m.SetClock(1, True, None, 0))
WAIT_MS = 30_000


class Hosts(Monitor):
    def __init__(self, folder):
        dashboard = f"127.0.0.1:{free_port()}"
        super().__init__(f"http://{dashboard}")
        self.folder = folder
        # The documented ports are fixed, so each run takes loopback addresses of its own.
        subnet = f"127.{random.randrange(1, 255)}.{random.randrange(255)}"
        self.at = {host: f"{subnet}.{n}" for n, host in enumerate(("TRUTH", "R1", "R2", "R3"), 1)}
        manual = (ROOT / "docs/deployment.md").read_text().partition("## By hand")[2]
        text = manual.replace("\\\n", "").replace("127.0.0.1:8000", dashboard)
        self.commands = [
            [COMMAND, *shlex.split(Template(line).substitute(self.at))]
            for line in re.findall(r"^radarnet (.+)", text, re.MULTILINE)
        ]
        self.running = {}

    def start(self, command):
        name = command[command.index("--keys") + 1]
        environment = os.environ | {"RADARNET_TOKEN": TOKEN, "OPENBLAS_NUM_THREADS": "1"}
        self.running[name] = subprocess.Popen(command, cwd=self.folder, env=environment)

    def stop(self, name):
        process = self.running.pop(name)
        process.terminate()
        assert process.wait(60) == 0
        return process.args

    def keys(self, service):
        return read_keys(self.folder / f"keys/{service}.key")

    def pair(self, service):
        return self.keys(service).public.encode(), self.keys(service).secret.encode()

    def link(self, sender, receiver):
        return next(k for k in self.state()["links"] if (k["from"], k["to"]) == (sender, receiver))


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    hosts = Hosts(tmp_path_factory.mktemp("hosts"))
    make_keys, *services = hosts.commands
    subprocess.run(make_keys, cwd=hosts.folder, check=True)
    try:
        for command in services:
            hosts.start(command)
        yield hosts
    finally:
        with ExitStack() as stops:
            for name in hosts.running:
                stops.callback(hosts.stop, name)


@pytest.fixture
def hosts(started):
    started.wait_all_alive()
    return started


@contextmanager
def opened(kind, pair):
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger, socket.rcvtimeo = 0, WAIT_MS
        if pair:
            socket.curve_publickey, socket.curve_secretkey = pair
        yield socket


@contextmanager
def client(hosts, server, pair, first=None):
    """Yields the socket, and whether it was let in. It knows the server's public key."""
    kind, owner, address = {
        "measurements": (zmq.DEALER, "truth", f"{hosts.at['TRUTH']}:5550"),
        "feed": (zmq.DEALER, "truth", f"{hosts.at['TRUTH']}:5551"),
        "radar": (zmq.SUB, "radar-r1", f"{hosts.at['R1']}:5560"),
    }[server]
    with opened(kind, pair) as socket:
        if pair:
            socket.curve_serverkey = hosts.pair(owner)[0]
        if kind == zmq.SUB:
            socket.subscribe(TO_NEIGHBOURS)
            socket.subscribe(TO_MONITOR)
        with handshakes(socket) as succeeds:
            socket.connect(f"tcp://{address}")
            if first:
                with suppress(zmq.Again):  # it has been turned away already
                    socket.send(first, zmq.NOBLOCK)
            yield socket, succeeds()


@contextmanager
def handshakes(socket):
    """Yields a function that waits for the next handshake, and says whether it succeeded."""
    failures = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    failures |= zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    with socket.get_monitor_socket(failures | zmq.EVENT_HANDSHAKE_SUCCEEDED) as events:
        events.rcvtimeo = WAIT_MS
        try:
            yield lambda: recv_monitor_message(events)["event"] == zmq.EVENT_HANDSHAKE_SUCCEEDED
        finally:
            socket.disable_monitor()


@contextmanager
def in_place_of_r3(hosts, pair):
    """A publisher at the address of r3, which is stopped meanwhile."""
    command = hosts.stop("keys/radar-r3.key")
    try:
        wait_for(lambda: not hosts.alive()["r3"], "r3 to be missed")
        with opened(zmq.XPUB, pair) as socket, handshakes(socket) as succeeds:
            socket.curve_server = True
            socket.bind(f"tcp://{hosts.at['R3']}:5560")
            yield socket, succeeds
    finally:
        hosts.start(command)
    hosts.wait_all_alive()


def share(radar, scan):
    return TO_NEIGHBOURS + wire.encode(m.Share(int(radar[1:]) - 1, ()), 2 * scan)


def test_the_documented_commands_make_a_network(hosts):
    hosts.wait_scans(4)
    wait_for(lambda: all(link["delivered"] for link in hosts.state()["links"]), "every link")


def test_a_listed_key_reads(hosts):
    """The control for the refusals below."""
    with client(hosts, "radar", hosts.pair("radar-r2")) as (socket, admitted):
        assert admitted
        wire.decode(socket.recv()[len(TO_MONITOR) :])


@pytest.mark.parametrize("server", ["measurements", "feed", "radar"])
@pytest.mark.parametrize("has_key", [True, False])
def test_an_unlisted_peer_can_neither_read_nor_inject(hosts, server, has_key):
    first = {"measurements": wire.encode(m.Status("r1", 0)), "feed": PAUSE}.get(server)
    with client(hosts, server, zmq.curve_keypair() if has_key else None, first) as (
        socket,
        admitted,
    ):
        assert not admitted
        hosts.wait_scans(2)  # so the clock was not paused
        assert not socket.poll(0)


def test_a_radars_key_does_not_open_the_truth_feed(hosts):
    with client(hosts, "feed", hosts.pair("radar-r1"), PAUSE) as (socket, admitted):
        assert not admitted
        hosts.wait_scans(2)
        assert not socket.poll(0)
    with client(hosts, "feed", hosts.pair("monitor")) as (_, admitted):
        assert admitted


def test_a_radar_cannot_take_anothers_measurements(hosts):
    scan = hosts.state()["scan"]
    as_r1, as_itself = (wire.encode(m.Aim(radar, scan, ())) for radar in ("r1", "r2"))
    with client(hosts, "measurements", hosts.pair("radar-r2"), as_r1) as (socket, admitted):
        assert admitted
        socket.send(as_itself)
        # Answers come in order, so the first request got none.
        assert wire.decode(socket.recv()).radar == "r2"


def test_a_radar_cannot_stand_at_anothers_address(hosts):
    with in_place_of_r3(hosts, hosts.pair("radar-r2")) as (socket, succeeds):
        assert not any(succeeds() for _ in range(3))
        assert not socket.poll(0)  # no subscription, so nothing that it sent would go anywhere


def test_a_radar_cannot_speak_as_another_on_its_own_link(hosts):
    def counted(radar, counter):
        before = hosts.link("r3", "r1")[counter]

        def has_grown():
            state = hosts.state()
            socket.send(share(radar, state["scan"] + 2))
            return hosts.link("r3", "r1")[counter] > before + 4

        wait_for(has_grown, f"{counter} messages")

    with in_place_of_r3(hosts, hosts.pair("radar-r3")) as (socket, _):
        counted("r2", "invalid")
        counted("r3", "delivered")  # the control: the same message under its own name
