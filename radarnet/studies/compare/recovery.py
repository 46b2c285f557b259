"""How soon a network is back to normal after its faults end."""

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.faults import Fault, with_ids
from radarnet.common.scenario.model import Scenario
from radarnet.studies.workers.trials import Trial

MARGIN = 0.10
BY_COST = (
    "Scans to recover: from the end of the last fault to the first scan from which cost stays at "
    f"most {MARGIN:.0%} above that of the undisturbed run, which has the same seed and lacks the "
    "faults that end. 1 is the scan right after the fault. A selector that draws at random can "
    "leave that margin by chance long afterwards, so its figure may grow with the run's length."
)
BY_GOSPA = (
    "Scans to recover: from the end of the last fault to the first scan from which GOSPA, averaged "
    "from there to any later scan, stays near that of the undisturbed run, which has the same seed "
    f"and lacks the faults that end. Near is at most {MARGIN:.0%} above, or within that run's own "
    "scatter if that is more. 1 is the scan right after the fault."
)


def last_end(scenario: Scenario) -> int | None:
    """The last scan of the faults that end before the run does; None if there are none."""
    return max((f.end for f in scenario.faults if f.end and _ends(f, scenario)), default=None)


def undisturbed(scenario: Scenario) -> Scenario:
    # The faults that stay keep the ids that they had, since those key their draws.
    lasting = tuple(f for f in with_ids(scenario.faults) if not _ends(f, scenario))
    return scenario.model_copy(update={"faults": lasting})


def scans_to_recover(trial: Trial, undisturbed: Trial, end: int) -> int | None:
    if trial.gospa_by_scan is None or undisturbed.gospa_by_scan is None:
        return by_cost(trial.cost, undisturbed.cost, end)
    return by_gospa(trial.gospa_by_scan, undisturbed.gospa_by_scan, end)


def by_cost(cost: Floats, undisturbed_cost: Floats, end: int) -> int | None:
    """None if the run's last scan is outside the margin."""
    outside = np.flatnonzero(cost[end:] > (1 + MARGIN) * undisturbed_cost[end:])
    return _scan_after(int(outside[-1]) + 1 if len(outside) else 0, len(cost) - end)


def by_gospa(gospa: Floats, undisturbed_gospa: Floats, end: int) -> int | None:
    """One missed target moves a scan's GOSPA by far more than the margin, and by mere chance.

    So the margin is at least the undisturbed run's own scatter, and what must stay within it is the
    mean square from the scan of recovery to each later one. That is so from where the summed excess
    peaks. A relapse counts if it outweighs the good scans before it, with no window to choose.
    """
    calm = undisturbed_gospa[end:] ** 2
    excess = gospa[end:] ** 2 - np.maximum((1 + MARGIN) ** 2 * calm, calm + calm.std())
    return _scan_after(int(np.argmax(np.cumsum([0, *excess]))), len(excess))


def _scan_after(disturbed: int, scans_left: int) -> int | None:
    return disturbed + 1 if disturbed < scans_left else None


def _ends(fault: Fault, scenario: Scenario) -> bool:
    return fault.end is not None and fault.end < scenario.scans
