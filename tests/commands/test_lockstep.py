"""A run over ZeroMQ is the in-process run, bit for bit."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
from scenes import DISTRIBUTED, EVERY_FAULT
from support import COMMAND, TOKEN, Monitor, radarnet, radarnet_json, wait_for

from radarnet import run
from radarnet.common.scenario.files import as_yaml
from radarnet.drivers.runs import prepare
from radarnet.truth_server.clock import LOCKSTEP_PATIENCE_S

GATE = """
import time
from pathlib import Path

class Gate:
    def choose(self, view):
        while view.scan == 3 and not Path(__file__).with_name("go").exists():
            time.sleep(0.01)
        return view.visible[: view.beams]
"""


def written(folder, name, **overrides):
    path = folder / "scenario.yaml"
    path.write_text(as_yaml(prepare(name, **overrides)))
    return path


@pytest.mark.parametrize("selectors", [DISTRIBUTED[:3], DISTRIBUTED[3:], ["team"] * 3])
def test_every_selector_gives_the_same_result(tmp_path, selectors):
    values = {f"radars.r{n}.selector": name for n, name in zip("123", selectors, strict=True)}
    path = written(tmp_path, "three-radars", scans=40, values=values)
    hash_seed = {"PYTHONHASHSEED": str(len(selectors[0]))}
    assert radarnet_json("run", path, "--network", env=hash_seed) == run(path).to_dict()


@pytest.mark.parametrize(("name", "sharing"), [("three-radars", "repair"), ("ring", "relay")])
def test_all_faults_at_once_give_the_same_result_also_encrypted(tmp_path, name, sharing):
    values = {"faults": EVERY_FAULT, "sharing": sharing, "targets.t2.repeat_every": 21}
    path = written(tmp_path, name, selector="team", scans=60, values=values)
    assert radarnet_json("run", path, "--network", "--secure") == run(path).to_dict()


@pytest.mark.parametrize(("name", "rate"), [("tactical", 75), ("search", 150)])
def test_paced_links_give_the_same_result(tmp_path, name, rate):
    """Each neighbour gets frames of its own here, and at times none."""
    narrow = {"kind": "bandwidth", "bytes_per_second": rate, "max_wait": 1, "end": 45}
    path = written(tmp_path, name, scans=70, values={"faults": [narrow, EVERY_FAULT[0]]})
    assert radarnet_json("run", path, "--network") == run(path).to_dict()


@pytest.mark.parametrize("order", ["r3 r2 r1 monitor truth", "truth r2 monitor r1 r3"])
def test_services_started_by_hand_in_any_order_give_the_same_digest(tmp_path, order):
    path = written(tmp_path, "three-radars", selector="team", scans=20)
    with ExitStack() as stack:
        names = ["truth", "feed", "monitor", "r1", "r2", "r3"]
        held = {name: stack.enter_context(socket.create_server(("127.0.0.1", 0))) for name in names}
        at = {name: f"localhost:{held[name].getsockname()[1]}" for name in names}
        radars = [f"{name}={at[name]}" for name in names[3:]]
        for n, name in enumerate(order.split()):
            if name == "truth":
                flags = ["truth", "--lockstep", f"--feed=fd:{held['feed'].fileno()}"]
            elif name == "monitor":
                flags = ["monitor", "--lockstep", f"--truth={at['feed']}"]
                flags += [f"--radar={radar}" for radar in radars]
            else:
                flags = ["radar", f"--id={name}", f"--truth={at['truth']}"]
                flags += [f"--peer={radar}" for radar in radars]
            beat = tmp_path / name
            flags += [path, f"--listen=fd:{held[name].fileno()}", f"--heartbeat-file={beat}"]
            process = subprocess.Popen(
                [sys.executable, "-m", "radarnet", "serve", *flags],
                pass_fds=[listener.fileno() for listener in held.values()],
                env=os.environ | {"PYTHONHASHSEED": str(n)},
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
            wait_for(beat.exists, f"{name} to start")
        monitor = Monitor(f"http://{at['monitor']}")
        result = wait_for(
            lambda: monitor.request("GET", "/api/v1/result").json().get("digest"), "the end"
        )
    assert result == run(path).digest


@contextmanager
def held_run(folder):
    """Lockstep is over in a moment, so r1 holds it in scan 3 until the file `go` is there."""
    (folder / "gate.py").write_text(GATE)
    values = {"radars.r1.selector": f"{folder}/gate.py:Gate"}
    path = written(folder, "three-radars", scans=60, values=values)
    command = [COMMAND, "run", path, "--network", "--json", "--port=0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"RADARNET_TOKEN": TOKEN}, **pipes) as process:
        try:
            monitor = Monitor(process.stderr.readline().split()[1].partition("/#")[0])
            wait_for(lambda: monitor.state()["scan"], "the first scan")
            yield process, monitor
        finally:
            process.terminate()


def test_a_fault_added_live_replays_from_its_logged_scans(tmp_path):
    with held_run(tmp_path) as (process, monitor):
        monitor.request("POST", "/api/v1/faults", json={"kind": "loss", "rate": 0.4})
        [fault] = monitor.request("GET", "/api/v1/faults").json()["faults"]
        (tmp_path / "go").touch()
        result = json.loads(process.stdout.read())
    logged = {key: fault[key] for key in ("kind", "rate", "id", "start")}
    assert result["faults"][0]["hit"] > 0
    assert result == run(tmp_path / "scenario.yaml", values={"faults": [logged]}).to_dict()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_lockstep_run_outlives_a_radar_and_says_that_it_does_not_replay(tmp_path, number):
    with held_run(tmp_path) as (process, _):
        children = psutil.Process(process.pid).children(recursive=True)
        next(child for child in children if "--id=r2" in child.cmdline()).send_signal(number)
        (tmp_path / "go").touch()
        output, errors = process.communicate()
    assert len(json.loads(output)["cost"]) == 60
    assert "does not replay" in errors


def test_a_freeze_of_every_service_leaves_the_result_as_it_was(tmp_path):
    with held_run(tmp_path) as (process, _):
        children = psutil.Process(process.pid).children(recursive=True)
        for child in children:
            child.suspend()
        time.sleep(LOCKSTEP_PATIENCE_S + 0.5)
        (tmp_path / "go").touch()
        for child in sorted(children, key=lambda child: "truth" not in child.cmdline()):
            child.resume()
        result = json.loads(process.stdout.read())
    assert result == run(tmp_path / "scenario.yaml").to_dict()


def test_a_live_network_refuses_optimal():
    for command in (["run", "three-radars", "--network"], ["up"]):
        assert "centralised" in radarnet(*command, "--selector", "optimal", expect=2).stderr


def test_five_radar_processes_track_the_aircraft_over_london():
    if "RADARNET_SAMPLE_TRACKS" not in os.environ:
        pytest.skip("RADARNET_SAMPLE_TRACKS does not name the folder of sample files")
    london = Path(os.environ["RADARNET_SAMPLE_TRACKS"]) / "london-air.yaml"
    found = radarnet_json("run", london, "--network")
    assert len(found["cost"]) == 540
    assert found["position_rmse"] < 150
    assert found["interruptions"] == 0
