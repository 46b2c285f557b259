"""The monitor's child: the same targets, noise and sharing with no faults, under the best selector.

monitor/yardstick.py starts it, and describes the lines that pass between them.
"""

import json
import os
import signal
import sys
from contextlib import suppress

from radarnet.serve import linux

if __name__ == "__main__":  # before the slow imports. The thread that started it waits for it.
    linux.signal_at_parents_death(signal.SIGKILL)

from radarnet.common.errors import RadarnetError
from radarnet.common.scenario.model import Change, Scenario
from radarnet.common.scenario.selector import SelectorSpec
from radarnet.drivers.simulator import Simulator

MAX_SCANS_BEHIND = 400
SETTLING_SCANS = 100  # after a jump its filters start afresh, and their cost is not yet fair


def ideal(scenario: Scenario) -> Scenario:
    """`optimal` needs named targets, so with `sensing` it is `team`."""
    radars = tuple(radar.model_copy(update={"selector": None}) for radar in scenario.radars)
    best = SelectorSpec(name="team" if scenario.sensing else "optimal")
    return scenario.model_copy(
        update={"selector": best, "radars": radars, "faults": (), "changes": ()}
    )


def follow(scenario: Scenario) -> None:
    simulator = Simulator(ideal(scenario), endless=True)
    truth = simulator.truth
    for request in map(json.loads, sys.stdin):
        changes = map(Change.model_validate, request["changes"])
        truth.schedule.changes = [c.model_copy(update={"selector": None}) for c in changes]
        first_told = truth.scan + 1
        if request["scan"] - truth.scan > MAX_SCANS_BEHIND:
            first_told, truth.scan = request["scan"], request["scan"] - SETTLING_SCANS
            for radar in simulator.radars.values():
                radar.wants_cues = True
        while truth.scan < request["scan"]:
            score = simulator.step()
            if score.scan >= first_told:
                each = zip(score.sums, score.search, strict=True)
                radars = [(own.cost, search.figures(1).gospa) for own, search in each]
                print(json.dumps({"scan": score.scan, "radars": radars}), flush=True)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)  # it has nothing to save, so it ends in silence
    if sys.platform == "linux":
        with suppress(OSError):  # lower still than the niceness that the monitor gave it
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    try:
        with suppress(json.JSONDecodeError):  # the monitor died in mid-line
            follow(Scenario.model_validate(json.loads(sys.stdin.readline())))
    except RadarnetError as error:
        sys.exit(f"yardstick: {error}")


if __name__ == "__main__":
    main()
