"""What is added up over radars and scans, and the figures of merit that follow from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeVar

from radarnet.common.scenario.model import Scenario


class Sums(NamedTuple):
    cost: float = 0.0
    # Over the tracks that have a target, and some interest:
    squared_error: float = 0.0
    nees_sum: float = 0.0
    tracks: int = 0

    @property
    def position_rmse(self) -> float | None:
        return root_mean(self.squared_error, self.tracks)

    @property
    def nees(self) -> float | None:
        return mean(self.nees_sum, self.tracks)


class SearchFigures(NamedTuple):
    """All are None in the paper's world. docs/scores.md defines them."""

    gospa: float | None = None
    held: float | None = None
    false_tracks: float | None = None
    switches: float | None = None
    time_to_track: float | None = None
    search_share: float | None = None
    covered: float | None = None  # these two are the network's, and None for one radar
    held_by_any: float | None = None
    gospa_heard: float | None = None
    held_heard: float | None = None


@dataclass(frozen=True)
class Living:
    """The figures of the radars that are alive. All are None if there is none."""

    cost: float | None = None
    position_rmse: float | None = None
    nees: float | None = None
    gospa: float | None = None
    held: float | None = None
    false_tracks: float | None = None


LIVING = tuple(field.name for field in fields(Living))


class NetworkSums(NamedTuple):
    """What no one radar has a share of."""

    targets: int = 0  # that are scored
    covered: int = 0
    held_by_any: int = 0


class SearchSums(NamedTuple):
    radar_scans: int = 0
    squared_gospa: float = 0.0
    targets: int = 0  # that are scored
    held: int = 0
    false_tracks: int = 0
    switches: int = 0
    found: int = 0  # targets that got their first confirmed track
    waited_s: float = 0.0  # since those entered
    newcomers: int = 0  # those of them that entered after the warm-up
    newcomers_waited_s: float = 0.0
    looks: int = 0
    search_looks: int = 0
    # Only while it lives, and of the targets that it can hear of:
    living_scans: int = 0
    squared_gospa_heard: float = 0.0
    targets_heard: int = 0
    held_heard: int = 0

    def figures(self, radars: int, network: NetworkSums | None = None) -> SearchFigures:
        """`radars` is how many these sums are over."""
        return SearchFigures(
            gospa=root_mean(self.squared_gospa, self.radar_scans),
            held=mean(self.held, self.targets),
            false_tracks=mean(self.false_tracks, self.radar_scans),
            switches=self.switches / radars if self.radar_scans else None,
            time_to_track=mean(self.waited_s, self.found),
            search_share=mean(self.search_looks, self.looks),
            covered=mean(network.covered, network.targets) if network else None,
            held_by_any=mean(network.held_by_any, network.targets) if network else None,
            gospa_heard=root_mean(self.squared_gospa_heard, self.living_scans),
            held_heard=mean(self.held_heard, self.targets_heard),
        )


AnySums = TypeVar("AnySums", Sums, SearchSums, NetworkSums)


def added(each: Sequence[AnySums]) -> AnySums:
    """Of one or more."""
    return tuple.__new__(type(each[0]), map(sum, zip(*each, strict=True)))


def living_of(sums: Sums, search: SearchSums, scans: int) -> Living:
    """From the living radars' sums, over so many scans in which there were any."""
    found, errors = search.figures(1), (sums.position_rmse, sums.nees)
    return Living(mean(sums.cost, scans), *errors, found.gospa, found.held, found.false_tracks)


def effective_warmup(scenario: Scenario) -> int:
    return scenario.warmup if scenario.warmup < scenario.scans else 0


def mean(total: float, count: float) -> float | None:
    """None where there is nothing to average: never NaN, and never a made-up 0."""
    return total / count if count else None


def root_mean(total: float, count: float) -> float | None:
    return math.sqrt(total / count) if count else None


class Ideal(NamedTuple):
    """One radar's figures in one scan of the run that the network is compared with."""

    cost: float
    gospa: float | None


def together(radars: Sequence[tuple[float, float | None]]) -> tuple[float | None, float | None]:
    """Several radars' Ideals as one cost and one GOSPA."""
    squares = [gospa**2 for _, gospa in radars if gospa is not None]
    cost = sum(cost for cost, _ in radars) if radars else None
    return cost, math.sqrt(sum(squares) / len(squares)) if squares else None
