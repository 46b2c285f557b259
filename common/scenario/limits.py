"""Limits on sizes that multiply. Each is far above real use, and short of a run that cannot end."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Change, Radar, Scenario, Target
from radarnet.common.scenario.sensing import Sensing
from radarnet.common.scenario.values import Problem

MAX_DETECTIONS = 128  # in one look
MAX_LINKS = 100_000  # pairs of radars
MAX_TRACKS = 1_000_000  # over all radars
MAX_STATES_KEPT = 25_000_000  # over the window too; at 168 bytes each, 4 GB
# A radar's tentative tracks, and a grid of so many cells, take as much as so many states.
SEARCH_CELLS, SEARCH_STATES = 20_000, 1_500
MAX_WIDE_CLUTTER = 4  # false detections expected in a search that is wider than a sector
MAX_TRACKS_OF_A_RADAR = 2_000  # under `sensing`; beyond it the least likely are cut
MAX_LOOKS_FUSED = 2_000_000  # in a scan, over all radars
MAX_STEPS = 2_000_000_000  # in a scan, over all radars

_FEWER_LINKS = "Link fewer, as with `links: {nearest: 4}`"


def check_load(scenario: Scenario, targets: int, changes: Iterable[Change] = ()) -> None:
    """Raise Problem if the scenario, expanded, is too large with so many targets at once.

    `changes` are asked for beyond its own.
    """
    radars, changes = len(scenario.radars), (*scenario.changes, *changes)
    _require(
        radars * targets,
        MAX_TRACKS,
        f"{radars:,} radars × {targets:,} targets at once make {{}} tracks",
        "Use fewer radars or fewer targets",
    )
    cells = _grid_cells(scenario)
    searching = math.ceil(SEARCH_STATES * max(cells / SEARCH_CELLS, 1)) if cells else 0
    states = targets * scenario.filter.modes + searching
    _require(
        radars * states * (scenario.window + 1),
        MAX_STATES_KEPT,
        f"{radars:,} radars, with {states:,} filter states for each of {scenario.window + 1} "
        "scans of `window`, keep {} states",
        "Shorten `window`, or use fewer radars or fewer targets"
        + (", or a wider `search_sector`" if cells > SEARCH_CELLS else ""),
    )
    linked = neighbours(scenario)
    pairs = sum(map(len, linked.values())) // 2
    _require(pairs, MAX_LINKS, f"{radars:,} radars have {{}} links", _FEWER_LINKS)

    budget = {radar.id: radar.beams for radar in scenario.radars}
    heard = {name: budget[name] + sum(map(budget.__getitem__, linked[name])) for name in linked}
    relays = "relay" in (scenario.sharing, *(change.sharing for change in changes))
    _require(
        radars * sum(budget.values()) if relays else sum(heard.values()),
        MAX_LOOKS_FUSED,
        f"{radars:,} radars, each with the beams that it hears, fuse {{}} looks in a scan",
        "Use `sharing: repair`, or fewer beams"
        if relays
        else f"{_FEWER_LINKS}, or use fewer beams",
    )

    specs = [(radar.id, scenario.selector_of(radar)) for radar in scenario.radars]
    specs += [(c.radar, c.selector) for c in changes if c.radar and c.selector]
    planners = {name: spec.name for name, spec in specs if spec.kind.plans_jointly}
    _require(
        sum(_planning_steps(len(linked[name]) + 1, heard[name], targets) for name in planners),
        MAX_STEPS,
        f"`{next(iter(planners.values()), '')}` plans for all of a radar's neighbours, so these "
        f"{radars:,} radars with {pairs:,} links and {targets:,} targets need {{}} steps a scan",
        f"{_FEWER_LINKS}, or use a selector such as `lc-brd`",
    )
    if scenario.sensing:
        _require(
            sum(heard[name] for name in planners) * cells,
            MAX_STEPS,
            f"planning searches on a grid of {cells:,} cells takes {{}} steps a scan",
            f"{_FEWER_LINKS}, or use fewer beams or a wider `search_sector`",
        )
        false = {r.id: r.beams * _clutter_in_a_search(scenario.sensing, r) for r in scenario.radars}
        each = [
            sum(false.values() if relays else map(false.__getitem__, (name, *linked[name])))
            for name in linked
        ]
        _require(
            round(sum(count * min(count, MAX_TRACKS_OF_A_RADAR) for count in each)),
            MAX_STEPS,
            f"up to {max(each):,.0f} false detections for a radar make {{}} pairs with tracks",
            f"{_FEWER_LINKS}, or use less `clutter_per_km2` or fewer beams",
        )


def grid_rings(slices: int) -> int:
    """Of each radar's search grid, given the slices of all: a large network gets fewer."""
    return min(max(SEARCH_CELLS // slices, 1), 8)


def most_at_once(targets: Sequence[Target]) -> int:
    """One that repeats is counted as staying."""
    leaving = [t.leaves for t in targets if t.leaves and not t.repeat_every]
    return peak([target.appears for target in targets], leaving)


def peak(first_scans: Iterable[int], last_scans: Iterable[int]) -> int:
    """The most stays that share a scan."""
    change = Counter(first_scans)
    change.subtract(scan + 1 for scan in last_scans)
    return max(accumulate(change[scan] for scan in sorted(change)), default=0)


def _grid_cells(scenario: Scenario) -> int:
    if scenario.sensing is None:
        return 0
    slices = sum(scenario.sensing.slices(radar.beam_width) for radar in scenario.radars)
    return slices * grid_rings(slices)


def _clutter_in_a_search(sensing: Sensing, radar: Radar) -> float:
    per_radian = sensing.clutter_per_km2 / 2 * ((radar.max_range or 0) / 1000) ** 2
    sector = min(per_radian * sensing.sectors(radar.beam_width)[1], MAX_DETECTIONS)
    return max(sector, min(per_radian * math.tau, MAX_WIDE_CLUTTER))


def _planning_steps(radars: int, beams: int, targets: int) -> int:
    """Any link may start to lose messages, and then each neighbour's tracks are weighed apart."""
    return (radars * radars + beams) * (targets + beams)


def _require(size: int, limit: int, what: str, advice: str) -> None:
    if size > limit:
        raise Problem(f"too large: {what.format(f'{size:,}')}; the limit is {limit:,}. {advice}")
