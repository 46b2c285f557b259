import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from scenes import radar, scene, searching, target, traffic
from support import radarnet, radarnet_json
from wireshark import assert_same_tracks, decoded, rows_of

from radarnet import run

MIDNIGHT = 1_700_006_400


def exported(scenario, folder):
    run(scenario, record=folder / "run.db")
    printed = radarnet_json("export", folder / "run.db", "--asterix", folder / "run.pcap")
    return printed, decoded(folder / "run.pcap"), rows_of(folder / "run.db")


def test_tshark_decodes_a_search_to_its_tracks_with_their_starts_and_ends(tmp_path):
    scenario = searching(
        sensing={"clutter_per_km2": 0.005},
        targets=traffic(3),
        scans=30,
        origin=[-17.0, 179.95],  # so that tracks lie on both sides of the date line
    )
    printed, records, rows = exported(scenario, tmp_path)
    assert_same_tracks(records, rows)
    assert {record["080_CNF"] for record in records} == {0, 1}
    assert {record["105_LON"] > 0 for record in records} == {False, True}
    last = {(record["010_SIC"], record["040"]): record for record in records}
    assert [r for r in records if r["080_TSE"]] == [r for r in records if r in last.values()]
    assert min(record["070"] for record in last.values()) < 30
    assert max(record["500_ATV_X"] for record in records) == 63.75
    assert (printed["rows"], printed["left_out"]) == ({"asterix": len(rows)}, {})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.db", "run.pcap"]


def test_tracks_cross_midnight_and_radarnet_reads_them_back(tmp_path):
    lines = [
        f"p{n},{MIDNIGHT + t},{41 + n / 100},{2 + t / 1000}" for n in range(40) for t in (-4, 0, 4)
    ]
    (tmp_path / "planes.csv").write_text("\n".join(["id,time,lat,lon", *lines]))
    scenario = scene(
        radars=[radar("a"), radar("b", (5000, 0))],
        targets=[],
        recorded={"file": str(tmp_path / "planes.csv")},
        faults=[{"kind": "crash", "radar": "b", "start": 3, "end": 4}],
        scan_period=1,
        scans=6,
    )
    _, records, rows = exported(scenario, tmp_path)
    assert_same_tracks(records, rows)
    assert sorted({record["070"] for record in records}) == [0, 1, 2, 86_397, 86_398, 86_399]
    assert [record["time"] for record in records] == [time for _, time, _, _ in rows]
    assert any("080_CST" in record for record in records)
    assert 1300 < max(record["bytes"] for record in records) <= 1400
    read = radarnet_json("tracks", tmp_path / "run.pcap")
    assert set(read["ids"]) == {f"0/{sic}:{n}" for sic in (1, 2) for n in range(1, 41)}
    assert (read["start"], read["end"]) == ("2023-11-14T23:59:57Z", "2023-11-15T00:00:02Z")
    # A track's first measurement may move it further than anything flies.
    assert read["fixes"] + read["dropped"].get("jump", 0) == len(records)
    assert read["lat"] == pytest.approx([41, 41.39], abs=0.02)


def test_a_recording_of_format_1_is_exported_with_csv_beside_it(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript((Path(__file__).parents[1] / "recording/format-1.sql").read_text())
    arguments = "--asterix", tmp_path / "old.pcap", "--tables", "tracks"
    rows = radarnet_json("export", tmp_path / "old.db", *arguments)["rows"]
    assert rows["asterix"] == rows["tracks"]
    assert_same_tracks(decoded(tmp_path / "old.pcap"), rows_of(tmp_path / "old.db"))


def test_the_command_says_what_it_left_out(tmp_path):
    run(scene(targets=[target(position=(5e6, 0))], scans=3), record=tmp_path / "run.db")
    printed = radarnet("export", tmp_path / "run.db", "--asterix", tmp_path / "run.pcap").stdout
    assert "item 100 cannot hold positions beyond ±4,194 km: 3" in printed
    assert ["100_X" in record for record in decoded(tmp_path / "run.pcap")] == [False] * 3


@pytest.mark.parametrize(
    ("name", "flags", "sql", "cause"),
    [
        ("run.pcap", [], "", "already exists"),
        ("run.pcap", ["--overwrite"], "DELETE FROM arrays WHERE scan = 30", "damaged"),
        ("run.pcap", ["--overwrite"], "UPDATE scans SET utc_s = 5e9", "1970 to 2106"),
        ("run.db", ["--overwrite"], "", "the recording itself"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(recorded, tmp_path, name, flags, sql, cause):
    with closing(sqlite3.connect(shutil.copy(recorded[0], tmp_path / "run.db"))) as db:
        db.executescript(sql)
    (tmp_path / "run.pcap").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = radarnet("export", tmp_path / "run.db", "--asterix", tmp_path / name, *flags, expect=2)
    assert cause in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
