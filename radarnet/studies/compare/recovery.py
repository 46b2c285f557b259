"""How soon a network is back to normal after its faults end."""

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.faults import Fault, with_ids
from radarnet.common.scenario.model import Scenario

MARGIN = 0.10
BY_COST = (
    "Scans to recover: from the end of the last fault to the first scan from which cost stays at "
    f"most {MARGIN:.0%} above that of the undisturbed run, which has the same seed and lacks the "
    "faults that end. 1 is the scan right after the fault."
)


def last_end(scenario: Scenario) -> int | None:
    """The last scan of the faults that end before the run does; None if there are none."""
    return max((f.end for f in scenario.faults if f.end and _ends(f, scenario)), default=None)


def undisturbed(scenario: Scenario) -> Scenario:
    # The faults that stay keep the ids that they had, since those key their draws.
    lasting = tuple(f for f in with_ids(scenario.faults) if not _ends(f, scenario))
    return scenario.model_copy(update={"faults": lasting})


def scans_to_recover(cost: Floats, undisturbed_cost: Floats, end: int) -> int | None:
    """None if the run's last scan is outside the margin."""
    outside = np.flatnonzero(cost[end:] > (1 + MARGIN) * undisturbed_cost[end:])
    return _scan_after(int(outside[-1]) + 1 if len(outside) else 0, len(cost) - end)


def _scan_after(disturbed: int, scans_left: int) -> int | None:
    return disturbed + 1 if disturbed < scans_left else None


def _ends(fault: Fault, scenario: Scenario) -> bool:
    return fault.end is not None and fault.end < scenario.scans
