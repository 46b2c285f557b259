"""The life of a track: its birth, its chance r of being real, its confirmation and its end."""

import math

from radarnet.common import kernel
from radarnet.common.arrays import Floats
from radarnet.common.radar import cover
from radarnet.common.tracking import imm
from radarnet.common.tracking.measurement import Measurement
from radarnet.common.tracking.motion import AXES, VX, VY, X, Y
from radarnet.node.tracking import unfound
from radarnet.node.tracking.grid import bin_at
from radarnet.node.tracking.picture import Life, Picture, Priors

ESTABLISH_ABOVE = 0.95
DOUBT_BELOW = 0.3  # it is then no longer established
DELETE_BELOW = 0.005
SUREST_AT_BIRTH = 0.8  # so one detection alone never confirms a track
STAYS_IN_A_SCAN = 0.998  # the chance that a target is not gone; at 1, r would stick at 1


@kernel.inner
def missed(r: float, detection: float) -> float:
    """r after a look that would have detected the target with this chance, and did not."""
    return r * (1 - detection) / (1 - r * detection)


@kernel.inner
def detected(r: float, detection: float, ratio: float) -> float:
    """r after a detection that is `ratio` times likelier the track's than not.

    If it is not the track's, the track was missed.
    """
    return (ratio + missed(r, detection)) / (ratio + 1)


@kernel.inner
def begin(picture: Picture, track: int, z: Measurement, priors: Priors) -> None:
    """Start its filter: where the detection is, and at rest for all that is known."""
    x, P, cos, sin = picture.x[track], picture.P[track], math.cos(z.azimuth), math.sin(z.azimuth)
    sigma_across = max(abs(z.range_m), z.sigma_range) * z.sigma_azimuth
    # The second term is for the arc's bend, which matters where the azimuth is coarse.
    along, across = z.sigma_range**2 + (sigma_across * z.sigma_azimuth) ** 2, sigma_across**2
    x[X], x[Y], x[VX], x[VY] = z.site_x + z.range_m * cos, z.site_y + z.range_m * sin, 0.0, 0.0
    for i in range(AXES):
        for j in range(AXES):
            P[i, j] = 0.0
    P[X, X] = along * cos * cos + across * sin * sin
    P[Y, Y] = along * sin * sin + across * cos * cos
    P[X, Y] = P[Y, X] = (along - across) * cos * sin
    P[VX, VX] = P[VY, VY] = priors.sigma_speed**2
    imm.start(picture.states[track], priors.first_chances, x, P)


@kernel.inner
def review(picture: Picture, count: int, priors: Priors) -> int:
    """Confirm, doubt and delete the first `count` tracks, in place. Gives how many are left."""
    kept = 0
    for track in range(count):
        life: Life = picture.lives[track]
        variance = picture.P[track, X, X] + picture.P[track, Y, Y]
        radar = _who_sees(priors, picture.x[track], life.seen_by)
        if life.existence < DELETE_BELOW or not variance <= priors.lost_m**2:
            if radar >= 0:
                _give_back(picture, track, radar, priors)
            continue
        # Where no radar sees, a target can be neither detected nor missed.
        least = DOUBT_BELOW if life.established else ESTABLISH_ABOVE
        life.established = life.existence > least and radar >= 0
        # A vaguer track is likelier false than not, unless its radar can do no better.
        life.confirmed = life.established and variance <= max(priors.cutoff_m**2, 2 * life.seen_m2)
        if life.established:
            for kind in range(unfound.KINDS):
                picture.unfound.found[kind] += life.kinds[kind]
                life.kinds[kind] = 0.0
        if kept < track:
            copy(picture, track, picture, kept)
        kept += 1
    return kept


@kernel.inner
def copy(source: Picture, track: int, to: Picture, row: int) -> None:
    to.lives[row] = source.lives[track]
    for mode in range(source.states.shape[1]):
        to.states[row, mode] = source.states[track, mode]
    imm.copy_estimate(source.x[track], source.P[track], to.x[row], to.P[row])


@kernel.inner
def _who_sees(priors: Priors, x: Floats, likeliest: int) -> int:
    """−1 if no radar does."""
    if cover.sees(priors.antennas[likeliest], x[X], x[Y]):
        return likeliest
    for radar in range(len(priors.antennas)):
        if cover.sees(priors.antennas[radar], x[X], x[Y]):
            return radar
    return -1


@kernel.inner
def _give_back(picture: Picture, track: int, radar: int, priors: Priors) -> None:
    antenna, east, north = priors.antennas[radar], picture.x[track, X], picture.x[track, Y]
    range_m, azimuth = cover.range_to(antenna, east, north), cover.azimuth_to(antenna, east, north)
    a_bin = bin_at(priors.grid, antenna, radar, range_m, azimuth)
    life: Life = picture.lives[track]
    unfound.give_back(picture.unfound, priors.grid, a_bin, life.existence, life.kinds)
