"""One real use of every dependency. `make minimum` runs this on the oldest that are allowed."""

import os
from importlib.metadata import version

import httpx
import pytest
from distributed import LocalCluster
from minimum.pins import pins
from packaging.requirements import Requirement
from pettingzoo.test import parallel_api_test
from support import live, radarnet, radarnet_json, wait_for

import radarnet as package
from radarnet.monitor.api.read_routes import MAX_STREAMS


@pytest.fixture(scope="module")
def flights(tmp_path_factory):
    """A scenario about two aircraft over the Thames estuary, logged in local time."""
    folder = tmp_path_factory.mktemp("flights")
    rows = [
        f"a{n},2024-07-01 12:{k // 6:02}:{k % 6}0,{51.4 + n / 20},{k / 40}\n"
        for n in range(2)
        for k in range(60)
    ]
    (folder / "flights.csv").write_text("".join(["id,time,lat,lon\n", *rows]))
    radarnet("init", "flights.csv", "--time-zone=Europe/London", cwd=folder)
    return folder / "scenario.yaml"


def test_every_dependency_is_at_its_minimum():
    for pin in map(Requirement, pins()):
        assert version(pin.name) in pin.specifier, pin


def test_help():
    assert "compare" in radarnet("--help").stdout
    assert "--network" in radarnet("run", "--help").stdout


def test_both_worlds_run_compiled():
    assert not os.environ.get("NUMBA_DISABLE_JIT")
    assert 3 < package.run("three-radars", selector="team").nees < 5
    assert package.run("search", scans=80).held > 0.5


def test_an_encrypted_network_gives_the_same_digest():
    printed = radarnet("run", "three-radars", "--scans=30", "--network", "--secure").stdout
    assert package.run("three-radars", scans=30).digest in printed


def test_a_trajectory_file_in_degrees_and_local_time(flights):
    only_tzdata = {"PYTHONTZPATH": ""}
    command = ["tracks", flights.with_name("flights.csv"), "--time-zone=Europe/London"]
    assert radarnet_json(*command, env=only_tzdata)["start"] == "2024-07-01T11:00:00Z"
    assert package.run(flights, scans=40).position_rmse < 500


def test_the_monitor_answers_and_frees_its_streams(flights):
    with live(flights) as network, httpx.Client(timeout=60, trust_env=False) as client:

        def open_and_close():
            with client.stream("GET", f"{network.url}/api/v1/stream") as stream:
                return stream.is_success and any("event:" in line for line in stream.iter_lines())

        wait_for(lambda: network.state()["scan"], "the first scan")
        for path in ("/", "/docs", "/openapi.json", "/api/v1/history", "/api/v1/scenario"):
            assert network.request("GET", path).status_code == 200, path
        assert "radarnet_nees" in network.request("GET", "/metrics").text
        for rate, accepted in ((0.1, True), (2, False)):
            answer = network.request("POST", "/api/v1/faults", json={"kind": "loss", "rate": rate})
            assert answer.is_success == accepted and not answer.is_server_error
        ground = network.request("GET", "/api/v1/geography").json()["features"]
        assert {"airport", "land"} <= {feature["properties"]["kind"] for feature in ground}
        for _ in range(MAX_STREAMS + 6):
            wait_for(open_and_close, "a free stream")


def test_a_study_draws_its_figures(tmp_path):
    study = ["three-radars", "--selectors=random,team", "--runs=2", "--scans=25", "--workers=2"]
    assert "team" in radarnet("compare", *study, "--out", tmp_path).stdout
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert list(tmp_path.glob("*.pdf"))


def test_equilibria_are_solved():
    assert package.analyze("mixed-interests", 3, rounds=10).best_correlated is not None


def test_a_run_gives_tables_and_a_plot():
    result = package.run("three-radars", scans=25, keep=True)
    assert result.tables["metrics"].cost.tolist() == pytest.approx(result.cost)
    assert result.plot().axes


def test_the_environment_passes_pettingzoos_test():
    parallel_api_test(package.parallel_env("three-radars", values={"scans": 25}), 30)


def test_a_study_of_a_local_class_gives_the_same_numbers_on_dask():
    class First:
        def choose(self, view):
            return view.visible[: view.beams]

    study = "three-radars", [First], 2
    alone = {"n_workers": 1, "processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with LocalCluster(**alone, dashboard_address=None) as cluster:
        found = package.compare(*study, scans=25, scheduler=cluster.scheduler_address)
    assert found.to_frame().equals(package.compare(*study, scans=25, workers=1).to_frame())


def test_a_deployment_is_written(flights, tmp_path):
    radarnet("deploy", "compose", flights, "--secure", "--out", tmp_path)
    assert "radar-" in (tmp_path / "docker-compose.yml").read_text()
    assert (tmp_path / "image/tracks/flights.csv").exists()
