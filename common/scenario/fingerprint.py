"""What every service of a network must agree on. Frames between radars leave all of it out.

Paths, names, targets, faults and the run's length may differ, since only the truth server uses
them. So may selectors, which are each radar's own business.
"""

import json
from collections.abc import Sequence
from typing import Any
from zlib import crc32

from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Scenario

KEYS = (
    *("seed", "scan_period", "process_noise", "initial_sigma", "filter", "sensing", "area"),
    *("detection_probability", "sharing", "window", "links", "radars"),
)
MISMATCH = "runs another scenario than the truth server"

_DIGITS = 9  # hosts' map projections may round differently


def fingerprint(scenario: Scenario) -> tuple[int, ...]:
    """Of an expanded scenario: a checksum for each of the KEYS."""
    data = scenario.model_dump(
        mode="json", include=set(KEYS), exclude={"radars": {"__all__": {"selector"}}}
    )
    data["links"] = list(neighbours(scenario).values())
    return tuple(crc32(json.dumps(_rounded(data[key]), sort_keys=True).encode()) for key in KEYS)


def mismatch(ours: Sequence[int], theirs: Sequence[int]) -> str | None:
    """In words, to follow a service's name; None if they agree."""
    if ours == theirs:
        return None
    differing = [f"`{key}`" for key, a, b in zip(KEYS, ours, theirs, strict=False) if a != b]
    return f"{MISMATCH}: it differs in {', '.join(differing) or 'every key'}"


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    is_number = isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**_DIGITS)
    return float(f"{round(value, 12):.{_DIGITS}g}") + 0.0 if is_number else value
