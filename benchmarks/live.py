"""`radarnet up` under load: does it hold its scan rate, and is its memory flat?"""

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
from workloads import grid

from radarnet.cli.output import print_table
from radarnet.common.scenario.files import as_yaml
from radarnet.runs import prepare

SETTLE_SCANS, MEASURED_SCANS, MEMORY_SCANS = 60, 240, 100_000


class Network:
    def __init__(self, launcher):
        self.launcher = psutil.Process(launcher.pid)
        self.link = launcher.stdout.readline().split()[1]

    def state(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.link.partition("#")[0] + "api/v1/state") as answer:
            return json.load(answer)

    def at_scan(self, scan):
        while (state := self.state())["scan"] < scan:
            time.sleep(1)
        return state

    def services(self, role):
        children = self.launcher.children(recursive=True)
        return [child for child in children if role in child.cmdline()]

    def cpu_s(self, role):
        return sum(sum(service.cpu_times()[:2]) for service in self.services(role))

    def megabytes(self, role):
        return max(service.memory_info().rss for service in self.services(role)) / 1e6


@contextmanager
def started(scenario):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(as_yaml(scenario))
        command = [sys.executable, "-m", "radarnet", "up", path, "--port=0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as launcher:
            try:
                yield Network(launcher)
            finally:
                launcher.terminate()


def capacity(radars):
    scenario = grid(radars, 200, links={"nearest": 4}, sharing="repair")
    with started(scenario) as network, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        browser.new_page().goto(network.link)

        def sample(scan):
            state = network.at_scan(scan)
            cpu_s = {role: network.cpu_s(role) for role in ("radar", "truth", "monitor")}
            cpu_s["machine"] = sum(psutil.cpu_times()[:3])
            overruns = sum(radar["overruns"] for radar in state["radars"])
            return {"time": time.monotonic(), "scan": state["scan"], "overruns": overruns, **cpu_s}

        first = sample(network.state()["scan"] + SETTLE_SCANS)
        last = sample(first["scan"] + MEASURED_SCANS)
        grown = {key: last[key] - first[key] for key in first}
        scans, alive = grown["scan"], sum(radar["alive"] for radar in network.state()["radars"])
        rows = [
            ("radars alive", f"{alive} of {radars}"),
            ("scans a second", scans / grown["time"]),
            ("overruns (%)", 100 * grown["overruns"] / scans / radars),
            ("largest radar (MB)", network.megabytes("radar")),
            ("CPU of a radar's scan (ms)", 1e3 * grown["radar"] / scans / radars),
            ("CPU of the truth server's (ms)", 1e3 * grown["truth"] / scans),
            ("CPU of the monitor's (ms)", 1e3 * grown["monitor"] / scans),
            ("cores busy, with the browser", grown["machine"] / grown["time"]),
        ]
    print_table(("", ""), rows)


def memory():
    values = {"scan_period": "8 ms", "faults": [{"kind": "loss", "rate": 0.1}], "sharing": "repair"}
    values |= {"targets.*.repeat_every": 1000}
    rows = []
    with started(prepare("three-radars", selector="team", values=values)) as network:
        for scan in range(MEMORY_SCANS // 5, MEMORY_SCANS + 1, MEMORY_SCANS // 5):
            network.at_scan(scan)
            rows.append((scan, *map(network.megabytes, ("radar", "truth", "monitor"))))
    print_table(("scan", "radar (MB)", "truth server (MB)", "monitor (MB)"), rows)
