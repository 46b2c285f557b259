import numpy as np
import pytest
from scenes import radar, scene, target

from radarnet.common.protocol.missed import CueLog, missed_ticks, scans_to_coast
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.node.core import RadarCore
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic

TARGETS = [
    target("steady"),
    target("again", repeat_every=12),
    target("back", leaves=11, repeat_every=14),
    target("new", appears=14),
    target("gone", leaves=15),
]
SCENARIO = expand(scene(radars=[radar("r1")], targets=TARGETS, selector="random"))


def report_on_return(returns, *, server_restarts=0):
    """Of a radar that misses every scan after the tenth, and the truth of that scan."""
    period_s = SCENARIO.scan_period
    server, cues = TruthCore(SCENARIO, Traffic(SCENARIO)), CueLog(period_s)
    core, last = RadarCore(SCENARIO, "r1", neighbours(SCENARIO)), None
    for scan in range(1, returns + 1):
        cues = CueLog(period_s) if scan == server_restarts else cues
        truth = server.advance(scan)
        tick = server.with_spare_cues(cues.stamped(truth.tick))
        if scan <= 10 or scan == returns:
            for missed in missed_ticks(last, tick, period_s) if last else ():
                core.coast(missed)
            core.predict(last := tick)
            core.share(server.measure(core.aim(() if scan == returns else None)))
            _, report = core.fuse()
    return report, truth


@pytest.mark.parametrize(
    ("server_restarts", "recued"),
    [(0, {"again", "back", "new"}), (16, {"again", "back", "new", "steady"})],
)
def test_only_tracks_that_may_have_started_over_are_cued_again(server_restarts, recued):
    report, truth = report_on_return(20, server_restarts=server_restarts)
    assert not report.rejoined
    assert (report.tracks.names, set(report.recued)) == (truth.targets, recued)
    errors = report.tracks.states - truth.states
    assert (errors**2 < 25 * np.diagonal(report.tracks.covariances, axis1=1, axis2=2)).all()


def test_a_radar_that_was_long_away_starts_afresh():
    last_chance = 11 + scans_to_coast(SCENARIO.scan_period)
    report, _ = report_on_return(last_chance)
    assert not report.rejoined and "steady" not in report.recued
    assert report_on_return(last_chance + 1)[0].rejoined
