"""This checkout beside the last release: the CPU time of a scan, and of starting."""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack

from workloads import RELEASE_PYTHON, grid, side_by_side, three_radars

from radarnet.cli.output import print_table
from radarnet.common.scenario.files import as_data
from radarnet.drivers.runs import prepare

# Only public names, so that both can run it. A one-scan run is taken off, to leave out the set-up.
TIMER = """
import gc, json, sys, time, radarnet
for data, scans in map(json.loads, sys.stdin):
    scenario, seconds = radarnet.Scenario.model_validate(data), []
    for count in (1, 1 + scans):
        gc.collect()  # or the last run's garbage is charged to this one
        began = time.process_time()
        radarnet.run(scenario, scans=count)
        seconds.append(time.process_time() - began)
    print((seconds[1] - seconds[0]) / scans, flush=True)
"""
ONE_SCAN = ("run", "three-radars", "--selector=team", "--scans=1")


def scan_timer(stack, python):
    pipe = subprocess.PIPE
    child = subprocess.Popen([python, "-P", "-c", TIMER], stdin=pipe, stdout=pipe, text=True)
    stack.enter_context(child)

    def seconds(scenario, scans):
        print(json.dumps([as_data(scenario), scans]), file=child.stdin, flush=True)
        return float(child.stdout.readline())

    for scenario in (three_radars(), prepare("search")):  # its imports, and its kernel
        seconds(scenario, 1)
    return seconds


def command_seconds(python, arguments, **environment):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [python, "-P", "-m", "radarnet", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def scans():
    works = {
        "search": (prepare("search"), 400),
        "three-radars": (three_radars(), 600),
        "50 radars, 200 targets, 4 nearest, repair": (
            grid(50, 200, links={"nearest": 4}, sharing="repair"),
            40,
        ),
        "50 radars, 200 targets, all linked": (grid(50, 200), 20),
    }
    with ExitStack() as stack:
        ours, theirs = (scan_timer(stack, python) for python in (sys.executable, RELEASE_PYTHON))
        for name, work in works.items():
            times = side_by_side(lambda w=work: ours(*w), lambda w=work: theirs(*w), 7)
            yield f"A scan: {name}", *times


def starts():
    for name, arguments in (("--help", ["--help"]), ("A one-scan run", ONE_SCAN)):
        pythons = sys.executable, RELEASE_PYTHON
        turns = [[command_seconds(python, arguments) for python in pythons] for _ in range(5)]
        yield name, *map(statistics.median, zip(*turns, strict=True))


def main():
    times = (*scans(), *starts())
    rows = [(name, 1e3 * ours, 1e3 * theirs, theirs / ours) for name, ours, theirs in times]
    print_table(("work", "this (ms)", "release (ms)", "times faster"), rows)
    for world, arguments in (
        ("paper's world", ONE_SCAN),
        ("search", ("run", "search", "--scans=1")),
    ):
        with tempfile.TemporaryDirectory() as empty:
            began = time.monotonic()
            cpu_s = command_seconds(sys.executable, arguments, NUMBA_CACHE_DIR=empty)
            waited_s = time.monotonic() - began
        print(f"The first run, which compiles, {world}: {waited_s:.0f} s ({cpu_s:.0f} s of CPU)")
