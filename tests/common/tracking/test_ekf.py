import json

import numpy as np
import pytest
from scenes import fused, mean_of, radar, scene, target
from support import REFERENCE

from radarnet.common.tracking.filter import Filter, estimates
from radarnet.common.tracking.measurement import MEASUREMENT

KEYS = ("range", "azimuth", "sigma_range", "sigma_azimuth")
CASES = json.loads((REFERENCE / "ekf_vectors.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_matches_the_reference_filters(case):
    plain = Filter(scene(scan_period=case["dt"], process_noise=case["q"]))
    states = plain.start(np.array([case["initial_state"]]), np.array(case["initial_covariance"]))
    for scan in case["scans"]:
        z = [(0, *case["radars"][m["radar"]], *map(m.get, KEYS)) for m in scan["measurements"]]
        states = plain.update(plain.predict(states), np.array(z, MEASUREMENT))
        [x], [P] = estimates(states)
        np.testing.assert_allclose(x, scan["expected_state"], rtol=0, atol=1e-6)
        np.testing.assert_allclose(P, scan["expected_covariance"], rtol=0, atol=1e-6)


def test_a_track_exactly_on_the_radar_stays_positive_definite():
    x, P = fused(np.zeros(4), np.eye(4) * 1e4, (0, 0), 0, 0, (15, 0.002))
    assert np.isfinite(x).all()
    assert np.linalg.eigvalsh(P).min() > 0


def test_a_target_that_flies_over_the_radar_keeps_its_track():
    overflight = scene(scans=60, warmup=8, targets=[target(position=(-1000, 0), velocity=(200, 0))])
    assert mean_of("nees", overflight, 20) < 8


def test_nees_on_three_radars_is_consistent_over_100_seeds():
    assert 3.8 < mean_of("nees", "three-radars", 100) < 4.2


@pytest.mark.parametrize(
    ("sigma_range", "sigma_azimuth"), [(1, 1e-4), (0.05, 1e-5), (15, 1e-5), (0.1, 2e-3)]
)
def test_precise_radars_are_not_overconfident(sigma_range, sigma_azimuth):
    sensor = {"beams": 2, "sigma_range": sigma_range, "sigma_azimuth": sigma_azimuth}
    radars = [radar("r", **sensor), radar("s", (0, 4000), **sensor)]
    targets = [target("b", (2000, 100), (100, 0)), target("c", (-3000, 900), (0, 50))]
    precise = scene(scans=50, warmup=20, process_noise=0, radars=radars, targets=targets)
    assert 3 < mean_of("nees", precise, 20) < 5
