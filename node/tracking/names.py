"""A track is named after its first detection, so radars agree on names with no negotiation.

`north/17/2` began with the second look of radar `north` in scan 17, and `north/17/2.3` with the
third detection of that look. The kernel holds a name as a number, in which the older is less.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from radarnet.common.protocol.messages import MAX_DETECTIONS
from radarnet.common.scenario.values import MAX_BEAMS, MAX_RADARS, MAX_SCAN

NO_NAME = -1

_NAME = re.compile(r"(.+)/([1-9][0-9]{0,9})/([1-9][0-9]?)(?:\.([1-9][0-9]{0,2}))?", re.DOTALL)
_REMEMBERED = 4096


class Names:
    def __init__(self, radars: Sequence[str]) -> None:
        self._radars = radars
        self._places = {radar: n for n, radar in enumerate(radars)}
        self.text = lru_cache(_REMEMBERED)(self._text)
        self.number = lru_cache(_REMEMBERED)(self._number)

    def _text(self, number: int) -> str:
        rest, detection = divmod(number, MAX_DETECTIONS)
        rest, look = divmod(rest, MAX_BEAMS)
        scan, radar = divmod(rest, MAX_RADARS)
        return f"{self._radars[radar]}/{scan}/{look + 1}{f'.{detection + 1}' if detection else ''}"

    def _number(self, text: str) -> int:
        """NO_NAME for a text that no radar of this network could have made."""
        if not (match := _NAME.fullmatch(text)) or match[1] not in self._places:
            return NO_NAME
        scan, look, detection = int(match[2]), int(match[3]) - 1, int(match[4] or 1) - 1
        if scan > MAX_SCAN or look >= MAX_BEAMS or detection >= MAX_DETECTIONS:
            return NO_NAME
        return first_of(scan, self._places[match[1]], look) + detection


def first_of(scan: int, radar: int, look: int) -> int:
    """The name that the look's first detection would give a track. The next gives one more."""
    return ((scan * MAX_RADARS + radar) * MAX_BEAMS + look) * MAX_DETECTIONS
