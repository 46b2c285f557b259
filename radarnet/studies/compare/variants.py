"""The scenarios of a study: every selector at every point of the sweep's grid."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import split_list, with_selector, with_values
from radarnet.common.scenario.selector import SelectorSource
from radarnet.common.scenario.yaml_text import Unquoted
from radarnet.monitor.scoring.result import selector_label

MAX_VARIANTS = 2_000

Selectors = SelectorSource | Sequence[SelectorSource]
Sweep = Mapping[str, Iterable[Any]]


class Variant(NamedTuple):
    selector: str  # as it was asked for: a swept option is among the values, not in this
    values: dict[str, Any]
    scenario: Scenario


def variants_of(
    scenario: Scenario, selectors: Selectors | None, sweep: Sweep, values: Mapping[str, Any]
) -> list[list[Variant]]:
    """A row of selectors for each point. Each is checked as a file would be."""
    if "selector" in sweep or (selectors is not None and "selector" in values):
        raise InputError("list the selectors to compare in --selectors, not in --sweep or --set")
    if both := [key for key in sweep if key in values]:
        raise InputError(f"{both[0]} is both swept and set")
    grid = {key: _listed(key, given) for key, given in sweep.items()}
    if selectors is None:
        first = {key: listed[0] for key, listed in grid.items() if "selector" not in key}
        named = {selector_label(expand(with_values(scenario, {**values, **first}))): scenario}
    else:
        named = _with_each(scenario, selectors)
    if (count := len(named) * math.prod(map(len, grid.values()))) > MAX_VARIANTS:
        raise TooLargeError(f"the study has {count:,} variants; the limit is {MAX_VARIANTS:,}")
    points = [dict(zip(grid, point, strict=True)) for point in product(*grid.values())]
    return [
        [
            Variant(label, _plain(point), with_values(chosen, {**values, **point}))
            for label, chosen in named.items()
        ]
        for point in points
    ]


def _with_each(scenario: Scenario, selectors: Selectors) -> dict[str, Scenario]:
    listed: Any = split_list(selectors) if isinstance(selectors, str) else selectors
    if not isinstance(listed, Iterable) or (isinstance(listed, Mapping) and "name" in listed):
        listed = [listed]
    chosen = [with_selector(scenario, selector) for selector in listed]
    if not chosen:
        raise InputError("the list of selectors is empty")
    uses = Counter(each.selector.label for each in chosen)
    named: dict[str, Scenario] = {}
    makers = list(dict.fromkeys(each.selector.maker for each in chosen))
    for each in chosen:
        label = each.selector.label
        if uses[label] > 1 and each.selector.custom:  # files of one name, in two folders
            label = each.selector.name + label.partition(f":{each.selector.custom[1]}")[2]
        elif uses[label] > 1 and each.selector.maker:  # such as two lambdas
            label += f" #{makers.index(each.selector.maker) + 1}"
        if named.setdefault(label, each) is not each:
            raise InputError(f"selector {each.selector.label} is listed twice")
    return named


def _listed(key: str, given: Iterable[Any]) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"the sweep of {key} needs a list of values, not {given!r}")
    listed = [v.tolist() if isinstance(v, np.generic | np.ndarray) else v for v in given]
    if not listed:
        raise InputError(f"the sweep of {key} has no values")
    plain = _plain(listed)
    for n, value in enumerate(plain[:MAX_VARIANTS]):
        if value in plain[:n]:
            raise InputError(f"the sweep of {key} lists {value!r} twice")
    return listed


def _plain(value: Any) -> Any:
    """As it goes in the results: what was typed as a number is one, and an id stays text."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Unquoted):
        typed = value.typed()
        padded = value[:1] == "0" and value[1:2].isdigit()
        endless = isinstance(typed, float) and not math.isfinite(typed)
        return str(value) if padded or endless else typed
    if isinstance(value, str | int | float | None):
        return value
    return str(getattr(value, "__name__", value))
