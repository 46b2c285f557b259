import dataclasses
import gc
import json
import sys
import threading

import numpy as np
import pytest
from scipy.stats import chi2

from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.recording.recorder import Recorder
from radarnet.monitor.recording.thread import MAX_WAITING, RecordingThread
from radarnet.monitor.scoring.snapshot import Snapshots
from radarnet.monitor.scoring.sums import added
from radarnet.monitor.views import history, link_history
from radarnet.monitor.views.history import nees_band
from radarnet.monitor.views.live import Live


@pytest.fixture(scope="module")
def first():
    simulator = Simulator(prepare("three-radars"))
    return simulator.scenario, simulator.step()


def at(score, scan, **changes):
    truth = score.truth._replace(tick=score.truth.tick._replace(scan=scan))
    return dataclasses.replace(score, truth=truth, **changes)


def test_memory_is_flat_once_the_history_is_full(first, monkeypatch):
    monkeypatch.setattr(history, "MAX_POINTS", 64)
    monkeypatch.setattr(link_history, "MAX_SAMPLES", 16)
    scenario, score = first
    live, blocks = Live(scenario, lockstep=False), []
    for scan in range(1, 4097):
        live.add(at(score, scan))
        if scan % 2048 == 0:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert blocks[1] - blocks[0] < 200
    assert live.series(None).scan == list(range(4033, 4097))
    assert live.whole_series(None).scan == [*range(1, 4096, 128), 4096]


def test_the_living_figures_leave_out_the_radars_that_are_not_alive(first):
    scenario, score = first
    live = Live(scenario, lockstep=False)
    live.add(score)
    assert live.state(None, None, None).living.cost is None
    live.set_heard(True, frozenset(["r1", "r3"]))
    living, both = live.state(None, None, None).living, added(score.sums[::2])
    found = living.cost, living.position_rmse, living.nees
    assert found == pytest.approx((both.cost, both.position_rmse, both.nees))


def test_a_radar_outlives_one_missed_report_and_keeps_its_counters(first):
    scenario, score = first
    live, alive = Live(scenario, lockstep=False), []
    live.set_heard(True, frozenset(score.reports))
    for scan in (1, 2, 3):
        live.add(at(score, scan, reports=score.reports if scan == 1 else {}))
        alive.append(live.state(None, None, None).radars[0].alive)
    assert alive == [True, True, False]
    assert {link.sent for link in live.state(None, None, None).links} == {1}


def test_a_late_yardstick_is_sent_again_from_its_scan(first):
    scenario, score = first
    live = Live(scenario, lockstep=False)
    for scan in (1, 2, 3):
        live.add(at(score, scan))
    sent = live.series_revision
    assert live.series(None, sent).scan == []
    live.history.add_yardstick(2, [(1, 1), (2, 5), (3, 7)])
    news = json.loads(live.series(None, sent).model_dump_json())
    assert (news["scan"], news["yardstick"]) == ([2, 3], [6, None])
    assert news["yardstick_gospa"] == [5, None]


def test_figures_that_are_not_finite_go_out_as_null(first):
    scenario, score = first
    live = Live(scenario, lockstep=False)
    endless = score.total._replace(cost=np.inf, nees_sum=np.nan)
    live.add(at(score, 1, sums=[endless] * 3, total=endless))
    for answer in (live.state(None, "t1", None), live.series(None)):
        json.loads(answer.model_dump_json(), parse_constant=pytest.fail)


@pytest.mark.parametrize("targets", [1, 5, 200])
def test_the_nees_band_is_the_chi_square_interval(targets):
    exact = chi2.ppf([0.025, 0.975], 4 * targets) / targets
    assert nees_band(targets) == pytest.approx(exact, abs=0.04)


def test_a_stalled_disk_costs_scans_of_the_recording_and_no_time(first, tmp_path, monkeypatch):
    scenario, score = first
    disk = threading.Event()
    monkeypatch.setattr(Recorder, "add_snapshot", lambda *_: disk.wait())
    thread = RecordingThread(tmp_path / "run.db", scenario, lockstep=False)
    for _ in range(MAX_WAITING + 10):
        thread.add_snapshot(Snapshots(scenario).take(score))
    disk.set()
    thread.close()
    assert thread.skipped in (9, 10)
