"""One radar's filters, ours and FilterPy's. A `step` gives the CPU seconds that it took."""

import math

import numpy as np
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import ExtendedKalmanFilter
from workloads import cpu_seconds

from radarnet.common.tracking.filter import estimates
from radarnet.node.tracking.by_name import ByName
from radarnet.node.tracking.tracker import Tracker
from radarnet.truth_server.simulated import constant_velocity


class OurFilters:
    def __init__(self, scenario):
        self.tracker = Tracker(scenario, ByName(scenario))

    def step(self, tick, batches):
        def work():
            self.tracker.predict(tick)
            for batch in batches:
                self.tracker.add(batch)
            self.tracks = self.tracker.fuse()

        return cpu_seconds(work)

    def cost(self):
        return float(np.einsum("tii->", estimates(self.tracks.states)[1]))


class FilterPyFilters:
    def __init__(self, scenario):
        self.sites = {radar.id: (radar.position,) for radar in scenario.radars}
        t, q = scenario.scan_period, scenario.process_noise
        self.F = constant_velocity(t)
        self.Q = Q_continuous_white_noise(2, t, q, block_size=2, order_by_dim=False)
        self.P0 = np.diag(np.square(scenario.initial_sigma.per_axis))
        self.tracks = {}

    def step(self, tick, batches):
        # Its inputs are made outside the timing, which favours FilterPy.
        for target, cue in tick.cues.items():
            one = self.tracks[target] = ExtendedKalmanFilter(4, 2)
            one.F, one.Q, one.x, one.P = self.F, self.Q, np.array(cue), self.P0
        updates = []
        for batch in batches:
            for look in batch.looks:
                for found in look.detections:
                    R = np.diag(np.square([found.sigma_range, found.sigma_azimuth]))
                    updates.append((look.track, np.array(found[:2]), R, self.sites[batch.radar]))

        def work():
            for one in self.tracks.values():
                one.predict()
            for target, z, R, site in updates:
                self.tracks[target].update(z, slope, polar, R, site, site, wrapped_difference)

        return cpu_seconds(work)

    def cost(self):
        return float(sum(np.trace(one.P) for one in self.tracks.values()))


def polar(x, site):
    east, north = x[0] - site[0], x[1] - site[1]
    return np.array([math.hypot(east, north), math.atan2(north, east)])


def slope(x, site):
    east, north = x[0] - site[0], x[1] - site[1]
    square = east * east + north * north
    root = math.sqrt(square)
    return np.array([[east / root, north / root, 0, 0], [-north / square, east / square, 0, 0]])


def wrapped_difference(a, b):
    return np.array([a[0] - b[0], math.remainder(a[1] - b[1], math.tau)])
