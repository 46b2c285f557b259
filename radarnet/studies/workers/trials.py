"""What a worker does with a scenario: rehearse it, or run it."""

from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.game import optimum
from radarnet.common.scenario.model import Scenario
from radarnet.runs import run_in_process
from radarnet.simulator import Simulator


class Trial(NamedTuple):
    """What a study keeps of a run."""

    seed: int
    mean_cost: float
    position_rmse: float | None
    nees: float | None
    bytes_per_scan: float
    digest: str
    cost: Floats  # (scans,)


def run_trial(scenario: Scenario) -> Trial:
    try:
        run = run_in_process(scenario)
    except InputError as error:
        raise type(error)(f"{error} (in the run with seed {scenario.seed})") from None
    figures = run.mean_cost, run.position_rmse, run.nees, run.bytes_per_scan
    return Trial(run.seed, *figures, run.digest, np.array(run.cost))


def rehearse(scenario: Scenario) -> tuple[str, ...]:
    """Raise now what would end a study midway. Gives the notes on its trajectory file."""
    simulator = Simulator(scenario)
    simulator.step()
    world, radars = simulator.world, simulator.scenario.radars
    if simulator.scenario.selector_of(radars[0]).name == "optimal":
        beams = [radar.beams for radar in radars]
        try:
            optimum.check_size(beams, len(world.ids))
        except TooLargeError:  # but the targets may never be there all at once
            for scan in range(2, scenario.scans + 1):
                optimum.check_size(beams, len(world.advance_to(scan).targets))
    return world.notes
