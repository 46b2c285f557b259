"""How rows of tracks carry over from one scan to the next, as targets come and go."""

from collections.abc import Sequence

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.protocol.messages import Tick


class Turnover:
    """The targets that can be tracked at `tick` by someone who tracked `before`.

    A cue starts a track, or starts it over. A spare cue is used only where there is no track.
    """

    def __init__(self, before: tuple[str, ...], tick: Tick) -> None:
        self.targets = before
        self._unchanged = not tick.cues and tick.targets == before
        if self._unchanged:
            return
        row = {target: n for n, target in enumerate(before) if target not in tick.cues}
        cues = tick.spare_cues | tick.cues
        self.targets = tuple(dict.fromkeys(t for t in tick.targets if t in row or t in cues))
        self._kept = np.array([target in row for target in self.targets], bool)
        self._sources = np.array([row[t] for t in self.targets if t in row], np.intp)
        self._cues: Sequence[Sequence[float]] = [cues[t] for t in self.targets if t not in row]

    def states(self, x: Floats) -> Floats:
        """(..., T before, 4) to (..., T, 4)."""
        if self._unchanged:
            return x
        carried = np.empty((*x.shape[:-2], len(self.targets), 4))
        carried[..., self._kept, :] = x[..., self._sources, :]
        carried[..., ~self._kept, :] = np.reshape(self._cues, (-1, 4))
        return carried

    def per_track(self, matrices: Floats, for_new: Floats) -> Floats:
        """A matrix such as the covariance: (..., T before, m, n) to (..., T, m, n)."""
        if self._unchanged:
            return matrices
        carried = np.empty((*matrices.shape[:-3], len(self.targets), *for_new.shape))
        carried[..., self._kept, :, :] = matrices[..., self._sources, :, :]
        carried[..., ~self._kept, :, :] = for_new
        return carried
