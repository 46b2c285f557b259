import csv
import random
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
from scenes import covariances_of, states_of
from support import radarnet, radarnet_json

from radarnet.common.errors import InputError
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.recording.recorder import Recorder, claim_recording
from radarnet.monitor.views.replay import Replay
from radarnet.monitor.views.source import NoSuchScan


def table(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def record(path, scenario, scans, keep=lambda scan: True):
    simulator = Simulator(scenario)
    scores = [simulator.step() for _ in range(scans)]
    with closing(Recorder(path, simulator.scenario)) as recorder:
        for score in scores:
            if keep(score.scan):
                recorder.add(score)
    return scores


def altered(recorded, path, sql):
    shutil.copy(recorded[0], path)
    with closing(sqlite3.connect(path)) as db:
        db.executescript(sql)
    return path


@pytest.fixture(scope="module")
def exported(recorded, tmp_path_factory):
    folder = tmp_path_factory.mktemp("csv")
    return folder, radarnet_json("export", recorded[0], "--out", folder)


def test_a_recording_gives_back_every_number_exactly(tmp_path):
    path = tmp_path / "a ?#% b.db"
    scores = record(path, prepare("airspace"), 45)  # a target enters at 40
    with closing(Playback(path)) as playback:
        for score, snapshot in zip(scores, playback.snapshots(), strict=True):
            assert snapshot.targets == score.truth.tick.targets
            assert snapshot.overall.cost == score.total.cost
            assert np.array_equal(snapshot.truth, score.truth.states)
            assert np.array_equal(states_of(snapshot), states_of(score))
            assert np.array_equal(np.triu(covariances_of(snapshot)), np.triu(covariances_of(score)))
    assert list(tmp_path.iterdir()) == [path]


def test_a_scan_without_targets_is_recorded_and_replayed(tmp_path):
    record(tmp_path / "run.db", prepare("three-radars", values={"targets.*.appears": 3}), 4)
    with closing(Playback(tmp_path / "run.db")) as playback:
        assert Replay(playback).state(None, None, 1).targets == []
    assert radarnet_json("export", tmp_path / "run.db")["rows"]["truth"] == 10


def test_a_replay_shows_the_scan_before_a_gap(tmp_path):
    record(tmp_path / "run.db", prepare("three-radars"), 6, keep=lambda scan: scan in (2, 3, 6))
    with closing(Playback(tmp_path / "run.db")) as playback:
        replay = Replay(playback)
        state = replay.state(None, None, 5)
        assert (state.scan, state.recording.skipped, replay.series(0).scan) == (3, 2, [2, 3, 6])
        with pytest.raises(NoSuchScan, match="2 to 6"):
            replay.state(None, None, 7)


def test_a_recording_is_replaced_only_when_asked(tmp_path):
    path, log = tmp_path / "run.db", tmp_path / "run.db-wal"
    for file in (path, log):
        file.write_text("earlier")
    with pytest.raises(InputError, match="already exists"):
        claim_recording(path, overwrite=False)
    assert path.read_text() == log.read_text() == "earlier"
    assert claim_recording(path, overwrite=True) == path
    assert not list(tmp_path.iterdir())
    for place in (tmp_path, tmp_path / "missing" / "run.db", tmp_path / ("long" * 100)):
        with pytest.raises(InputError):
            claim_recording(place, overwrite=True)


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("PRAGMA application_id = 0", "not a recording"),
        ("PRAGMA user_version = 4", "format 4.*upgrade"),
        ("DELETE FROM scans", "holds no scans"),
        ("DROP TABLE sites", "damaged"),
        ("UPDATE arrays SET states = x'00'", "damaged"),
        ("UPDATE radars SET status = 5", "damaged"),
    ],
)
def test_a_foreign_newer_or_damaged_database_is_named(recorded, tmp_path, sql, cause):
    path = altered(recorded, tmp_path / "run.db", sql)
    with pytest.raises(InputError, match=cause), closing(Playback(path)) as playback:
        Replay(playback).state(None, None, None)


def test_random_damage_raises_nothing_but_an_input_error(recorded, tmp_path):
    whole, draw = recorded[0].read_bytes(), random.Random(1)
    for n in range(40):
        at = draw.randrange(len(whole))
        damaged = whole[:at] if n % 4 == 0 else whole[:at] + draw.randbytes(64) + whole[at + 64 :]
        (path := tmp_path / f"{n}.db").write_bytes(damaged)
        with suppress(InputError), closing(Playback(path)) as playback:
            list(playback.snapshots())
            Replay(playback).series(None)


@pytest.mark.parametrize("command", [["export"], ["replay", "--port=0"]], ids=lambda c: c[0])
def test_a_file_that_is_no_recording_exits_2(recorded, hostile, tmp_path, command):
    (cut := tmp_path / "cut.db").write_bytes(recorded[0].read_bytes()[:50_000])
    for file, cause in (
        (hostile, "not a recording"),
        (cut, "cut short"),
        (tmp_path, "cannot read"),
    ):
        assert cause in radarnet(*command, file, expect=2).stderr


def test_exported_tracks_give_the_cost_that_the_run_printed(recorded, exported):
    folder, printed = exported
    cost = [0] * 60
    for row in table(folder, "tracks"):
        trace = sum(float(row[f"p_{axis}_{axis}"]) for axis in ("x", "y", "vx", "vy"))
        cost[int(row["scan"]) - 1] += float(row["interest"]) * trace
    assert cost == pytest.approx(recorded[1]["cost"])
    assert [float(row["cost"]) for row in table(folder, "metrics")] == recorded[1]["cost"]
    assert printed["rows"] == {name: len(table(folder, name)) for name in printed["files"]}
    assert (printed["rows"]["beams"], printed["rows"]["faults"]) == (60 * 6, 21)


def test_exported_measurements_are_those_that_the_radars_got(tmp_path, monkeypatch):
    simulator = Simulator(prepare("airspace", values={"detection_probability": 0.7}))
    measure, got = simulator.truth.measure, []
    monkeypatch.setattr(simulator.truth, "measure", lambda aim: got.append(measure(aim)) or got[-1])
    with closing(Recorder(tmp_path / "run.db", simulator.scenario)) as recorder:
        for _ in range(10):
            recorder.add(simulator.step())
    radarnet("export", tmp_path / "run.db", "--tables", "measurements")
    columns = ("scan", "radar", "target", "range_m", "azimuth_rad")
    assert [
        tuple(map(row.get, columns)) for row in table(tmp_path / "run-csv", "measurements")
    ] == [
        tuple(map(str, (batch.scan, batch.radar, look.track, *found[:2])))
        for batch in got
        for look in batch.looks
        for found in look.detections
    ]


def test_ids_stay_text_in_a_spreadsheet_and_numbers_stay_numbers(exported):
    truth = table(exported[0], "truth")
    assert [row["target"] for row in truth[:3]] == ["'=1+1", 'a,"b"\\', "__proto__"]
    assert float(truth[0]["x_m"]) < 0
    assert table(exported[0], "faults")[0]["id"] == "'@cut"


def test_an_export_replaces_nothing_unasked_nor_when_it_fails(recorded, exported, tmp_path):
    folder = exported[0]
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "already exists" in radarnet("export", recorded[0], "--out", folder, expect=2).stderr
    damaged = altered(recorded, tmp_path / "run.db", "DELETE FROM arrays WHERE scan = 30")
    assert "damaged" in radarnet("export", damaged, "--out", folder, "--overwrite", expect=2).stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_recording_of_format_1_still_reads_the_same(tmp_path):
    """Its selector and trajectory files are long gone. Never make this file anew."""
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript(Path(__file__).with_name("format-1.sql").read_text())
    with closing(Playback(tmp_path / "old.db")) as playback:
        state = Replay(playback).state(None, None, None)
    assert (state.scan, state.radars[0].selector) == (2, "gone.py:Gone")
    assert state.cost == pytest.approx(11589.087146961778)
    radarnet("export", tmp_path / "old.db")
    first = table(tmp_path / "old-csv", "measurements")[0]
    assert float(first["range_m"]) == pytest.approx(6080.374686871273)
