"""What was released keeps working. Each folder here holds what one release wrote; see pin.py."""

import csv
import json
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest
from released import surface
from scenes import mean_of
from support import COMMAND, Monitor, radarnet, radarnet_json

from radarnet import compare, run

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


def each(pattern):
    found = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert found
    return pytest.mark.parametrize("path", found, ids=lambda p: f"{p.parent.name}/{p.name}")


def assert_kept(part, words):
    for release in RELEASES:
        offered = json.loads((release / "surface.json").read_text())[part]
        assert sorted(set(offered) - set(words)) == [], release.name


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def agree(was, now):
    return was == now or float(now) == pytest.approx(float(was), rel=1e-9, abs=1e-7)


@contextmanager
def replayed(path):
    command = [COMMAND, "replay", path, "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield Monitor(server.stdout.readline().split()[1].rstrip("/"))
        finally:
            server.terminate()


def test_python_names_flags_and_scenario_keys_stay():
    assert_kept("python", surface.python_names())
    assert_kept("flags", surface.flags())
    assert_kept("scenario", surface.scenario_keys())


def test_the_commands_json_keys_files_and_columns_stay(tmp_path):
    assert_kept("commands", surface.command_keys(tmp_path))


def test_routes_their_json_keys_and_the_metrics_stay():
    assert_kept("http", surface.http_names())


@each("program.py")
def test_a_users_program_and_selector_find_the_same_figures(path):
    printed = subprocess.check_output([sys.executable, "-B", path])
    expected = json.loads(path.with_suffix(".json").read_text())
    # Radars round what they measure to σ/16, which moves the errors of so short a run a little.
    assert json.loads(printed) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("nothing", [False, 0, "", (), set()], ids=repr)
def test_an_argument_that_is_false_counts_as_not_given(nothing):
    plain = run("three-radars", scans=3)
    assert run("three-radars", scans=3, values=nothing, network=nothing) == plain
    unset = dict.fromkeys(("sweep", "values", "progress"), nothing)
    [result] = compare("three-radars", runs=1, scans=3, workers=1, **unset).results
    assert result.runs[0].digest == plain.digest


def test_text_from_the_environment_serves_as_a_flag_and_a_folder(tmp_path, monkeypatch):
    assert run("three-radars", scans=3, network="1") == run("three-radars", scans=3)
    monkeypatch.chdir(tmp_path)
    compare("three-radars", runs=1, scans=3, workers=1, out="")
    assert (tmp_path / "results.csv").exists()


@each("*.yaml")
def test_a_scenario_file_runs(path):
    assert len(radarnet_json("run", path, "--scans=12")["cost"]) == 12


@each("*.db")
def test_a_recording_exports_every_cell_that_it_did(path, tmp_path):
    radarnet("export", path, "--out", tmp_path)
    for table in path.with_name(f"{path.stem}-csv").iterdir():
        for was, now in zip(rows(table), rows(tmp_path / table.name), strict=True):
            assert {column: now[column] for column in was} == was


@each("*.db")
def test_a_recording_replays_with_its_figures_and_marks(path):
    metrics = rows(path.with_name(f"{path.stem}-csv") / "metrics.csv")
    with replayed(path) as monitor:
        history = monitor.request("GET", "/api/v1/history").json()
        assert history["cost"] == [float(row["cost"]) for row in metrics]
        assert monitor.state()["position_rmse"] == float(metrics[-1]["position_rmse_m"])
        assert history["faults"]
        marks = [event["text"] for event in history["events"]]
        assert ("antenna swapped" in marks) == (path.stem == "live")


@each("every-key.yaml")
def test_a_seed_gives_the_same_truth_and_noise(path, tmp_path):
    radarnet("run", path, "--record", tmp_path / "run.db")
    radarnet("export", tmp_path / "run.db")
    for name in ("truth.csv", "beams.csv", "measurements.csv"):
        both = (rows(folder / "run-csv" / name) for folder in (path.parent, tmp_path))
        for was, now in zip(*both, strict=True):
            assert [column for column in was if not agree(was[column], now[column])] == []


@each("perfect-links-tracks.csv")
def test_the_papers_tracker_stays_but_for_rounding_to_a_sixteenth_of_a_sigma(path, tmp_path):
    """The release exported that file from this run. On faulty links, when a batch comes depends on
    the wire, which may change."""
    crash = "--set=faults=[{kind: crash, radar: east, start: 7, end: 8}]"
    radarnet("run", path.with_name("every-key.yaml"), crash, "--record", tmp_path / "run.db")
    radarnet("export", tmp_path / "run.db")
    for was, now in zip(rows(path), rows(tmp_path / "run-csv/tracks.csv"), strict=True):
        for axis, unit in (("x", "m"), ("y", "m"), ("vx", "m_s"), ("vy", "m_s")):
            variance, column = float(was[f"p_{axis}_{axis}"]), f"{axis}_{unit}"
            assert abs(float(now[column]) - float(was[column])) < variance**0.5 / 16
            assert float(now[f"p_{axis}_{axis}"]) == pytest.approx(variance, rel=0.005)


@cache
def mean_cost(scenario, seeds, selector):
    return mean_of("mean_cost", scenario, seeds, selector=selector)


@each("costs.json")
def test_every_selectors_cost_is_within_half_a_percent(path):
    pinned = json.loads(path.read_text())
    for name, costs in pinned["mean_cost"].items():
        found = {s: mean_cost(name, pinned["seeds"], s) for s in costs}
        assert found == pytest.approx(costs, rel=0.005), name
