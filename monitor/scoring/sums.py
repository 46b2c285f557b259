"""What is added up over radars and scans, and the figures of merit that follow from it."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeVar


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
    """All are None in the paper's world. docs/search.md defines them."""

    gospa: float | None = None
    held: float | None = None
    false_tracks: float | None = None
    switches: float | None = None
    time_to_track: float | None = None
    search_share: float | None = None


class SearchSums(NamedTuple):
    radar_scans: int = 0
    squared_gospa: float = 0.0
    targets: int = 0  # within some radar's range
    held: int = 0
    false_tracks: int = 0
    switches: int = 0
    found: int = 0  # targets that got their first confirmed track
    waited_s: float = 0.0  # since those came into range
    looks: int = 0
    search_looks: int = 0

    def figures(self, radars: int) -> SearchFigures:
        """`radars` is how many these sums are over."""
        return SearchFigures(
            gospa=root_mean(self.squared_gospa, self.radar_scans),
            held=mean(self.held, self.targets),
            false_tracks=mean(self.false_tracks, self.radar_scans),
            switches=self.switches / radars if self.radar_scans else None,
            time_to_track=mean(self.waited_s, self.found),
            search_share=mean(self.search_looks, self.looks),
        )


AnySums = TypeVar("AnySums", Sums, SearchSums)


def added(first: AnySums, others: Iterable[AnySums]) -> AnySums:
    return type(first)(*map(sum, zip(first, *others, strict=True)))


def mean(total: float, count: float) -> float | None:
    """None where there is nothing to average: never NaN, and never a made-up 0."""
    return total / count if count else None


def root_mean(total: float, count: float) -> float | None:
    return math.sqrt(total / count) if count else None
