"""The size that --record-limit gives."""

import re
from decimal import Decimal

from radarnet.common.errors import InputError
from radarnet.common.scenario.area import region_of
from radarnet.common.scenario.model import Scenario

LEAST_BYTES = 1_000_000
BYTES_FOR_A_TRACK = 120
_BYTES_FOR_A_CORNER = 80  # of the area, which every part holds in degrees and in metres
# A scan is in the log and the file at once, and the part before it is worth keeping.
_LEAST_SCANS = 8

_SIZE = re.compile(r"([0-9]{1,20}(?:\.[0-9]{1,9})?) *(?:([kmgt])(i?))?b?", re.IGNORECASE)


def read_limit(text: str | None, scenario: Scenario, *, records: bool = True) -> int | None:
    """In bytes. `scenario` is expanded."""
    if text is None:
        return None
    if not (found := _SIZE.fullmatch(text.strip())):
        raise InputError(f"--record-limit: expected a size such as 500MB or 2GiB, got {text!r}")
    number, prefix, binary = found.groups()
    power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
    limit = int(Decimal(number) * (1024 if binary else 1000) ** power)
    at_first = sum(target.appears == 1 for target in scenario.targets)
    tracks = 0 if scenario.sensing else len(scenario.radars) * at_first
    corners = sum(map(len, region.rings)) if (region := region_of(scenario)) else 0
    part_bytes = BYTES_FOR_A_TRACK * tracks + _BYTES_FOR_A_CORNER * corners
    least_mb = -(-max(LEAST_BYTES, _LEAST_SCANS * part_bytes) // 10**6)
    if limit < least_mb * 10**6:
        raise InputError(
            f"--record-limit: {limit:,} bytes is too small; this scenario needs at least "
            f"{least_mb}MB"
        )
    if not records:
        raise InputError("--record-limit needs --record")
    return limit
