"""CAT062 as tshark decodes it, and a check of that against a recording's tracks."""

import json
import shutil
import subprocess
from contextlib import closing

import numpy as np
import pytest
from support import skip_outside_ci

from radarnet.common.geo import project
from radarnet.monitor.recording.playback import Playback


def decoded(capture):
    """A dict for each record, as {"100_X": 1.5, ...}, with its packet's `time` and `bytes`."""
    if not shutil.which("tshark"):
        skip_outside_ci("tshark is not installed")
    checks = ["-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"]
    command = ["tshark", "-n", "-r", capture, *checks, "-T", "json", "--no-duplicate-keys"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "_ws.malformed" not in text and "_ws.expert" not in text
    records = []
    for packet in json.loads(text):
        layers = packet["_source"]["layers"]
        assert layers["asterix"]["asterix.category"] == "62"
        shared = {
            "time": float(layers["frame"]["frame.time_epoch"]),
            "bytes": int(layers["asterix"]["asterix.length"]),
        }
        messages = layers["asterix"]["asterix.message"]
        for message in messages if isinstance(messages, list) else [messages]:
            records.append(shared | dict(_leaves(message)))
    return records


def _leaves(tree):
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _leaves(value)
        elif name.startswith("asterix.062") and value:
            name = name.removeprefix("asterix.062_").removeprefix("V1_19_").removesuffix("_VALUE")
            yield name, float.fromhex(value) if value.startswith("0x") else float(value)


def rows_of(recording):
    """(snapshot, its time, the radar's place, the track's row) for each track of each scan."""
    with closing(Playback(recording)) as playback:
        period = playback.setting.scan_period_s
        return [
            (snapshot, snapshot.utc_s or snapshot.scan * period, radar, row)
            for snapshot in playback.snapshots()
            for radar, own in enumerate(snapshot.tracks)
            for row in range(len(own.names))
        ]


def assert_same_tracks(records, rows):
    """One for one, to half of each item's step."""
    assert len(records) == len(rows) > 0
    numbers, names = {}, {}
    for record, (snapshot, time, radar, row) in zip(records, rows, strict=True):
        own = snapshot.tracks[radar]
        assert (record["010_SAC"], record["010_SIC"]) == (0, radar + 1)
        assert record["070"] == pytest.approx(time % 86_400, abs=1 / 256)
        assert record["080_CNF"] == (not own.confirmed[row])
        assert record.get("080_CST", 0) == (snapshot.radars[radar].status != "up")
        assert record["080_SIM"] == 1
        x, P = own.states[row], own.covariances[row]
        sigma = np.sqrt(P.diagonal())
        assert _near(record, ["100_X", "100_Y"], x[:2], 0.5)
        assert _near(record, ["185_VX", "185_VY"], x[2:], 0.25)
        assert _near(record, ["500_APC_X", "500_APC_Y"], sigma[:2], 0.5)
        assert _near(record, ["500_COV"], np.sign(P[0, 1]) * np.sqrt(abs(P[0, 1])), 0.5)
        assert _near(record, ["500_ATV_X", "500_ATV_Y"], np.minimum(sigma[2:], 63.75), 0.25)
        assert ("105_LAT" in record) == bool(snapshot.origin)

        name, number = (radar, own.names[row]), (radar, record["040"])
        assert record["080_TSB"] == (number not in names)
        assert names.setdefault(number, name) == name
        before = numbers.get((snapshot.scan - 1, name), number)
        assert before == numbers.setdefault((snapshot.scan, name), number)
    if origin := rows[0][0].origin:
        places = project(origin, *np.array([(r["105_LAT"], r["105_LON"]) for r in records]).T)
        true = [snapshot.tracks[radar].states[row, :2] for snapshot, _, radar, row in rows]
        assert np.abs(places - true).max() < 0.31


def _near(record, fields, values, step):
    return np.abs(np.array([record[field] for field in fields]) - values).max() <= step / 2 + 1e-9
