"""The settings of a search-and-track scenario that fit the traffic at a site."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from radarnet.common.scenario.sensing import Sensing
from radarnet.starter.siting import Site, round_number
from radarnet.truth_server.recorded import RecordedTargets

_CLUTTER_IN_A_SEARCH = 0.1  # false detections
_ALL_BUT_GLITCHES = 0.995  # the quantile that stands for the most, in a file with bad fixes
_AZIMUTH_ERROR = 0.005  # rad, of the weakest echoes in the default beam
_LOOKS_TO_STRAY = 3  # at a track, in the time that the hardest turn takes it half the cutoff away
_LONGEST_REVISIT = 4  # scans
_HARDEST_TURN = 100  # m/s² of any aircraft; raised beyond it, the turning modes would fit nothing
_SEARCHING_BEAMS = 0.5  # of each radar, which then sweeps its circle in about 50 scans
_MOST_BEAMS = 16
_MOST_SCANS = 2000


@dataclass(frozen=True)
class SearchFit:
    site: Site
    """With a shorter scan period, if the targets turn too hard for its own."""
    radar_distance: float
    """From the middle."""
    max_range: float
    beams: int
    warmup: int
    max_speed: float
    max_acceleration: float
    arrivals_per_s: float
    clutter_per_km2: float
    cutoff: float


class _Traffic(NamedTuple):
    speed: float
    acceleration: float
    arrivals_per_s: float
    most_at_once: int


def fit_search(site: Site, radars: int, sigma_range: float) -> SearchFit:
    traffic, sector = _traffic(site), Sensing().search_sector
    # From halfway out this covers all the area, most of it twice, and little that is empty.
    max_range = min(site.reach, 1e8)
    # A track that is as good as one weak detection, or a scan behind, is still the target's.
    errors = 10 * sigma_range, 1.5 * _AZIMUTH_ERROR * max_range, traffic.speed * site.scan_period
    cutoff = _rounded_up(min(max(errors), 1e8), digits=1)
    revisit_s = math.sqrt(cutoff / traffic.acceleration) / _LOOKS_TO_STRAY
    if (period := round_number(max(revisit_s, 1e-3))) < site.scan_period:
        scans = min(int(site.scans * site.scan_period / period), _MOST_SCANS)
        site = replace(site, scan_period=period, scans=scans)
    revisit = min(max(revisit_s / site.scan_period, 1), _LONGEST_REVISIT)
    beams = traffic.most_at_once / revisit / radars + _SEARCHING_BEAMS
    # The IMM's manoeuvre mode has a process noise of (a/2)². That is too little for a gentle turn
    # that lasts, as a ship's does, unless it is at least what fits the traffic as a whole.
    turning = 2 * math.sqrt(site.process_noise)
    # No mode speeds up or slows down. A target that does so gently stays in the straight mode,
    # whose noise is (a/20)², and is followed if that is a quarter of what fits its change of speed.
    speeding_up = min(10 * math.sqrt(site.speed_noise), _HARDEST_TURN)
    acceleration = min(max(traffic.acceleration, turning, speeding_up), 1e4)
    return SearchFit(
        site=site,
        radar_distance=site.reach / 2,
        max_range=max_range,
        beams=min(math.ceil(beams), _MOST_BEAMS),
        warmup=min(round(math.tau / sector / _SEARCHING_BEAMS), site.scans // 3),
        max_speed=_rounded_up(traffic.speed),
        max_acceleration=_rounded_up(acceleration),
        arrivals_per_s=_rounded_up(traffic.arrivals_per_s, digits=1),
        clutter_per_km2=round_number(_CLUTTER_IN_A_SEARCH / (sector / 2 * (max_range / 1000) ** 2)),
        cutoff=cutoff,
    )


def _traffic(site: Site) -> _Traffic:
    period = site.scan_period
    targets = RecordedTargets(site.recorded, period)
    speeds, accelerations, arrivals = [], [], 0
    ids, then = targets.at(0)
    most = len(ids)
    for scan in range(1, site.scans + 1):
        later_ids, now = targets.at(scan)
        _, old, new = np.intersect1d(ids, later_ids, return_indices=True)
        speeds.append(np.hypot(*now[new, 2:].T))
        accelerations.append(np.hypot(*(now[new, 2:] - then[old, 2:]).T) / period)
        arrivals += len(later_ids) - len(new)
        ids, then, most = later_ids, now, max(most, len(later_ids))
    speed, acceleration = np.concatenate(speeds), np.concatenate(accelerations)
    top_speed = hardest = 0.0
    if len(speed):
        # Ships at their moorings must not outvote the few that are under way.
        under_way = speed >= np.quantile(speed, _ALL_BUT_GLITCHES) / 10
        top_speed, hardest = (
            float(np.quantile(each[under_way], _ALL_BUT_GLITCHES)) for each in (speed, acceleration)
        )
    top_speed = min(max(top_speed, 1), 1e5)
    hardest = max(hardest, 1e-4)
    # One more than were seen, or radars over a quiet file would stop searching for good.
    return _Traffic(top_speed, hardest, min((arrivals + 1) / (site.scans * period), 1e6), most)


def _rounded_up(value: float, digits: int = 2) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{digits}g}")
