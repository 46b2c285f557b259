"""What `radarnet deploy` writes and refuses, and what `chaos` refuses. No engine is needed."""

import json
import os
import re
import shutil
import socket
import stat
import subprocess
import sys
from contextlib import contextmanager

import pytest
import yaml
from support import ROOT, Monitor, radarnet, skip_outside_ci

from radarnet.common.errors import InputError
from radarnet.common.scenario.expand import expand
from radarnet.deploy.folder import ensure_keys, write_folder
from radarnet.deploy.names import radar_service
from radarnet.deploy.schedule import read_schedule
from radarnet.drivers.catalogue import builtin_paths, load_scenario

from .samples import AWKWARD_IDS, users_scenario


def write(scenario, out, **options):
    options = {"stack": False, "secure": False, "lockstep": False, "overwrite": False} | options
    return yaml.safe_load(write_folder(load_scenario(scenario), out, **options).read_text())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_the_root_file_is_the_generators_output(tmp_path):
    (tmp_path / "deploy").mkdir()
    shutil.copy(ROOT / "deploy/Dockerfile", tmp_path / "deploy")
    radarnet("deploy", "compose", "airspace", "--checkout", "--out", tmp_path)
    assert (ROOT / "docker-compose.yml").read_text() == (
        tmp_path / "docker-compose.yml"
    ).read_text(), "run: radarnet deploy compose airspace --checkout --out . --overwrite"


@contextmanager
def root_monitor(volume, **variables):
    """The root file's monitor as a local process, with all its peers at an unused port of ours."""
    service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["monitor"]
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))

        def local(word):
            word = re.sub(r"\$\{(\w+):-(.*?)\}", lambda m: variables.get(m[1], m[2]), word)
            word = re.sub(r"[\w-]+:55\d\d$", f"127.0.0.1:{nobody.getsockname()[1]}", word)
            return word.replace("0.0.0.0:8000", "127.0.0.1:0").replace("/recordings", str(volume))

        command = [sys.executable, "-P", "-m", "radarnet.serve", *map(local, service["command"])]
        env = os.environ | {name: local(text) for name, text in service["environment"].items()}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as process:
            try:
                yield Monitor(*process.stdout.readline().split()[1].split("/#token="))
            finally:
                process.kill()


def test_the_root_monitors_token_outlives_it_with_recording_on_or_off(tmp_path, capfd):
    with root_monitor(tmp_path, RADARNET_RECORDING="off") as first:
        assert first.state()["recording"] is None
    assert {path.name: mode(path) for path in tmp_path.iterdir()} == {".token": 0o600}
    with root_monitor(tmp_path) as second:
        assert second.request("POST", "/api/v1/events", json={"text": "hi"}).status_code == 201
    assert second.token == first.token
    assert "newest 2,000,000,000 bytes" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("kind", "file"), [("compose", "docker-compose.yml"), ("stack", "stack.yml")]
)
def test_the_monitors_options_reach_a_generated_file(tmp_path, kind, file):
    flags = ["--record-limit=50 GB", "--allow-host=b.example", "--allow-host=a.example"]
    radarnet("deploy", kind, "ring", "--out", tmp_path, *flags)
    assert set(yaml.safe_load((tmp_path / file).read_text())["services"]["monitor"]["command"]) >= {
        "--record-limit=${RADARNET_RECORD_LIMIT:-50GB}",
        "--recording=${RADARNET_RECORDING:-on}",
        "--token-file=/recordings/.token",
        *flags[1:],
    }


def test_each_image_is_built_by_one_service_and_pulled_by_none(tmp_path):
    services = write(users_scenario(tmp_path), tmp_path / "out")["services"].values()
    built = [service["image"] for service in services if "build" in service]
    assert sorted(built) == sorted({service["image"] for service in services})
    assert {service["pull_policy"] for service in services} == {"build", "never"}


@pytest.mark.parametrize("name", ["fast-scan", "partition", "ring"])
def test_the_scenario_in_the_image_is_the_one_given(name, tmp_path):
    write(builtin_paths()[name], tmp_path)
    assert expand(load_scenario(tmp_path / "image/scenario/scenario.yaml")) == expand(
        load_scenario(name)
    )


def test_any_ids_get_distinct_valid_service_names():
    ids = [*AWKWARD_IDS, "monitor", "r_1", "r-1", "r--1", "雷", "达", "a" * 40, "a" * 41]
    ids.append(radar_service("R1").removeprefix("radar-"))
    names = set(map(radar_service, ids))
    assert len(names) == len(ids)
    assert all(re.fullmatch(r"radar-[a-z0-9-]{0,27}[a-z0-9]", name) for name in names)
    assert radar_service("west") == "radar-west"


def test_a_selector_brings_what_it_imports_and_nothing_else(tmp_path, caplog):
    scenario = users_scenario(tmp_path)
    with (tmp_path / "my rules/helper.py").open("a") as helper:
        helper.write("\ndef later():\n    import numpy, zmq, pytest, json\n")
    write(scenario, tmp_path / "out")
    copied = {path.name for path in (tmp_path / "out/image/scenario").rglob("*.py")}
    assert copied == {"rota.py", "helper.py"}
    assert "rota.py imports pytest, which" in caplog.text


def test_a_changed_scenario_gets_a_new_image_tag(tmp_path):
    scenario, out = users_scenario(tmp_path), tmp_path / "out"
    first = write(scenario, out)["x-service"]["image"]
    assert write(scenario, out, overwrite=True)["x-service"]["image"] == first
    own = out / "image/scenario/scenario.yaml"
    own.write_text(own.read_text().replace("scans: 30", "scans: 20"))
    assert write(own, out, overwrite=True)["x-service"]["image"] != first
    assert load_scenario(own).scans == 20


def test_keys_are_private_on_the_host_and_outside_the_image_and_git(tmp_path):
    write("three-radars", tmp_path, secure=True)
    files = list(tmp_path.glob("keys/*.key"))
    assert mode(tmp_path / "keys") == 0o700
    assert [mode(file) for file in files] == [0o644] * 5
    written = contents(tmp_path)
    for file in files:
        secret = json.loads(file.read_text())["secret"].encode()
        assert [path for path, content in written.items() if secret in content] == [file]
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    assert b"keys/" not in subprocess.check_output(["git", "status", "--short"], cwd=tmp_path)


def test_a_checkout_without_links_gives_the_image_the_package_and_nothing_else(tmp_path):
    """As git writes it with core.symlinks=false, and as an editable install maps it."""
    checkout, parts = tmp_path / "checkout", ["common", "deploy", "monitor", "node", "truth_server"]
    for part in ("radarnet", *parts):
        shutil.copytree(ROOT / part, checkout / part, symlinks=True)
    for part in parts:
        (checkout / "radarnet" / part).unlink()
        (checkout / "radarnet" / part).write_text(f"../{part}")
    shutil.copy(ROOT / "pyproject.toml", checkout)
    ensure_keys(expand(load_scenario("ring")), checkout / "deploy/keys")
    editable = "import radarnet.cli; radarnet.__path__ += ['.']; import radarnet.__main__ as m"
    command = ["deploy", "compose", "ring", "--secure", "--out=site"]
    subprocess.run(
        [sys.executable, "-c", f"{editable}; m.main()", *command], cwd=checkout, check=True
    )
    write("ring", tmp_path / "usual")

    def image(folder):
        return {p.relative_to(folder): data for p, data in contents(folder / "image").items()}

    assert image(checkout / "site") == image(tmp_path / "usual")


def test_keys_are_never_replaced(tmp_path):
    write("three-radars", tmp_path, secure=True)
    keys = contents(tmp_path / "keys")
    write("three-radars", tmp_path, secure=True, overwrite=True)
    assert contents(tmp_path / "keys") == keys
    everything = contents(tmp_path)
    with pytest.raises(InputError, match="keys for other radars or links"):
        write("five-radars", tmp_path, secure=True, overwrite=True)
    assert contents(tmp_path) == everything


def test_keys_for_hosts_need_a_folder_of_their_own(tmp_path):
    scenario = expand(load_scenario("three-radars"))
    ensure_keys(scenario, tmp_path / "keys")
    assert {mode(file) for file in tmp_path.glob("keys/*.key")} == {0o600}
    with pytest.raises(InputError, match="not empty"):
        ensure_keys(scenario, tmp_path)


def test_an_earlier_deployment_is_replaced_only_when_asked(tmp_path):
    write("three-radars", tmp_path)
    with pytest.raises(InputError, match="--overwrite"):
        write("ring", tmp_path)
    with pytest.raises(InputError, match="its own folder"):
        write("ring", tmp_path, stack=True, secure=True, overwrite=True)


@pytest.mark.parametrize("theirs", ["docker-compose.yml", "image/photo.png"])
def test_a_users_own_files_are_never_replaced(tmp_path, theirs):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("mine")
    with pytest.raises(InputError, match="choose another --out"):
        write("ring", tmp_path, overwrite=True)
    assert contents(tmp_path) == {tmp_path / theirs: b"mine"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--selector=optimal"], "centralised"),
        (["--scans=5"], "needs --lockstep"),
        (["--record-limit=10kB"], "too small"),
        (["--allow-host=http://radar.example"], "no scheme"),
        (["--checkout"], "no checkout"),
        (["--checkout", "--seed=9"], "as it is"),
    ],
)
def test_what_cannot_run_is_refused_before_anything_is_written(tmp_path, flags, cause):
    done = radarnet("deploy", "compose", "ring", "--out", tmp_path / "out", *flags, expect=2)
    assert cause in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_stack_always_has_keys_and_docker_accepts_it(tmp_path):
    scenario = users_scenario(tmp_path, AWKWARD_IDS)
    done = radarnet("deploy", "stack", scenario, "--out", tmp_path / "out")
    assert "0.0.0.0" in done.stdout
    if not shutil.which("docker"):
        skip_outside_ci("the docker command is not installed")
    command = ["docker", "stack", "config", "--compose-file", tmp_path / "out/stack.yml"]
    services = yaml.safe_load(subprocess.check_output(command))["services"].values()
    assert all("--keys=/run/secrets/keys" in service["command"] for service in services)
    assert len({service["secrets"][0]["source"] for service in services}) == len(AWKWARD_IDS) + 2
    assert {s["labels"].get("radarnet.radar") for s in services} == {None, *AWKWARD_IDS}


def test_chaos_without_an_engine_says_so(tmp_path):
    nowhere = {"DOCKER_HOST": f"unix://{tmp_path}/none.sock"}
    assert "no Docker engine" in radarnet("chaos", "kill", "r1", env=nowhere, expect=1).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "expected a list of faults"),
        ("- {action: kil, radar: r1}", "line 1.*did you mean 'kill'"),
        ("- {action: kill, radar: r1, for: -1}", "line 1.*for"),
        ("- {action: kill, radar: r1, during: 1}", "unknown key 'during'"),
        ("- {action: kill, radar: r1}\n- {action: pause, radar: r1, at: 9}", "line 2.*until 10 s"),
    ],
)
def test_a_bad_schedule_names_the_place_and_the_cause(tmp_path, text, cause):
    (tmp_path / "faults.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_schedule(tmp_path / "faults.yaml")


def test_an_image_has_a_readers_library_only_if_its_trajectory_file_needs_it(tmp_path):
    import pyais

    (tmp_path / "t.nmea").write_text(
        "".join(
            f"{1_700_000_000 + 60 * n} {sentence}\n"
            for n in range(3)
            for sentence in pyais.encode_dict({"type": 1, "mmsi": 1, "lat": 51 + n / 500, "lon": 1})
        )
    )
    for name, flags in (("plain", []), ("ais", [f"--set=recorded.file={tmp_path / 't.nmea'}"])):
        radarnet("deploy", "compose", "three-radars", "--out", tmp_path / name, *flags)
        project = (tmp_path / name / "image/package/pyproject.toml").read_text()
        assert ("pyais" in project) == (name == "ais")


def test_an_image_has_scipy_only_if_a_selector_imports_it(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import scipy.special\nclass Mine:\n    def choose(self, view): return []\n"
    )
    for name, selector in (("plain", "team"), ("own", f"{tmp_path}/mine.py:Mine")):
        radarnet("deploy", "compose", "ring", "--out", tmp_path / name, "--selector", selector)
        project = (tmp_path / name / "image/package/pyproject.toml").read_text()
        assert ("scipy" in project) == (name == "own")
