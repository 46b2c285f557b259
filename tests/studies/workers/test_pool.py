import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from support import COMMAND, radarnet, wait_for

SELECTORS = """
import os, pathlib, threading

class Noisy:
    def choose(self, view):
        print("by print")
        os.write(1, b"by descriptor")
        assert os.environ["OPENBLAS_NUM_THREADS"] == "1"
        return view.visible[:1]

class Stuck:
    def choose(self, view):
        if view.scan > 1:
            pathlib.Path(f"stuck-{os.getpid()}").touch()
            threading.Event().wait()
        return []

class Greedy:
    def choose(self, view):
        return view.visible if view.scan > 1 else []

class Fatal:
    def choose(self, view):
        os._exit(3)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(SELECTORS)
    (tmp_path / "common.py").write_text("raise SystemExit('the wrong common')")
    return tmp_path


def study(selector):
    return "compare", "three-radars", "--scans", "2", "--selectors", f"mine.py:{selector}"


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_what_a_selector_prints_stays_out_of_the_json(folder):
    done = radarnet(*study("Noisy"), "--runs", 2, "--json", cwd=folder)
    [result] = json.loads(done.stdout)["results"]
    assert result["selector"] == "mine.py:Noisy"
    assert {"mean_cost", "ci95", "position_rmse", "nees"} <= set(result)
    assert "by print" in done.stderr


def test_a_script_needs_no_main_guard(folder):
    (folder / "study.py").write_text(
        "import radarnet\n"
        "print('started')\n"
        "print(radarnet.compare('three-radars', ['mine.py:Noisy'], 2, scans=2).runs)\n"
    )
    done = subprocess.run([sys.executable, "study.py"], cwd=folder, capture_output=True, text=True)
    assert done.stdout == "started\n2\n", done.stderr


def test_an_illegal_choice_names_the_selector_and_the_seed(folder):
    error = radarnet(*study("Greedy"), "--runs", 1, expect=2, cwd=folder).stderr
    assert "mine.py:Greedy" in error
    assert "seed 1" in error


def test_a_worker_that_dies_is_reported(folder):
    assert "exited with status 3" in radarnet(*study("Fatal"), expect=1, cwd=folder).stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=lambda s: s.name)
def test_no_worker_outlives_the_command(folder, ending):
    arguments = [COMMAND, *study("Stuck"), "--workers", "2"]
    with subprocess.Popen(
        arguments, cwd=folder, stderr=subprocess.PIPE, text=True, process_group=0
    ) as command:
        try:
            wait_for(lambda: len(list(folder.glob("stuck-*"))) == 2, "both workers")
            workers = psutil.Process(command.pid).children(recursive=True)
        finally:
            os.killpg(command.pid, ending)
        assert "Traceback" not in command.stderr.read()
    wait_for(lambda: all(map(is_gone, workers)), "the workers to end")
