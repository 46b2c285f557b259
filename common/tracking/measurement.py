"""What a detection says about a track: one row of the filter's H and ν for each thing measured.

To measure something else, give `Measurement` its value and σ, write its row as a function like
`range_row`, and list that in `rows`. The filter and the association take any number of rows.
"""

import math
from typing import Annotated, NamedTuple

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Records, record
from radarnet.common.radar.cover import wrapped
from radarnet.common.tracking.motion import X, Y

NEAR_SIGMAS = 4  # a track within this many of its own σ of the radar counts as over it
WORST_BEND = 10  # times the measurement's error, however soon it would wash out


class Measurement:
    """A detection, with the place of its radar."""

    row: int  # of the track or the look that it belongs to
    site_x: float
    site_y: float
    range_m: float
    azimuth: float
    sigma_range: float
    sigma_azimuth: float


MEASUREMENT = record(Measurement)
Measurements = Annotated[Records, 1, MEASUREMENT]


class Row(NamedTuple):
    innovation: float  # z − h(x)
    slope: tuple[float, float, float, float]  # of h, by x, y, vx and vy
    variance: float  # of z


class Tangent(NamedTuple):
    """A track as seen from the radar, and the place at which h is linearised."""

    dx: float
    dy: float
    is_at_track: bool  # as in the paper; if not, the place is the measured one
    cos: float  # of that place's azimuth
    sin: float
    range_m: float
    bend_m: float  # the error that linearising leaves in range


@kernel.inner
def rows(z: Measurement, x: Floats, P: Floats, drift_m: float) -> tuple[Row, ...]:
    """`drift_m` is an error that the process noise will soon wash out."""
    at = _tangent(z, x, P, drift_m)
    return range_row(z, at), azimuth_row(z, at)


@kernel.inner
def range_row(z: Measurement, at: Tangent) -> Row:
    predicted = at.dx * at.cos + at.dy * at.sin
    return Row(z.range_m - predicted, (at.cos, at.sin, 0.0, 0.0), z.sigma_range**2 + at.bend_m**2)


@kernel.inner
def azimuth_row(z: Measurement, at: Tangent) -> Row:
    if at.is_at_track:
        innovation = wrapped(z.azimuth - math.atan2(at.dy, at.dx))
    else:
        innovation = (at.dx * at.sin - at.dy * at.cos) / at.range_m
    slope = -at.sin / at.range_m, at.cos / at.range_m, 0.0, 0.0
    return Row(innovation, slope, z.sigma_azimuth**2)


@kernel.inner
def _tangent(z: Measurement, x: Floats, P: Floats, drift_m: float) -> Tangent:
    """At the track, except where the paper's filter fails.

    Over the track's spread, h bends away from its tangent by about spread² / 2r. Where that is
    more than the measurement's error, the paper's filter takes it for fact. Then the better known
    of track and measurement is the place to linearise, and the bend that is left counts as noise.
    """
    dx, dy = x[X] - z.site_x, x[Y] - z.site_y
    r, spread = math.sqrt(dx * dx + dy * dy), math.sqrt(P[X, X] + P[Y, Y])
    # A track that might be on either side of the radar says nothing of the azimuth's slope.
    is_near = r < NEAR_SIGMAS * max(spread, z.sigma_range)
    across_m = r * z.sigma_azimuth
    error_m = min(z.sigma_range, across_m)
    is_bent = spread * spread > 2 * r * min(max(error_m, drift_m), WORST_BEND * error_m)
    bend_m = min(across_m, spread) ** 2 / max(r, z.sigma_range) if is_bent else 0.0
    if not is_near and not (is_bent and spread > across_m):
        return Tangent(dx, dy, True, dx / r, dy / r, r, bend_m)
    r = math.hypot(r, spread) if is_near else max(z.range_m, z.sigma_range)
    return Tangent(dx, dy, False, math.cos(z.azimuth), math.sin(z.azimuth), r, bend_m)
