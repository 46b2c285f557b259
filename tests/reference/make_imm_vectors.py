"""Writes imm_vectors.json with FilterPy: python tests/reference/make_imm_vectors.py

It imports nothing of radarnet's. The model's numbers are those of docs/scenarios.md, "The filter".
"""

import json
import math
from importlib.metadata import version
from pathlib import Path

import numpy as np
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import ExtendedKalmanFilter, IMMEstimator
from scipy.linalg import expm, fractional_matrix_power, null_space

CONVENTIONS = {
    "source": f"filterpy {version('filterpy')} IMMEstimator over four ExtendedKalmanFilters",
    "units": "SI: m, m/s, s, rad",
    "state_order": ["x", "y", "vx", "vy"],
    "mode_order": ["straight", "manoeuvre", "left", "right"],
    "start": "every mode has the initial state, and the chances are the chain's stationary ones",
    "measurement": "[radar x, radar y, range, azimuth, sigma_range, sigma_azimuth]",
    "azimuth": "atan2(dy, dx), target minus radar; the innovation is wrapped to +-pi",
    "scan": "mix, predict by dt, then each mode fuses the measurements in listed order",
}

IN_A_SECOND = np.array(
    [
        [0.98, 0.02 / 3, 0.02 / 3, 0.02 / 3],
        [0.04, 0.95, 0.005, 0.005],
        [0.04, 0.005, 0.95, 0.005],
        [0.04, 0.005, 0.005, 0.95],
    ]
)
# Azimuths are filtered in mrad. In rad, S is so lopsided that SciPy may take it for singular.
MRAD = 1000

# x, y, sigma_range and sigma_azimuth
RADARS = {
    "w": (-10_000, 0, 15, 0.002),
    "e": (12_000, 1000, 30, 0.001),
    "n": (500, 18_000, 8, 0.004),
}

# A flight's legs are a turn rate, and the radars that measure in each of its scans; "-" is none.
FLIGHTS = {
    "straight": (1, 6, (2000, 9000, 200, -40), [(0, "w w w w w w w w")]),
    "left then right": (
        1,
        50,
        (3000, 8000, -250, 60),
        [(0, "we we we"), (0.12, "we we we we we"), (-0.15, "we we we we we")],
    ),
    "no and several measurements": (
        1,
        20,
        (-2000, 7000, 90, 180),
        [(0, "- wen - ww"), (-0.06, "- - - nwe e wwen")],
    ),
    "four scans a second": (0.25, 70, (0, 6000, 300, 0), [(0, "wen e -"), (0.2, "wn e wen - ne")]),
    "a scan in 4 s": (4, 6, (9000, 20_000, -60, -210), [(0, "wen we"), (0.02, "w - en wen n")]),
    "too slow for its turns": (2, 6, (1000, 5000, 2, -3), [(0, "wen wen"), (0.3, "wn - wen we")]),
    "across an azimuth of pi": (1, 6, (-25_000, 350, 20, -120), [(0, "w w w w w w")]),
}


def transition(turn_rate, dt):
    """F, from the motion's differential equation."""
    w = turn_rate
    return expm(dt * np.array([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, -w], [0, 0, w, 0]], float))


def polar(x, site):
    east, north = x[:2] - site
    return np.array([math.hypot(east, north), MRAD * math.atan2(north, east)])


def jacobian(x, site):
    east, north = x[:2] - site
    r = math.hypot(east, north)
    return np.array([[east / r, north / r, 0, 0], [-MRAD * north / r**2, MRAD * east / r**2, 0, 0]])


def residual(a, b):
    return np.array([a[0] - b[0], math.remainder(a[1] - b[1], MRAD * math.tau)])


class Mode(ExtendedKalmanFilter):
    """`IMMEstimator` updates once in a scan, so this takes a scan's measurements as one."""

    likelihood = 1.0

    def __init__(self, x, P, dt, q, sideways):
        super().__init__(4, 2)
        self.x, self.P, self.dt, self.sideways = x.copy(), P.copy(), dt, sideways
        self.Q = Q_continuous_white_noise(2, dt, q, block_size=2, order_by_dim=False)

    def predict(self, u=None):
        self.F = transition(np.clip(self.sideways / math.hypot(*self.x[2:]), -0.5, 0.5), self.dt)
        super().predict()

    def update(self, measurements):
        self.likelihood = 1.0
        for *site, range_m, azimuth, sigma_range, sigma_azimuth in measurements:
            z = np.array([range_m, MRAD * azimuth])
            R = np.diag([sigma_range**2, (MRAD * sigma_azimuth) ** 2])
            super().update(z, jacobian, polar, R, (site,), (site,), residual)
            self.likelihood *= math.exp(self.log_likelihood)


def estimator(x, P, dt, a):
    models = ((a / 20) ** 2, 0), ((a / 2) ** 2, 0), ((a / 5) ** 2, a / 2), ((a / 5) ** 2, -a / 2)
    stationary = null_space(IN_A_SECOND.T - np.eye(4))[:, 0]
    switching = fractional_matrix_power(IN_A_SECOND, dt).real
    return IMMEstimator([Mode(x, P, dt, *model) for model in models], stationary, switching)


def measured(truth, radar, rng):
    *site, sigma_range, sigma_azimuth = RADARS[radar]
    range_m, azimuth = rng.normal(polar(truth, site) / (1, MRAD), (sigma_range, sigma_azimuth))
    azimuth = math.remainder(azimuth, math.tau)
    return [*site, round(range_m, 2), round(azimuth, 6), sigma_range, sigma_azimuth]


def case(name, dt, a, start, legs, rng):
    truth, sigmas = np.array(start, float), np.array([50.0, 50, 10, 10])
    x, P = rng.normal(truth, sigmas / 5).round(1), np.diag(sigmas**2)
    imm, scans = estimator(x, P, dt, a), []
    for turn_rate, looks in legs:
        for radars in looks.split():
            truth = transition(turn_rate, dt) @ truth
            measurements = [measured(truth, radar, rng) for radar in radars.strip("-")]
            imm.predict()
            imm.update(measurements)
            scans.append(
                {
                    "measurements": measurements,
                    "chances": imm.mu.round(9).tolist(),
                    "state": imm.x.round(7).tolist(),
                    "covariance": imm.P.round(7).tolist(),
                }
            )
    first = {"initial_state": x.tolist(), "initial_covariance": P.tolist()}
    return {"name": name, "dt": dt, "max_acceleration": a, **first, "scans": scans}


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    cases = [case(name, *flight, rng) for name, flight in FLIGHTS.items()]
    text = json.dumps(CONVENTIONS | {"cases": cases})
    for start in (*(f'"{key}":' for key in CONVENTIONS), '"cases"', '{"name"', '{"measurements"'):
        text = text.replace(f" {start}", start).replace(start, f"\n{start}")
    Path(__file__).with_name("imm_vectors.json").write_text(text + "\n")
