"""The paper's world: how tracks start from cues, and end when their targets leave."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from radarnet.common.protocol.messages import Tick


class Turnover:
    """The tracks at `tick` of someone who tracked `before`.

    A cue starts a track, or starts it over. A spare cue is used only where there is no track.
    """

    def __init__(self, before: tuple[str, ...], tick: Tick) -> None:
        row = {target: n for n, target in enumerate(before) if target not in tick.cues}
        cues = tick.spare_cues | tick.cues
        self.targets = tuple(dict.fromkeys(t for t in tick.targets if t in row or t in cues))
        self.cues = np.array([cues[t] for t in self.targets if t not in row], float).reshape(-1, 4)
        self._kept = np.array([target in row for target in self.targets], bool)
        self._sources = np.array([row[t] for t in self.targets if t in row], np.intp)

    @classmethod
    def at(cls, before: tuple[str, ...], tick: Tick) -> Self | None:
        """None if the tracks are the same as before, as in most scans."""
        return cls(before, tick) if tick.cues or tick.targets != before else None

    def carry(self, rows: NDArray[Any], for_new: NDArray[Any]) -> NDArray[Any]:
        """A row for each track, from those of `before` and those of the `cues`."""
        carried = np.empty((len(self.targets), *rows.shape[1:]), rows.dtype)
        carried[self._kept], carried[~self._kept] = rows[self._sources], for_new
        return carried
