import pytest
from scenes import DISTRIBUTED, beams_of, radar, scene, scores, target

from radarnet import run

SHORT = [radar(max_range=10_000)]


@pytest.mark.parametrize("selector", ["team", "lc-brd", "optimal"])
def test_a_target_that_flies_into_range_is_found_whatever_its_cue_said(selector):
    inbound = target(position=(15_000, 0), velocity=(-200, 0))
    scenario = scene(scans=220, process_noise=0.01, radars=SHORT, targets=[inbound])
    for seed in range(1, 7):
        assert not run(scenario, selector=selector, seed=seed).never_measured


def test_a_target_just_inside_the_edge_is_found():
    still = target(position=(9990, 0), velocity=(0, 0))
    scenario = scene(scans=40, process_noise=0, radars=SHORT, targets=[still])
    assert not any(run(scenario, seed=seed).never_measured for seed in range(1, 21))


@pytest.mark.parametrize("selector", [*DISTRIBUTED, "random(every=10)", "optimal(every=10)"])
def test_every_selector_finds_it_though_it_has_another_target(selector):
    both = [target("edge", (9990, 0), (0, 0)), target("near", (3000, 0), (0, 0))]
    scenario = scene(scans=200, process_noise=0.01, radars=SHORT, targets=both)
    for seed in range(1, 6):
        assert not run(scenario, selector=selector, seed=seed).never_measured


def test_a_crowd_out_of_range_takes_few_beams():
    crowd = [target(f"far{n}", (13_000, 100 * n), (0, 0)) for n in range(40)]
    scenario = scene(scans=240, radars=SHORT, targets=[target(velocity=(0, 0)), *crowd])
    assert sum(beams_of(score)["r1"] == ("t1",) for score in scores(scenario)[:60]) >= 45
