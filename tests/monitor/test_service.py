import json
import resource
import subprocess
import sys
from contextlib import closing, contextmanager

import httpx
import psutil
import pytest
import zmq
from support import COMMAND, TOKEN, Monitor, live, radarnet_json, wait_for

from radarnet.api.run import run
from radarnet.common.scenario.files import as_data
from radarnet.drivers.network import local_network
from radarnet.drivers.runs import prepare
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.recording.thread import free_name
from radarnet.monitor.scoring.sums import together
from radarnet.monitor.yardstick import is_cheap


def monitor_alone(nobody):
    radars = [f"--radar=r{n}={nobody}" for n in (1, 2, 3)]
    return ["monitor", "three-radars", "--listen=127.0.0.1:0", f"--truth={nobody}", *radars]


@contextmanager
def started(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, Monitor(process.stdout.readline().split()[1].partition("/#")[0])
        finally:
            process.kill()


def test_a_monitor_alone_answers_and_stops_with_a_stream_open(nobody, tmp_path, monkeypatch):
    monkeypatch.setenv("RADARNET_TOKEN", TOKEN)
    arguments = [*monitor_alone(nobody), f"--record={tmp_path}"]
    with started(COMMAND, "serve", *arguments) as (process, monitor):
        state = monitor.state()
        assert (state["scan"], state["clock"]["truth_alive"]) == (0, False)
        assert monitor.alive() == {"r1": False, "r2": False, "r3": False}
        assert monitor.request("GET", "/healthz", headers={"Host": "any"}).status_code == 200
        assert monitor.request("POST", "/api/v1/faults", json={"kind": "cut"}).status_code == 503
        with httpx.stream("GET", f"{monitor.url}/api/v1/stream", trust_env=False):
            process.terminate()
            assert process.wait(30) == 0
    assert [path.suffix for path in tmp_path.iterdir()] == [".db"]


def test_a_monitor_tells_once_of_its_start_and_counts_junk(nobody, capfd):
    with zmq.Context() as context, context.socket(zmq.ROUTER) as truth:
        truth.linger, truth.rcvtimeo = 0, 60_000
        flag = f"--truth=127.0.0.1:{truth.bind_to_random_port('tcp://127.0.0.1')}"
        with started(COMMAND, "serve", *monitor_alone(nobody), flag) as (_, monitor):

            def is_counted():
                truth.send_multipart([truth.recv_multipart()[0], b"junk"])
                text = monitor.request("GET", "/metrics").text
                return float(text.partition("\nradarnet_monitor_invalid_total ")[2].split()[0])

            wait_for(is_counted, "the count")
    address = monitor.url.removeprefix("http://")
    [line] = (line for line in capfd.readouterr().err.splitlines() if "started" in line)
    assert line == f"monitor: started for scenario 'three-radars', listening on {address}"


def test_the_process_fails_when_its_feed_does(nobody):
    code = (
        "import sys, radarnet.monitor.feed as feed, radarnet.serve.main as serve;"
        "feed.Feed.run = lambda *_: 1 / 0; sys.exit(serve.main(sys.argv[1:]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *monitor_alone(nobody)], capture_output=True, timeout=60
    )
    assert done.returncode == 1
    assert b"scoring has failed" in done.stderr


def test_a_recording_survives_its_writer_and_the_network_a_full_disk(tmp_path, capfd):
    first, second = tmp_path / "run.db", tmp_path / "run-2.db"
    with live("three-radars", "--record", first) as network:
        network.wait_scans(8)
        network.wait_all_alive()
        (radar := network.process("--id=r1")).suspend()
        network.wait_scans(20)  # the clock gives up on it after ten
        radar.resume()
        wait_for(lambda: network.alive()["r1"], "r1's return")
        network.wait_scans(2)
        monitor = network.process("monitor")
        [child] = wait_for(monitor.children, "the yardstick")
        assert child.nice() == 19
        seen = network.state()["scan"]
        network.wait_scans(4)  # one second
        monitor.kill()
        with closing(Playback(first)) as playback:
            assert seen <= playback.last == list(playback.snapshots())[-1].scan

        def gone():
            try:
                return child.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        wait_for(gone, "the yardstick to end with the monitor")
        wait_for(lambda: second.exists() and network.state()["scan"], "the monitor's return")
        network.wait_scans(4)
        network.process("monitor").rlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
        error = wait_for(lambda: network.state()["recording"]["error"], "the disk to fill")
        network.wait_scans(2)
    assert "run-2.db stopped after scan" in error and "disk full" in error
    log = capfd.readouterr().err
    assert error in log
    assert log.count("with radar:r1 again") == log.count("without radar:r1,") >= 1
    starts = [line.partition(":")[0] for line in log.splitlines() if ": started for " in line]
    assert sorted(starts) == ["monitor", "monitor", "radar r1", "radar r2", "radar r3", "truth"]
    with closing(Playback(second)) as playback:
        assert list(playback.snapshots())


def test_a_lockstep_run_records_what_the_in_process_run_does(recorded, tmp_path):
    path, result = recorded
    scenario, again = path.with_name("cut.json"), tmp_path / "again.db"
    assert radarnet_json("run", scenario, "--network", "--record", again) == result
    assert list(tmp_path.iterdir()) == [again]
    with closing(Playback(path)) as ours, closing(Playback(again)) as theirs:
        for table in ("scans", "arrays", "links", "faults"):
            assert ours.query(f"SELECT * FROM {table}") == theirs.query(f"SELECT * FROM {table}")


def test_a_finished_lockstep_run_serves_its_result_and_tells_of_no_start(capfd):
    scenario = prepare("three-radars", scans=5)
    with local_network(scenario, lockstep=True, port=0) as (link, events):
        result = next(event["result"] for event in events if "result" in event)
        monitor = Monitor(link.partition("/#")[0])
        assert monitor.request("GET", "/api/v1/result").json() == result
    assert "started" not in capfd.readouterr().err


@pytest.mark.parametrize("mode", [[], ["--network"]], ids=["in-process", "lockstep"])
def test_a_run_that_could_not_be_recorded_fails(tmp_path, mode):
    done = subprocess.run(
        [COMMAND, "run", "three-radars", *mode, "--record", tmp_path / "run.db"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)),
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "disk full" in done.stderr and "Traceback" not in done.stderr


def test_a_taken_name_gets_the_next_number(tmp_path):
    for name in ("run.db", "run-2.db"):
        (tmp_path / name).touch()
    assert free_name(tmp_path / "run.db") == tmp_path / "run-3.db"


def yardstick(scenario, *requests):
    # At its own priority it would wait for as long as the other tests keep the cores busy.
    program = "import os; from radarnet.serve.yardstick import main\n"
    program += "os.sched_setscheduler = lambda *_: None; main()"
    done = subprocess.run(
        [sys.executable, "-c", program],
        input="".join(json.dumps(line) + "\n" for line in (as_data(scenario), *requests)),
        capture_output=True,
        text=True,
        check=True,
    )
    answers = map(json.loads, done.stdout.splitlines())
    return {answer["scan"]: together(answer["radars"]) for answer in answers}


def test_the_yardstick_is_optimal_without_faults_and_follows_interests_and_sharing():
    values = {"links": "line", "sharing": "relay"}
    changes = [
        {"radar": "r1", "start": 8, "interest": {"t1": 5}},
        {"sharing": "direct", "start": 9},
    ]
    found = yardstick(
        prepare("lossy-links", values=values),
        {"scan": 5, "changes": []},
        {"scan": 12, "changes": [changes[0] | {"selector": "random"}, changes[1]]},
        {"scan": 5000, "changes": []},
    )
    ideal = values | {"faults": [], "changes": changes}
    expected = run("lossy-links", selector="optimal", scans=12, values=ideal).cost
    assert list(found) == [*range(1, 13), 5000]
    assert [found[scan][0] for scan in range(1, 13)] == pytest.approx(expected)


def test_with_sensing_the_yardstick_is_team_without_faults():
    faulty = prepare("search", selector="random", values={"faults": [{"kind": "cut"}]})
    found = yardstick(faulty, {"scan": 40, "changes": []}, {"scan": 5000, "changes": []})
    expected = run("search", scans=40).gospa_by_scan
    assert [found[scan][1] for scan in range(1, 41)] == pytest.approx(expected)
    assert found[5000][1] < 2 * expected[-1]


def test_the_yardstick_runs_only_where_it_is_cheap():
    assert is_cheap(prepare("airspace"), targets=12)
    assert not is_cheap(prepare("airspace", values={"radars.*.beams": 10}), targets=12)
    assert not is_cheap(prepare("airspace", values={"radars.*.beams": 1}), targets=5000)
    assert is_cheap(prepare("search"), targets=13)
    assert not is_cheap(prepare("search"), targets=2000)
