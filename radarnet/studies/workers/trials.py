"""What a worker does with a scenario: try it out, or run it."""

from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.game import optimum
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.drivers.checking import rehearse
from radarnet.drivers.runs import run_in_process
from radarnet.monitor.scoring.sums import Living, SearchFigures
from radarnet.monitor.scoring.visits import TargetResult


class Trial(NamedTuple):
    """What a study keeps of a run."""

    seed: int
    mean_cost: float
    position_rmse: float | None
    nees: float | None
    bytes_per_scan: float
    digest: str
    cost: Floats  # (scans,)
    search: SearchFigures
    gospa_by_scan: Floats | None  # None in the paper's world
    living: Living
    peak_bits_per_s: int
    by_target: list[TargetResult]


def run_trial(scenario: Scenario) -> Trial:
    try:
        run = run_in_process(scenario)
    except InputError as error:
        raise type(error)(f"{error} (in the run with seed {scenario.seed})") from None
    figures = run.mean_cost, run.position_rmse, run.nees, run.bytes_per_scan
    search = SearchFigures._make(getattr(run, name) for name in SearchFigures._fields)
    gospa = None if run.gospa_by_scan is None else np.array(run.gospa_by_scan)
    more = run.living, run.peak_bits_per_s, run.by_target
    return Trial(run.seed, *figures, run.digest, np.array(run.cost), search, gospa, *more)


def try_out(scenario: Scenario) -> tuple[str, ...]:
    """Raise now what would end a study midway. Gives the notes on its trajectory file."""
    scenario = expand(scenario)
    traffic = rehearse(scenario)
    if scenario.selector_of(scenario.radars[0]).kind.needs_centre:
        beams = [radar.beams for radar in scenario.radars]
        try:
            optimum.check_size(beams, traffic.most_at_once)
        except TooLargeError:  # but that count may be a little high
            for scan in range(2, scenario.scans + 1):
                optimum.check_size(beams, len(traffic.advance_to(scan).targets))
    return traffic.notes
