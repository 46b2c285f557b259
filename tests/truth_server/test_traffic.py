import math

import numpy as np
import pytest
from scenes import aim, radar, scene, scores, states_of, target

from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic


def truth_at_first_scan(scenario):
    truth = TruthCore(scenario, Traffic(scenario))
    truth.advance(1)
    return truth


def test_the_budget_is_enforced_also_over_several_requests():
    truth = truth_at_first_scan(scene(radars=[radar(beams=2)], targets=[target("a"), target("b")]))
    first = truth.measure(aim("r1", 1, ("a", "a", "b")))
    assert [look.track for look in first.looks] == ["a", "a"]
    assert first.looks[0] != first.looks[1]
    assert truth.measure(aim("r1", 1, ("b", "b"))) == first


def test_a_beam_finds_nothing_out_of_sight_or_range():
    targets = [target("near"), target("hidden"), target("far", (50_000, 0))]
    watcher = radar(beams=4, sees=["near", "far"], max_range=10_000)
    truth = truth_at_first_scan(scene(radars=[watcher], targets=targets))
    looks = truth.measure(aim("r1", 1, ("near", "hidden", "far", "nobody"))).looks
    assert [bool(look.detections) for look in looks] == [True, False, False, False]


def test_misses_come_at_the_asked_rate_and_count_as_beams():
    scenario = scene(detection_probability="70%", radars=[radar(beams=50)])
    truth, looks = TruthCore(scenario, Traffic(scenario)), []
    for scan in range(1, 101):
        truth.advance(scan)
        looks += truth.measure(aim("r1", scan, ("t1",) * 50)).looks
    assert len(looks) == 5000
    assert np.mean([bool(look.detections) for look in looks]) == pytest.approx(0.7, abs=0.02)


def test_another_target_leaves_the_others_noise_as_it_was():
    watcher = [radar(sees=["t1"])]
    alone = scores(scene(radars=watcher))[-1]
    joined = scores(scene(radars=watcher, targets=[target("t0"), target("t1")]))[-1]
    np.testing.assert_allclose(joined.truth.states[1], alone.truth.states[0], rtol=1e-12)
    np.testing.assert_allclose(states_of(joined)[0, 1], states_of(alone)[0, 0], rtol=1e-9)


def test_a_target_appears_leaves_and_flies_again():
    traffic = Traffic(scene(targets=[target(appears=3, leaves=4, repeat_every=5)]))
    moments = [traffic.advance_to(scan) for scan in range(1, 11)]
    assert [moment.scan for moment in moments if moment.targets] == [3, 4, 8, 9]
    assert [moment.scan for moment in moments if moment.new] == [3, 8]


def test_a_turn_follows_its_circle():
    quarter = target(position=(0, 0), velocity=(100, 0), turns=[{"rate": "9 deg/s", "end": 40}])
    radius = 100 / math.radians(9)
    state = Traffic(scene(process_noise=0, targets=[quarter])).advance_to(44).states[0]
    np.testing.assert_allclose(state, [radius, radius + 100, 0, 100], atol=1e-6)


def test_a_restarted_world_catches_up_exactly():
    scenario = scene(targets=[target("a"), target("b", appears=4, repeat_every=9)])
    running = Traffic(scenario)
    for scan in range(1, 31):
        expected = running.advance_to(scan)
    np.testing.assert_array_equal(Traffic(scenario).advance_to(30).states, expected.states)
    in_slices = Traffic(scenario)
    assert [in_slices.catch_up(scan, 10) for scan in (25, 30, 30, 30)] == [14, 9, 0, 0]
    np.testing.assert_array_equal(in_slices.advance_to(30).states, expected.states)


def test_an_endless_world_starts_its_file_over_with_new_cues(tmp_path):
    (tmp_path / "t.csv").write_text("id,time,x,y\n" + "".join(f"a,{t},{t}0,9\n" for t in range(6)))
    recorded = scene(scan_period=1, targets=[], recorded={"file": str(tmp_path / "t.csv")})
    traffic = Traffic(recorded, endless=True)
    moments = [traffic.advance_to(scan) for scan in range(1, 12)]
    assert all(moment.targets == ("a",) for moment in moments)
    assert [moment.scan for moment in moments if moment.new] == [1, 6, 11]
