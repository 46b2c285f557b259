"""Stone Soup in the paper's world: its filters, and a sensor manager made of their parts.

Its own `GreedySensorManager` is no fair peer. That values each beam alone, so all of a radar's
beams go to one target, and its reward copies the sensor and predicts every track for each choice.

Its states are ordered [x, vx, y, vy], and its measurements [azimuth, range].
"""

import heapq
import math
from datetime import datetime, timedelta

import numpy as np
from stonesoup.models.measurement.nonlinear import CartesianToBearingRange
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    ConstantVelocity,
    LinearGaussianTimeInvariantTransitionModel,
)
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.types.angle import Bearing
from stonesoup.types.array import StateVector
from stonesoup.types.detection import Detection
from stonesoup.types.hypothesis import SingleHypothesis
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import ExtendedKalmanUpdater
from workloads import cpu_seconds

from radarnet.common.protocol.messages import Aim, Look
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic

THEIR_ORDER = [0, 2, 1, 3]


class BearingRange(CartesianToBearingRange):
    def jacobian(self, state, **_):
        """Written out, as Stone Soup's finite differences are slower."""
        east, north = (
            state.state_vector[2 * axis, 0] - self.translation_offset[axis, 0] for axis in (0, 1)
        )
        r = math.hypot(east, north)
        return np.array([[-north / r**2, 0, east / r**2, 0], [east / r, 0, north / r, 0]])


class StoneSoupFilters:
    """An EKF for each target."""

    def __init__(self, scenario):
        self.period, self.now = timedelta(seconds=scenario.scan_period), datetime(2000, 1, 1)
        self.P0 = np.diag(np.square(scenario.initial_sigma.per_axis)[THEIR_ORDER])
        axes = [ConstantVelocity(scenario.process_noise) for _ in "xy"]
        motion = CombinedLinearGaussianTransitionModel(axes)
        # Or it would build F and Q anew for every track in every scan.
        fixed = LinearGaussianTimeInvariantTransitionModel(
            transition_matrix=motion.matrix(time_interval=self.period),
            covariance_matrix=motion.covar(time_interval=self.period),
        )
        self.predictor = KalmanPredictor(fixed)
        self.updater = ExtendedKalmanUpdater()
        self.models = {
            (radar.id, target.id): BearingRange(
                ndim_state=4,
                mapping=(0, 2),
                noise_covar=np.diag([radar.sigma_azimuth, radar.sigma_range_of(target.id)]) ** 2,
                translation_offset=StateVector(radar.position),
            )
            for radar in scenario.radars
            for target in scenario.targets
        }
        self.tracks = {}

    def step(self, tick, batches):
        return self.predict(tick) + self.update(batches)

    def predict(self, tick):
        """Gives its CPU seconds, as `update` does. Making the inputs is free."""
        for target, cue in tick.cues.items():
            self.tracks[target] = GaussianState(np.take(cue, THEIR_ORDER), self.P0, self.now)
        self.now += self.period

        def work():
            for target, state in self.tracks.items():
                self.tracks[target] = self.predictor.predict(state, timestamp=self.now)

        return cpu_seconds(work)

    def update(self, batches):
        echoes = [
            (look.track, self.echo(batch.radar, look.track, [Bearing(z.azimuth), z.range_m]))
            for batch in batches
            for look in batch.looks
            for z in look.detections
        ]

        def work():
            for target, echo in echoes:
                self.tracks[target] = self.updater.update(
                    SingleHypothesis(self.tracks[target], echo)
                )

        return cpu_seconds(work)

    def echo(self, radar, target, z):
        return Detection(z, self.now, measurement_model=self.models[radar, target])

    def cost(self):
        return float(sum(np.trace(state.covar) for state in self.tracks.values()))


class StoneSoupCentre:
    """One manager and one set of filters for all the radars, which is the least work."""

    def __init__(self, scenario):
        self.radars, self.filters = scenario.radars, StoneSoupFilters(scenario)
        self.truth = TruthCore(scenario, Traffic(scenario))

    def step(self):
        """The CPU seconds of choosing and filtering, and the batches. Measuring is free."""
        tick = self.truth.advance(self.truth.scan + 1).tick
        looks = {radar.id: [] for radar in self.radars}
        seconds = self.filters.predict(tick) + cpu_seconds(lambda: self.choose(looks))
        batches = [self.truth.measure(Aim(r, tick.scan, tuple(own))) for r, own in looks.items()]
        return seconds + self.filters.update(batches), batches

    def choose(self, looks):
        """Lazy greedy: each beam goes where it cuts tr P most, given the beams already placed.

        A beam changes only its own target's gains, and each is redone only if it comes to the top.
        """
        updater, planned = self.filters.updater, dict(self.filters.tracks)
        free = {radar.id: radar.beams for radar in self.radars}

        def offer(radar, target):
            z = updater.predict_measurement(planned[target], self.filters.models[radar, target])
            C = np.asarray(z.cross_covar)
            return -np.trace(C @ np.linalg.solve(z.covar, C.T)), radar, target, planned[target], z

        offers = [offer(radar, target) for radar in free for target in planned]
        heapq.heapify(offers)
        while any(free.values()):
            _, radar, target, state, z = offers[0]
            if not free[radar]:
                heapq.heappop(offers)
            elif state is not planned[target]:
                heapq.heapreplace(offers, offer(radar, target))
            else:
                echo = self.filters.echo(radar, target, z.state_vector)
                planned[target] = updater.update(SingleHypothesis(state, echo, z))
                looks[radar].append(Look(target))
                free[radar] -= 1

    def cost(self):
        return self.filters.cost()
