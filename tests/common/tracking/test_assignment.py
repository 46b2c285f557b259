import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from radarnet.common.tracking.assignment import best_pairs


@pytest.mark.parametrize("ties", [False, True])
def test_the_pairs_are_as_good_as_scipys(ties):
    rng = np.random.default_rng(1)
    for _ in range(500):
        benefit = rng.normal(rng.uniform(-1, 2), 1, rng.integers(0, 9, 2))
        benefit = benefit.round() if ties else benefit
        columns = best_pairs(benefit)
        rows = np.flatnonzero(columns >= 0)
        worth = benefit.clip(0)
        assert len(set(columns[rows])) == len(rows)
        assert (benefit[rows, columns[rows]] > 0).all()
        best = worth[linear_sum_assignment(worth, maximize=True)].sum()
        assert benefit[rows, columns[rows]].sum() == pytest.approx(best)
