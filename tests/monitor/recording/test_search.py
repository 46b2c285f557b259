"""Search and track in a recording, its export and its replay."""

import csv
import math
from collections import Counter, defaultdict
from contextlib import closing

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families
from scenes import scores

from radarnet.drivers.runs import prepare
from radarnet.monitor.api.metrics import exposition
from radarnet.monitor.recording.export import COLUMNS, export
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.recording.recorder import Recorder
from radarnet.monitor.scoring.sums import SearchFigures
from radarnet.monitor.views.live import Live
from radarnet.monitor.views.replay import Replay

RADARS = 4


@pytest.fixture(scope="module")
def tables(searched):
    """Each table's rows after the warm-up."""
    path, result = searched
    files = {name: path.with_name(f"{name}.csv") for name in COLUMNS}
    with closing(Playback(path)) as playback:
        export(playback, files, lambda *_: None)
    rows = {name: csv.DictReader(file.read_text().splitlines()) for name, file in files.items()}
    return {name: [r for r in rows[name] if int(r["scan"]) > result.warmup] for name in rows}


def column(rows, name):
    return np.array([float(row[name] or 0) for row in rows])


@pytest.mark.parametrize("area", [None, {"position": [9000, 0], "radius": 22_000}])
def test_a_recording_gives_back_every_track_and_look_and_replays_as_it_was_live(tmp_path, area):
    scenario = prepare("search", scans=30, values={"area": area})
    run = scores(scenario)
    live = Live(scenario, lockstep=False)
    live.set_heard(True, frozenset(run[0].reports))
    with closing(Recorder(tmp_path / "run.db", scenario)) as recorder:
        for score in run:
            recorder.add(score)
            live.add(score)
    with closing(Playback(tmp_path / "run.db")) as playback:
        for score, snapshot in zip(run, playback.snapshots(), strict=True):
            assert np.array_equal(snapshot.in_range, score.in_range)
            assert np.array_equal(snapshot.scored, score.scored)
            for was, now in zip(score.tracks, snapshot.tracks, strict=True):
                was, now = (t._replace(covariances=np.triu(t.covariances)) for t in (was, now))
                assert all(map(np.array_equal, was, now))
            for report, beams in zip(score.reports.values(), snapshot.beams, strict=True):
                assert [
                    (b.track, tuple(b.area), tuple(map(tuple, b.detections))) for b in beams
                ] == [tuple(look) for look in report.looks]
        own = {"mode", "clock", "recording"}
        replay = Replay(playback)
        replayed, seen = (
            s.state(1, "liner-2", None).model_dump(exclude=own) for s in (replay, live)
        )
        assert replayed == seen
        assert list(map(list, live.setting.area)) == replay.setting.area
        assert replay.series(1).model_dump_json() == live.series(1).model_dump_json()


@pytest.mark.parametrize("table", ["metrics", "radars"])
def test_the_figures_of_each_scan_give_those_of_the_run(searched, tables, table):
    rows, result = tables[table], searched[1]
    whole, targets = tables["metrics"], column(tables["metrics"], "targets_in_range")
    up = Counter(row["scan"] for row in tables["radars"] if row["status"] == "up")
    living = [row["status"] == "up" if table == "radars" else up[row["scan"]] for row in rows]
    found = SearchFigures(
        gospa=math.sqrt(np.mean(column(rows, "gospa") ** 2)),
        held=np.average(column(rows, "held"), weights=column(rows, "targets_in_range")),
        false_tracks=column(rows, "false_tracks").mean(),
        switches=column(rows, "switched").sum() / RADARS,
        time_to_track=result.time_to_track,  # which goes by when targets enter
        search_share=np.average(column(rows, "search_share"), weights=column(rows, "looks")),
        covered=np.average(column(whole, "covered"), weights=targets),
        held_by_any=np.average(column(whole, "held_by_any"), weights=targets),
        gospa_heard=math.sqrt(np.average(column(rows, "gospa_heard") ** 2, weights=living)),
        held_heard=np.average(column(rows, "held_heard"), weights=column(rows, "targets_heard")),
    )
    assert found == pytest.approx([getattr(result, key) for key in SearchFigures._fields])
    assert result.false_tracks > 0
    assert int(whole[-1]["peak_bits_per_s"]) == result.peak_bits_per_s
    assert column(whole, "living_cost").mean() == pytest.approx(result.living.cost)


def test_tracks_truth_and_beams_alone_give_gospa_and_the_share_of_searches(searched, tables):
    result, squares, half_cutoff_squared = searched[1], defaultdict(float), 150**2 / 2
    truth = {(row["scan"], row["target"]): row for row in tables["truth"] if row["in_range"] == "1"}
    for scan, _ in truth:
        squares[scan] += RADARS * half_cutoff_squared
    for row in tables["tracks"]:
        if row["target"]:
            target = truth[row["scan"], row["target"]]
            error = sum((float(row[axis]) - float(target[axis])) ** 2 for axis in ("x_m", "y_m"))
            squares[row["scan"]] += error - half_cutoff_squared
        else:
            squares[row["scan"]] += int(row["confirmed"]) * half_cutoff_squared
    assert math.sqrt(np.mean(list(squares.values())) / RADARS) == pytest.approx(result.gospa)
    assert np.mean([not row["track"] for row in tables["beams"]]) == result.search_share


def test_every_detection_lies_in_its_look_and_names_no_target(tables):
    looks = {(row["scan"], row["radar"], row["beam"]): row for row in tables["beams"]}
    found = [(row["scan"], row["radar"], row["beam"]) for row in tables["measurements"]]
    assert len(found) > len(set(found))  # some look found several
    for row in tables["measurements"]:
        look, slack = looks[row["scan"], row["radar"], row["beam"]], 6 * float(row["sigma_range_m"])
        assert float(look["near_m"]) - slack < float(row["range_m"]) < float(look["far_m"]) + slack
        assert (row["target"], row["track"]) == ("", look["track"])


def test_state_shows_missed_targets_and_stray_tracks_of_one_radar(searched):
    with closing(Playback(searched[0])) as playback:
        states = [Replay(playback).state(0, None, scan) for scan in range(2, 131, 4)]
    for state in states:
        west, in_range = state.radars[0], [t for t in state.targets if t.in_range]
        assert sum(t.track is not None for t in in_range) == round(west.held * len(in_range))
        assert sum(track.confirmed for track in state.strays) == west.false_tracks
    assert any(not track.confirmed for state in states for track in state.strays)


def test_metrics_carry_the_figures_of_search_only_with_sensing(searched, recorded):
    for path, expected in ((searched[0], True), (recorded[0], False)):
        with closing(Playback(path)) as playback:
            text = exposition(Replay(playback).state(None, None, None), {}).decode()
        names = {s.name for family in text_string_to_metric_families(text) for s in family.samples}
        for key in SearchFigures._fields:
            assert (f"radarnet_{key}" in names) == expected
            is_a_radars = key not in ("covered", "held_by_any")
            assert (f"radarnet_radar_{key}" in names) == (expected and is_a_radars)
        assert {"radarnet_living_cost", "radarnet_peak_bits_per_s"} <= names
