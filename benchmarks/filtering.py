"""radarnet's tracker and FilterPy's EKF on the very same cues and measurements."""

import itertools
import math

import numpy as np
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import ExtendedKalmanFilter
from workloads import cpu_seconds

from radarnet.common.protocol.messages import Aim, Look
from radarnet.common.tracking.filter import estimates
from radarnet.node.tracking.by_name import ByName
from radarnet.node.tracking.tracker import Tracker
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.simulated import constant_velocity
from radarnet.truth_server.world import World


def measured_scans(scenario, count):
    """A tick and its batches for each scan. The beams go round the targets in turn."""
    truth = TruthCore(scenario, World(scenario))
    turn = itertools.cycle(Look(target.id) for target in scenario.targets)
    for scan in range(1, count + 1):
        tick = truth.advance(scan).tick
        aims = [Aim(r.id, scan, tuple(itertools.islice(turn, r.beams))) for r in scenario.radars]
        yield tick, [truth.measure(aim) for aim in aims]


class OurFilters:
    def __init__(self, scenario, scans):
        self.trackers = [Tracker(scenario, ByName(scenario)) for _ in scenario.radars]
        self.scans = iter(scans)

    def step(self):
        tick, batches = next(self.scans)

        def work():
            for tracker in self.trackers:
                tracker.predict(tick)
                for batch in batches:
                    tracker.add(batch)
                tracker.fuse()

        return cpu_seconds(work)

    def states(self):
        return estimates(self.trackers[0].fuse().states)[0]


class FilterPyFilters:
    def __init__(self, scenario, scans):
        self.radars = {radar.id: radar for radar in scenario.radars}
        self.scans = iter(scans)
        t, q = scenario.scan_period, scenario.process_noise
        Q = Q_continuous_white_noise(2, t, q, block_size=2, order_by_dim=False)
        self.pictures = [{} for _ in scenario.radars]
        for picture, (target, cue) in itertools.product(self.pictures, scans[0][0].cues.items()):
            one = picture[target] = ExtendedKalmanFilter(4, 2)
            one.F, one.Q = constant_velocity(t), Q
            one.x, one.P = np.array(cue), np.diag(np.square(scenario.initial_sigma.per_axis))

    def step(self):
        updates = []  # made outside the timing, which favours FilterPy
        for batch in next(self.scans)[1]:
            radar = self.radars[batch.radar]
            for look in batch.looks:
                for found in look.detections:
                    R = np.diag(np.square([found.sigma_range, found.sigma_azimuth]))
                    updates.append((look.track, np.array(found[:2]), R, (radar.position,)))

        def work():
            for picture in self.pictures:
                for one in picture.values():
                    one.predict()
                for target, z, R, site in updates:
                    picture[target].update(z, slope, polar, R, site, site, wrapped_difference)

        return cpu_seconds(work)

    def states(self):
        return np.array([one.x for one in self.pictures[0].values()])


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
