import numpy as np
import pytest
from scipy import stats

from radarnet.studies.compare import intervals


def test_a_mean_has_students_interval_and_one_run_has_none():
    samples = [3.0, 5.0, 10.0]
    found = intervals.mean(samples)
    assert (found.low, found.high) == pytest.approx(
        stats.t.interval(0.95, 2, 6, stats.sem(samples))
    )
    assert intervals.mean([3.0]) == (3.0, None)


def test_intervals_of_a_paired_ratio_cover_the_truth_95_times_in_100():
    rng = np.random.default_rng(1)
    delta = fieller = 0
    for _ in range(1000):
        shared = rng.normal(100, 10, 10)
        top, bottom = 1.3 * shared + rng.normal(0, 2, 10), shared + rng.normal(0, 2, 10)
        found, (low, high) = intervals.ratio(top, bottom), intervals.ratio_bounds(top, bottom)
        delta += found.low < 1.3 < found.high
        fieller += low < 1.3 < high
    assert 930 < delta < 970
    assert 930 < fieller < 970


def test_fiellers_bounds_are_where_the_paired_test_turns():
    top, bottom = np.array([4.0, 5, 7, 4, 6]), np.array([10.0, 30, 22, 15, 40])
    for bound in intervals.ratio_bounds(top, bottom):
        assert stats.ttest_rel(top, bound * bottom).pvalue == pytest.approx(0.05)
    assert intervals.ratio_bounds([1, 2], [1, 100]) == (-np.inf, np.inf)


@pytest.mark.parametrize("runs", [5, 6, 19, 100])
def test_the_bounds_of_a_median_are_where_the_sign_test_turns(runs):
    samples = np.random.default_rng(1).standard_cauchy(runs)
    low, high = intervals.median_bounds(samples)
    for median in np.concatenate([samples - 1e-9, samples + 1e-9]):
        accepted = stats.binomtest(int((samples > median).sum()), runs).pvalue > 0.05
        assert accepted == (low < median < high)
