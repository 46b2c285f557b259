from contextlib import closing

from support import live

from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.views.replay import Replay


def test_a_mark_reaches_the_charts_and_the_recording(tmp_path):
    mark = {"text": "<b>container</b> killed", "radar": "r2"}
    with live("three-radars", "--record", tmp_path / "run.db") as network:
        assert network.request("POST", "/api/v1/events", json=mark, headers={}).status_code == 401
        unknown = network.request("POST", "/api/v1/events", json=mark | {"radar": "r9"})
        assert (unknown.status_code, "r9" in unknown.text) == (422, True)
        made = network.request("POST", "/api/v1/events", json=mark).json()
        assert made == mark | {"scan": made["scan"]}
        for path in ("events", "history"):
            assert network.request("GET", f"/api/v1/{path}").json()["events"] == [made]
    with closing(Playback(tmp_path / "run.db")) as playback:
        assert [event.model_dump() for event in Replay(playback).series(None).events] == [made]
