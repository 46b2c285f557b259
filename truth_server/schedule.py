"""The faults and changes of a run: the scenario's, and those added while it runs.

Whatever is added or cleared live is kept with its scans, so the list replays the run.
"""

from collections.abc import Collection, Iterable

from radarnet.common.errors import TooLargeError
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.faults import MAX_FAULTS, Fault, check_fault, with_ids
from radarnet.common.scenario.limits import check_load
from radarnet.common.scenario.model import MAX_CHANGES, Change, Scenario
from radarnet.common.scenario.references import check_change
from radarnet.common.scenario.values import Problem, require_known


class Schedule:
    """Its methods take `scan`, the last one begun, and raise Problem for a wrong request."""

    def __init__(self, scenario: Scenario, targets: Collection[str], most_at_once: int) -> None:
        self.faults = list(scenario.faults)
        self.changes = list(scenario.changes)
        self._neighbours = neighbours(scenario)
        self._radars = {radar.id: radar for radar in scenario.radars}
        self._scenario = scenario
        self._targets = targets
        self._most_at_once = most_at_once

    def faults_at(self, scan: int) -> tuple[Fault, ...]:
        return tuple(fault for fault in self.faults if fault.in_force(scan))

    def changes_at(self, scan: int) -> tuple[Change, ...]:
        """Only those that no later change has replaced, which keeps ticks small."""
        if not self.changes:
            return ()
        begun = sorted((c for c in self.changes if c.start <= scan), key=lambda c: c.start)
        newest = {
            (change.radar, key): n
            for n, change in enumerate(begun)
            for key in ("selector", "interest", "sharing")
            if getattr(change, key) is not None
        }
        return tuple(begun[n] for n in sorted(set(newest.values())))

    def add_fault(self, fault: Fault, scan: int) -> Fault:
        check_fault(fault, self._neighbours)
        taken = {known.id for known in self.faults}
        if fault.id in taken:
            raise Problem(f"there already is a fault {fault.id!r}", "id")
        if fault.end is not None and fault.end <= scan:
            raise Problem(f"scan {fault.end} is past; the network is at scan {scan}", "end")
        if len(self.faults) >= MAX_FAULTS:
            raise Problem(f"a run keeps at most {MAX_FAULTS} faults; save it and start another")
        timed = fault.model_copy(update={"start": max(fault.start or 0, scan + 1)})
        self.faults += with_ids([timed], taken)
        return self.faults[-1]

    def clear_faults(self, name: str | None, scan: int) -> list[Fault]:
        """End one fault, or all. One that never began is forgotten."""
        if name is not None:
            require_known("fault", [name], [str(fault.id) for fault in self.faults])
        kept, cleared = [], []
        for fault in self.faults:
            if name in (None, fault.id) and (fault.end is None or fault.end > scan):
                begun = (fault.start or 1) <= scan
                cleared.append(fault.model_copy(update={"end": scan}) if begun else fault)
                kept += cleared[-1:] if begun else []
            else:
                kept.append(fault)
        self.faults = kept
        return cleared

    def add_change(self, change: Change, scan: int, targets_now: int) -> None:
        self._check(change)
        if change.radar and change.selector and (check_size := change.selector.kind.check_size):
            # Refused here, since in the radar it would end the whole network.
            radar = self._radars[change.radar]
            visible = targets_now if radar.sees is None else min(targets_now, len(radar.sees))
            try:
                check_size(visible, radar.beams)
            except TooLargeError as error:
                raise Problem(str(error), "selector") from None
        check_load(self._scenario, self._most_at_once, (*self.changes, change))
        if len(self.changes) >= MAX_CHANGES:
            raise Problem(f"a run keeps at most {MAX_CHANGES} changes; save it and start another")
        self.changes.append(change.model_copy(update={"start": max(change.start, scan + 1)}))

    def restore(self, faults: Iterable[Fault], changes: Iterable[Change]) -> None:
        faults, changes = with_ids(faults)[:MAX_FAULTS], list(changes)[:MAX_CHANGES]
        for fault in faults:
            check_fault(fault, self._neighbours)
        for change in changes:
            self._check(change)
        self.faults, self.changes = faults, changes

    def _check(self, change: Change) -> None:
        check_change(self._scenario, change)
        if isinstance(change.interest, dict):
            require_known("target", change.interest, self._targets, "interest")
