"""Each target's story under `sensing`: when it entered, and when and how long it was held.

A visit lasts while the target exists, so one that flies again has another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from radarnet.common.arrays import Records, record


class Visit:
    """All are 0 until the target is first scored. Held means by some living radar."""

    entered: int  # its first scan among the scored targets
    scans: int  # among them
    held: int  # of those
    first_held: int  # the scan, or 0
    first_held_x: float
    first_held_y: float


VISIT = record(Visit)
Visits = Annotated[Records, 1, VISIT]
NO_VISITS = np.zeros(0, VISIT)  # in the paper's world


@dataclass(frozen=True)
class TargetResult:
    """A row of the table `targets`. Held means by some living radar; the warm-up counts too."""

    target: str
    entered_s: float
    """When it was first in the `area` or, with none, in some radar's range."""
    first_held_s: float | None
    """None, like the next two, if it was never held."""
    first_held_x_m: float | None
    first_held_y_m: float | None
    inside_s: float
    """Its time there."""
    held_share: float
    """Of that time."""


def by_entry(targets: Sequence[str], visits: Records) -> dict[tuple[int, str], tuple[Any, ...]]:
    """The visits that have begun, by their first scan and their target."""
    rows = zip(targets, visits.tolist(), strict=False)
    return {(visit[0], target): visit for target, visit in rows if visit[0]}


def target_result(target: str, visit: tuple[Any, ...], period_s: float) -> TargetResult:
    entered, scans, held, first_held, x, y = visit
    return TargetResult(
        target=target,
        entered_s=round(entered * period_s, 9),
        first_held_s=round(first_held * period_s, 9) if first_held else None,
        first_held_x_m=x if first_held else None,
        first_held_y_m=y if first_held else None,
        inside_s=round(scans * period_s, 9),
        held_share=held / max(scans, 1),
    )
