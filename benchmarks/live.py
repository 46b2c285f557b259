"""`radarnet up` under load: how many radars hold their scan rate, and is memory flat?"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright
from workloads import RELEASE_PYTHON, grid

from radarnet.cli.output import print_table
from radarnet.common.scenario.files import as_yaml
from radarnet.drivers.runs import prepare

SETTLE_SCANS, MEASURED_SCANS, MEMORY_SCANS = 40, 160, 100_000
MOST_OVERRUNS = 0.01
TRIES = 2  # at each size, as one stall of a shared machine spoils a trial
ROLES = ("radar", "truth", "monitor")


class Network:
    def __init__(self, launcher):
        self.launcher = psutil.Process(launcher.pid)
        self.link = launcher.stdout.readline().split()[1]

    def state(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.link.partition("#")[0] + "api/v1/state") as answer:
            return json.load(answer)

    def at_scan(self, scan):
        """Asks seldom, as each answer takes time from the radars."""
        while (state := self.state())["scan"] < scan:
            time.sleep(max(1, (scan - state["scan"]) * state["scan_period"]))
        return state

    def services(self, role):
        children = self.launcher.children(recursive=True)
        return [child for child in children if role in child.cmdline()]

    def cpu_s(self, role):
        return sum(sum(service.cpu_times()[:2]) for service in self.services(role))

    def megabytes(self, role):
        """Of the largest, with shared pages divided among those who share them."""
        return max(service.memory_full_info().pss for service in self.services(role)) / 1e6


@contextmanager
def started(scenario, python=sys.executable):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(as_yaml(scenario))
        command = [python, "-P", "-m", "radarnet", "up", path, "--port=0"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, text=True, **pipes) as launcher:
            try:
                yield Network(launcher)
            finally:
                launcher.terminate()


def trial(radars, python):
    """Whether it holds, and its row of the table."""
    scenario = grid(radars, 200, links={"nearest": 4}, sharing="repair")
    with started(scenario, python) as network, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        browser.new_page().goto(network.link, timeout=0)

        def sample(scan):
            state = network.at_scan(scan)
            cpu_s = {role: network.cpu_s(role) for role in ROLES}
            cpu_s["machine"] = sum(psutil.cpu_times()[:3])
            cpu_s["stolen"] = getattr(psutil.cpu_times(), "steal", 0)  # by other virtual machines
            overruns = sum(radar["overruns"] for radar in state["radars"])
            return {"time": time.monotonic(), "scan": state["scan"], "overruns": overruns, **cpu_s}

        first = sample(network.state()["scan"] + SETTLE_SCANS)
        last = sample(first["scan"] + MEASURED_SCANS)
        grown = {key: last[key] - first[key] for key in first}
        scans, alive = grown["scan"], sum(radar["alive"] for radar in network.state()["radars"])
        rate, overruns = scans / grown["time"], grown["overruns"] / scans / radars
        grown["radar"] /= radars
        row = (radars, alive, rate, 100 * overruns, network.megabytes("radar"))
        row += (*(1e3 * grown[role] / scans for role in ROLES),)
        row += (grown["machine"] / grown["time"], grown["stolen"] / grown["time"])
    return alive == radars and rate > 3.9 and 0 <= overruns < MOST_OVERRUNS, row


def most_radars(name, python, radars, rows):
    """Steps by a tenth from a first guess, up while it holds or down until it does."""
    best, direction = 0, None
    while 0 < radars <= 200:
        for _ in range(TRIES):
            holds, row = trial(radars, python)
            rows.append((name, *row))
            if holds:
                break
        best, direction = radars if holds else best, direction or (1 if holds else -1)
        if holds != (direction == 1):
            break
        radars += direction * max(1, radars // 10)
    return best


def capacity(guess):
    rows = []
    theirs = most_radars("release", RELEASE_PYTHON, guess, rows)
    ours = most_radars("this", sys.executable, theirs or guess, rows)
    cpu = (f"{role} (ms)" for role in ROLES)
    columns = ("", "radars", "alive", "scans/s", "overruns (%)", "MB", *cpu, "cores", "stolen")
    print_table(columns, rows)
    print(f"This checkout holds {ours} radars, and the release {theirs}.")


def memory():
    values = {"scan_period": "8 ms", "faults": [{"kind": "loss", "rate": 0.1}], "sharing": "repair"}
    values |= {"targets.*.repeat_every": 1000}
    rows = []
    with started(prepare("three-radars", selector="team", values=values)) as network:
        for scan in range(MEMORY_SCANS // 5, MEMORY_SCANS + 1, MEMORY_SCANS // 5):
            network.at_scan(scan)
            rows.append((scan, *map(network.megabytes, ROLES)))
    print_table(("scan", "radar (MB)", "truth server (MB)", "monitor (MB)"), rows)
