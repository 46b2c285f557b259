"""What happened in a run, and when: the entries of its event log."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from radarnet.common.scenario.fingerprint import MISMATCH
from radarnet.common.scenario.model import Change
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.snapshot import Snapshot, Status

MAX_DETAIL = 4000
_SCANS_TO_JOIN = 4  # a monitor that has just started may hear the truth before a radar

Posted = Literal["note", "container", "error"]  # the kinds that only others can know of
Kind = Literal["fault", "fault-end", "change", "silent", "return"] | Posted

_ABSENCES = {
    "crashed": ("is down", "A crash fault holds it."),
    "silent": ("is silent", "Its reports do not reach the monitor."),
}
_AFRESH = "It restarted or was long away, and lost its tracks."
_SETTINGS = {
    "rate": "{:.1%} of messages",
    "duration": "in outages of {:g} s",
    "length": "in runs of {:g}",
    "seconds": "{:g} s",
    "jitter": "± {:g} s",
    "bytes_per_second": "{:,.0f} B/s",
}


class Entry(NamedTuple):
    scan: int
    text: str  # short enough for a chart
    radar: str | None = None
    kind: Kind = "note"
    detail: str = ""


class Chronicle:
    """Tells each scan from the one before."""

    def __init__(self) -> None:
        self._faults: dict[str, dict[str, Any]] = {}
        self._changes: tuple[Change, ...] = ()
        self._status: dict[str, Status] = {}  # of the radars that have been heard, or missed
        self._errors: dict[str, str] = {}  # the last told, by radar
        self._scans = 0

    def news(self, score: Score, snapshot: Snapshot) -> list[Entry]:
        scan, faults = snapshot.scan, {fault["id"]: fault for fault in snapshot.faults}
        entries = [fault_end(f, scan) for name, f in self._faults.items() if name not in faults]
        entries += [fault_start(f) for name, f in faults.items() if name not in self._faults]
        if (changes := score.truth.tick.changes) != self._changes:
            entries += [_change(change) for change in changes if change not in self._changes]
        self._faults, self._changes, self._scans = faults, changes, self._scans + 1
        return [*entries, *self._comings_and_goings(score, snapshot)]

    def _comings_and_goings(self, score: Score, snapshot: Snapshot) -> Iterator[Entry]:
        for radar, status, *_ in snapshot.radars:
            before, report = self._status.get(radar), score.reports.get(radar)
            if before is None and report is None and self._scans <= _SCANS_TO_JOIN:
                continue
            self._status[radar] = status
            error = report.error if report else None
            if error and (status != before or error != self._errors.get(radar)):
                self._errors[radar] = error
                what = "scenario differs" if MISMATCH in error else "selector fails"
                yield Entry(snapshot.scan, f"{radar}'s {what}", radar, "error", error)
            elif status != "up" and status != before:
                text, detail = _ABSENCES[status]
                yield Entry(snapshot.scan, f"{radar} {text}", radar, "silent", detail)
            elif status == "up" and before not in (None, "up"):
                detail = _AFRESH if report and report.rejoined else ""
                yield Entry(snapshot.scan, f"{radar} is back", radar, "return", detail)
            elif before == status == "up" and report and report.rejoined:
                yield Entry(snapshot.scan, f"{radar} starts afresh", radar, "return", _AFRESH)


def controls_lost(scan: int) -> Entry:
    detail = (
        "The truth server and the monitor both restarted, so the run is back to its scenario. Any "
        "fault or change that was added or cleared live is forgotten, as are the pause and speed."
    )
    return Entry(scan, "live faults and changes are lost", kind="error", detail=detail)


def fault_start(fault: Mapping[str, Any]) -> Entry:
    start, text = fault.get("start", 1), f"{fault['id']} begins"
    return Entry(start, text, fault.get("radar"), "fault", _describe(fault)[:MAX_DETAIL])


def fault_end(fault: Mapping[str, Any], scan: int) -> Entry:
    """`scan` is the first without it."""
    return Entry(scan, f"{fault['id']} ends", fault.get("radar"), "fault-end")


def _describe(fault: Mapping[str, Any]) -> str:
    if groups := fault.get("groups"):
        sides = [", ".join(group) for group in groups] + ["the rest"] * (len(groups) == 1)
        return f"Nothing passes between {' and '.join(sides)}."
    if fault["kind"] == "crash":
        return ""  # its radar's own entry follows
    arrow = "↔" if fault.get("both_ways") else "→"
    where = f"{fault.get('from', 'all')} {arrow} {fault.get('to', 'all')}"
    settings = (words.format(fault[key]) for key, words in _SETTINGS.items() if key in fault)
    return f"{', '.join([fault['kind'].capitalize(), *settings])}: {where}"


def _change(change: Change) -> Entry:
    what, detail = "new interests", ""
    if isinstance(change.interest, dict):
        weights = ", ".join(f"{target} {weight:g}" for target, weight in change.interest.items())
        detail = f"Interest: {weights or 'none'}"
    elif change.interest:
        detail = "Interest: every target"
    if change.selector:
        what = change.selector.label
    text = f"sharing: {change.sharing}" if change.sharing else f"{change.radar}: {what}"
    return Entry(change.start, text, change.radar, "change", detail[:MAX_DETAIL])
