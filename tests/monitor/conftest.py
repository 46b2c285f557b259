import json
import socket

import pytest
from support import radarnet_json

from radarnet import run

SENSOR = {"beams": 2, "sigma_range": 15, "sigma_azimuth": 0.002}


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """A scenario whose names would run in a browser or a spreadsheet that took them for code."""
    markup = "<img src=x onerror=alert(1)>"
    scenario = {
        "name": "<script>alert(2)</script>",
        "scans": 60,
        "selector": "lc-brd",
        "radars": [
            {"id": "r1", "position": [-8000, 0], **SENSOR},
            {"id": "r2", "position": [8000, 0], **SENSOR},
            {"id": markup, "position": [0, 9000], **SENSOR},
        ],
        "targets": [
            {"id": "=1+1", "position": [-2000, 4000], "velocity": [5, 0], "repeat_every": 80},
            {"id": 'a,"b"\\', "position": [2000, 4000], "velocity": [0, 5], "repeat_every": 90},
            {"id": "__proto__", "position": [0, 6000], "velocity": [-5, 0], "repeat_every": 70},
        ],
    }
    path = tmp_path_factory.mktemp("hostile") / "hostile.json"
    path.write_text(json.dumps(scenario))
    return path


@pytest.fixture(scope="session")
def recorded(hostile):
    """A recording of it with a cut in scans 20 to 40, and what the run printed."""
    cut = {"kind": "cut", "id": "@cut", "from": "r1", "to": "r2", "start": 20, "end": 40}
    scenario = hostile.with_name("cut.json")
    scenario.write_text(json.dumps(json.loads(hostile.read_text()) | {"faults": [cut]}))
    path = hostile.with_name("run.db")
    return path, radarnet_json("run", scenario, "--record", path)


@pytest.fixture(scope="session")
def searched(tmp_path_factory):
    """A recording of `search` in thick clutter, with a partition and a crash, and its figures."""
    path = tmp_path_factory.mktemp("search") / "search.db"
    faults = [
        {"kind": "partition", "groups": [["west"]], "start": 40, "end": 110},
        {"kind": "crash", "radar": "east", "start": 70, "end": 80},
    ]
    changes = [{"sharing": "direct", "start": 100}]
    values = {"faults": faults, "changes": changes, "warmup": 20, "sensing.clutter_per_km2": 0.01}
    return path, run(
        "search",
        scans=130,
        values=values | {"sensing.cutoff": 150, "origin": [51.5, 0.5]},
        record=path,
    )


@pytest.fixture
def nobody():
    """An address of ours at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
