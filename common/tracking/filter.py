"""A scenario's filter, over all of a radar's tracks at once.

`FilterStates` has a row for each track. Others may select and join rows, but what is in one is the
filter's own business. No method changes the states that it is given. Kernel code hands a row to
`imm.start`, `imm.update` and `imm.estimate`.
"""

import math
from typing import Annotated

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Floats2, Floats3, Records
from radarnet.common.scenario.model import Scenario
from radarnet.common.tracking import imm
from radarnet.common.tracking.imm import MODE, Models
from radarnet.common.tracking.measurement import Measurements

AIRLINERS_M_S2 = 6.0
SOON_S = 10  # see `measurement.rows`

FilterStates = Annotated[Records, 2, MODE]


class Filter:
    def __init__(self, scenario: Scenario) -> None:
        kernel.load()
        self._cue_covariance = np.diag(np.square(scenario.initial_sigma.per_axis))
        if scenario.filter.name == "imm":
            acceleration = scenario.filter.max_acceleration or AIRLINERS_M_S2
            self.models, self.first_chances = imm.imm_models(scenario.scan_period, acceleration)
        else:
            self.first_chances = np.ones(1)
            self.models = Models(
                period_s=float(scenario.scan_period),
                noise=np.array([scenario.process_noise], float),
                turning=np.zeros(1),
                switching=np.ones((1, 1)),
            )
        self.drift_m = math.sqrt(self.models.noise.min() * SOON_S**3 / 3)

    def start(self, x: Floats, P: Floats) -> FilterStates:
        """From estimates, (T, 4), and a covariance for each or one for all."""
        states = np.empty((len(x), len(self.first_chances)), MODE)
        each = np.ascontiguousarray(np.broadcast_to(P, (len(x), 4, 4)))
        _start(self.first_chances, np.ascontiguousarray(x, float), each, states)
        return states

    def from_cues(self, cues: Floats) -> FilterStates:
        """With the paper's P₀."""
        return self.start(cues, self._cue_covariance)

    def predict(self, states: FilterStates) -> FilterStates:
        predicted = np.empty(states.shape, MODE)
        _predict(states, self.models, predicted)
        return predicted

    def update(self, states: FilterStates, measurements: Measurements) -> FilterStates:
        """Fuse each measurement in turn, into the track of its `row`."""
        updated = np.empty(states.shape, MODE)
        _update(states, measurements, self.drift_m, updated)
        return updated


@kernel.entry
def estimates(states: FilterStates) -> tuple[Floats, Floats]:
    """States, (T, 4), and covariances, (T, 4, 4)."""
    tracks, modes = states.shape
    x, P, scratch = np.empty((tracks, 4)), np.empty((tracks, 4, 4)), np.empty(modes)
    for track in range(tracks):
        imm.estimate(states[track], x[track], P[track], scratch)
    return x, P


@kernel.entry
def _start(chances: Floats1, x: Floats2, P: Floats3, states: FilterStates) -> None:
    for track in range(len(states)):
        imm.start(states[track], chances, x[track], P[track])


@kernel.entry
def _predict(states: FilterStates, models: Models, predicted: FilterStates) -> None:
    scratch = np.empty(len(models.noise))
    for track in range(len(states)):
        imm.predict(states[track], models, predicted[track], scratch)


@kernel.entry
def _update(
    states: FilterStates, measurements: Measurements, drift_m: float, updated: FilterStates
) -> None:
    for track in range(len(states)):
        for mode in range(states.shape[1]):
            updated[track, mode] = states[track, mode]
    for z in measurements:
        imm.update(updated[z.row], z, drift_m)
