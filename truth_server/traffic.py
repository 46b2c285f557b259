"""Where every target is, simulated or recorded, and the cues that radars get of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from radarnet.common import draws
from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Cues
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.limits import check_load, most_at_once, peak
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.references import check_target_names
from radarnet.common.scenario.values import Problem
from radarnet.truth_server.simulated import SimulatedTargets, constant_velocity


@dataclass
class Moment:
    scan: int
    targets: tuple[str, ...]
    before: Floats  # (T, 4) one scan ago, which is what a cue describes
    states: Floats  # (T, 4)
    new: tuple[str, ...]

    @cached_property
    def rows(self) -> dict[str, int]:
        return {target: row for row, target in enumerate(self.targets)}


class Traffic:
    def __init__(
        self,
        scenario: Scenario,
        *,
        endless: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """Endless traffic starts its trajectory file over when that runs out."""
        self._seed = scenario.seed
        self._endless = endless
        self._cue_sigma = np.array(scenario.initial_sigma.per_axis)
        self._backward = constant_velocity(-scenario.scan_period).T
        self._simulated = SimulatedTargets(scenario)
        self._recorded = None
        self._recorded_before: frozenset[str] = frozenset()
        self._scan = 0
        self.origin = scenario.origin
        self.ids = self._simulated.ids
        self.most_at_once = most_at_once(scenario.targets)  # or a few more
        self.notes: tuple[str, ...] = ()  # what cleaning dropped from the trajectory file
        if scenario.recorded:
            from radarnet.truth_server.recorded import RecordedTargets  # slow to import

            self._recorded = RecordedTargets(scenario.recorded, scenario.scan_period, progress)
            self.notes = self._recorded.notes
            self.origin = scenario.recorded.origin or self._recorded.origin
            with explained(scenario.name):
                if both := sorted(set(self.ids) & set(self._recorded.ids)):
                    raise Problem(f"{both[0]!r} is also an id in the recorded file", "targets")
                self.ids += self._recorded.ids
                check_target_names(scenario, set(self.ids))
                self.most_at_once += peak(*self._recorded.stays())
                check_load(scenario, self.most_at_once)

    def advance_to(self, scan: int) -> Moment:
        """Usually the next scan; a later one when a restarted truth server catches up."""
        self.catch_up(scan, at_most=scan)
        self._scan = scan
        moment = Moment(scan, *self._simulated.step(scan))
        if self._recorded is None:
            return moment
        ids, states = self._replay(scan)
        in_file = self._scan_in_file(scan)
        known = () if in_file == 1 else self._recorded_before - self._recorded.restarted(in_file)
        self._recorded_before = frozenset(ids)
        return Moment(
            scan,
            moment.targets + ids,
            np.vstack([moment.before, states @ self._backward]),
            np.vstack([moment.states, states]),
            moment.new + tuple(target for target in ids if target not in known),
        )

    def catch_up(self, scan: int, at_most: int) -> int:
        """Take so many steps towards the scan before `scan`. Gives how many are left."""
        if scan <= self._scan + 1:
            return 0
        first = max(self._scan + 1, self._simulated.first_scan_needed(scan))
        self._scan = min(first + at_most, scan) - 1
        for skipped in range(first, self._scan + 1):
            self._simulated.step(skipped)
        self._recorded_before = frozenset(self._replay(self._scan)[0])
        return scan - 1 - self._scan

    def cues(self, moment: Moment, targets: Iterable[str]) -> Cues:
        """The same for every radar that gets one in this scan."""
        if not (names := list(targets)):
            return {}
        noise = draws.normals((self._seed, "cue", target, moment.scan) for target in names)
        guesses = moment.before[[moment.rows[t] for t in names]] + noise * self._cue_sigma
        return {target: tuple(guess) for target, guess in zip(names, guesses.tolist(), strict=True)}

    def utc_s(self, scan: int) -> float | None:
        return self._recorded.utc_s(self._scan_in_file(scan)) if self._recorded else None

    def _scan_in_file(self, scan: int) -> int:
        if self._endless and self._recorded:
            return (scan - 1) % max(self._recorded.last_scan, 1) + 1
        return scan

    def _replay(self, scan: int) -> tuple[tuple[str, ...], Floats]:
        if self._recorded is None:
            return (), np.empty((0, 4))
        return self._recorded.at(self._scan_in_file(scan))
