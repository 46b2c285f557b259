"""Whole runs under `sensing`."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from scenes import DISTRIBUTED, EVERY_FAULT, radar, scene, scores, searching, target, traffic
from support import ROOT

from radarnet import InputError, analyze, run
from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Batch, Share, Summary, Tick
from radarnet.common.scenario.limits import MAX_TRACKS_OF_A_RADAR
from radarnet.drivers.runs import prepare
from radarnet.node.core import RadarCore

SAMPLES = os.environ.get("RADARNET_SAMPLE_TRACKS")
THREE = [radar("r1", (-8000, 0), 2), radar("r2", (8000, 0), 2), radar("r3", (0, 9000), 2)]
BUSY = searching(THREE, targets=traffic(), scans=200, warmup=60)


def test_team_holds_the_traffic_and_does_better_than_a_sweep_or_radars_alone():
    team, swept, alone = (run(BUSY, selector=s) for s in ("team", "random", "standalone"))
    assert team.held > 0.95
    assert team.false_tracks < 0.3
    assert team.gospa < min(swept.gospa, alone.gospa)
    assert not team.never_measured


@pytest.mark.skipif(not SAMPLES, reason="needs RADARNET_SAMPLE_TRACKS")
def test_team_holds_londons_aircraft():
    result = run(Path(SAMPLES, "london-search.yaml"))
    assert result.gospa < 390
    assert result.held > 0.97
    assert result.false_tracks < 0.3


@pytest.mark.parametrize(
    "selector",
    [*DISTRIBUTED[1:-1], f"{ROOT}/tests/released/0.1.0/selector.py:Thorough"],
    ids=lambda selector: selector[-15:],
)
def test_selectors_of_the_papers_world_run_beside_a_sweep(selector):
    result = run(BUSY, selector=selector, scans=110, values={"sensing.search_share": 0.4})
    assert result.search_share == pytest.approx(0.4, abs=0.03)
    assert result.held > 0.85


def test_every_radar_sweeps_its_share_and_asks_its_selector_in_every_scan(tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n"
        "    scan = 0\n"
        "    def choose(self, view):\n"
        "        self.scan += 1\n"
        "        assert view.scan == self.scan\n"
        "        return view.visible[:1] * view.beams\n"
    )
    watched = searching(THREE, targets=[target(velocity=(0, 0))], scans=140, process_noise=0)
    scans = scores(watched, selector=f"{tmp_path}/mine.py:Mine")[40:]
    for name in ("r1", "r2", "r3"):
        swept = sum(score.reports[name].beams == (None, None) for score in scans)
        assert swept == pytest.approx(30, abs=2)


def test_a_users_selector_can_choose_sectors(tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n"
        "    searches = True\n"
        "    def choose(self, view):\n"
        "        doubt = dict(zip(view.targets, view.existence))\n"
        "        sector = view.sectors[view.expected_finds.argmax()]\n"
        "        return [sector, *sorted(view.visible, key=doubt.get)][: view.beams]\n"
        "class Sly(Mine):\n"
        "    searches = False\n"
        "    def choose(self, view):\n"
        "        return ['sector 1']\n"
    )
    result = run(BUSY, selector=f"{tmp_path}/mine.py:Mine", scans=110)
    assert result.search_share == pytest.approx(0.5, abs=0.02)
    assert result.held > 0.85
    with pytest.raises(InputError, match="chose target 'sector 1'"):
        run(BUSY, selector=f"{tmp_path}/mine.py:Sly")


def test_processes_give_the_simulators_digest_under_every_fault_at_once():
    values = {"faults": EVERY_FAULT, "sharing": "relay", "filter": "imm"}
    values |= {"radars.r3.selector": "lc-brd"}
    here, there = (run(BUSY, scans=70, values=values, network=on) for on in (False, True))
    assert there.to_dict() == here.to_dict()


@pytest.mark.parametrize(
    "fault", [{"kind": "partition", "groups": [["r1"]]}, {"kind": "crash", "radar": "r1"}]
)
def test_the_targets_are_held_again_30_scans_after_a_fault(fault):
    def held(*faults):
        values = {"sharing": "relay", "faults": list(faults), "warmup": 149}
        return run(BUSY, scans=170, values=values).held

    assert held(fault | {"start": 60, "end": 120}) > held() - 0.05


def test_nothing_that_a_radar_receives_tells_of_the_truth(monkeypatch):
    frames = []

    def listen(method, as_frame):
        real = getattr(RadarCore, method)
        monkeypatch.setattr(
            RadarCore, method, lambda core, *a: frames.append(as_frame(*a)) or real(core, *a)
        )

    listen("predict", wire.encode)
    listen("share", wire.encode)
    listen("receive", lambda _, frame: frame.data)
    values = {
        "sharing": "relay",
        "faults": [{"kind": "crash", "radar": "r2", "start": 9, "end": 12}],
    }
    truths = [score.truth.states for score in scores(BUSY, scans=60, values=values)]
    assert {type(wire.decode(frame)) for frame in frames} == {Tick, Batch, Share, Summary}
    heard = b"".join(frames)
    assert b"secret" not in heard
    for number in np.concatenate(truths).ravel():
        assert number.tobytes() not in heard
        assert number.byteswap().tobytes() not in heard
    ticks = [m for m in map(wire.decode, frames) if isinstance(m, Tick)]
    assert {(tick.targets, len(tick.cues), len(tick.spare_cues)) for tick in ticks} == {((), 0, 0)}


def abreast(count, apart_m):
    return [target(f"t{n}", (-9000, 9000 + n * apart_m), (200, 0)) for n in range(count)]


HARD = {
    "crossing": [target("a", (-8000, 4000), (200, 100)), target("b", (-8000, 12_000), (200, -100))],
    "formation": abreast(4, 150),
    "overflight": [target(position=(-16_000, 0), velocity=(250, 0))],
    "on the radar": [target(position=(-8000, 0), velocity=(0, 0))],
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("filter_name", ["ekf", "imm"])
def test_hard_targets_are_held(name, filter_name):
    result = run(searching(targets=HARD[name], warmup=25, process_noise=1, filter=filter_name))
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.held > 0.9
    assert result.false_tracks < 0.3


def test_with_no_targets_the_figures_are_finite_or_null():
    result = run(searching(targets=[]))
    assert (result.gospa, result.held, result.nees, result.targets) == (0, None, None, 0)


def test_heavy_clutter_is_cut_and_counted():
    sensing = {"clutter_per_km2": 2, "arrivals_per_s": 3000}
    many = [radar("a", beams=16)]
    last = scores(searching(many, sensing, scans=4))[-1].reports["a"]
    assert len(last.tracks.names) == MAX_TRACKS_OF_A_RADAR
    assert min(last.cut_tracks, last.cut_detections) > 0
    assert math.isfinite(run(BUSY, scans=70, values={"sensing.clutter_per_km2": 0.02}).gospa)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"selector": "optimal"}, "`optimal` needs named targets"),
        ({"radars.r1.interest": {"secret-1": 1}}, "`interest` by target id needs named targets"),
        ({"changes": [{"radar": "r1", "interest": {"secret-1": 1}}]}, "needs named targets"),
        (
            {"radars.r2.max_range": None},
            r"radars\[1\]: with `sensing` every radar needs `max_range`",
        ),
        ({"sensing": None, "radars.r1.snr_db": 0}, "snr_db: has an effect only with `sensing`"),
    ],
)
def test_what_cannot_work_is_refused_with_the_cause(values, words):
    with pytest.raises(InputError, match=words):
        prepare(BUSY, values=values)


def test_analyze_is_refused_and_the_papers_world_has_null_figures():
    with pytest.raises(InputError, match="`analyze` needs named targets"):
        analyze(BUSY)
    figures = ("gospa", "held", "false_tracks", "switches", "time_to_track", "search_share")
    assert {run(scene()).to_dict()[name] for name in figures} == {None}


@pytest.mark.parametrize(
    "values",
    [
        {"sensing.beam_width": "3 deg"},
        {"radars.r1.beam_width": "3 deg"},
        {"sensing.search_sector": "25 deg"},
        {"sensing.snr_db": 15},
        {"sensing.rcs": 0.1},
        {"radars.r1.snr_db": 15},
        {"sensing.false_alarm_probability": 1e-3},
        {"sensing.clutter_per_km2": 0.01},
        {"sensing.arrivals_per_s": 1},
        {"sensing.max_speed": 500},
        {"sensing.cutoff": 100},
        {"targets.*.rcs": 0.01},
    ],
    ids=lambda values: next(iter(values)),
)
def test_every_key_has_an_effect(values):
    assert run(BUSY, scans=25, values=values).digest != run(BUSY, scans=25).digest
