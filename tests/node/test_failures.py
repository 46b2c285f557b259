"""A selector that fails in a real-time network."""

from support import live, wait_for

from radarnet.node.failures import Failures

FRAGILE = """
from pathlib import Path

class Fragile:
    def choose(self, view):
        if Path(__file__).with_name("broken").exists():
            raise ValueError("<b>out of order</b>")
        return view.visible[:1]
"""
STUCK = """
import threading
from pathlib import Path

class Stuck:
    def choose(self, view):
        Path(__file__).with_name("choosing").touch()
        threading.Event().wait()
"""


def test_the_rest_doubles_up_to_a_minute_and_is_forgotten_after_a_good_one():
    failures, scan, rests, news = Failures(0.5), 1, [], []
    for _ in range(9):
        news.append(failures.note("broken", scan))
        rests.append(failures.rest_s)
        while failures.cause_at(scan):
            scan += 1
    assert rests == [1, 2, 4, 8, 16, 32, 60, 60, 60]
    assert news == [True] * 7 + [False] * 2
    assert failures.note("again", scan + 121)
    assert failures.rest_s == 1


def test_another_error_is_news_and_the_same_in_another_scan_is_not():
    failures = Failures(1.0)
    for _ in range(7):
        failures.note("scan 1: KeyError", 1)
    assert not failures.note("scan 62: KeyError", 62)
    assert failures.cause_at(62) == "scan 1: KeyError"
    assert failures.note("scan 123: OSError", 123)
    assert failures.cause_at(123) == "scan 123: OSError"


def test_a_selector_that_keeps_failing_recovers_only_after_a_good_minute():
    failures = Failures(1.0)
    for _ in range(7):
        failures.note("broken", 1)
    assert [scan for scan in range(62, 300) if failures.note_success(scan)] == [122]


def test_it_takes_down_its_own_radar_alone_which_comes_back_and_can_be_switched(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(FRAGILE)

    def switch(network, selector):
        change = {"radar": "r2", "selector": selector}
        assert network.request("POST", "/api/v1/changes", json=change).status_code == 204
        wait_for(lambda: network.state()["radars"][1]["selector"] == selector, selector)

    def scan_with_beams():
        state = network.state()
        return state["radars"][1]["alive"] and state["radars"][1]["beams"] and state["scan"]

    with live("three-radars", f"--set=radars.r2.selector={tmp_path}/mine.py:Fragile") as network:
        (tmp_path / "broken").touch()
        error = network.wait_told("r2's selector fails")
        assert error["kind"] == "error" and "out of order" in error["detail"]
        wait_for(lambda: network.alive() == {"r1": True, "r2": False, "r3": True}, "r2 alone down")
        assert "mine.py:Fragile" in network.request("GET", "/api/v1/selectors").json()["selectors"]
        switch(network, "team")
        worked_in = wait_for(scan_with_beams, "r2 to run team")
        switch(network, "mine.py:Fragile")
        network.wait_told("r2's selector fails", after=worked_in)
        wait_for(lambda: not network.alive()["r2"], "r2 to go down again")
        (tmp_path / "broken").unlink()
        wait_for(scan_with_beams, "r2 to start again by itself")
    log = capfd.readouterr().err
    assert "ValueError: <b>out of order</b> (line 7); this radar starts again in 1 s" in log
    assert log.count("radar r2: its selector works again") == 2


def test_a_radar_that_restarts_with_a_broken_file_shows_each_error_and_ends_no_other(tmp_path):
    (file := tmp_path / "mine.py").write_text(FRAGILE)
    with live("three-radars", f"--set=radars.r2.selector={file}:Fragile") as network:

        def is_told(words):
            return words in network.request("GET", "/api/v1/events").text

        network.wait_all_alive()
        file.write_text("raise OSError('no weights')")
        network.process("--id=r2").kill()
        wait_for(lambda: is_told("no weights"), "the first error")
        file.write_text("import half_written")
        wait_for(lambda: is_told("half_written"), "the second error")
        assert network.launcher.poll() is None


def test_a_signal_during_a_choice_ends_the_radar_and_blames_no_selector(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(STUCK)
    with live("three-radars", f"--set=radars.r2.selector={tmp_path}/mine.py:Stuck") as network:
        wait_for((tmp_path / "choosing").exists, "r2 to choose")
        (radar := network.process("--id=r2")).terminate()
        wait_for(lambda: not radar.is_running(), "r2 to end")
    assert "SystemExit" not in (log := capfd.readouterr().err) and "Signalled" not in log
