"""The compiled kernel: its cache, its checks, and who does without it."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from scenes import EVERY_FAULT
from support import ROOT, radarnet, radarnet_json

LEAF = """
from radarnet.common import kernel

@kernel.inner
def factor():
    return {}
"""
CALLER = """
from radarnet.common import kernel
from radarnet.common.leaf import factor

@kernel.entry
def scaled(x: float) -> float:
    return factor() * x

kernel.load()
print(scaled(10.0))
"""


@pytest.fixture
def package(tmp_path):
    """The kernel's machinery, with a kernel of two small files."""
    common = tmp_path / "radarnet" / "common"
    shutil.copytree(ROOT / "common/kernel", common / "kernel", ignore=lambda *_: ["__pycache__"])
    shutil.copy(ROOT / "common/arrays.py", common)
    for folder in (common, common.parent):
        (folder / "__init__.py").touch()
    (common / "leaf.py").write_text(LEAF.format(2))
    (common / "caller.py").write_text(CALLER)
    return common


def answer_and_compiles(package, **environment):
    env = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    env |= {"XDG_CACHE_HOME": str(package.parents[1] / "home"), **environment}
    command = [sys.executable, "-B", "-c", "import radarnet.common.caller"]
    done = subprocess.run(command, cwd=package.parents[1], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return float(done.stdout), "Compiling" in done.stderr


def test_it_compiles_once_and_again_when_any_of_its_files_changes(package):
    assert answer_and_compiles(package) == (20, True)
    assert answer_and_compiles(package) == (20, False)
    (package / "leaf.py").write_text(LEAF.format(3))
    assert answer_and_compiles(package) == (30, True)


def test_a_package_that_cannot_be_written_is_cached_at_home_and_damage_is_mended(package):
    (package / "kernel/__pycache__").touch()  # a file, since root writes in any folder
    assert answer_and_compiles(package) == (20, True)
    [kept] = package.parents[1].glob("home/radarnet-kernel/*/*.code")
    kept.write_bytes(kept.read_bytes()[:100])
    assert answer_and_compiles(package) == (20, True)
    assert answer_and_compiles(package) == (20, False)


def test_a_zeroed_block_of_machine_code_is_only_a_miss(package):
    assert answer_and_compiles(package) == (20, True)
    [kept] = package.glob("kernel/__pycache__/radarnet-kernel/*/*.code")
    code = bytearray(kept.read_bytes())
    code[600:1112] = bytes(512)
    kept.write_bytes(code)
    assert answer_and_compiles(package) == (20, True)
    assert answer_and_compiles(package) == (20, False)


def test_numbas_own_choice_of_cache_folders_does_no_harm(package):
    chosen = {"NUMBA_CACHE_LOCATOR_CLASSES": "InTreeCacheLocator"}
    assert answer_and_compiles(package, **chosen) == (20, True)
    assert answer_and_compiles(package, **chosen) == (20, False)


def test_without_numbas_private_parts_its_public_cache_serves_and_sees_changes(package):
    source = package / "kernel/cache.py"
    source.write_text(source.read_text().replace("CompileResult._rebuild", "CompileResult._gone"))
    assert answer_and_compiles(package)[0] == 20
    [kept] = package.glob("kernel/__pycache__/radarnet-kernel/**/*.nbc")
    written = kept.stat().st_mtime_ns
    assert (answer_and_compiles(package)[0], kept.stat().st_mtime_ns) == (20, written)
    (package / "leaf.py").write_text(LEAF.format(3))
    assert answer_and_compiles(package)[0] == 30


def test_it_runs_with_nowhere_to_keep_it(package):
    assert answer_and_compiles(package, NUMBA_CACHE_DIR=str(package / "leaf.py")) == (20, True)


def test_a_kernel_that_checks_its_bounds_is_cached_apart(package):
    assert answer_and_compiles(package) == (20, True)
    assert answer_and_compiles(package, NUMBA_BOUNDSCHECK="1") == (20, True)
    assert answer_and_compiles(package) == (20, False)


@pytest.mark.parametrize("world", [[], ["sensing={}", "radars.*.max_range=20 km", "filter=imm"]])
def test_python_finds_the_same_and_no_index_out_of_bounds(world):
    values = ["links=line", f"faults={json.dumps(EVERY_FAULT)}", *world]
    run = ["run", "three-radars", "--selector=team", "--scans=48", *(f"--set={v}" for v in values)]
    checked = radarnet_json(*run, env={"NUMBA_DISABLE_JIT": "1"})
    assert checked["cost"] == pytest.approx(radarnet_json(*run)["cost"], rel=1e-6)


def test_help_check_and_tracks_do_without_numba(tmp_path):
    (tmp_path / "t.csv").write_text("id,time,x,y\na,0,0,0\na,1,5,0\n")
    (tmp_path / "s.yaml").write_text(
        (ROOT / "radarnet/scenarios/three-radars.yaml")
        .read_text()
        .replace("lc-brd", f"{ROOT / 'examples/greedy.py'}:Greedy")
    )
    for command in (["--help"], ["check", "s.yaml"], ["tracks", "t.csv"]):
        imports = radarnet(*command, cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        assert "typer" in imports
        assert "numba" not in imports


def test_several_threads_can_start_their_first_runs_at_once():
    program = (
        "import radarnet; from concurrent.futures import ThreadPoolExecutor; run = radarnet.run\n"
        "digests = ThreadPoolExecutor(4).map(lambda _: run('ring', scans=3).digest, range(4))\n"
        "print(len(set(digests)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]) == b"1\n"
