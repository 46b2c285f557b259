"""What a radar believes under `sensing`: its picture of the traffic, and what it assumes."""

from typing import Annotated, NamedTuple

from radarnet.common.arrays import Floats, Floats1, Floats2, Floats3, Records, Singles2, record
from radarnet.common.radar.antenna import Antennas
from radarnet.common.tracking.filter import FilterStates
from radarnet.common.tracking.imm import Models
from radarnet.node.tracking.grid import Grid
from radarnet.node.tracking.unfound import KINDS, Unfound


class Life:
    """All of a track but its filter."""

    name: int
    alias: int  # a younger name that a neighbour still has for it, or NO_NAME
    is_unspoken: bool  # no look has named it, so a neighbour may know it by another name
    existence: float  # r, the chance that it is real
    established: bool  # r has been high, and has not since been low
    confirmed: bool  # that, and it is somewhere that a radar sees, and known well enough to show
    born: int  # in this radar's picture; a name may be older
    seen: int  # the scan of its newest detection
    seen_by: int  # whose that was, by place in the scenario
    seen_m2: float  # and the variance of its position
    kinds: Annotated[Floats, KINDS]  # of unfound target that it may have been, until it is counted


LIFE = record(Life)
Lives = Annotated[Records, 1, LIFE]


class Picture(NamedTuple):
    """T tracks. It depends on nothing but the batches that have gone into it."""

    lives: Lives
    states: FilterStates
    x: Floats2  # (T, 4) the filter's estimates
    P: Floats3
    unfound: Unfound
    cut: int  # tracks that the bound has deleted, so far


class Priors(NamedTuple):
    """From the scenario."""

    antennas: Antennas  # of the whole network
    grid: Grid
    arrivals: Singles2  # (KINDS, C) in a scan
    motion: Models
    first_chances: Floats1  # of a new track's modes
    drift_m: float  # the filter's
    rcs: float
    clutter_per_m2: float
    sigma_speed: float  # of a new track
    cutoff_m: float
    lost_m: float  # a track whose σ is more is deleted
