import shutil
import socket
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT, radarnet, radarnet_json

import radarnet as package
from radarnet.drivers.catalogue import builtin_paths


def test_run_prints_the_contracts_keys():
    result = radarnet_json("run", "three-radars", "--scans", 25, "--seed", 3)
    assert len(result["cost"]) == 25
    assert result["mean_cost"] == pytest.approx(sum(result["cost"][20:]) / 5)
    assert {"position_rmse", "nees", "digest"} <= set(result)
    assert {"from", "to", "sent", "delivered", "dropped", "bytes"} <= set(result["links"][0])


def test_a_run_shorter_than_its_warmup_says_what_it_averaged():
    done = radarnet("run", "three-radars", "--scans", 5)
    assert "cover every scan" in done.stderr
    assert "mean cost" in done.stdout


@pytest.mark.parametrize("name", builtin_paths())
def test_every_built_in_runs(name):
    assert package.run(name, scans=3).scenario == name


def test_a_built_in_can_be_listed_copied_and_checked(tmp_path):
    assert "three-radars" in radarnet("scenarios").stdout
    radarnet("scenarios", "ring", "--out", tmp_path / "mine.yaml")
    assert radarnet_json("check", tmp_path / "mine.yaml")["links"] == 6
    assert (
        "exists" in radarnet("scenarios", "ring", "--out", tmp_path / "mine.yaml", expect=2).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "three-radar"], "did you mean 'three-radars'"),
        (["check", "."], "cannot read it"),
        (["run", "ring", "--scans", "0"], "scans: should be greater"),
        (["run", "ring", "--set", "radars.r1.sigma_range=-1"], "radars[0].sigma_range"),
        (["run", "ring", "--selector", "optimal", "--set", "radars.*.beams=9"], "too large"),
        (["serve", "radar", "ring", "--id", "r1", "--truth", "127.0.0.1:1"], "--peer"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, cause):
    done = radarnet(*arguments, expect=2)
    assert cause in done.stderr
    assert not done.stdout


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert f"port {port}" in radarnet("up", "--port", port, expect=2).stderr


def test_help_imports_nothing_heavy():
    imports = radarnet("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "zmq", "fastapi", "scipy", "docker", "rich", "yaml"}


def test_the_public_names_are_these():
    assert [getattr(package, name).__name__ for name in package.__all__] == [
        *("Analysis", "Comparison", "InputError", "RadarnetError", "RunResult", "Scenario"),
        *("Selector", "Simulation", "View", "analyze", "compare", "load_scenario"),
        *("open_recording", "parallel_env", "run"),
    ]


def test_an_installed_copy_runs_beside_a_users_common_and_node(tmp_path):
    """From a git URL, by way of the wheel that pip builds."""

    def call(*command, cwd=tmp_path):
        return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout

    copy, venv, work = tmp_path / "copy", tmp_path / "venv", tmp_path / "work"
    unwanted = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, copy, symlinks=True, ignore=unwanted)
    pip = [sys.executable, "-m", "pip"]
    call("git", "init", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call("git", "-c", "user.name=t", "-c", "user.email=t@test", "commit", "-m.", cwd=copy)
    requirement = f"git+{copy.as_uri()}"
    call(sys.executable, "-m", "venv", "--without-pip", venv)
    call(*pip, "--python", venv / "bin/python", "install", "--no-deps", requirement)
    shutil.rmtree(copy)
    # The dependencies are borrowed. This brings no .pth file along, so not the checkout.
    [site] = venv.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    (work / "node").mkdir(parents=True)
    for trap in ("common.py", "node/__init__.py", "monitor.py"):
        (work / trap).write_text("raise SystemExit('shadowed')")
    digest = package.run("three-radars").digest
    # With the checkout's cache. The image's build shows that an installed copy compiles.
    assert digest in call(venv / "bin/radarnet", "run", "three-radars", "--network", cwd=work)
    script = "import radarnet; print(radarnet.__file__, radarnet.run('three-radars').digest)"
    file, found = call(venv / "bin/python", "-c", script, cwd=work).split()
    assert (file, found) == (str(site / "radarnet" / "__init__.py"), digest)
    assert (site / "radarnet" / "monitor" / "static" / "index.html").exists()
