"""Limits on sizes that multiply. Each is far above real use, and short of a run that cannot end."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Change, Scenario, Target
from radarnet.common.scenario.values import Problem

MAX_LINKS = 100_000  # pairs of radars
MAX_TRACKS = 1_000_000  # over all radars
MAX_STATES_KEPT = 25_000_000  # over the window too; at 168 bytes each, 4 GB
SEARCH_STATES = 1_500  # a radar's tentative tracks, and its largest grid, take as much as these
MAX_TRACKS_OF_A_RADAR = 2_000  # under `sensing`; beyond it the least likely are cut
MAX_LOOKS_FUSED = 2_000_000  # in a scan, over all radars
MAX_PLANNING_STEPS = 2_000_000_000  # in a scan, over all radars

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
    states = targets * scenario.filter.modes + (SEARCH_STATES if scenario.sensing else 0)
    _require(
        radars * states * (scenario.window + 1),
        MAX_STATES_KEPT,
        f"{radars:,} radars, with {states:,} filter states for each of {scenario.window + 1} "
        "scans of `window`, keep {} states",
        "Shorten `window`, or use fewer radars or fewer targets",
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
        MAX_PLANNING_STEPS,
        f"`{next(iter(planners.values()), '')}` plans for all of a radar's neighbours, so these "
        f"{radars:,} radars with {pairs:,} links and {targets:,} targets need {{}} steps a scan",
        f"{_FEWER_LINKS}, or use a selector such as `lc-brd`",
    )


def most_at_once(targets: Sequence[Target]) -> int:
    """One that repeats is counted as staying."""
    leaving = [t.leaves for t in targets if t.leaves and not t.repeat_every]
    return peak([target.appears for target in targets], leaving)


def peak(first_scans: Iterable[int], last_scans: Iterable[int]) -> int:
    """The most stays that share a scan."""
    change = Counter(first_scans)
    change.subtract(scan + 1 for scan in last_scans)
    return max(accumulate(change[scan] for scan in sorted(change)), default=0)


def _planning_steps(radars: int, beams: int, targets: int) -> int:
    """Any link may start to lose messages, and then each neighbour's tracks are weighed apart."""
    return (radars * radars + beams) * (targets + beams)


def _require(size: int, limit: int, what: str, advice: str) -> None:
    if size > limit:
        raise Problem(f"too large: {what.format(f'{size:,}')}; the limit is {limit:,}. {advice}")
