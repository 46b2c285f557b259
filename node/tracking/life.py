"""The life of a track: its chance r of being real, its birth, its confirmation and its end."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Bools, Bools1, Floats, Floats1, Floats2, Floats3, Records
from radarnet.common.tracking.antenna import Antennas
from radarnet.node.tracking.unfound import Cells, cell_at

CONFIRM_ABOVE = 0.95
DOUBT_BELOW = 0.3  # it is then no longer confirmed
DELETE_BELOW = 0.005
SUREST_AT_BIRTH = 0.8  # so one detection alone never confirms a track
LEAVES_IN_A_SCAN = 0.002  # the chance that a target is gone; without it r would stick at 1

LIFE = np.dtype(
    (
        np.record,
        [
            ("name", np.intp),
            ("alias", np.intp),  # a younger name that a neighbour still has for it, or −1
            ("existence", float),  # r
            ("confirmed", bool),
            ("born", np.intp),  # in this radar's tracks; a name may be older
            ("seen", np.intp),  # the scan of its newest detection
            ("seen_by", np.intp),  # and whose that was, by place in the scenario
        ],
    )
)
Lives = Annotated[Records, 1, LIFE]


class Priors(NamedTuple):
    """What a radar assumes, from the scenario."""

    clutter_per_m2: float
    sigma_speed: float  # of a new track
    lost_sigma: float  # a track that is vaguer is deleted
    drift_m: float  # the filter's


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
def first_estimate(z: Any, sigma_speed: float, x: Floats, P: Floats) -> None:
    """Where the detection is, and at rest for all that is known."""
    cos, sin = math.cos(z.azimuth), math.sin(z.azimuth)
    sigma_across = max(abs(z.range_m), z.sigma_range) * z.sigma_azimuth
    # The second term is for the arc's bend, which matters where the azimuth is coarse.
    along, across = z.sigma_range**2 + (sigma_across * z.sigma_azimuth) ** 2, sigma_across**2
    x[0], x[1], x[2], x[3] = z.site_x + z.range_m * cos, z.site_y + z.range_m * sin, 0.0, 0.0
    for i in range(4):
        for j in range(4):
            P[i, j] = 0.0
    P[0, 0], P[1, 1] = (
        along * cos * cos + across * sin * sin,
        along * sin * sin + across * cos * cos,
    )
    P[0, 1] = P[1, 0] = (along - across) * cos * sin
    P[2, 2] = P[3, 3] = sigma_speed**2


@kernel.entry
def review(
    lives: Lives,
    x: Floats2,
    P: Floats3,
    wanted: Bools1,
    antennas: Antennas,
    lost_sigma: float,
    cells: Cells,
    unfound: Floats1,
) -> tuple[Bools, Floats]:
    """Confirm and doubt tracks, in place. Gives which to keep, and the grid with the others' r.

    Without that return, a target whose track dies young is forgotten where it was nearly found.
    """
    keep, unfound_now = np.empty(len(x), np.bool_), unfound.copy()
    for track in range(len(x)):
        life, east, north = lives[track], x[track, 0], x[track, 1]
        is_sharp = P[track, 0, 0] + P[track, 1, 1] <= lost_sigma**2
        keep[track] = is_sharp and wanted[track]
        # Beyond every radar's range a target can be neither seen nor missed.
        vouched = life.existence > (DOUBT_BELOW if life.confirmed else CONFIRM_ABOVE)
        life.confirmed = vouched and _is_covered(antennas, east, north)
        cell = -1 if keep[track] else cell_at(cells, east, north)
        if cell >= 0:
            unfound_now[cell] += life.existence
    return keep, unfound_now


@kernel.inner
def _is_covered(antennas: Antennas, east: float, north: float) -> bool:
    for n in range(len(antennas)):
        own = antennas[n]
        if (east - own.site_x) ** 2 + (north - own.site_y) ** 2 <= own.max_range**2:
            return True
    return False
