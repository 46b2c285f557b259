"""What tests share: the real command, a live network, and waiting for a condition."""

import fcntl
import json
import os
import re
import signal
import ssl
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import forks
import httpx
import psutil
import pytest

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
COMMAND = str(Path(sys.executable).with_name("radarnet"))
TOKEN = "test-token"
# Loading certificates, for HTTPS that no test uses, would take most of each request's time.
_PLAIN_HTTP = {"timeout": 20, "trust_env": False, "verify": ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def radarnet(*arguments, expect=0, env=None, cwd=None, timeout=240):
    """With an `env`, even an empty one, Python starts afresh. Otherwise it is a fork."""
    command, where = [COMMAND, *map(str, arguments)], {"cwd": cwd, "timeout": timeout}
    if env is None:
        done = forks.run(command, **where)
    else:
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | env, **where
        )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def radarnet_json(*arguments, **options):
    return json.loads(radarnet(*arguments, "--json", **options).stdout)


def wait_for(condition, what, timeout=60):
    """The first truthy value of `condition()`. A server that is not up yet counts as false."""
    deadline = time.monotonic() + timeout
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if value := condition():
                return value
        time.sleep(0.1)
    pytest.fail(f"gave up waiting for {what}")


def skip_outside_ci(reason):
    """For a missing engine or browser. CI must really run these tests."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@contextmanager
def interfaces(*, changing):
    """Keeps the browser's tests and Docker's apart, across workers.

    Chromium drops its requests, even to loopback, whenever a network interface comes or goes.
    """
    with Path(tempfile.gettempdir(), "radarnet-test-interfaces.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH if changing else fcntl.LOCK_EX)
        yield


class Monitor:
    """A running monitor's HTTP API."""

    def __init__(self, url, token=TOKEN):
        self.url = url
        self.token = token

    def request(self, method, path, **options):
        headers = options.pop("headers", {"Authorization": f"Bearer {self.token}"})
        return httpx.request(method, self.url + path, headers=headers, **_PLAIN_HTTP, **options)

    def state(self):
        return self.request("GET", "/api/v1/state").json()

    def alive(self):
        return {radar["id"]: radar["alive"] for radar in self.state()["radars"]}

    def wait_all_alive(self):
        wait_for(lambda: (alive := self.alive()) and all(alive.values()), "every radar to be alive")

    def wait_told(self, text, after=0):
        """The first such event after that scan. Unlike a passing state, it cannot be missed."""

        def find():
            events = self.request("GET", "/api/v1/events").json()["events"]
            return next((e for e in events if e["text"] == text and e["scan"] > after), None)

        return wait_for(find, f"the event {text!r}")

    def wait_scans(self, count):
        goal = self.state()["scan"] + count
        wait_for(lambda: self.state()["scan"] >= goal, f"scan {goal}")


class Live(Monitor):
    def __init__(self, launcher, link):
        super().__init__(re.search(r"http://[^/]+", link)[0])
        self.launcher = launcher
        self.link = link

    def processes(self):
        return psutil.Process(self.launcher.pid).children(recursive=True)

    def process(self, word):
        """The service with this word in its command: `truth`, `monitor` or `--id=r1`."""

        def find():
            with suppress(psutil.Error):
                return next((p for p in self.processes() if word in p.cmdline()), None)

        return wait_for(find, f"the process of {word}")

    def kill_and_await(self, radar):
        """Gives the dead process, once the monitor has missed it and heard its successor."""
        self.wait_all_alive()
        victim = self.process(f"--id={radar}")
        before = self.state()["scan"]
        victim.kill()
        wait_for(lambda: not victim.is_running(), f"{radar}'s end")
        missed = self.wait_told(f"{radar} is silent", after=before - 1)
        self.wait_told(f"{radar} is back", after=missed["scan"])
        return victim


def with_startup_code(folder, code):
    """An `env` in which every Python first runs this."""
    (folder / "sitecustomize.py").write_text(code)
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths)}


@contextmanager
def live(*arguments, env=None):
    """`radarnet up` on a free port, from its first scan until the end of the block."""
    with subprocess.Popen(
        [COMMAND, "up", *map(str, arguments), "--port", "0"],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"RADARNET_TOKEN": TOKEN} | (env or {}),
    ) as launcher:
        try:
            line = launcher.stdout.readline()
            assert line.startswith("Dashboard: "), line
            yield Live(launcher, line.split()[1])
        finally:
            launcher.send_signal(signal.SIGTERM)
