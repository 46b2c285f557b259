"""A Stone Soup tracker for radarnet's batches: an EKF and global nearest neighbour, look by look.

Its stock trackers take every scan to see everything, and would drop each track that no beam was
on. So this one is put together from its parts, and told where each look pointed: a track is missed
only by a look that covers it, and by that look's chance of detection.

Its states are ordered [x, vx, y, vy], and its measurements [azimuth, range].
"""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.deleter.error import CovarianceBasedDeleter
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.initiator.simple import SimpleMeasurementInitiator
from stonesoup.measures import Mahalanobis
from stonesoup.models.measurement.nonlinear import CartesianToBearingRange
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    ConstantVelocity,
)
from stonesoup.predictor.kalman import ExtendedKalmanPredictor
from stonesoup.types.angle import Bearing
from stonesoup.types.array import StateVector
from stonesoup.types.detection import Detection
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import ExtendedKalmanUpdater

from radarnet.common.radar.antenna import antennas_of

SUREST_DETECTION = 0.95


class Settings(NamedTuple):
    process_noise: float
    gate: float  # in σ
    hits: int  # that confirm a track
    doubt: float  # a track goes when its misses in a row are less likely than this
    lost_sigma: float  # or when it is vaguer than this, in metres


class StoneSoupTracker:
    def __init__(self, scenario, settings):
        self.settings, self.now = settings, datetime(2000, 1, 1)
        self.period = timedelta(seconds=scenario.scan_period)
        antennas = antennas_of(scenario, scenario.radars)
        self.antennas = dict(zip((r.id for r in scenario.radars), antennas, strict=True))
        axes = [ConstantVelocity(settings.process_noise) for _ in "xy"]
        self.predictor = ExtendedKalmanPredictor(CombinedLinearGaussianTransitionModel(axes))
        self.updater = ExtendedKalmanUpdater()
        self.associator = GNNWith2DAssignment(
            DistanceHypothesiser(self.predictor, self.updater, Mahalanobis(), settings.gate)
        )
        at_rest = np.diag([0, 1, 0, 1]) * (scenario.sensing.max_speed / 2) ** 2
        self.initiator = SimpleMeasurementInitiator(GaussianState(np.zeros(4), at_rest))
        self.deleter = CovarianceBasedDeleter(settings.lost_sigma**2, mapping=[0, 2])
        self.tracks = []
        self.hits, self.likelihood = {}, {}  # by track; the second is of its misses in a row

    def step(self, batches):
        """Gives the places of the confirmed tracks that are in some radar's range."""
        self.now += self.period
        for track in self.tracks:
            track.append(self.predictor.predict(track.state, timestamp=self.now))
        # A row for each track: x, y and their σ. Asking the tracks in every look would be slow.
        self.places = np.array([place_of(track) for track in self.tracks]).reshape(-1, 3)
        for batch in batches:
            for look in batch.looks:
                self.take(self.antennas[batch.radar], look)
        lost = self.deleter.delete_tracks(set(self.tracks))
        kept = [t not in lost and self.likelihood[t] > self.settings.doubt for t in self.tracks]
        confirmed = [self.hits[track] >= self.settings.hits for track in self.tracks]
        places = self.places[np.array(kept, bool) & np.array(confirmed, bool), :2]
        self.tracks = [track for track, keep in zip(self.tracks, kept, strict=True) if keep]
        in_range = [polar(own, places)[0] <= own.max_range for own in self.antennas.values()]
        return places[np.any(in_range, axis=0)]

    def take(self, own, look):
        chances = detection_chances(own, look.area, self.places)
        for row in np.flatnonzero(chances):
            self.likelihood[self.tracks[row]] *= 1 - chances[row]
        left = [self.detection(own, found) for found in look.detections]
        near = self.rows_near(own, look.detections)
        # Confirmed tracks choose first, as with Stone Soup's MultiMeasurementInitiator.
        sure = [row for row in near if self.hits[self.tracks[row]] >= self.settings.hits]
        for rows in (sure, [row for row in near if row not in sure]):
            if rows and left:
                left = self.join({self.tracks[row]: row for row in rows}, left)
        for detection in left:
            [track] = self.initiator.initiate({detection}, self.now)
            self.tracks.append(track)
            self.hits[track], self.likelihood[track] = 1, 1.0
            self.places = np.vstack([self.places, place_of(track)])

    def join(self, rows, detections):
        """Gives the detections that no track took."""
        pairs = self.associator.associate(set(rows), set(detections), self.now)
        for track, hypothesis in pairs.items():
            if hypothesis:
                track.append(self.updater.update(hypothesis))
                self.hits[track], self.likelihood[track] = self.hits[track] + 1, 1.0
                self.places[rows[track]] = place_of(track)
        taken = {hypothesis.measurement for hypothesis in pairs.values()}
        return [detection for detection in detections if detection not in taken]

    def rows_near(self, own, detections):
        """A coarse gate, which spares it the hypotheses that the fine one would refuse."""
        near = np.zeros(len(self.places), bool)
        for z in detections:
            x = own.site_x + z.range_m * math.cos(z.azimuth)
            y = own.site_y + z.range_m * math.sin(z.azimuth)
            sigma = np.hypot(self.places[:, 2], z.sigma_range + z.sigma_azimuth * z.range_m)
            near |= np.hypot(*(self.places[:, :2] - (x, y)).T) < self.settings.gate * sigma
        return np.flatnonzero(near).tolist()

    def detection(self, own, z):
        noise = np.diag([z.sigma_azimuth**2, z.sigma_range**2])
        site = StateVector([own.site_x, own.site_y])
        model = CartesianToBearingRange(4, (0, 2), noise, translation_offset=site)
        return Detection([Bearing(z.azimuth), z.range_m], self.now, measurement_model=model)


def place_of(track):
    x, P = track.state.state_vector, track.state.covar
    return float(x[0, 0]), float(x[2, 0]), math.sqrt(P[0, 0] + P[2, 2])


def polar(own, places):
    dx, dy = places[:, 0] - own.site_x, places[:, 1] - own.site_y
    return np.hypot(dx, dy), np.arctan2(dy, dx)


def detection_chances(own, area, places):
    """By the sensor's own formula, for a 1 m² target at each place."""
    range_m, azimuth = polar(own, places)
    off = np.abs((azimuth - area.bearing + math.pi) % math.tau - math.pi)
    inside = (off <= area.width / 2) & (area.near_m <= range_m) & (range_m <= area.far_m)
    snr = own.snr * (own.max_range / np.maximum(range_m, 1)) ** 4 * own.beam_width / area.width
    return inside * np.minimum(own.false_alarm ** (1 / (1 + snr)), SUREST_DETECTION)
