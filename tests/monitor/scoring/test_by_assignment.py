"""The figures of merit under `sensing`, on made-up reports."""

import numpy as np
import pytest
from scenes import radar, searching

from radarnet.common.protocol.messages import Area, Look, Report, Tick, Tracks, Truth
from radarnet.monitor.scoring.result import Tally
from radarnet.monitor.scoring.scorer import Scorer

SCENARIO = searching([radar("a"), radar("b")], scan_period=2)


def along_x(places):
    return np.array([[x, 0, 0, 0] for x in places], float).reshape(-1, 4)


def result_of(*scans):
    """Each scan is the targets and radar a's tracks, by name and x. Radar b holds the same."""
    scorer, tally = Scorer(SCENARIO), Tally(SCENARIO)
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
