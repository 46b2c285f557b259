import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from support import COMMAND, wait_for

import radarnet
from radarnet.studies.workers import cluster

SELECTOR = """
from helpers.util import pick

class Mine:
    def choose(self, view):
        return pick(view)
"""
SCENARIO = """
scans: 8
recorded: {file: flights.csv}
radars:
- {id: r1, position: [0, 0], beams: 1, sigma_range: 15, sigma_azimuth: 0.002}
- {id: r2, position: [9000, 0], beams: 1, sigma_range: 15, sigma_azimuth: 0.002}
"""


class Last:
    """No worker can import this file, as none could a notebook."""

    def choose(self, view):
        return view.visible[-1:]


@pytest.fixture
def dask(tmp_path):
    """A scheduler's address on loopback, its process, and a way to start workers."""
    with ExitStack() as stack:

        def start(role, *arguments, before=""):
            common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
            code = f"{before}\nfrom distributed.cli.dask_{role} import main; main()"
            line = [sys.executable, "-c", code, *common, *arguments]
            process = stack.enter_context(subprocess.Popen(line, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        def worker(**options):
            alone = "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)
            return start("worker", address, *alone, **options)

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), "the scheduler")
        address = json.loads(file.read_text())["address"]
        yield address, scheduler, worker


def test_a_cluster_gives_the_local_numbers_without_the_files_and_with_a_worker_killed(
    tmp_path, dask
):
    address, scheduler, start_worker = dask
    first, _ = start_worker(), start_worker()
    home = tmp_path / "home"
    home.mkdir()
    (home / "mine.py").write_text(SELECTOR)
    (home / "helpers").mkdir()  # with no __init__.py
    (home / "helpers/util.py").write_text("def pick(view): return [view.rng.choice(view.visible)]")
    fixes = [
        f"{name},{t},{x + 100 * t},5000" for name, x in (("a", 0), ("b", 4000)) for t in range(9)
    ]
    (home / "flights.csv").write_text("\n".join(["id,time,x,y", *fixes]))
    (home / "study.yaml").write_text(SCENARIO)
    study = radarnet.load_scenario(home / "study.yaml"), ["team", f"{home}/mine.py:Mine", Last], 6
    local = radarnet.compare(*study, workers=1)
    with cluster.distributed.Client(address) as client:
        client.wait_for_workers(2)

    def disturb(done, total):
        if done == 1:
            home.rename(tmp_path / "out-of-reach")
        if done == 4:
            first.kill()

    assert radarnet.compare(*study, scheduler=address, progress=disturb) == local
    assert first.wait() < 0
    with cluster.distributed.Client(address) as client:
        [plugins] = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    assert not [name for name in plugins if name.startswith("radarnet")]

    with pytest.raises(radarnet.RadarnetError, match="lost the Dask scheduler"):
        radarnet.compare("ring", scans=2, scheduler=address, progress=lambda *_: scheduler.kill())


def test_a_study_that_is_refused_or_hung_up_on_leaves_the_cluster_as_it_was(dask):
    address, _, start_worker = dask

    def plugins():
        found = client.run_on_scheduler(
            lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        )
        return [name for name in found if name.startswith("radarnet")]

    with cluster.distributed.Client(address) as client:
        bare = start_worker(before="import sys; sys.modules['radarnet'] = None")
        client.wait_for_workers(1)
        with pytest.raises(radarnet.RadarnetError, match="workers need radarnet"):
            radarnet.compare("three-radars", scheduler=address)
        wait_for(lambda: not plugins(), "the study to be withdrawn")
        bare.kill()
        wait_for(lambda: not client.nthreads(), "the worker to be missed")

        worker = psutil.Process(start_worker().pid)
        command = [COMMAND, "compare", "three-radars", "--runs=10000", f"--scheduler={address}"]
        with subprocess.Popen(command) as study:
            try:
                [child] = wait_for(worker.children, "the study's process")
                assert plugins()
            finally:
                study.send_signal(signal.SIGHUP)
                study.kill()  # under nohup
        wait_for(lambda: not plugins() and not child.is_running(), "the study to be withdrawn")


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(radarnet.RadarnetError, match=f"cannot reach .* at {address}"):
            radarnet.compare("three-radars", scheduler=address)


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(radarnet.InputError, match=r"radarnet\[dask\]"):
        radarnet.compare("three-radars", scheduler="tcp://127.0.0.1:1")


def test_a_worker_with_another_python_refuses_a_scripts_class_and_runs_the_rest(dask):
    address, _, start_worker = dask
    start_worker(before="import radarnet.studies.workers.cluster as c; c._python = lambda: '3.99'")
    with pytest.raises(radarnet.RadarnetError, match=r"has Python 3\.99.*file\.py:Class"):
        radarnet.compare("three-radars", [Last], 1, scans=2, scheduler=address)
    assert radarnet.compare("three-radars", ["team"], 1, scans=2, scheduler=address).results
