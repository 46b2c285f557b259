from datetime import UTC, datetime

import numpy as np
import pytest
from pydantic import ValidationError

import radarnet
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.recorded import RecordedTargets


@pytest.fixture
def replay(tmp_path):
    def replay(rows, period=1.0, header="id,t,x,y", **settings):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return RecordedTargets(Recorded(file=str(path), **settings), period)

    return replay


def path_of(targets):
    return np.concatenate([targets.at(scan)[1] for scan in range(targets.last_scan + 1)])


def scans_with(targets, name):
    return [scan for scan in range(targets.last_scan + 50) if name in targets.at(scan)[0]]


def test_straight_flight_is_replayed_exactly(replay):
    targets = replay([("a", t, 100 * t, -20 * t) for t in (0, 7, 20, 30)], period=0.1)
    assert (targets.ids, targets.last_scan) == (("a",), 300)
    assert targets.at(125)[1] == pytest.approx(np.array([[1250, -250, 100, -20]]))


def test_a_turn_passes_through_its_fixes_with_a_continuous_velocity(replay):
    fixes = [("a", t, 4000 * np.cos(t / 20), 4000 * np.sin(t / 20)) for t in range(0, 101, 5)]
    path = path_of(replay(fixes, period=0.05))
    assert path[::100, :2] == pytest.approx(np.array([fix[2:] for fix in fixes]))
    assert np.abs(np.diff(path[:, 2:], axis=0)).max() < 0.6
    assert np.diff(path[:, :2], axis=0) / 0.05 == pytest.approx(path[1:, 2:], abs=0.3)
    assert np.hypot(*path[:, 2:].T) == pytest.approx(200, rel=0.03)


def test_timing_jitter_gives_no_wild_velocity(replay):
    times = np.arange(0, 120, 0.5)
    stamps = times + np.random.default_rng(1).uniform(-0.2, 0.2, len(times))
    path = path_of(replay([("a", s, 250 * t, 0) for s, t in zip(stamps, times, strict=True)]))
    assert path[:, 2] == pytest.approx(250, rel=0.1)


def test_a_ship_does_not_overshoot_its_berth(replay):
    path = path_of(replay([("a", 60 * k, x, 0) for k, x in enumerate([0, 400, 800, 810, 810])]))
    assert path[:, 0].max() <= 810
    assert path[:, 2].min() >= -1e-9
    assert not path[180:, 2:].any()


def test_a_target_is_absent_during_a_long_gap(replay):
    rows = [("a", t, t, 0) for t in (0, 10, 20, 500, 510)]
    targets = replay(rows)
    assert scans_with(targets, "a") == [*range(21), *range(500, 511)]
    assert targets.at(100)[1].shape == (0, 4)
    assert any("gap" in note for note in targets.notes)
    assert len(scans_with(replay(rows, max_gap="10 min"), "a")) == 511


@pytest.mark.parametrize(
    ("leap", "pause", "period", "scan"),
    [(20_000, 0, 1, 21), (20_000, 0, 8, 3), (0, 4, 9, 3)],
    ids=["a jump", "a jump between slow scans", "a gap between slow scans"],
)
def test_a_break_between_two_scans_restarts_the_target(replay, leap, pause, period, scan):
    broken = [("a", t + pause * (t > 20), 100 * t, leap * (t > 20)) for t in range(41)]
    targets = replay([*broken, *(("b", t, 0, 50 * t) for t in range(41))], period, max_gap=3)
    assert {k: targets.restarted(k) for k in range(41) if targets.restarted(k)} == {scan: {"a"}}


def test_a_run_tracks_a_target_afresh_after_its_jump(tmp_path):
    rows = [f"a,{t},{100 * t},{5000 + 20_000 * (t > 20)}\n" for t in range(41)]
    (tmp_path / "a.csv").write_text("".join(["id,t,x,y\n", *rows]))
    (tmp_path / "a.yaml").write_text(
        "{scan_period: 1, scans: 38, warmup: 5, recorded: {file: a.csv}, radars: "
        "[{id: r, position: [-10 km, 0], beams: 1, sigma_range: 15, sigma_azimuth: 0.002}]}"
    )
    assert 5 < radarnet.run(tmp_path / "a.yaml").position_rmse < 70


def test_targets_exist_only_within_the_radius(replay):
    through = [("through", t, 100 * t - 5000, 0) for t in (0, 100)]
    past = [("past", t, 100 * t - 5000, 3000) for t in (0, 100)]
    targets = replay([*through, *past, ("once", 0, 0, 0)], radius=1050)
    assert (targets.ids, targets.last_scan) == (("through",), 60)
    assert scans_with(targets, "through") == list(range(40, 61))


def test_scans_may_be_asked_in_any_order_and_ids_come_sorted(replay):
    targets = replay([(name, t, t * t, len(name)) for name in ("b", "aa") for t in range(0, 50, 5)])
    forward = [targets.at(scan) for scan in range(46)]
    for scan in reversed(range(46)):
        ids, state = targets.at(scan)
        assert (ids, state.tobytes()) == (("aa", "b"), forward[scan][1].tobytes())


def test_the_date_line_is_crossed_smoothly(replay):
    rows = [("a", 10 * k, 1, lon) for k, lon in enumerate([179.97, 179.99, -179.99, -179.97])]
    assert path_of(replay(rows, header="id,t,lat,lon"))[:, 2] == pytest.approx(222.6, abs=0.1)


@pytest.mark.parametrize("settings", [{"start": "2030-01-01"}, {"origin": (0, 0), "radius": 10}])
def test_an_empty_selection_gives_the_files_span_and_extent(replay, settings):
    rows = [("a", 1_700_000_000 + t, 50 + t / 1000, 1) for t in (0, 10)]
    with pytest.raises(InputError, match=r"from 2023-11-14T22:13:20Z to .* lat 50 to 50\.01"):
        replay(rows, header="id,t,lat,lon", **settings)


@pytest.mark.parametrize(
    "start",
    [
        "2021-07-12T14:00:00Z",
        "2021-07-12 14:00 UTC",
        "2021-07-12T16:00:00+02:00",
        "1626098400",
        datetime(2021, 7, 12, 14),
    ],
)
def test_start_is_utc_however_it_is_written(start):
    assert Recorded(file="a", start=start).start == datetime(2021, 7, 12, 14, tzinfo=UTC)


@pytest.mark.parametrize("key", ["start", "time_zone", "encoding"])
def test_an_unknown_value_is_refused_with_an_example(key):
    with pytest.raises(ValidationError, match=r"such as|like"):
        Recorded(file="a", **{key: "../nonsense"})
