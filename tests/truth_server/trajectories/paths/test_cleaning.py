import os
from pathlib import Path

import pytest

from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.fixes import load_fixes
from radarnet.truth_server.trajectories.time.times import format_time


@pytest.fixture
def load(tmp_path):
    def load(xs, **settings):
        """One target along the x axis, with a fix every ten seconds."""
        path = tmp_path / "a.csv"
        path.write_text("id,t,x,y\n" + "".join(f"a,{10 * k},{x},0\n" for k, x in enumerate(xs)))
        return load_fixes(Recorded(file=str(path), **settings))

    return load


@pytest.mark.parametrize("speed", [5, 250])
@pytest.mark.parametrize("where", [0, 1, 6, 10, 11])
def test_a_stray_fix_is_dropped_anywhere_in_a_track(load, speed, where):
    xs = [10 * speed * k for k in range(12)]
    fixes = load([x + 20_000 * (k == where) for k, x in enumerate(xs)])
    assert fixes.dropped == {"jump": 1}
    assert fixes.place[:, 0].tolist() == xs[:where] + xs[where + 1 :]


def test_a_jump_with_no_return_ends_the_track(load):
    fixes = load([2500 * k + 5000 * (k > 5) for k in range(12)])
    assert (~fixes.continues).nonzero()[0].tolist() == [0, 6]
    assert any("impossible jump" in note for note in fixes.notes)


@pytest.mark.parametrize("late", [range(10, 15), range(5, 13), [*range(9, 14), *range(17, 22)]])
def test_runs_of_late_reports_are_dropped(load, late):
    fixes = load([2500 * (k - 9 * (k in late)) for k in range(48)])
    assert fixes.place[:, 0].tolist() == [2500 * k for k in range(48) if k not in late]
    assert fixes.continues[1:].all()


def test_two_jumps_the_same_way_drop_nothing(load):
    fixes = load([2500 * k + 9000 * (k > 9) + 9000 * (k > 14) for k in range(30)])
    assert (fixes.dropped, (~fixes.continues).sum()) == ({}, 3)


@pytest.mark.parametrize("delay", [0, 30])
def test_two_ships_with_one_id_are_named_and_one_is_kept(tmp_path, delay):
    ships = [(7, 0, 43), (7, delay, 55), *((n, 0, 50 + n) for n in range(3))]
    rows = [f"{n},{60 * k + t},{lat},{k / 250}" for k in range(20) for n, t, lat in ships]
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["mmsi,time,lat,lon", *rows]))
    fixes = load_fixes(Recorded(file=str(path)))
    assert (len(fixes.time), (~fixes.continues).sum()) == (80, 4)
    assert any("shared" in note and note.endswith(": '7'.") for note in fixes.notes)


def test_max_speed_replaces_the_tracks_own_measure(load):
    assert load([0, 50, 100, 150, 3000, 250, 300, 350], max_speed="400 m/s").dropped == {}


def test_a_late_stamp_is_no_jump(load):
    assert load([0, 2500, 5000, 7500, 8000, 13000, 15500, 18000]).continues[1:].all()


@pytest.mark.parametrize(
    "xs",
    [
        [0, 2500, 2500, 2500, 10000, 12500],
        [0, 2500, 5000, 5000, 5000],
        [0, 50, 100, 100, 100, 250, 300],
        [0, 0, 0, 900, 1200, 1500],
    ],
)
def test_stale_repeats_of_a_moving_target_are_dropped(load, xs):
    assert load(xs).dropped == {"stale": 2}


def test_a_ship_that_stops_is_not_stale(load):
    assert load([0, 50, 100, 100, 100, 100, 150, 200, 200, 200]).dropped == {}


def test_every_row_is_either_kept_or_counted(tmp_path):
    good = [f"a,{k},50.{k:04},1" for k in range(10)]
    bad = {
        "malformed": "a,20",
        "missing_position": "a,21,,",
        "unreadable_position": "a,22,#REF!,1",
        "not_available": "a,23,0,0",
        "out_of_range": "a,24,50,200",
        "missing_id": ",25,50,1",
        "missing_time": "a,,50,1",
        "unreadable_time": "a,soon,50,1",
        "duplicate": good[3],
        "same_time": "a,4,50.00041,1",
    }
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["id,t,lat,lon", *good, *bad.values()]))
    fixes = load_fixes(Recorded(file=str(path)))
    assert (len(fixes.time), fixes.dropped) == (10, dict.fromkeys(bad, 1))
    assert any("line 14: '#REF!'" in note for note in fixes.notes)


@pytest.mark.skipif("RADARNET_SAMPLE_TRACKS" not in os.environ, reason="needs the real files")
@pytest.mark.parametrize(
    ("name", "ids", "start", "end"),
    [
        ("opensky_uk_20210712.csv", 135, "2021-07-12T13:59:56", "2021-07-12T14:09:59"),
        ("ais_noaa_nyharbor_20200630.csv", 295, "2020-06-30T00:00:00", "2020-06-30T00:59:59"),
        ("fr24_kl1300_20171214.csv", 1, "2017-12-14T05:43:43", "2017-12-14T07:22:00"),
        ("sbs_adelaide_20180218.txt", 7, "2018-02-18T06:00:52", "2018-02-18T06:01:04"),
        ("uav_gps_20191209.csv", 1, "2019-12-09T10:49:35", "2019-12-09T11:05:39"),
    ],
)
def test_real_files_need_no_settings(name, ids, start, end):
    fixes = load_fixes(Recorded(file=str(Path(os.environ["RADARNET_SAMPLE_TRACKS"], name))))
    assert len(fixes.ids) == ids
    assert format_time(fixes.time.min())[:19] == start
    assert format_time(fixes.time.max())[:19] == end
