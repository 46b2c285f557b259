"""Whole runs in which search is hard: unlike radars, small targets, wrong guesses, large sizes."""

import math
import os
from pathlib import Path

import numpy as np
import pytest
from scenes import mean_of, radar, scene, scores, searching, target, traffic
from support import ROOT

from radarnet import InputError, run

SAMPLES = os.environ.get("RADARNET_SAMPLE_TRACKS")
needs_samples = pytest.mark.skipif(not SAMPLES, reason="needs RADARNET_SAMPLE_TRACKS")


def searches(scenario, after=40, **overrides):
    reports = [r for score in scores(scenario, **overrides)[after:] for r in score.reports.values()]
    return [look.area for report in reports for look in report.looks if look.track is None]


@pytest.mark.parametrize("far_x", [110_000, 30_000], ids=["apart", "overlapping"])
def test_a_long_range_radar_does_not_stop_short_range_ones_from_searching(far_x):
    small = {"sigma_range": 3, "sigma_azimuth": "0.5 deg", "max_range": 1500}
    near = [radar("c1", (-1200, 300), 2, **small), radar("c2", (1200, -300), 2, **small)]
    far = radar("asr", (far_x, 0), 3, sigma_range=50, max_range=100_000)
    places = (-1100, 1200), (1800, -800), (-2100, 0), (1400, 600)
    drones = [target(f"d{n}", at, (2, -3), appears=50 + 30 * n) for n, at in enumerate(places)]
    keys = {"scans": 260, "warmup": 40, "scan_period": 0.5, "process_noise": 0.05, "filter": "imm"}
    keys |= {"sensing": {"cutoff": 100}, "targets": drones}
    assert mean_of("held", searching([far, *near], **keys), 3) > 0.94


def test_small_targets_are_tracked_as_large_ones_are_once_the_radars_expect_them():
    def figure(name, size, snr_db, **sensing):
        targets = [one | {"rcs": size} for one in traffic(4)]
        sensing |= {"snr_db": snr_db}
        return mean_of(name, searching(sensing=sensing, targets=targets, scans=150), 4)

    for name in ("held", "gospa"):
        assert figure(name, 0.01, 33, rcs="-20 dBsm") == pytest.approx(figure(name, 1, 13))
    assert figure("held", 0.01, 33) < figure("held", 1, 13)


def test_a_radar_that_is_cut_off_does_not_keep_tracks_that_it_cannot_check():
    cut = {"faults": [{"kind": "partition", "groups": [["west"]], "start": 255}]}
    runs = [scores("search", seed=seed, values=cut)[255:] for seed in (1, 2, 3)]
    assert np.mean([score.search[0].false_tracks for each in runs for score in each]) < 0.4


def test_a_radar_that_is_coarser_than_the_cutoff_still_confirms_its_tracks():
    coarse = [radar(beams=2, sigma_azimuth="2 deg")]
    last = scores(searching(coarse, {"cutoff": 50}, targets=[target(position=(0, 20_000))]))[-1]
    assert last.reports["r1"].tracks.confirmed.sum() == 1


def test_team_stops_searching_for_targets_that_never_come():
    sites = [radar("a", (-12_000, 0), 2), radar("b", (12_000, 0), 2), radar("c", (0, 15_000), 2)]
    hovering = [target(f"t{n}", (-9000 + 6000 * n, -8000), (0, 0)) for n in range(4)]
    quiet = searching(sites, targets=hovering, process_noise=0.01, filter="imm")
    early, late = (run(quiet, scans=end, values={"warmup": end - 100}) for end in (120, 700))
    assert late.search_share < early.search_share - 0.15
    assert late.gospa < 1.1 * run(quiet, selector="random", scans=700, values={"warmup": 600}).gospa


def test_team_learns_that_more_targets_come_than_it_was_told():
    def held(arrivals_per_s):
        busy = searching(sensing={"arrivals_per_s": arrivals_per_s}, targets=traffic(), scans=700)
        return mean_of("held", busy, 2, values={"warmup": 400})

    assert held(0.002) > held(0.04) - 0.02


def test_team_looks_wide_for_strong_echoes_and_narrow_for_weak_ones():
    def width(snr_db):
        areas = searches(searching(sensing={"snr_db": snr_db}, targets=traffic()))
        return math.degrees(np.median([area.width for area in areas]))

    assert width(40) >= 120 and width(10) <= 30


def test_other_selectors_keep_their_sectors():
    for selector in ("random", f"{ROOT}/tests/released/0.2.0/selector.py:Revisit"):
        areas = searches(searching(targets=traffic()), selector=selector)
        assert {round(math.degrees(area.width), 6) for area in areas} == {15}
        assert {round(math.degrees(area.bearing), 6) % 15 for area in areas} == {0}


def test_team_is_well_ahead_of_an_adaptive_revisit():
    revisit = f"{ROOT}/tests/released/0.2.0/selector.py:Revisit"
    assert mean_of("gospa", "search", 5) < 0.92 * mean_of("gospa", "search", 5, selector=revisit)


@pytest.mark.parametrize("radius", [300, 6000])
def test_radars_search_where_the_area_is(radius):
    def share_north(**keys):
        areas = searches(searching([radar(beams=1)], targets=[], scans=200, **keys))
        off = [abs(math.remainder(a.bearing - math.pi / 2, math.tau)) - a.width / 2 for a in areas]
        return np.mean(np.array(off) < 0.1)

    assert share_north(area={"position": [0, 20_000], "radius": radius}) > 2 * share_north()


def grid_of(count, beams, **sensing):
    sensor = {"beams": beams, "sigma_range": 15, "sigma_azimuth": 0.002, "max_range": 28_000}
    grid = {"count": count, "spacing": 15_000, **sensor}
    return scene(scans=1, radars=[], radar_grid=grid, sensing=sensing)


NARROW = {"search_sector": "0.5 deg", "beam_width": "0.5 deg"}


def test_very_many_sectors_or_detections_can_be_run():
    assert run(grid_of(40, 4, **NARROW)).search_share == 1
    assert run(grid_of(4, 64, clutter_per_km2=1)).search_share == 1


@pytest.mark.parametrize(
    ("count", "sensing", "words"),
    [(40, NARROW, "planning searches"), (20, {"clutter_per_km2": 1}, "false detections")],
)
def test_products_that_could_not_be_run_are_refused(count, sensing, words):
    with pytest.raises(InputError, match=f"too large: .*{words}"):
        grid_of(count, 64, **sensing)


@needs_samples
def test_team_holds_londons_aircraft_with_the_imm():
    london = Path(SAMPLES, "london-search.yaml")
    results = [run(london, seed=seed, values={"filter": "imm"}) for seed in range(1, 6)]
    assert np.mean([result.gospa for result in results]) <= 270
    assert np.mean([result.held for result in results]) >= 0.993


@needs_samples
def test_tracks_are_not_overconfident_where_two_aircrafts_ranges_cross():
    barcelona = Path(SAMPLES).parent / "cases/runs/barcelona.yaml"
    assert max(run(barcelona, seed=seed).nees for seed in range(1, 7)) < 5


def test_a_rate_of_no_arrivals_is_corrected_too():
    assert mean_of("held", "search", 5, scans=250, values={"sensing.arrivals_per_s": 0}) > 0.85
