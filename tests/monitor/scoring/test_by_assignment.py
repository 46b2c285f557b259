"""The figures of merit under `sensing`, on made-up reports."""

from dataclasses import astuple

import numpy as np
import pytest
from scenes import radar, searching

from radarnet.common.protocol.messages import Area, Look, Report, Tick, Tracks, Truth
from radarnet.monitor.scoring.result import Tally
from radarnet.monitor.scoring.scorer import Scorer

SCENARIO = searching([radar("a"), radar("b")], scan_period=2)
WITH_AREA = searching([radar("a"), radar("b")], area={"position": [20_000, 0], "radius": 20_000})


def along_x(places):
    return np.array([[x, 0, 0, 0] for x in places], float).reshape(-1, 4)


def result_of(*scans, scenario=SCENARIO):
    """Each scan is the targets and radar a's tracks, by name and x. Radar b holds the same."""
    scorer, tally = Scorer(scenario), Tally(scenario)
    for scan, (targets, tracks, *down) in enumerate(scans, 1):
        truth = Truth(Tick(scan, (), {}, {}, (), ()), tuple(targets), along_x(targets.values()), ())
        sure = np.array([not name.endswith("?") for name in tracks], bool)
        P = np.tile(np.eye(4), (len(tracks), 1, 1))
        held = Tracks(tuple(tracks), along_x(tracks.values()), P, sure * 1.0, sure)
        looks = tuple(Look(name, Area(0.0, 0.1, 0.0, 1.0)) for name in (None, "x", "x", "x"))
        reports = {
            r: Report(r, scan, False, False, "", looks, held, (), 0) for r in "ab" if r not in down
        }
        tally.add(scorer.score(truth, reports))
    return tally.result()


def test_gospa_takes_the_best_assignment_and_not_the_nearest_pair():
    result = result_of(({"p": 0, "q": 400}, {"x": 250, "y": 700}))
    assert result.gospa == pytest.approx(np.hypot(250, 300))
    assert result.position_rmse == pytest.approx(np.hypot(250, 300) / np.sqrt(2))


def test_misses_and_false_tracks_cost_half_the_squared_cutoff_each():
    targets = {"held": 0, "missed": 5000, "out of range": 31_000}
    result = result_of((targets, {"x": 30, "false": 5501, "tentative?": 5000}))
    assert result.gospa == pytest.approx(np.hypot(30, 500))
    assert (result.held, result.false_tracks, result.search_share) == (0.5, 1, 0.25)
    assert result.mean_cost == 2 * 2 * 4


def test_a_radar_that_is_down_holds_no_tracks():
    result = result_of(({"p": 0}, {"x": 0}, "b"))
    assert (result.held, result.gospa) == (0.5, 250)


def test_tracks_outlast_one_missing_report_and_no_more():
    reported, missing = ({"p": 0}, {"x": 0}), ({"p": 0}, {"x": 0}, "b")
    assert result_of(reported, missing, missing).gospa_by_scan == [0, 0, 250]


def test_switches_and_the_time_to_track_follow_a_target_from_coming_into_range():
    inside, scans = {"p": 0}, [({"p": 40_000}, {})]
    scans += [(inside, tracks) for tracks in ({}, {"x?": 0}, {"x": 0}, {}, {"x": 0}, {"y": 0})]
    result = result_of(*scans)
    assert (result.switches, result.time_to_track) == (1, 4)


def test_last_scans_pairs_are_kept_within_the_cutoff_and_gospa_is_still_the_best_assignment():
    apart, passing = ({"p": 0, "q": 900}, {"x": 0, "y": 900}), ({"p": 0, "q": 4}, {"x": 3, "y": 1})
    result = result_of(apart, passing, apart)
    assert result.switches == 0
    assert result.gospa_by_scan[1] == pytest.approx(np.sqrt(2))
    assert result.position_rmse == pytest.approx(3 / np.sqrt(3))
    assert result_of(apart, passing, ({"p": 0, "q": 900}, {"x": 900, "y": 0})).switches == 2


def test_tracks_that_have_clearly_swapped_are_switches_and_not_large_errors():
    targets = {"p": 0, "q": 100}
    result = result_of((targets, {"x": 0, "y": 100}), (targets, {"x": 100, "y": 0}))
    assert (result.switches, result.nees) == (2, 0)


def test_a_target_in_the_area_is_scored_though_no_radar_can_see_it():
    targets = {"held": 1000, "too far": 35_000, "outside": -5000}
    result = result_of((targets, {"x": 1000}), scenario=WITH_AREA)
    assert (result.held, result.covered, result.held_heard, result.gospa_heard) == (0.5, 0.5, 1, 0)
    assert (result.targets, result.never_measured) == (2, ["too far"])


def test_only_a_track_in_the_area_with_no_target_is_false():
    result = result_of(({}, {"outside": -1, "inside": 1}), scenario=WITH_AREA)
    assert (result.false_tracks, result.mean_cost) == (1, 2 * 4)


def test_a_track_may_be_across_the_areas_edge_from_its_target():
    entering = result_of(({"p": 10}, {"x": -20}), scenario=WITH_AREA)
    assert (entering.held, entering.gospa) == (1, 30)
    leaving = result_of(({"p": -10}, {"x": 20}), scenario=WITH_AREA)
    assert (leaving.false_tracks, leaving.gospa, leaving.position_rmse) == (0, 0, None)


def test_a_targets_row_outlasts_a_time_outside_and_the_target_itself():
    scans = [({"p": 40_000}, {}), ({"p": 100}, {}), ({"p": 200}, {"x": 200}), ({"p": 40_000}, {})]
    scans += [({"q": 0, "p": 9000}, {"x": 9000}), ({"q": 0}, {})]
    p, q = (astuple(row) for row in result_of(*scans).by_target)
    assert p == ("p", 4, 6, 200, 0, 6, pytest.approx(2 / 3))
    assert q == ("q", 10, None, None, None, 4, 0)
