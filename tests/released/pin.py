"""Writes the folder that pins a release. Run it once, with that release's Python:

PYTHONPATH=tests python tests/released/pin.py tests/released/VERSION

Before that, give the folder a user's `program.py` and an `every-key.yaml` for what is new.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import surface
from support import live, radarnet, wait_for

import radarnet as package
from radarnet import compare

PAPERS = "three-radars many-targets five-radars fast-scan partial-view shared-interests"
PAPERS += " mixed-interests ring"
SELECTORS = "standalone,random,lc-brd,epsilon-lc-brd,regret-matching,team,optimal"
SEEDS = 2


def write_files(folder):
    """The scenarios and the recordings, and what the release exports from each recording."""
    shutil.copy(Path(package.__file__).parent / "scenarios/search.yaml", folder)
    (folder / "tracks.csv").write_text(surface.TRACKS)
    radarnet("init", "tracks.csv", "--search", "--out=init-tracks.yaml", cwd=folder)
    radarnet("init", "--search", "--out=init.yaml", cwd=folder)
    with tempfile.TemporaryDirectory() as scratch:  # a recording keeps its trajectory file's path
        shutil.copytree(folder, scratch, dirs_exist_ok=True)
        radarnet("run", "every-key.yaml", f"--record={folder / 'run.db'}", cwd=scratch)
    with live("search", f"--record={folder / 'live.db'}") as network:
        network.request("POST", "/api/v1/faults", json={"kind": "cut", "from": "west"})
        network.request("POST", "/api/v1/changes", json={"radar": "east", "selector": "random"})
        network.request("POST", "/api/v1/events", json={"text": "antenna swapped", "radar": "west"})
        network.wait_scans(4)
        network.request("POST", "/api/v1/clock", json={"paused": True})
        wait_for(
            lambda: network.request("GET", "/api/v1/history").json()["yardstick"][-1], "yardstick"
        )
        (folder / "saved-live.yaml").write_text(network.request("GET", "/api/v1/scenario").text)
    printed = subprocess.check_output([sys.executable, "-B", folder / "program.py"])
    (folder / "program.json").write_bytes(printed)
    for name in ("run", "live"):
        radarnet("export", f"{name}.db", cwd=folder)


def write_surface(folder):
    with tempfile.TemporaryDirectory() as scratch:
        words = {
            "python": surface.python_names(),
            "flags": surface.flags(),
            "scenario": surface.scenario_keys(),
            "commands": surface.command_keys(Path(scratch)),
            "http": surface.http_names(),
        }
    _write(folder / "surface.json", {part: sorted(set(found)) for part, found in words.items()})


def write_costs(folder):
    studies = {name: compare(name, SELECTORS, SEEDS).results for name in PAPERS.split()}
    costs = {name: {r.selector: r.mean_cost for r in found} for name, found in studies.items()}
    _write(folder / "costs.json", {"seeds": SEEDS, "mean_cost": costs})


def _write(path, value):
    path.write_text(json.dumps(value, indent=1) + "\n")


if __name__ == "__main__":
    for write in (write_files, write_surface, write_costs):
        write(Path(sys.argv[1]).absolute())
