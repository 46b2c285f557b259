"""From a scenario as written to one in which every radar, target and link is spelled out."""

import math
from typing import Any, TypeVar

import numpy as np

from radarnet.common import draws, geo
from radarnet.common.scenario.faults import with_ids
from radarnet.common.scenario.model import (
    Area,
    Nearest,
    Radar,
    RadarGrid,
    RandomTargets,
    Scenario,
    Target,
)

_Placed = TypeVar("_Placed", Radar, Area)


def expand(scenario: Scenario) -> Scenario:
    """Run the generators, put radars on the map and name the faults. Harmless to repeat."""
    radars, targets = scenario.radars, scenario.targets
    changes: dict[str, Any] = {}
    if scenario.radar_grid:
        radars += _grid(scenario.radar_grid)
    if scenario.random_targets:
        targets += _scatter(scenario.random_targets, scenario.seed)
    recorded, origin = scenario.recorded, scenario.given_origin
    if places := [radar.location for radar in radars if radar.location]:
        origin = origin or geo.centre(*np.transpose(places))
        radars = tuple(_on_map(radar, origin) for radar in radars)
    if origin and scenario.area:
        changes["area"] = _on_map(scenario.area, origin)
    if origin and recorded:
        changes["recorded"] = recorded.model_copy(update={"origin": origin})
    elif origin:
        changes["origin"] = origin
    if isinstance(scenario.links, Nearest):
        changes["links"] = _nearest_pairs(radars, scenario.links.nearest)
    changes |= {"radars": radars, "radar_grid": None, "targets": targets, "random_targets": None}
    return scenario.model_copy(update=changes | {"faults": tuple(with_ids(scenario.faults))})


def neighbours(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    """Who hears whom in an expanded scenario, everything in the order of its radars."""
    ids = [radar.id for radar in scenario.radars]
    if scenario.links == "full":
        return {radar: (*ids[:n], *ids[n + 1 :]) for n, radar in enumerate(ids)}
    assert not isinstance(scenario.links, Nearest)
    if isinstance(scenario.links, str):
        following = ids[1:] + ids[:1] if scenario.links == "ring" else ids[1:]
        pairs = tuple(zip(ids, following, strict=False))
    else:
        pairs = scenario.links
    linked: dict[str, set[str]] = {radar: set() for radar in ids}
    for a, b in pairs:
        linked[a].add(b)
        linked[b].add(a)
    order = {radar: n for n, radar in enumerate(ids)}
    return {radar: tuple(sorted(linked[radar] - {radar}, key=order.__getitem__)) for radar in ids}


def _grid(grid: RadarGrid) -> tuple[Radar, ...]:
    columns = math.ceil(math.sqrt(grid.count))
    rows = math.ceil(grid.count / columns)
    sensor = grid.model_dump(exclude={"count", "spacing"})
    return tuple(
        Radar(
            id=f"r{n + 1}",
            position=(
                (n % columns - (columns - 1) / 2) * grid.spacing,
                (n // columns - (rows - 1) / 2) * grid.spacing,
            ),
            **sensor,
        )
        for n in range(grid.count)
    )


def _scatter(spec: RandomTargets, seed: int) -> tuple[Target, ...]:
    targets = []
    for n in range(1, spec.count + 1):
        east, north, turn, *_ = draws.uniforms(seed, "random-target", n)
        heading = math.tau * turn
        targets.append(
            Target(
                id=f"t{n}",
                position=((east - 0.5) * spec.area, (north - 0.5) * spec.area),
                velocity=(spec.speed * math.cos(heading), spec.speed * math.sin(heading)),
                repeat_every=spec.lifetime,
            )
        )
    return tuple(targets)


def _on_map(placed: _Placed, origin: tuple[float, float]) -> _Placed:
    if placed.location is None:
        return placed
    [position] = geo.project(origin, *np.transpose([placed.location])).tolist()
    return placed.model_copy(update={"position": tuple(position), "location": None})


def _nearest_pairs(radars: tuple[Radar, ...], count: int) -> tuple[tuple[str, str], ...]:
    places = np.array([radar.position for radar in radars])
    pairs = set()
    for a, place in enumerate(places):
        by_distance = np.argsort(np.hypot(*(places - place).T).round(6), kind="stable")
        for b in by_distance[by_distance != a][:count].tolist():
            pairs.add((min(a, b), max(a, b)))
    return tuple((radars[a].id, radars[b].id) for a, b in sorted(pairs))
