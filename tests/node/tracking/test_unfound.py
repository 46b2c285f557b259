import math

import numpy as np
import pytest
from scenes import radar, searching

from radarnet.common.protocol.messages import Area, Batch, Detection, Look
from radarnet.common.scenario.expand import expand
from radarnet.node.tracking.by_association import TARGETS_AT_THE_START, ByAssociation

SURE = {"snr_db": 120, "clutter_per_km2": 0}


def after(looks, radars):
    rules = ByAssociation(expand(searching(radars, SURE)))
    return rules.update(rules.start(), [Batch("a", 1, tuple(looks))])


@pytest.mark.parametrize("others", [[], [radar("b", (0, 0))]], ids=["alone", "overlapped"])
@pytest.mark.parametrize(
    "area", [(1.0, 0.035, 9000.0, 10_500.0), (-3.1, 1.0, 0.0, 30_000.0), (0.1, 4.0, 5e3, 2e4)]
)
def test_a_look_takes_out_the_targets_in_its_own_area(area, others):
    left = after([Look(None, Area(*area))], [radar("a"), *others]).unfound.expected.sum()
    _, width, near, far = area
    share = width / math.tau * (far**2 - near**2) / 30_000**2
    assert 1 - left / TARGETS_AT_THE_START == pytest.approx(share, rel=0.01)


def test_the_cells_add_up_to_the_cover_of_unlike_radars():
    sites = [radar("a"), radar("b", (30_000, 0)), radar("c", (-9000, 0), max_range=500)]
    grid = ByAssociation(expand(searching(sites))).priors.grid
    two_discs = (4 * math.pi / 3 + math.sqrt(3) / 2) * 30_000**2
    assert grid.areas.sum() == pytest.approx(two_discs, rel=0.03)


def test_a_detection_far_out_in_the_tails_widens_its_track():
    def variance(last_range_m):
        look = Area(0.0, 0.035, 9000.0, 11_000.0)
        ranges = [10_000.0] * 4 + [last_range_m]
        looks = [Look(None, look, (Detection(r, 0.0, 15.0, 0.002),)) for r in ranges]
        [P] = after(looks, [radar("a")]).P
        return np.trace(P[:2, :2])

    assert variance(10_020.0) == pytest.approx(variance(10_000.0), rel=0.01)
    assert variance(10_200.0) > 10 * variance(10_000.0)
