"""A track is named after its first detection, so radars agree on names with no negotiation.

`north/17/2` began with the second look of radar `north` in scan 17, and `north/17/2.3` with the
third detection of that look. The kernel holds a name as a number, in which the older is less.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Ints
from radarnet.common.radar.cover import wrapped
from radarnet.common.scenario.limits import MAX_DETECTIONS
from radarnet.common.scenario.values import MAX_BEAMS, MAX_RADARS, MAX_SCAN
from radarnet.common.tracking.measurement import Measurements
from radarnet.node.tracking.life import DOUBT_BELOW
from radarnet.node.tracking.looks import FiredLook
from radarnet.node.tracking.picture import Life, Lives

NO_NAME = -1

_NAME = re.compile(r"(.+)/([1-9][0-9]{0,9})/([1-9][0-9]?)(?:\.([1-9][0-9]{0,2}))?", re.DOTALL)
_REMEMBERED = 4096


class TrackNames:
    def __init__(self, radars: Sequence[str]) -> None:
        self._radars = radars
        self._places = {radar: n for n, radar in enumerate(radars)}
        self.text = lru_cache(_REMEMBERED)(self._text)
        self.texts = lru_cache(16)(self._texts)
        self.number = lru_cache(_REMEMBERED)(self._number)

    def _texts(self, numbers: bytes) -> tuple[str, ...]:
        """Of an array's bytes. A list of tracks changes little, and radars have the same."""
        return tuple(map(self.text, np.frombuffer(numbers, np.intp).tolist()))

    def _text(self, number: int) -> str:
        scan, radar, look, detection = parts_of(number)
        return f"{self._radars[radar]}/{scan}/{look + 1}{f'.{detection + 1}' if detection else ''}"

    def _number(self, text: str) -> int:
        """NO_NAME for a text that no radar of this network could have made."""
        if not (match := _NAME.fullmatch(text)) or match[1] not in self._places:
            return NO_NAME
        scan, look, detection = int(match[2]), int(match[3]) - 1, int(match[4] or 1) - 1
        if scan > MAX_SCAN or look >= MAX_BEAMS or detection >= MAX_DETECTIONS:
            return NO_NAME
        return first_of(scan, self._places[match[1]], look) + detection


@lru_cache(maxsize=2)
def names_of(radars: tuple[str, ...]) -> TrackNames:
    """The radars of one process share it, as they meet the same names."""
    return TrackNames(radars)


def first_of(scan: int, radar: int, look: int) -> int:
    """The name that the look's first detection would give a track. The next gives one more."""
    return ((scan * MAX_RADARS + radar) * MAX_BEAMS + look) * MAX_DETECTIONS


def parts_of(name: int) -> tuple[int, int, int, int]:
    """Its scan, radar, look and detection."""
    rest, detection = divmod(name, MAX_DETECTIONS)
    rest, look = divmod(rest, MAX_BEAMS)
    return *divmod(rest, MAX_RADARS), look, detection


@kernel.inner
def meet(lives: Lives, look: FiredLook, found: Measurements, owners: Ints) -> None:
    """A look carries the name of the track that it was for. Where two names meet, the older wins.

    They meet on the track that took the detection in the middle of the look. If another track
    here already has that name, it is given up only once it has faded with no detection since this
    one began. A neighbour in a formation does not pass that test.
    """
    track, least = -1, 1.0
    for k in range(len(found)):
        across = wrapped(found[k].azimuth - look.bearing) / (look.width / 2)
        along = (2 * found[k].range_m - look.near_m - look.far_m) / (look.far_m - look.near_m)
        if across * across + along * along < least:
            track, least = owners[k], across * across + along * along
    if track < 0:
        return
    life: Life = lives[track]
    life.is_unspoken = False
    if life.name == look.track:
        return
    is_older = look.track < life.name
    for other in range(len(lives)):
        holder: Life = lives[other]
        if holder.name == look.track:
            if not is_older or holder.existence > DOUBT_BELOW or holder.seen >= life.born:
                return
            holder.name, holder.existence = life.name, 0.0
    if is_older:
        life.name = look.track
    else:
        life.alias = look.track
