"""What an analysis found. These classes are public."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from radarnet.studies.equilibria.assumptions import Assumptions
from radarnet.studies.equilibria.learning import Regret


@dataclass(frozen=True)
class Profile:
    beams: dict[str, list[str]]
    """For each radar, the target of each beam."""
    welfare: float
    """The sum of the radars' utilities."""


@dataclass(frozen=True)
class Correlated:
    """A correlated equilibrium: draw a profile with these chances, and tell each radar its part."""

    welfare: float
    chances: list[float] = field(repr=False)
    profiles: list[Profile] = field(repr=False)


@dataclass(frozen=True)
class Solution:
    """The fields of the public `Analysis`."""

    scenario: str
    scan: int
    profiles: int
    """How many there are. A radar uses all its beams, and several may share a target."""
    best_profile: dict[str, list[str]]
    best_welfare: float
    pure_nash_count: int
    worst_nash_welfare: float | None
    price_of_anarchy: float | None
    """Best welfare over that of the worst pure equilibrium; None if there is none, or it is 0."""
    assumptions: Assumptions
    best_correlated: Correlated | None
    """None, like the worst, if the linear programme is too large; `notes` then says so."""
    worst_correlated: Correlated | None
    pure_nash: list[Profile] = field(repr=False)
    """The highest welfare first; the best 1,000 if there are more."""
    regret_matching: list[Regret] = field(repr=False)
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """As `radarnet analyze --json` prints it."""
        return dataclasses.asdict(self)
