"""From a selector's entry in the registry to the selector."""

from pkgutil import resolve_name
from typing import Any

from radarnet.common.errors import SelectorError
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.selector import BUILT_IN, USERS_OWN, SelectorSpec
from radarnet.node.selectors.optimal import Optimal
from radarnet.node.selectors.view import Chooser

# All at once, since a radar may be switched to any, and the kernel is loaded before it runs.
_CLASSES = {
    kind.code: resolve_name(f"{__package__}.{kind.code}")
    for kind in (*BUILT_IN.values(), USERS_OWN)
}


def build_selector(spec: SelectorSpec) -> Chooser:
    """For one radar."""
    if spec.kind.needs_centre:
        raise SelectorError(
            f"`{spec.name}` is a centralised yardstick that needs every radar's tracks at once, so "
            "a live network cannot run it. Run it in-process, or use `team`"
        )
    selector: Chooser = _build(spec)
    return selector


def build_centre(scenario: Scenario) -> Optimal | None:
    """If the scenario's selector needs one, which it then does for every radar."""
    spec = scenario.selector_of(scenario.radars[0])
    return _build(spec) if spec.kind.needs_centre else None


def check_live_selectors(scenario: Scenario) -> None:
    """Raise now what a live network's radars would raise as they start."""
    specs = {(spec.name, spec.label): spec for spec in map(scenario.selector_of, scenario.radars)}
    for spec in specs.values():
        build_selector(spec)


def _build(spec: SelectorSpec) -> Any:
    return _CLASSES[spec.kind.code](spec if spec.is_users else spec.kind.options(**spec.options))
