import csv
import dataclasses
import sqlite3
from contextlib import closing
from pathlib import Path

from scenes import scores

from radarnet.drivers.runs import prepare
from radarnet.monitor.recording.export import export
from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.views.live import Live


def test_faults_changes_and_crashes_are_recorded_and_exported(searched, tmp_path):
    with closing(Playback(searched[0])) as playback:
        export(playback, {"events": tmp_path / "events.csv"}, lambda *_: None)
    rows = list(csv.reader((tmp_path / "events.csv").read_text().splitlines()))
    assert [row[:5] for row in rows] == [
        ["scan", "time_s", "kind", "radar", "text"],
        ["40", "20.0", "fault", "", "partition-1 begins"],
        ["70", "35.0", "fault", "east", "crash-1 begins"],
        ["70", "35.0", "silent", "east", "east is down"],
        ["81", "40.5", "fault-end", "east", "crash-1 ends"],
        ["81", "40.5", "return", "east", "east is back"],
        ["100", "50.0", "change", "", "sharing: direct"],
        ["111", "55.5", "fault-end", "", "partition-1 ends"],
    ]
    assert rows[1][5] == "Nothing passes between west and the rest."


def test_a_radar_that_goes_silent_returns_or_restarts_is_told_once():
    live = Live(prepare("three-radars"), lockstep=False)
    for score in scores("three-radars", scans=14):
        reports = dict(score.reports)
        if score.scan in (1, 2, 5, 6, 7, 8, 11):  # late to join, silent, and late once
            del reports["r1"]
        if score.scan in (3, 9, 13):
            reports["r1"] = reports["r1"]._replace(rejoined=True)
        del reports["r3"]
        live.add(dataclasses.replace(score, reports=reports))
    assert [(event.scan, event.text) for event in live.events] == [
        (5, "r3 is silent"),
        (6, "r1 is silent"),
        (9, "r1 is back"),
        (13, "r1 starts afresh"),
    ]


def test_format_1_gives_its_faults_as_events(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript(Path(__file__).with_name("format-1.sql").read_text())
    with closing(Playback(tmp_path / "old.db")) as playback:
        assert playback.events() == [(2, "cut-1 begins", None, "fault", "Cut: r1 → all")]
