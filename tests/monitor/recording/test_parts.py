import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager, suppress

import pytest
from support import live, radarnet, radarnet_json, wait_for

from radarnet.common.errors import InputError
from radarnet.common.scenario.expand import expand
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.recording.events import Entry
from radarnet.monitor.recording.limit import read_limit
from radarnet.monitor.recording.parts import PartsRecorder, Series, claim_series
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.recording.recorder import RecordingError
from radarnet.monitor.recording.thread import RecordingThread
from radarnet.monitor.scoring.snapshot import Snapshots
from radarnet.monitor.views.replay import Replay

LIMIT = 1_000_000
# In a folder for each step of the making of a second part, a fork is killed at that step.
KILLED_WRITERS = """
import itertools, os, signal, sqlite3, sys
from pathlib import Path
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.recording.parts import PartsRecorder
from radarnet.monitor.scoring.snapshot import Snapshots

simulator = Simulator(prepare("three-radars"))
snapshot, connect = Snapshots(simulator.scenario).take(simulator.step()), sqlite3.connect

def write(place, step):
    steps = itertools.count()

    def die_in_turn(sql):
        if not sql.startswith(("CREATE", "INSERT")) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        if not options:
            db.set_trace_callback(lambda sql: die_in_turn(sql.strip()))
        return db

    recorder = PartsRecorder(place, simulator.scenario, 10**6)
    recorder.add_snapshot(snapshot)
    sqlite3.connect = traced
    recorder.add_snapshot(snapshot)  # the same scan again begins a part
    os._exit(0)

for step in range(100):
    (folder := Path(sys.argv[1], str(step))).mkdir()
    if not os.fork():
        write(folder / "run.db", step)
    if not os.wait()[1]:
        break
"""


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def total(folder, but=()):
    sizes = {}
    for path in set(folder.iterdir()) - set(but):
        with suppress(FileNotFoundError):
            sizes[path] = path.stat().st_size
    return sum(size for path, size in sizes.items() if path.exists())  # as at one moment


@contextmanager
def watched(folder, but):
    """The totals, sampled all through the block."""
    totals, done = set(), threading.Event()

    def watch():
        while not done.wait(0.005):
            totals.add(total(folder, but))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield totals
    finally:
        done.set()
        watcher.join()


def scans_of(path):
    with closing(Playback(path)) as playback:
        assert Replay(playback).state(None, None, None).scan == playback.last
        return [snapshot.scan for snapshot in playback.snapshots()]


def snapshots(name, count, **values):
    simulator = Simulator(prepare(name, scans=count, values=values))
    taker = Snapshots(simulator.scenario)
    return simulator.scenario, [taker.take(simulator.step()) for _ in range(count)]


@pytest.fixture(scope="module")
def run():
    return snapshots("airspace", 200)


def record(place, scenario, some):
    with closing(PartsRecorder(place, scenario, LIMIT)) as recorder:
        for snapshot in some:
            recorder.add_snapshot(snapshot)


def test_a_live_network_keeps_to_its_limit_across_a_kill_and_touches_nothing_else(
    recorded, tmp_path
):
    place = tmp_path / "run.db"
    shutil.copy(recorded[0], tmp_path / "run-2.db")
    (tmp_path / "run-3.db").write_text("not a recording")
    (tmp_path / "run-4.db-wal").write_text("nor this")
    (tmp_path / "run-5.db").symlink_to(recorded[0])
    others = contents(tmp_path)

    def parts():
        return [path for _, path in Series(place).parts()]

    with (
        watched(tmp_path, others) as totals,
        live("airspace", "--record", place, "--record-limit", "1MB") as network,
    ):
        network.request("POST", "/api/v1/clock", json={"speed": 10})
        wait_for(lambda: parts() and not place.exists(), "the first part to go")
        network.process("monitor").kill()
        earlier = parts()
        wait_for(lambda: not any(map(os.path.exists, earlier)), "the killed monitor's to go", 120)
        assert network.state()["recording"]["error"] is None
        ended = network.launcher
    assert ended.wait() == 0
    assert LIMIT / 2 < max(totals) <= LIMIT
    assert contents(tmp_path).items() >= others.items()
    assert set(tmp_path.iterdir()) == {*others, *parts()} and len(parts()) > 2
    scans = [scan for part in parts() for scan in scans_of(part)]
    assert scans == sorted(set(scans))
    assert radarnet_json("export", parts()[0])["rows"]["metrics"] == len(scans_of(parts()[0]))


def test_the_newest_scans_are_all_kept_each_with_its_events(run, tmp_path):
    scenario, all_of_them = run
    with closing(PartsRecorder(tmp_path, scenario, LIMIT)) as recorder:
        for snapshot in all_of_them:
            recorder.add_event(Entry(snapshot.scan + 1, "ahead of its scan"))
            recorder.add_snapshot(snapshot)
            assert total(tmp_path) <= LIMIT
    parts = [path for _, path in Series(tmp_path).parts()]
    scans = [scan for part in parts for scan in scans_of(part)]
    assert scans[0] > 1 and scans == list(range(scans[0], 201))
    for part in parts[:-1]:
        with closing(Playback(part)) as playback:
            assert [entry.scan for entry in playback.events()] == scans_of(part)


def test_a_copied_or_renamed_part_and_another_series_are_kept(run, tmp_path):
    scenario, some = run
    place = tmp_path / "run.db"
    record(place, scenario, some[:2])
    shutil.copy(place, tmp_path / "run-90.db")
    place.rename(tmp_path / "run-3.db")
    record(tmp_path / "run-2.db", scenario, some[:2])
    record(tmp_path, scenario, some[:2])
    others = contents(tmp_path)
    record(place, scenario, some)
    assert not place.exists() and contents(tmp_path).items() >= others.items()


def test_a_part_that_was_copied_to_another_folder_is_not_of_the_series_there(run, tmp_path):
    scenario, some = run
    (tmp_path / "volume").mkdir()
    record(tmp_path / "volume", scenario, some[:2])
    fetched = shutil.copytree(tmp_path / "volume", tmp_path / "fetched")
    others = contents(fetched)
    record(fetched, scenario, some)
    assert contents(fetched).items() > others.items()


def test_recording_goes_on_once_it_can_write_again(run, tmp_path, caplog):
    scenario, some = run
    caplog.set_level("INFO")
    (folder := tmp_path / "disk").mkdir()
    thread = RecordingThread(folder / "run.db", scenario, lockstep=False, limit=LIMIT)
    folder.rmdir()
    thread.add_snapshot(some[0])
    wait_for(lambda: thread.error, "the error")
    folder.mkdir()
    for snapshot in some[1:4]:
        thread.add_snapshot(snapshot)
    wait_for(lambda: not thread.error, "the recovery")
    thread.close()
    assert scans_of(thread.path) == [2, 3, 4]
    assert caplog.text.count("the network runs on") == caplog.text.count("recording again") == 1


def test_a_reader_that_pins_the_log_does_not_break_the_limit(run, tmp_path):
    scenario, some = run
    with closing(PartsRecorder(tmp_path, scenario, LIMIT)) as recorder:
        recorder.add_snapshot(some[0])
        with closing(sqlite3.connect(recorder.path)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM scans").fetchall()
            for snapshot in some[1:]:
                recorder.add_snapshot(snapshot)
                assert total(tmp_path) <= LIMIT


def test_a_part_cut_short_by_a_kill_is_still_known(run, tmp_path):
    record(tmp_path / "run.db", run[0], run[1][:4])
    os.truncate(tmp_path / "run.db", (tmp_path / "run.db").stat().st_size - 4096)
    assert Series(tmp_path / "run.db").parts() == [(1, tmp_path / "run.db")]


def test_a_kill_at_any_step_of_a_roll_over_leaves_no_empty_part(run, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WRITERS, tmp_path], check=True)
    folders = list(tmp_path.iterdir())
    assert 10 < len(folders) < 100
    for folder in folders:
        record(folder / "run.db", run[0], run[1][:1])
        parts = [path for _, path in Series(folder / "run.db").parts()]
        assert set(folder.iterdir()) == set(parts) and parts[0].name == "run.db"
        assert [scans_of(part) for part in parts] == [[1]] * len(parts)


def test_an_empty_first_part_is_no_obstacle_and_only_empty_files_are_deleted(run, tmp_path):
    (tmp_path / "run-2.db").write_text("x")
    with closing(sqlite3.connect(tmp_path / "run-3.db")) as db:
        db.execute("CREATE TABLE scans (scan)")
    (tmp_path / "other.db").touch()
    others = contents(tmp_path)
    (tmp_path / "run.db").touch()
    record(claim_series(tmp_path / "run.db", overwrite=False), run[0], run[1][:1])
    assert scans_of(tmp_path / "run.db") == [1] and contents(tmp_path).items() > others.items()


def test_a_scan_too_large_for_the_limit_stops_the_recording_and_deletes_nothing(run, tmp_path):
    record(tmp_path, run[0], run[1][:2])
    before = contents(tmp_path)
    crowded = snapshots(
        "five-radars",
        1,
        targets=[],
        random_targets={"count": 1200, "area": 9000},
        selector="random",
    )
    with pytest.raises(RecordingError, match="needs a --record-limit of over"):
        record(tmp_path, *crowded)
    assert contents(tmp_path) == before


def test_only_a_series_may_be_gone_on_with(run, recorded, tmp_path):
    record(tmp_path / "run.db", run[0], run[1][:2])
    assert claim_series(tmp_path / "run.db", overwrite=False).exists()
    assert claim_series(tmp_path, overwrite=False) == tmp_path
    with pytest.raises(InputError, match="already exists"):
        claim_series(recorded[0], overwrite=False)


def test_sizes_are_read_as_people_write_them():
    scenario = expand(prepare("three-radars"))
    sizes = {"1000000": 10**6, "1.5 GB": 15 * 10**8, "2g": 2 * 10**9, "2MiB": 2**21}
    assert {text: read_limit(text, scenario) for text in sizes} == sizes
    for text in ("", "GB", "-1GB", "1e9", "nan", "5 apples", "1,5GB", "50%"):
        with pytest.raises(InputError, match="expected a size"):
            read_limit(text, scenario)
    for text in ("0", "999kB"):
        with pytest.raises(InputError, match="at least 1MB"):
            read_limit(text, scenario)
    with pytest.raises(InputError, match="needs --record"):
        read_limit("1GB", scenario, records=False)
    crowded = expand(
        prepare(
            "three-radars", values={"targets": [], "random_targets": {"count": 1000, "area": 9000}}
        )
    )
    with pytest.raises(InputError, match="at least 3MB"):
        read_limit("2MB", crowded)


def test_a_bad_limit_is_refused_before_anything_is_overwritten(tmp_path):
    (place := tmp_path / "run.db").write_text("precious")
    done = radarnet("up", "--record", place, "--overwrite", "--record-limit=9", expect=2)
    assert "too small" in done.stderr and place.read_text() == "precious"
