"""The search looks that radars can make: their sectors, and looks of 2, 4, 8, … sectors at once."""

import math
from collections.abc import Sequence

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats, Floats2
from radarnet.common.protocol.messages import Area
from radarnet.common.radar.antenna import Antenna, Antennas
from radarnet.common.scenario.limits import MAX_WIDE_CLUTTER
from radarnet.common.scenario.sensing import Sensing
from radarnet.node.selectors.sectors import FAINT_SIZE, SIZES, USUAL_SIZE, Sectors
from radarnet.node.tracking import unfound
from radarnet.node.tracking.grid import middle_m
from radarnet.node.tracking.life import DELETE_BELOW
from radarnet.node.tracking.picture import Priors

# A find that is less likely to be real is seldom worth a second look, and so leads to no track.
FOLLOWED_UP_FROM = DELETE_BELOW


class Searches:
    def __init__(self, sensing: Sensing, priors: Priors, group: Sequence[int], me: int) -> None:
        """`group` are places in the scenario, and this radar is the one at `me` in that list."""
        antennas, radars = priors.antennas[list(group)], np.array(group, np.intp)
        counts, narrowest = zip(*map(sensing.sectors, antennas["beam_width"].tolist()), strict=True)
        slices = np.diff(priors.grid.first_slice)[radars, None]
        doublings = np.arange((max(counts) - 1).bit_length() + 1)
        doubled = slices // np.array(counts)[:, None] * 2**doublings
        spans = np.where(doubled < 2 * slices, np.minimum(doubled, slices), 0)
        widths = np.maximum(spans * math.tau / slices, np.array(narrowest)[:, None])
        # Each false detection must be sent to every neighbour, and may take a look to disprove.
        clutter = priors.clutter_per_m2 * widths / 2 * antennas["max_range"][:, None] ** 2
        spans[(clutter > MAX_WIDE_CLUTTER) & (doublings > 0)] = 0
        chances = _chances(antennas, widths, priors.grid.rings, priors.rcs)
        faintest = FOLLOWED_UP_FROM * priors.clutter_per_m2
        self.of_group = Sectors(priors.grid, priors.arrivals, faintest, radars, spans, chances)
        # In heavy clutter the search is slow, so a target that is not followed up waits long.
        false_for_a_new = (
            priors.clutter_per_m2 * math.fsum(priors.grid.areas) / float(priors.arrivals.sum())
        )
        self.doubts_wait = min(max(false_for_a_new / 200, 1.5), 10.0)
        self._spans, self._widths = spans[me].tolist(), widths[me].tolist()
        self._slices, self._far_m = slices[me].item(), antennas["max_range"][me].item()
        self.sectors = {
            f"sector {n + 1}": self._area(n * math.tau / counts[me], narrowest[me])
            for n in range(counts[me])
        }
        self.sector_ids = tuple(self.sectors)

    def area(self, width: int, first_slice: int) -> Area:
        middle = first_slice + (self._spans[width] - 1) / 2
        return self._area(middle * math.tau / self._slices, self._widths[width])

    def _area(self, bearing: float, width: float) -> Area:
        return Area(math.remainder(bearing, math.tau), width, 0.0, self._far_m)


@kernel.entry
def _chances(antennas: Antennas, widths: Floats2, rings: int, rcs: float) -> Floats:
    """As `Sectors` has them."""
    chances = np.empty((*widths.shape, rings, SIZES))
    for radar in range(len(antennas)):
        antenna: Antenna = antennas[radar]
        for n in range(widths.shape[1]):
            for ring in range(rings):
                range_m = middle_m(antenna, rings, ring)
                usual, faint = unfound.chances(antenna, widths[radar, n], range_m, rcs)
                chances[radar, n, ring, USUAL_SIZE] = usual
                chances[radar, n, ring, FAINT_SIZE] = faint
    return chances
