"""Real signals to the real processes of `radarnet up`."""

import signal
import sys
from contextlib import suppress

import numpy as np
import psutil
import pytest
from support import live, wait_for

from radarnet import run

PARENT = "radarnet.serve.parent"
FAST = ["three-radars", "--selector", "team", "--set", "sharing=repair"]


@pytest.fixture(scope="module")
def network():
    with live(*FAST) as running:
        yield running


def assert_recovers(network):
    """Within 20 scans, cost is within 10% of the undisturbed run's in the same scan."""
    network.wait_all_alive()
    back = network.state()["scan"]
    network.wait_scans(14)
    seen = {}
    wait_for(lambda: seen.update([scan_and_cost(network)]) or max(seen) >= back + 20, "20 scans")
    undisturbed = run("three-radars", selector="team", scans=max(seen)).cost
    assert np.median([cost / undisturbed[scan - 1] for scan, cost in seen.items()]) < 1.1


def scan_and_cost(network):
    state = network.state()
    return state["scan"], state["cost"]


def test_a_killed_radar_is_restarted_and_regains_its_tracks(network):
    victim = network.kill_and_await("r2")
    assert_recovers(network)
    assert network.process("--id=r2").pid != victim.pid


def test_a_frozen_radar_stalls_nobody_and_rejoins(network):
    network.wait_all_alive()
    victim = network.process("--id=r1")
    victim.suspend()
    network.wait_scans(16)
    wait_for(lambda: network.alive() == {"r1": False, "r2": True, "r3": True}, "r2 and r3 alone")
    victim.resume()
    assert_recovers(network)


def test_radars_run_on_without_the_monitor(network):
    network.wait_all_alive()
    radar, before = network.process("--id=r3"), network.state()["scan"]
    network.process("monitor").kill()
    wait_for(lambda: network.state()["scan"] > before + 1, "the new monitor")
    network.wait_all_alive()
    assert radar.is_running()


def test_a_command_that_failed_while_the_truth_server_was_frozen_stays_void(network):
    network.wait_all_alive()
    truth = network.process("truth")
    truth.suspend()
    try:
        refused = network.request("POST", "/api/v1/faults", json={"kind": "cut"})
    finally:
        truth.resume()
    network.wait_scans(4)
    assert refused.status_code == 503
    assert network.request("GET", "/api/v1/faults").json()["faults"] == []


def test_a_restarted_truth_server_resumes_with_the_live_faults(network):
    network.wait_all_alive()
    network.request("POST", "/api/v1/faults", json={"kind": "duplicate", "rate": 0.5})
    network.wait_scans(2)
    truth, before = network.process("truth"), network.state()["scan"]
    truth.kill()
    wait_for(lambda: not psutil.pid_exists(truth.pid), "the truth server's end")
    scans = []
    wait_for(lambda: scans.append(network.state()["scan"]) or scans[-1] > before + 5, "new scans")
    assert min(scans) >= before
    assert [f["kind"] for f in network.request("GET", "/api/v1/faults").json()["faults"]] == [
        "duplicate"
    ]
    assert_recovers(network)


def test_a_frozen_parent_holds_up_no_restart(network):
    network.wait_all_alive()
    victim = network.process("--id=r3")
    network.process(PARENT).suspend()
    victim.kill()
    wait_for(lambda: not victim.is_running(), "r3's end")
    assert network.process("--id=r3") != victim


def wait_until_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(processes) >= 6
    wait_for(lambda: all(map(gone, processes)), "every process to end")


def freeze(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.suspend()


def with_yardstick(network):
    wait_for(network.process("monitor").children, "the yardstick")
    return network.processes()


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can promise it")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_launcher_not_even_a_frozen_one(number):
    with live("three-radars") as network:
        processes = network.processes()
        network.process("--id=r1").suspend()
        network.launcher.send_signal(number)
        assert network.launcher.wait() == (-number if number == signal.SIGKILL else 0)
        wait_until_gone(processes)


@on_linux
def test_a_killed_launcher_leaves_a_closed_recording_though_everything_was_frozen(tmp_path):
    with live("three-radars", "--record", tmp_path / "run.db") as network:
        processes = with_yardstick(network)
        wait_for((tmp_path / "run.db-wal").exists, "the open recording")
        freeze(processes)
        network.launcher.kill()
        wait_until_gone(processes)
    assert [file.name for file in tmp_path.iterdir()] == ["run.db"]


@on_linux
@pytest.mark.parametrize("launcher_too", [False, True])
def test_a_killed_parent_takes_every_process_with_it(capfd, launcher_too):
    with live("three-radars") as network:
        processes, parent = with_yardstick(network), network.process(PARENT)
        freeze(processes)
        if launcher_too:
            network.launcher.kill()
        parent.kill()
        wait_until_gone(processes)
        if not launcher_too:
            assert network.launcher.wait() == 1
            assert "parent process was killed by signal 9" in capfd.readouterr().err
