"""The true size of each target, on which the sensor and the scoring must agree."""

from collections.abc import Iterable

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.scenario.model import Scenario

USUAL_RCS = 1.0  # of a target that gives none


class CrossSections:
    def __init__(self, scenario: Scenario) -> None:
        self._given = {target.id: target.rcs for target in scenario.targets if target.rcs}

    def of(self, target: str) -> float:
        return self._given.get(target, USUAL_RCS)

    def of_each(self, targets: Iterable[str]) -> Floats:
        return np.array(list(map(self.of, targets)), float)
