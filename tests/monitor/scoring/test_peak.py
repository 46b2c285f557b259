from scenes import scores

from radarnet.drivers.runs import prepare
from radarnet.monitor.scoring.peak import Peak


def test_reports_that_the_monitor_missed_make_no_peak():
    run, peak = scores("three-radars", selector="random", scans=40), Peak(prepare("three-radars"))
    found = [peak.after(score.scan, score.reports) for score in run[10:12] + run[30:]]
    assert found[0] == 0
    assert found[-1] == run[-1].peak_bits_per_s
