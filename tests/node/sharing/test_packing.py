import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import radar, scores, searching, traffic

from radarnet import run
from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Batch
from radarnet.common.scenario.expand import expand
from radarnet.drivers.runs import prepare
from radarnet.node.sharing.packing import packing_for

UNLIKE = [
    radar("a", (-8000, 0), 3, range_factor={"secret-1": 0.01, "secret-2": 50}, beam_width="20 deg"),
    radar("b", (8000, 0), 1, sigma_range=0.05, sigma_azimuth=1e-5, max_range=500_000),
    radar("c", (0, 0), 2, sigma_range=300, sigma_azimuth=0.2, max_range=40),
]
SCENARIOS = {
    "paper": prepare("mixed-interests", scans=30),
    "unlike": searching(UNLIKE, {"clutter_per_km2": 0.002}, targets=traffic()),
    "odd sectors": searching(sensing={"search_sector": "100 deg"}, targets=traffic()),
    "swept": searching(sensing={"search_sector": "7 deg"}, targets=traffic(), selector="random"),
}


def turn(a, b):
    return abs(math.remainder(a - b, math.tau))


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_batch_comes_back_within_a_thirtieth_of_its_errors(name):
    packing, detections = packing_for(expand(SCENARIOS[name])), 0
    for score in scores(SCENARIOS[name]):
        packing.learn(score.truth.tick)
        for place, report in enumerate(score.reports.values()):
            packed = packing.pack(Batch(report.radar, score.scan, report.looks))
            back = packing.unpack(place, score.scan, packed)
            for sent, got in zip(report.looks, back.looks, strict=True):
                assert got.track == sent.track
                if sent.area:
                    assert turn(got.area.bearing, sent.area.bearing) < sent.area.width / 30
                    assert got.area.width == pytest.approx(sent.area.width, rel=1 / 30)
                    assert got.area[2:] == pytest.approx(sent.area[2:], abs=50)
                for z, rounded in zip(sent.detections, got.detections, strict=True):
                    assert abs(rounded.range_m - z.range_m) < z.sigma_range / 30
                    assert turn(rounded.azimuth, z.azimuth) < z.sigma_azimuth / 30
                    assert rounded[2:] == pytest.approx(z[2:], rel=1 / 30)
                    detections += 1
    assert detections > 50


def test_renames_come_back():
    packing = packing_for(expand(SCENARIOS["unlike"]))
    batch = Batch("b", 900, (), renames=(("a/899/3.128", "c/1/2"), ("b/900/1", "a/5/1.2")))
    assert packing.unpack(1, 900, packing.pack(batch)) == batch


def test_a_share_of_two_measurements_is_at_most_36_bytes():
    values = {"targets.t1.id": "a target with a very long name", "radars.*.range_factor": 1}
    links = run("three-radars", selector="team", scans=1000, values=values).links
    assert max(link.bytes / link.sent for link in links) <= 36


@settings(max_examples=400, deadline=None, derandomize=True)
@given(
    st.sampled_from(["paper", "unlike"]),
    st.integers(0, 3),
    st.lists(st.integers(-2, 9) | st.integers(-(2**62), 2**62), max_size=14).map(tuple),
)
def test_any_numbers_give_a_sound_batch_or_are_refused(name, place, numbers):
    with suppress(wire.MessageError):
        batch = packing_for(expand(SCENARIOS[name])).unpack(place, 50, numbers)
        for look in batch.looks:
            assert all(map(math.isfinite, (*(look.area or ()), *sum(look.detections, ()))))
            assert all(z.sigma_range > 0 < z.sigma_azimuth for z in look.detections)
            assert not look.area or 0 <= look.area.near_m <= look.area.far_m
