"""Checks that ids are unique and that every name in a scenario refers to something."""

from collections.abc import Collection, Sequence

from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.common.scenario.faults import check_fault
from radarnet.common.scenario.limits import check_load, most_at_once
from radarnet.common.scenario.model import Change, Hardware, Scenario
from radarnet.common.scenario.values import MAX_RADARS, MAX_TARGETS, Problem, require_known
from radarnet.common.scenario.yaml_text import Place

NEEDS_NAMES = "needs named targets, and with `sensing` no radar knows which target is which"

_SEARCH_KEYS = ("beam_width", "snr_db")


def check_references(written: Scenario) -> None:
    """Raise Problem at the first place that is wrong."""
    scenario = expand(written)
    if not scenario.radars:
        raise Problem("a scenario needs at least one radar", "radars")
    radars = _unique("radars", [radar.id for radar in scenario.radars], MAX_RADARS)
    targets = _unique("targets", [target.id for target in scenario.targets], MAX_TARGETS)
    _unique("faults", [str(fault.id) for fault in scenario.faults], len(scenario.faults))
    for n, pair in enumerate(scenario.links if isinstance(scenario.links, tuple) else ()):
        require_known("radar", pair, radars, "links", n)
        if pair[0] == pair[1]:
            raise Problem(f"links {pair[0]!r} to itself", "links", n)
    if scenario.recorded is None:  # else the ids are in the file; see check_target_names
        check_target_names(scenario, targets)
    if scenario.faults:
        linked = neighbours(scenario)
        for n, fault in enumerate(scenario.faults):
            check_fault(fault, linked, "faults", n)
    for n, change in enumerate(scenario.changes):
        check_change(scenario, change, "changes", n)
    specs = [scenario.selector_of(radar) for radar in scenario.radars]
    specs += [change.selector for change in scenario.changes if change.selector]
    centre = next((spec.name for spec in specs if spec.kind.needs_centre), None)
    if centre and any(spec != specs[0] for spec in specs):
        raise Problem(
            f"`{centre}` allocates every radar's beams, so it cannot be mixed", "selector"
        )
    _check_world(written, centre)
    region_of(scenario)
    check_load(scenario, most_at_once(scenario.targets))


def _check_world(scenario: Scenario, centre: str | None) -> None:
    """Every key that is given must mean something in the scenario's world."""
    sensors: dict[Place, Hardware] = {("radars", n): r for n, r in enumerate(scenario.radars)}
    if scenario.radar_grid:
        sensors["radar_grid",] = scenario.radar_grid
    if scenario.sensing is None:
        given = [
            (*at, key)
            for at, s in sensors.items()
            for key in _SEARCH_KEYS
            if getattr(s, key) is not None
        ]
        given += [("targets", n, "rcs") for n, target in enumerate(scenario.targets) if target.rcs]
        given += [("area",)] if scenario.area else []
        if given:
            raise Problem("has an effect only with `sensing`; add `sensing: {}`", *given[0])
        return
    for at, sensor in sensors.items():
        if (sensor.max_range or 0) < 1:
            raise Problem("with `sensing` every radar needs `max_range`, of 1 m or more", *at)
    for n, radar in enumerate(scenario.radars):
        _refuse_named_interest(scenario, radar.interest, "radars", n)
    if centre:
        raise Problem(f"`{centre}` {NEEDS_NAMES}. Use `team`", "selector")


def check_change(scenario: Scenario, change: Change, *at: str | int) -> None:
    """All but its targets' ids. The scenario is expanded."""
    radars = [radar.id for radar in scenario.radars]
    require_known("radar", [change.radar] if change.radar else [], radars, *at, "radar")
    _refuse_named_interest(scenario, change.interest, *at)
    if change.selector and not scenario.switched_to(change.selector, change.radar):
        raise Problem(
            "a running radar can switch only to a built-in, or to a selector of your own that the "
            "scenario names at its start",
            *(*at, "selector"),
        )


def _refuse_named_interest(scenario: Scenario, interest: object, *at: str | int) -> None:
    if scenario.sensing and isinstance(interest, dict):
        raise Problem(f"`interest` by target id {NEEDS_NAMES}", *at, "interest")


def check_target_names(scenario: Scenario, targets: Collection[str]) -> None:
    for n, radar in enumerate(scenario.radars):
        factors = radar.range_factor if isinstance(radar.range_factor, dict) else None
        named = {"sees": radar.sees, "interest": radar.interest, "range_factor": factors}
        for key, names in named.items():
            require_known("target", names or (), targets, "radars", n, key)
    for n, change in enumerate(scenario.changes):
        if isinstance(change.interest, dict):
            require_known("target", change.interest, targets, "changes", n, "interest")


def _unique(section: str, ids: Sequence[str], limit: int) -> dict[str, int]:
    if len(ids) > limit:
        raise Problem(f"{len(ids):,} {section} are more than the limit of {limit:,}", section)
    first: dict[str, int] = {}
    for n, name in enumerate(ids):
        if first.setdefault(name, n) != n:
            raise Problem(f"duplicate id {name!r}", section, n, "id")
    return first
