"""A scenario with some values replaced: the work of --seed, --selector, --set and --sweep."""

import re
from collections.abc import Mapping
from typing import Any

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.faults import with_ids
from radarnet.common.scenario.files import as_data, checked
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.python_values import plain
from radarnet.common.scenario.selector import SelectorSource
from radarnet.common.scenario.yaml_text import parse_yaml


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Set each dotted key, and check the result as a file would be checked.

    In a list, a part of the key is an index, an id, a fault's kind, or `*` for every item:
    `faults.0.rate`, `faults.loss.rate`, `radars.r1.beams`, `radars.*.beams`.
    """
    if not values:
        return scenario
    data = as_data(scenario.model_copy(update={"faults": tuple(with_ids(scenario.faults))}))
    for key, value in values.items():
        _assign(data, re.findall(r"[^.\[\]]+", key) or [key], value, key)
    given = ", ".join(f"{key}={getattr(value, '__name__', value)}" for key, value in values.items())
    with explained(f"{scenario.name} with {given:.300}"):
        return checked(data)


def with_selector(scenario: Scenario, selector: SelectorSource) -> Scenario:
    """The scenario with this selector on every radar, also on those that set their own."""
    if isinstance(selector, str) and selector.lstrip().startswith("{"):
        selector = parse_value(selector)
    radars = tuple(radar.model_copy(update={"selector": None}) for radar in scenario.radars)
    # A scheduled switch of selector would undo this, so only the other changes are kept.
    changes = tuple(
        change.model_copy(update={"selector": None})
        for change in scenario.changes
        if change.interest is not None or change.sharing
    )
    bare = scenario.model_copy(update={"radars": radars, "changes": changes})
    return with_values(bare, {"selector": selector})


def parse_value(text: str) -> Any:
    """A value typed on the command line, read as it would be in a file."""
    return parse_yaml(f"value: {text}", repr(text))[0]["value"]


def split_list(text: str) -> list[str]:
    """Split at commas, except within brackets: `a,b(x=1,y=2),[1,2]` has three items."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    return [item.strip() for item in items if item.strip()]


def _assign(data: Any, parts: list[str], value: Any, key: str) -> None:
    part, *rest = parts
    if not isinstance(data, dict | list):
        raise InputError(f"{key}: {data!r} has no part {part!r}")
    slots: list[Any] = _items(data, part, key) if isinstance(data, list) else [part]
    for slot in slots:
        if not rest:
            data[slot] = plain(value)
            continue
        if slot == "interest" and slot not in data:
            raise InputError(
                f"{key}: that would give every other target 0; set the whole `interest`"
            )
        if isinstance(data, dict) and (slot not in data or slot == "links"):
            data[slot] = [] if slot in ("faults", "radars", "targets") else {}
        _assign(data[slot], rest, value, key)


def _items(items: list[Any], part: str, key: str) -> list[int]:
    names = [
        [item[field] for field in ("id", "kind") if field in item] if isinstance(item, dict) else []
        for item in items
    ]
    if found := [n for n in range(len(items)) if part == "*" or part in names[n]]:
        return found
    if part.isdecimal() and int(part) < len(items):
        return [int(part)]
    hint = suggest(part, (name for item in names for name in item))
    raise InputError(f"{key}: the scenario has no item {part!r} among the {len(items)} there{hint}")
