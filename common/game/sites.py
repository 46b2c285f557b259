"""What is known of a group of radars, as arrays over the targets of the moment."""

import math
from collections.abc import Mapping, Sequence
from itertools import repeat

import numpy as np

from radarnet.common.arrays import Bools, Floats
from radarnet.common.scenario.model import Radar, Scenario


class Sites:
    """R radars and T targets. Build it anew when the targets or a radar's settings change."""

    def __init__(self, scenario: Scenario, radars: Sequence[Radar], targets: Sequence[str]) -> None:
        def table(rows: list[list[float]]) -> Floats:
            return np.array(rows, float).reshape(len(radars), len(targets))

        def column(values: list[float]) -> Floats:
            return np.array(values, float)[:, None]

        self.ids = tuple(radar.id for radar in radars)
        self.beams = tuple(radar.beams for radar in radars)
        self.position: Floats = np.array([radar.position for radar in radars], float)  # (R, 2)
        # (R, 1) each
        self.sigma_azimuth = column([radar.sigma_azimuth for radar in radars])
        self.max_range = column([radar.max_range or math.inf for radar in radars])
        self.detection = column([detection_probability(scenario, radar) for radar in radars])
        # (R, T) each
        self.sigma_range = table([[sigma_range(radar, t) for t in targets] for radar in radars])
        self.interest = interests(radars, targets)
        sees = [None if radar.sees is None else dict.fromkeys(radar.sees, 1.0) for radar in radars]
        self.sees: Bools = table([_per_target(listed, targets) for listed in sees]) > 0
        self.misses = bool((self.detection < 1).any())


def sigma_range(radar: Radar, target: str) -> float:
    factor = radar.range_factor
    return radar.sigma_range * (factor.get(target, 1.0) if isinstance(factor, dict) else factor)


def detection_probability(scenario: Scenario, radar: Radar) -> float:
    return radar.detection_probability or scenario.detection_probability


def interests(radars: Sequence[Radar], targets: Sequence[str]) -> Floats:
    """The paper's W, as (R, T)."""
    rows = [_per_target(radar.interest, targets) for radar in radars]
    return np.array(rows, float).reshape(len(radars), len(targets))


def _per_target(listed: Mapping[str, float] | None, targets: Sequence[str]) -> list[float]:
    """With no list every target gets 1; with one, the unlisted get 0."""
    return [1.0] * len(targets) if listed is None else list(map(listed.get, targets, repeat(0.0)))
