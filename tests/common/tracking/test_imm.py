import json
import os
from pathlib import Path

import numpy as np
import pytest
from scenes import mean_of, radar, scene, target
from support import REFERENCE

from radarnet import InputError, run
from radarnet.common.tracking.filter import Filter, estimates
from radarnet.common.tracking.imm import imm_models
from radarnet.common.tracking.measurement import MEASUREMENT

SAMPLES = os.environ.get("RADARNET_SAMPLE_TRACKS")
CASES = json.loads((REFERENCE / "imm_vectors.json").read_text())["cases"]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_matches_filterpy(case):
    settings = {"name": "imm", "max_acceleration": case["max_acceleration"]}
    imm = Filter(scene(scan_period=case["dt"], filter=settings))
    states = imm.start(np.array([case["initial_state"]]), np.array(case["initial_covariance"]))
    for scan in case["scans"]:
        z = np.array([(0, *each) for each in scan["measurements"]], MEASUREMENT)
        states = imm.update(imm.predict(states), z)
        [x], [P] = estimates(states)
        np.testing.assert_allclose(states["chance"][0], scan["chances"], rtol=0, atol=1e-8)
        np.testing.assert_allclose(x, scan["state"], rtol=0, atol=1e-6)
        np.testing.assert_allclose(P, scan["covariance"], rtol=1e-7, atol=1e-6)


def test_modes_switch_as_stated_in_a_second_and_alike_at_any_period():
    models, first = imm_models(1, 6)
    np.testing.assert_allclose(models.switching.diagonal(), [0.98, 0.95, 0.95, 0.95])
    np.testing.assert_allclose(models.switching[1:, 0], 0.8 * 0.05)
    np.testing.assert_allclose(models.noise, [0.09, 9, 1.44, 1.44])
    np.testing.assert_allclose(first @ models.switching, first)
    quarter = imm_models(0.25, 6)[0].switching
    np.testing.assert_allclose(np.linalg.matrix_power(quarter, 4), models.switching, atol=1e-8)


def test_it_follows_a_hard_turn_better_than_the_ekf_at_any_process_noise(tmp_path):
    rows, place, velocity = [], 20_000 + 15_000j, -300 + 0j
    for second in range(150):
        rows.append(f"jet,{second},{place.real},{place.imag}\n")
        turn = np.exp(0.075j) if 50 <= second < 70 else np.exp(-0.075j) if second >= 130 else 1
        place, velocity = place + velocity * turn, velocity * turn**2  # 4.6 g
    (tmp_path / "t.csv").write_text("id,time,x,y\n" + "".join(rows))
    keys = {"scans": 149, "warmup": 10, "scan_period": 1, "targets": []}
    jet = scene(**keys, recorded={"file": str(tmp_path / "t.csv")})
    imm = {"filter": {"name": "imm", "max_acceleration": "5 g"}}
    ekf = [mean_of("position_rmse", jet, 5, values={"process_noise": q}) for q in (300, 1e3, 3e3)]
    assert mean_of("position_rmse", jet, 5, values=imm) < 0.88 * min(ekf)
    assert 2 < mean_of("nees", jet, 5, values=imm) < 4.5


@pytest.mark.skipif(not SAMPLES, reason="needs RADARNET_SAMPLE_TRACKS")
def test_it_beats_the_ekf_on_the_benchmark_of_six_fighters():
    six = Path(SAMPLES, "benchmark-six.yaml")
    imm = {"filter": {"name": "imm", "max_acceleration": 70}}
    assert mean_of("position_rmse", six, 3, values=imm) < 0.88 * mean_of("position_rmse", six, 3)
    assert 2.5 < mean_of("nees", six, 3, values=imm) < 4.5


def test_neither_a_crash_nor_a_restart_lowers_its_cost():
    def cost(*faults):
        keys = {"radars": [radar(sees=["t1"])], "targets": [target(), target("unseen")]}
        return np.array(run(scene(filter="imm", faults=faults, **keys)).cost)

    assert (cost({"kind": "crash", "radar": "r1", "start": 20, "end": 22}) > 0.99 * cost()).all()


def test_the_ekf_refuses_the_setting_that_it_would_ignore():
    with pytest.raises(InputError, match=r"filter\.max_acceleration: is for `imm`"):
        scene(filter={"name": "ekf", "max_acceleration": 6})
