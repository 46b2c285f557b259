from contextlib import closing

from support import live

from radarnet.monitor.recording.playback import Playback
from radarnet.monitor.views.replay import Replay


def test_a_mark_reaches_the_charts_and_the_recording(tmp_path):
    mark = {"text": "<b>container</b> killed", "radar": "r2", "kind": "error", "detail": "a\nb"}
    with live("three-radars", "--record", tmp_path / "run.db") as network:
        assert network.request("POST", "/api/v1/events", json=mark, headers={}).status_code == 401
        unknown = network.request("POST", "/api/v1/events", json=mark | {"radar": "r9"})
        assert (unknown.status_code, "r9" in unknown.text) == (422, True)
        made = network.request("POST", "/api/v1/events", json=mark).json()
        assert made == mark | {"scan": made["scan"]}
        assert made in network.request("GET", "/api/v1/events").json()["events"]
        short = {key: value for key, value in made.items() if key != "detail"}
        assert short in network.request("GET", "/api/v1/history").json()["events"]
    with closing(Playback(tmp_path / "run.db")) as playback:
        assert made in [event.model_dump() for event in Replay(playback).events]
