import json
import os
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import radarnet
from radarnet.cli import trajectories
from radarnet.common.errors import InputError
from radarnet.common.scenario.files import read_scenario
from radarnet.drivers.simulator import Simulator
from radarnet.truth_server.recorded import RecordedTargets

app = typer.Typer()
app.command()(trajectories.tracks)
app.command()(trajectories.init)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def mean_nees(path="scenario.yaml", scans=40):
    scenario = read_scenario(Path(path))
    simulator = Simulator(scenario)
    scores = [simulator.step().total.nees for _ in range(min(scans, scenario.scans))]
    return np.mean([score for score in scores if score is not None])


def write_flights(name="flights.csv", day="2024-01-31"):
    """One aircraft near 40, 10 in the morning, and four near 50, 1 at noon."""
    flights = [("lone", 6, 40, 10), *((f"a{n}", 12, 50 + n / 50, 1) for n in range(4))]
    rows = [
        f"{flight},{day} {hour:02}:{k // 6:02}:{k % 6}0,{lat},{lon + k / 40}\n"
        for flight, hour, lat, lon in flights
        for k in range(30)
    ]
    Path(name).write_text("".join(["flight,time,lat,lon\n", *rows, "a0,,,\n"]))


def test_tracks_json_says_what_was_understood():
    write_flights()
    shown = json.loads(command("tracks", "flights.csv", "--json"))
    assert shown["ids"] == ["a0", "a1", "a2", "a3", "lone"]
    assert (shown["start"], shown["end"]) == ("2024-01-31T06:00:00Z", "2024-01-31T12:04:50Z")
    assert (shown["lat"], shown["lon"]) == ([40, 50.06], [1, 10.725])
    assert shown["columns"] == {"id": "flight", "time": "time", "lat": "lat", "lon": "lon"}
    assert shown["dropped"] == {"missing_position": 1}


@pytest.mark.parametrize("name", ["tracks", "init"])
def test_dropped_rows_are_never_silent(name):
    write_flights()
    assert "Dropped 1 row with no position" in command(name, "flights.csv")


def test_a_scenario_from_nothing_runs():
    command("init")
    assert 0 < mean_nees() < 8


def test_a_scenario_is_overwritten_only_when_asked():
    Path("scenario.yaml").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        command("init")
    assert Path("scenario.yaml").read_text() == "mine"
    command("init", "--overwrite")
    assert read_scenario(Path("scenario.yaml")).radars


def test_the_trajectory_file_is_never_overwritten():
    write_flights()
    with pytest.raises(InputError, match="itself"):
        command("init", "flights.csv", "--out", "flights.csv", "--overwrite")


def test_the_busy_place_and_time_are_chosen():
    write_flights("all [1], #2.csv")
    command("init", "all [1], #2.csv", "--out", "study/a.yaml")
    assert "../all [1], #2.csv" in Path("study/a.yaml").read_text(encoding="utf-8")
    recorded = read_scenario(Path("study/a.yaml")).recorded
    assert (round(recorded.origin[0]), recorded.start.hour) == (50, 12)
    assert 0 < mean_nees("study/a.yaml") < 8


@pytest.mark.parametrize("earlier", [0, 6800], ids=["hours before", "just before"])
def test_a_scenario_does_not_open_with_a_long_wait(earlier):
    times = [earlier + t for t in (0, 10, 20)] + [7200 + t for t in range(0, 100, 10)]
    rows = [f"a,{1_700_000_000 + t},47,{8 + t % 100 / 400}\n" for t in times]
    Path("a.csv").write_text("".join(["id,time,lat,lon\n", *rows]))
    command("init", "a.csv")
    scenario = read_scenario(Path("scenario.yaml"))
    assert scenario.recorded.start.timestamp() - 1_700_000_000 in times
    assert RecordedTargets(scenario.recorded, scenario.scan_period).at(1)[0] == ("a",)


def test_reading_options_are_kept_in_the_scenario():
    write_flights(day="01/02/2024")
    options = ["--date-order", "dmy", "--time-zone", "+10:30", "--id", "1", "--max-gap", "1 min"]
    command("init", "flights.csv", *options)
    recorded = read_scenario(Path("scenario.yaml")).recorded
    assert (recorded.date_order, recorded.columns.id, recorded.max_gap) == ("dmy", "1", 60)
    assert 0 < mean_nees() < 8


@pytest.mark.parametrize(
    "text",
    [
        "t,x,y\n" + "".join(f"{t},{500_000 + 20 * t},6000000\n" for t in range(60)),
        "t,lat,lon\n0,50,1\n10,50,1\n",
        "t,lat,lon\n0.25,50,1\n0.75,50,1.001\n",
        "t,lat,lon\n" + "".join(f"{21600 * t},{10 + t},{-40 - t}\n" for t in range(9)),
    ],
    ids=["far from 0, 0", "at rest", "two fixes", "every six hours"],
)
def test_any_file_with_a_track_gives_a_scenario_that_runs(text):
    Path("a.csv").write_text(text)
    command("init", "a.csv")
    assert 0 < mean_nees() < 8
    command("init", "a.csv", "--search", "--overwrite")
    assert radarnet.run("scenario.yaml").held > 0.5


def test_a_search_scenario_from_nothing_finds_its_targets():
    command("init", "--search")
    assert radarnet.run("scenario.yaml", scans=60).held > 0.8


@pytest.mark.parametrize(
    ("speed", "turn_radius", "report_s"),
    [(8, 800, 30), (15, 60, 1), (220, 10_000, 5), (400, 2500, 0.5)],
    ids=["ships", "drones", "airliners", "fighters"],
)
def test_a_search_scenario_fits_its_traffic(speed, turn_radius, report_s):
    """Three targets circle throughout, and a fourth joins them near the end."""
    rows = []
    for n in range(4):
        for time in np.arange(140 if n == 3 else 0, 150) * report_s:
            place = turn_radius * (3 * 1j**n + np.exp(1j * (n + speed * time / turn_radius)))
            rows.append(f"t{n},{time},{place.real},{place.imag}\n")
    Path("a.csv").write_text("".join(["id,t,x,y\n", *rows]))
    command("init", "a.csv", "--search")
    scenario = read_scenario(Path("scenario.yaml"))
    assert scenario.sensing.max_speed == pytest.approx(speed, rel=0.1)
    assert 1 <= scenario.filter.max_acceleration / (speed**2 / turn_radius) < 7
    assert 1 <= scenario.sensing.arrivals_per_s * scenario.scans * scenario.scan_period < 3
    assert scenario.sensing.cutoff < 2 * turn_radius
    found = radarnet.run(scenario, scans=scenario.warmup + 40)
    assert found.held > 0.95
    assert found.false_tracks < 0.3


@pytest.mark.parametrize(
    ("speed", "gain", "reports", "moored"),
    [(9, -0.05, 12, 0), (3, 0.03, 20, 4)],
    ids=["slowing down", "leaving a harbour"],
)
def test_a_search_scenario_is_not_overconfident_of_ships_that_change_speed(
    speed, gain, reports, moored
):
    rows = []
    for n in range(2 + moored):
        for time in np.arange(reports) * 10:
            sailed = speed * time + gain * time**2 / 2 if n < 2 else 0
            place = np.exp(1j * n) * (150 * speed + 1j * sailed)
            rows.append(f"s{n},{time},{place.real},{place.imag}\n")
    Path("a.csv").write_text("".join(["id,t,x,y\n", *rows]))
    command("init", "a.csv", "--search")
    found = radarnet.run("scenario.yaml")
    assert 1.5 < found.nees < 5  # a moored ship's is below 2
    assert found.held > 0.95


@pytest.mark.skipif("RADARNET_SAMPLE_TRACKS" not in os.environ, reason="needs the real files")
def test_a_search_scenario_is_not_overconfident_of_a_real_ship():
    command("init", str(Path(os.environ["RADARNET_SAMPLE_TRACKS"], "formats/ais.nm4")), "--search")
    nees = [radarnet.run("scenario.yaml", seed=seed).nees for seed in range(1, 6)]
    assert 2 < sum(nees) / len(nees) < 5


def test_a_file_of_single_reports_is_refused_with_the_cause():
    Path("a.csv").write_text("mmsi,t,lat,lon\n1,0,50,1\n2,0,51,1\n")
    with pytest.raises(InputError, match="nothing to replay"):
        command("init", "a.csv")


@pytest.mark.skipif("RADARNET_SAMPLE_TRACKS" not in os.environ, reason="needs the real files")
@pytest.mark.parametrize("kind", ["opensky", "ais_noaa", "fr24", "sbs", "uav"])
def test_real_files_run_unedited_with_a_plausible_nees(kind):
    [file] = Path(os.environ["RADARNET_SAMPLE_TRACKS"]).glob(f"{kind}_*")
    command("init", str(file))
    assert 1 < mean_nees(scans=100) < 8
