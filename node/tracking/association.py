"""Which of a look's detections belongs to which track, and what follows for each.

Detection z is weighed against track i by the likelihood ratio

    rᵢ Pd(z) gᵢ(z) / ((1 − rᵢ Pdᵢ) · λ(z))

Pdᵢ is averaged over where the track may be, and λ is the density of clutter and of targets not
yet found. The look's best assignment has the greatest product of ratios, and a detection that is
left over starts a track.

g is Student's t, not the filter's own normal density. With light tails, a turn would start a
second track on the same aircraft.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats1, Ints, Records
from radarnet.common.tracking import ekf, imm
from radarnet.common.tracking.antenna import Antennas
from radarnet.common.tracking.assignment import best_pairs
from radarnet.common.tracking.filter import FilterStates, Measurements
from radarnet.node.tracking import life, looks
from radarnet.node.tracking.life import Lives, Priors
from radarnet.node.tracking.sectors import Coverage, take_out
from radarnet.node.tracking.unfound import Cells, cell_at

TAIL = 4.0  # degrees of freedom
GATE_SIGMAS = 30  # beyond this no ratio is worth working out
# Keeps the ratios finite where there is no clutter, and nothing is thought to be left to find.
LEAST_UNFOUND_PER_M2 = 1e-14

LOOK = np.dtype(
    (
        np.record,
        [
            ("radar", np.intp),  # by place in the scenario
            ("sector", np.intp),  # among all the network's; −1 for a look at a track
            ("track", np.intp),  # the name of that track, or −1
            ("first_name", np.intp),  # for a track that its first detection starts
            ("first", np.intp),  # its measurements are those from here
            ("end", np.intp),  # up to here
            *((name, float) for name in looks.Window._fields),
        ],
    )
)
Looks = Annotated[Records, 1, LOOK]


class Table(NamedTuple):
    """A radar's tracks, with spare rows for those that this scan starts."""

    lives: Records
    states: Records  # the filter's
    x: Floats  # and its estimates
    P: Floats
    detection: Floats  # each track's Pd in the look at hand
    scratch: Floats


@kernel.entry
def associate(
    scan: int,
    count: int,
    lives: Lives,
    states: FilterStates,
    first_chances: Floats1,
    all_looks: Looks,
    measurements: Measurements,
    antennas: Antennas,
    priors: Priors,
    unfound: Floats1,
    cells: Cells,
    coverage: Coverage,
) -> tuple[int, Floats, Floats, Floats]:
    """Take one scan's looks in turn, changing `lives` and `states`, of which `count` are in use.

    Gives the new count, the estimates, and the new grid.
    """
    rows, unfound_now = len(lives), unfound.copy()
    x, P = np.empty((rows, 4)), np.empty((rows, 4, 4))
    table = Table(lives, states, x, P, np.empty(rows), np.empty(len(first_chances)))
    for track in range(count):
        imm.estimate(states[track], x[track], P[track], table.scratch)

    for n in range(len(all_looks)):
        look = all_looks[n]
        own, found = antennas[look.radar], measurements[look.first : look.end]
        window = looks.Window(look.bearing, look.width, look.near_m, look.far_m)
        for track in range(count):
            seen_from_here = looks.polar(own, x[track], P[track])
            table.detection[track] = looks.mean_detection(own, window, seen_from_here)
        log_ratios, newness = np.empty((len(found), count)), np.empty(len(found))
        for k in range(len(found)):
            newness[k] = _weigh(
                table, found[k], own, window, cells, unfound_now, priors, log_ratios[k]
            )

        owners, before = best_pairs(log_ratios), count
        for k in range(len(found)):
            track = owners[k]
            if track >= 0:
                _join(table, track, found[k], math.exp(log_ratios[k, track]), priors.drift_m)
            else:
                track = owners[k] = count
                count += 1
                _begin(table, track, found[k], priors.sigma_speed, first_chances)
                lives[track].name, lives[track].born = look.first_name + k, scan
                lives[track].existence = min(newness[k], life.SUREST_AT_BIRTH)
            lives[track].seen, lives[track].seen_by = scan, look.radar
        for track in range(before):
            lives[track].existence = life.missed(lives[track].existence, table.detection[track])
        if look.track >= 0:
            _meet_name(lives[:count], look, found, owners)
        if look.sector >= 0:
            take_out(coverage, look.sector, unfound_now)
    return count, x, P, unfound_now


@kernel.inner
def _weigh(
    table: Table,
    z: Any,
    own: Any,
    window: looks.Window,
    cells: Cells,
    unfound: Floats,
    priors: Priors,
    log_ratios: Floats,
) -> float:
    """Fill in one detection's ratios. Gives the chance that it is a target, if it is no track's."""
    east = z.site_x + z.range_m * math.cos(z.azimuth)
    north = z.site_y + z.range_m * math.sin(z.azimuth)
    # Not by its azimuth off the bearing: the errors of that would swing Pd on the beam's flanks.
    detection = looks.detection(own, window, z.range_m, 0.0)
    cell = cell_at(cells, east, north)
    density = unfound[cell] / cells.areas[cell] if cell >= 0 else 0.0
    new = detection * max(density, LEAST_UNFOUND_PER_M2)
    # The filter's densities are for each σ_range and σ_azimuth, and this is their area.
    unit_m2 = z.sigma_range * z.sigma_azimuth * max(z.range_m, z.sigma_range)
    vagueness = z.sigma_range**2 + (z.sigma_azimuth * z.range_m) ** 2
    for track in range(len(log_ratios)):
        x, P, r = table.x[track], table.P[track], table.lives[track].existence
        log_ratios[track] = 0.0
        apart = (x[0] - east) ** 2 + (x[1] - north) ** 2
        if r > 0 and apart < GATE_SIGMAS**2 * (P[0, 0] + P[1, 1] + vagueness):
            squared, det = ekf.surprise(ekf.innovation(x, P, z, priors.drift_m))
            g = (1 + squared / TAIL) ** -(TAIL / 2 + 1) / (math.tau * math.sqrt(det) * unit_m2)
            otherwise = (1 - r * table.detection[track]) * (new + priors.clutter_per_m2)
            log_ratios[track] = math.log(max(r * detection * g / otherwise, 1.0))
    return new / (new + priors.clutter_per_m2)


@kernel.inner
def _join(table: Table, track: int, z: Any, ratio: float, drift_m: float) -> None:
    own = table.lives[track]
    own.existence = life.detected(own.existence, table.detection[track], ratio)
    table.detection[track] = 0.0  # so that it does not count as missed
    imm.update(table.states[track], z, drift_m)
    imm.estimate(table.states[track], table.x[track], table.P[track], table.scratch)


@kernel.inner
def _begin(table: Table, track: int, z: Any, sigma_speed: float, first_chances: Floats) -> None:
    table.lives[track].confirmed, table.lives[track].alias = False, -1
    life.first_estimate(z, sigma_speed, table.x[track], table.P[track])
    imm.start(table.states[track], first_chances, table.x[track], table.P[track])


@kernel.inner
def _meet_name(lives: Lives, look: Any, found: Measurements, owners: Ints) -> None:
    """A look carries the name of the track that it was for. Where two names meet, the older wins.

    They meet on the track that took the detection in the middle of the look. If another track
    here already has that name, it is given up only once it has faded with no detection since this
    one began. A neighbour in a formation does not pass that test.
    """
    track, least = -1, 1.0
    for k in range(len(found)):
        across = ekf.wrapped(found[k].azimuth - look.bearing) / (look.width / 2)
        along = (2 * found[k].range_m - look.near_m - look.far_m) / (look.far_m - look.near_m)
        if across * across + along * along < least:
            track, least = owners[k], across * across + along * along
    if track < 0 or lives[track].name == look.track:
        return
    own, is_older = lives[track], look.track < lives[track].name
    for other in range(len(lives)):
        holder = lives[other]
        if holder.name == look.track:
            if not is_older or holder.existence > life.DOUBT_BELOW or holder.seen >= own.born:
                return
            holder.name, holder.existence = own.name, 0.0
    if is_older:
        own.name = look.track
    else:
        own.alias = look.track
