import json

import numpy as np
import pytest
from scenes import mean_of, scene, target
from support import REFERENCE

from radarnet.common.tracking import ekf

CASES = json.loads((REFERENCE / "ekf_vectors.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_matches_the_reference_filters(case):
    motion = ekf.Motion.over(case["dt"], case["q"])
    x, P = np.array([case["initial_state"]]), np.array([case["initial_covariance"]])
    for scan in case["scans"]:
        x, P = motion.predict(x, P)
        for seen in scan["measurements"]:
            site = np.array([case["radars"][seen["radar"]]])
            z = np.array([[seen["range"], seen["azimuth"]]])
            sigma = np.array([[seen["sigma_range"], seen["sigma_azimuth"]]])
            x, P = ekf.update(x, P, site, z, sigma)
        np.testing.assert_allclose(x[0], scan["expected_state"], rtol=0, atol=1e-6)
        np.testing.assert_allclose(P[0], scan["expected_covariance"], rtol=0, atol=1e-6)


def test_a_track_exactly_on_the_radar_stays_positive_definite():
    zero = np.zeros((1, 2))
    x, P = ekf.update(np.zeros((1, 4)), np.eye(4)[None] * 1e4, zero, zero, np.array([[15, 0.002]]))
    assert np.isfinite(x).all()
    assert np.linalg.eigvalsh(P).min() > 0


def test_a_target_that_flies_over_the_radar_keeps_its_track():
    overflight = scene(scans=60, warmup=8, targets=[target(position=(-1000, 0), velocity=(200, 0))])
    assert mean_of("nees", overflight, 20) < 8


def test_nees_on_three_radars_is_consistent_over_100_seeds():
    assert 3.8 < mean_of("nees", "three-radars", 100) < 4.2
