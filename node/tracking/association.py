"""Which of a look's detections belongs to which track, and what follows for each.

Detection z is weighed against track i by the likelihood ratio

    rᵢ Pd(z) gᵢ(z) / ((1 − rᵢ Pdᵢ) · λ(z))

Pdᵢ is averaged over where the track may be, and λ is the density of clutter and of targets not
yet found. The look's best assignment has the greatest product of ratios, and a detection that is
left over starts a track.

g is Student's t, not the filter's own normal density. With light tails, a turn would start a
second track on the same aircraft. A detection far out in those tails shows that the track's
covariance is too small, and widens it as a Student's t filter would.
"""

import math
from typing import NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Floats2, Ints, Records
from radarnet.common.radar.cover import Window
from radarnet.common.tracking import ekf, imm
from radarnet.common.tracking.measurement import Measurement, Measurements
from radarnet.common.tracking.motion import X, Y
from radarnet.node.tracking import life, looks, names, unfound
from radarnet.node.tracking.grid import bin_at
from radarnet.node.tracking.looks import FiredLook
from radarnet.node.tracking.picture import Life, Picture, Priors

TAIL = 4.0  # degrees of freedom
FAR_OUT = 4.0  # NIS; nearer ones would widen it by little, and cost accuracy
# Keeps the ratios finite where there is no clutter, and nothing is thought to be left to find.
LEAST_UNFOUND_PER_M2 = 1e-14


class Scratch(NamedTuple):
    detection: Floats1  # (T,) each track's Pd in the look at hand
    modes: Floats1
    trial: Records  # one MODE, for an update that is only tried
    newness: Floats1  # (D,) the chance that a detection is a target, if it is no track's
    kinds: Floats2  # (D, KINDS) and then of which kind


@kernel.inner
def weigh(
    picture: Picture,
    look: FiredLook,
    found: Measurements,
    priors: Priors,
    scratch: Scratch,
    log_ratios: Floats,
) -> None:
    """Fill in the ratio of each detection with each track, and take the look out of the grid."""
    antenna = priors.antennas[look.radar]
    window = Window(look.bearing, look.width, look.near_m, look.far_m)
    for track in range(log_ratios.shape[1]):
        x, P = picture.x[track], picture.P[track]
        scratch.detection[track] = looks.detection_of_track(antenna, window, x, P, priors.rcs)
    for k in range(len(found)):
        _weigh_one(picture, look, found[k], k, priors, scratch, log_ratios[k])
    unfound.take_out(picture.unfound, priors.grid, antenna, look.radar, window, priors.rcs)


@kernel.inner
def settle(
    picture: Picture,
    count: int,
    look: FiredLook,
    found: Measurements,
    priors: Priors,
    scratch: Scratch,
    log_ratios: Floats,
    owners: Ints,
) -> tuple[int, int]:
    """Give each detection to its owner among the first `count` tracks, or to a new track.

    Gives the new count, and the number of tracks for which the picture had no row.
    """
    antenna, before, cut = priors.antennas[look.radar], count, 0
    for k in range(len(found)):
        z: Measurement = found[k]
        if owners[k] >= 0:
            _join(picture, owners[k], z, math.exp(log_ratios[k, owners[k]]), priors, scratch)
        elif scratch.newness[k] >= life.DELETE_BELOW and count < len(picture.lives):
            owners[k], count = count, count + 1
            _begin(picture.lives[owners[k]], look, k, scratch)
            life.begin(picture, owners[k], z, priors)
        else:
            a_bin = bin_at(priors.grid, antenna, look.radar, z.range_m, z.azimuth)
            unfound.give_back(
                picture.unfound, priors.grid, a_bin, scratch.newness[k], scratch.kinds[k]
            )
            cut += scratch.newness[k] >= life.DELETE_BELOW
            continue
        joined: Life = picture.lives[owners[k]]
        joined.seen, joined.seen_by, joined.seen_m2 = look.scan, look.radar, _variance_m2(z)
    for track in range(before):
        other: Life = picture.lives[track]
        other.existence = life.missed(other.existence, scratch.detection[track])
    if look.track != names.NO_NAME:
        names.meet(picture.lives[:count], look, found, owners)
    return count, cut


@kernel.inner
def _weigh_one(
    picture: Picture,
    look: FiredLook,
    z: Measurement,
    k: int,
    priors: Priors,
    scratch: Scratch,
    log_ratios: Floats,
) -> None:
    """Fill in the ratios of the look's detection k, and what it is if it is no track's."""
    antenna = priors.antennas[look.radar]
    # Not by its azimuth off the bearing: the errors of that would swing Pd on the beam's flanks.
    usual, faint = unfound.chances(antenna, look.width, z.range_m, priors.rcs)
    detection = min(usual, looks.SUREST_DETECTION)
    a_bin, kinds = bin_at(priors.grid, antenna, look.radar, z.range_m, z.azimuth), scratch.kinds[k]
    new = unfound.detections_per_m2(picture.unfound, priors.grid, a_bin, usual, faint, kinds)
    new = max(new, detection * LEAST_UNFOUND_PER_M2)
    scratch.newness[k] = new / (new + priors.clutter_per_m2)
    for kind in range(unfound.KINDS):
        kinds[kind] /= new

    east = z.site_x + z.range_m * math.cos(z.azimuth)
    north = z.site_y + z.range_m * math.sin(z.azimuth)
    metres_in_a_radian, variance = max(z.range_m, z.sigma_range), _variance_m2(z)
    for track in range(len(log_ratios)):
        x, P, r = picture.x[track], picture.P[track], picture.lives[track].existence
        odds = r * detection / ((1 - r * scratch.detection[track]) * (new + priors.clutter_per_m2))
        # Most pairs are so far apart that even a hopeful guess at g rules them out.
        apart = ((x[X] - east) ** 2 + (x[Y] - north) ** 2) / (P[X, X] + P[Y, Y] + variance)
        least_m2 = z.sigma_range * z.sigma_azimuth * metres_in_a_radian
        log_ratios[track] = 0.0
        if odds * _density(apart / 2, least_m2) > 1:
            fit = _tried(x, P, z, priors.drift_m, scratch.trial)
            g = _density(fit.nis, math.sqrt(fit.det_S) * metres_in_a_radian)
            log_ratios[track] = math.log(max(odds * g, 1.0))


@kernel.inner
def _density(nis: float, spread_m2: float) -> float:
    """g, for each m². The power, 3, is TAIL / 2 + 1."""
    fall = 1 + nis / TAIL
    return 1 / (math.tau * spread_m2 * fall * fall * fall)


@kernel.inner
def _tried(x: Floats, P: Floats, z: Measurement, drift_m: float, trial: Records) -> ekf.Fit:
    imm.copy_estimate(x, P, trial[0].x, trial[0].P)
    return ekf.update(trial[0].x, trial[0].P, z, drift_m)


@kernel.inner
def _join(
    picture: Picture, track: int, z: Measurement, ratio: float, priors: Priors, scratch: Scratch
) -> None:
    joined: Life = picture.lives[track]
    x, P, modes = picture.x[track], picture.P[track], picture.states[track]
    joined.existence = life.detected(joined.existence, scratch.detection[track], ratio)
    scratch.detection[track] = 0.0  # so that it does not count as missed
    nis = _tried(x, P, z, priors.drift_m, scratch.trial).nis
    imm.update(modes, z, priors.drift_m)
    if nis > FAR_OUT:
        imm.widen(modes, (TAIL + nis) / (TAIL + 2))
    imm.estimate(modes, x, P, scratch.modes)


@kernel.inner
def _begin(new: Life, look: FiredLook, k: int, scratch: Scratch) -> None:
    new.name, new.alias, new.born = look.first_name + k, names.NO_NAME, look.scan
    new.existence = min(scratch.newness[k], life.SUREST_AT_BIRTH)
    new.established, new.confirmed, new.is_unspoken = False, False, True
    for kind in range(unfound.KINDS):
        new.kinds[kind] = scratch.kinds[k, kind]


@kernel.inner
def _variance_m2(z: Measurement) -> float:
    return z.sigma_range**2 + (z.sigma_azimuth * z.range_m) ** 2
