import numpy as np

from radarnet.monitor.scoring.snapshot import LinkRow
from radarnet.monitor.views.link_history import MAX_SAMPLES, LinkHistory, link_series

ENDS = [("a", "b")]


def rates(history, since=0):
    series = link_series(ENDS, history.samples(ENDS, since), period_s=0.5)
    return series.scan, series.links[0]


def test_a_long_run_is_thinned_and_still_accounts_for_every_message():
    history, lost = LinkHistory(ENDS), 0
    for scan in range(1, 20_002):
        lost += 5000 <= scan < 5010
        history.add(scan, [LinkRow("a", "b", scan, scan - lost, lost, bytes=100 * scan)])
    scans, link = rates(history)
    assert len(scans) <= MAX_SAMPLES and scans[-1] == 20_001
    assert round(np.diff([1, *scans]) @ link.loss) == 10
    scans, link = rates(history, since=19_990)
    assert (scans, link.throughput) == ([19_993, 19_997, 20_001], [200] * 3)


def test_a_restarted_receiver_leaves_a_gap_and_no_negative_rate():
    history = LinkHistory(ENDS)
    assert rates(history)[0] == []
    for scan, count in ((1, 10), (5, 14), (9, 2), (13, 6)):
        history.add(scan, [LinkRow("a", "b", count, count, late=count // 2)])
    assert np.array_equal(rates(history)[1].late, [0.5, np.nan, 0.5], equal_nan=True)
