"""Stone Soup on a radarnet scenario: every radar's filters, and one central sensor manager.

Its states are ordered [x, vx, y, vy], and its measurements [azimuth, range].
"""

from datetime import datetime, timedelta

import numpy as np
from stonesoup.base import Property
from stonesoup.models.measurement.nonlinear import CartesianToBearingRange
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    ConstantVelocity,
)
from stonesoup.predictor.kalman import ExtendedKalmanPredictor
from stonesoup.sensor.sensor import SimpleSensor
from stonesoup.sensormanager.action import Action, ActionableProperty, ActionGenerator
from stonesoup.sensormanager.reward import UncertaintyRewardFunction
from stonesoup.types.array import StateVector
from stonesoup.types.groundtruth import GroundTruthState
from stonesoup.types.hypothesis import SingleHypothesis
from stonesoup.types.state import GaussianState
from stonesoup.types.track import Track
from stonesoup.updater.kalman import ExtendedKalmanUpdater
from workloads import cpu_seconds

from radarnet.truth_server.world import World

THEIR_ORDER = [0, 2, 1, 3]


def beam_class(scenario):
    """A sensor for each beam, whose one action is the choice of target."""
    ids = [target.id for target in scenario.targets]

    class Look(Action):
        def act(self, *_, **__):
            return self.target_value

    class Looks(ActionGenerator):
        def __iter__(self):
            return (Look(generator=self, end_time=self.end_time, target_value=t) for t in ids)

        def __contains__(self, look):
            return look.target_value in ids

    class Beam(SimpleSensor):
        owner: int = Property(doc="The radar's place in the scenario.")
        aim: str = ActionableProperty(generator_cls=Looks, default=ids[0], doc="A target's id.")

        @property
        def measurement_model(self):
            radar = scenario.radars[self.owner]
            noise = np.diag(np.square([radar.sigma_azimuth, radar.sigma_range_of(self.aim)]))
            site = StateVector(radar.position)
            return CartesianToBearingRange(4, (0, 2), noise, translation_offset=site)

        def is_detectable(self, state, *_, **__):
            return state.metadata["id"] == self.aim

        def is_clutter_detectable(self, *_, **__):
            return False

    return Beam


class StoneSoupNetwork:
    def __init__(self, scenario, manager_class):
        self.scenario, self.world, self.scan = scenario, World(scenario), 0
        self.now = datetime(2000, 1, 1)
        axes = [ConstantVelocity(scenario.process_noise) for _ in "xy"]
        self.predictor = ExtendedKalmanPredictor(CombinedLinearGaussianTransitionModel(axes))
        self.updater = ExtendedKalmanUpdater()
        owners = [n for n, radar in enumerate(scenario.radars) for _ in range(radar.beams)]
        beam = beam_class(scenario)
        self.beams = [beam(owner=owner, seed=seed) for seed, owner in enumerate(owners)]
        for one in self.beams:
            one.timestamp = self.now
        reward = UncertaintyRewardFunction(self.predictor, self.updater)
        self.manager = manager_class(set(self.beams), reward_function=reward)
        self.pictures = None

    def step(self, filtering=True):
        """CPU seconds of one scan's choosing and filtering. Truth and measuring are free."""
        self.scan += 1
        moment = self.world.advance_to(self.scan)
        if self.pictures is None:
            P0 = np.diag(np.square(self.scenario.initial_sigma.per_axis)[THEIR_ORDER])
            cues = self.world.cues(moment, moment.targets).items()
            first = {t: GaussianState(np.take(x, THEIR_ORDER), P0, self.now) for t, x in cues}
            self.pictures = [dict(first) for _ in self.scenario.radars]
        self.now += timedelta(seconds=self.scenario.scan_period)
        seconds = cpu_seconds(self.choose)
        truths = {
            GroundTruthState(x[THEIR_ORDER], self.now, metadata={"id": target})
            for target, x in zip(moment.targets, moment.states, strict=True)
        }
        found = [(beam.aim, echo) for beam in self.beams for echo in beam.measure(truths)]
        return seconds + (cpu_seconds(lambda: self.filter(found)) if filtering else 0)

    def choose(self):
        tracks = {Track([s], init_metadata={"id": t}) for t, s in self.pictures[0].items()}
        [best] = self.manager.choose_actions(tracks, self.now)
        for beam in self.beams:
            beam.add_actions(best[beam])
            beam.act(self.now)

    def filter(self, found):
        for picture in self.pictures:
            for target, state in picture.items():
                picture[target] = self.predictor.predict(state, timestamp=self.now)
            for target, echo in found:
                picture[target] = self.updater.update(SingleHypothesis(picture[target], echo))
