"""Whole runs on links that are narrow, slow or both."""

import numpy as np
import pytest
from scenes import mean_of, radar, scene, scores, target

from radarnet import run
from radarnet.drivers.simulator import Simulator
from radarnet.node.tracking.tracker import Tracker

OPTIMAL = 3960  # on three-radars
SHARING = ["direct", "repair", "relay"]
LOSS = {"kind": "loss", "rate": 0.2}


def narrow(rate, **more):
    return {"kind": "bandwidth", "bytes_per_second": rate, "max_wait": 1, **more}


def cost(name, sharing, *faults, selector="team"):
    values = {"sharing": sharing, "faults": list(faults)}
    return mean_of("mean_cost", name, 3, selector=selector, values=values)


def link(score, sender, receiver):
    return next(count for count in score.reports[receiver].links if count.sender == sender)


@pytest.mark.parametrize("sharing", SHARING)
@pytest.mark.parametrize(("rate", "most"), [(300, 1.05), (150, 1.3), (75, 1.8)])
def test_a_narrow_link_costs_little(sharing, rate, most):
    assert cost("three-radars", sharing, narrow(rate)) / OPTIMAL <= most


@pytest.mark.parametrize(("seconds", "most"), [(0.75, 1.6), (2, 2.65), (4, 3.6)])
def test_team_does_not_leave_targets_to_neighbours_that_are_long_in_telling(seconds, most):
    assert cost("three-radars", "direct", {"kind": "delay", "seconds": seconds}) / OPTIMAL <= most


@pytest.mark.parametrize("losses", [[], [LOSS]], ids=["clean", "lossy"])
@pytest.mark.parametrize("rate", [25, 75, 150, 300])
@pytest.mark.parametrize("name", ["three-radars", "ring"])
def test_more_cooperation_is_never_worse(name, rate, losses):
    direct, repair, relay = (cost(name, sharing, narrow(rate), *losses) for sharing in SHARING)
    assert max(repair, relay) < 1.03 * direct < cost(name, "direct", selector="standalone")


@pytest.mark.parametrize(("rate", "most"), [(300, 1.2), (150, 1.5)])
def test_relay_in_a_search_fits_a_radio(rate, most):
    def gospa(faults):
        return run("search", scans=250, values={"faults": faults}).gospa

    assert gospa([narrow(rate)]) <= most * gospa([])


def test_team_does_not_count_on_looks_that_seldom_reach_it():
    assert cost("ring", "direct", narrow(25), LOSS) < 0.8 * cost("ring", "direct", {"kind": "cut"})


@pytest.mark.parametrize("queue", [{"max_wait": 1}, {"max_wait": 10}, {"queue": 8}])
def test_a_sender_leaves_no_queue_on_a_link_that_is_too_narrow(queue):
    fault = {"kind": "bandwidth", "id": "radio", "bytes_per_second": 75, **queue}
    half, whole = (
        link(score, "r1", "r2").faults["radio"]
        for score in scores("tactical", scans=200, values={"faults": [fault]})[99::100]
    )
    assert whole.seen - half.seen == pytest.approx(whole.timed - half.timed, abs=1)  # none lost
    assert (whole.delay_s - half.delay_s) / (whole.timed - half.timed) < 0.5  # one takes 0.39 s


@pytest.mark.parametrize("sharing", SHARING)
def test_one_narrow_link_costs_the_others_nothing(sharing):
    values = {"sharing": sharing, "faults": [narrow(25, **{"from": "r1", "to": "r2"})]}
    last = scores("tactical", values=values)[-1]
    for sender, receiver in [("r1", "r3"), ("r2", "r1"), ("r2", "r3"), ("r3", "r1"), ("r3", "r2")]:
        count = link(last, sender, receiver)
        assert (count.late, count.dropped) == (0, 0)
        assert count.delivered >= 100


def test_relay_goes_round_a_narrow_link():
    assert cost("three-radars", "relay", narrow(25, **{"from": "r1", "to": "r2"})) < 1.05 * OPTIMAL


@pytest.mark.parametrize("rate", [25, 75, 150, 300, 1000])
@pytest.mark.parametrize(
    ("name", "others"),
    [("ring", []), ("three-radars", [LOSS]), ("three-radars", [{"kind": "delay", "seconds": 0.5}])],
    ids=["ring", "lossy", "slow"],
)
def test_a_link_that_widens_is_used_again_within_10_s(name, others, rate):
    def late_cost(*faults):
        values = {"sharing": "relay", "faults": [*faults, *others]}
        return np.mean(run(name, selector="team", scans=180, values=values).cost[140:])

    assert late_cost(narrow(rate, end=100)) < 1.05 * late_cost()


def test_a_slow_ring_still_relays():
    slow = {"kind": "delay", "seconds": 0.5, "jitter": 0.1}
    assert cost("ring", "relay", slow) < 0.95 * cost("ring", "direct", slow)


@pytest.mark.parametrize(("seconds", "jitter"), [(0.2, 0), (0.75, 0), (2, 0)])
def test_nothing_is_withheld_on_a_wide_link_that_is_slow(seconds, jitter):
    values = {
        "sharing": "direct",
        "faults": [{"kind": "delay", "seconds": seconds, "jitter": jitter}],
    }
    assert min(count.sent for count in run("tactical", scans=400, values=values).links) >= 400


@pytest.mark.parametrize(("seconds", "jitter"), [(0.2, 0.1), (0.5, 0.1), (0.75, 0.5)])
def test_jitter_passes_for_a_queue_only_until_it_is_known(seconds, jitter):
    values = {
        "sharing": "direct",
        "faults": [{"kind": "delay", "seconds": seconds, "jitter": jitter}],
    }
    assert min(count.sent for count in run("tactical", scans=400, values=values).links) >= 390


@pytest.mark.parametrize("beams", [2, 8, 10, 36])
@pytest.mark.parametrize(
    "faults",
    [
        [],
        [{"kind": "crash", "radar": "b", "start": 10, "end": 15}],
        [{"kind": "cut", "from": "c", "to": "b", "end": 20}],
        [{"kind": "cut", "from": "c", "to": "b"}],
        [narrow(200, end=20)],
    ],
    ids=["perfect", "crash", "cut", "never-answers", "widened"],
)
def test_a_wide_link_relays_batches_of_any_size(beams, faults):
    radars = [radar(name, (4000 * n, 0), beams) for n, name in enumerate("abc")]
    targets = [target(f"t{n}", (200 * n, 5000)) for n in range(40)]
    keys = {"links": "line", "sharing": "relay", "selector": "random", "faults": faults}
    simulator = Simulator(scene(radars=radars, targets=targets, scans=90, **keys))
    for _ in range(90):
        simulator.step()
    tracker = simulator.radars["c"]._running.world.tracker
    assert all(tracker.holds(scan, 0) for scan in range(80, 90))


@pytest.mark.parametrize("end", [100, 110])
def test_large_shares_are_paced_on_a_very_narrow_link_and_flow_again_when_it_widens(end):
    values = {"sharing": "direct", "faults": [narrow(25, end=end)]}
    each = scores("many-targets", selector="team", scans=end + 60, values=values)
    sent = [link(score, "r1", "r2").sent for score in each]
    assert sent[end - 1] - sent[end - 41] < 20
    assert sent[-1] - sent[-21] >= 20


def test_a_long_scan_period_and_a_long_silence_overflow_nothing():
    faults = [narrow(0.04, end=50), {"kind": "cut", "from": "r2", "start": 51, "end": 70}]
    values = {"scan_period": 300, "faults": faults}
    assert np.isfinite(run("tactical", scans=80, values=values).mean_cost)


def test_tactical_keeps_within_its_radios_and_loses_nothing_by_them():
    result = run("tactical")
    assert result.peak_bits_per_s <= 2400
    assert result.digest == run("tactical", values={"faults": []}).digest


@pytest.mark.parametrize("faults", [[], [narrow(400)]], ids=["perfect", "narrow"])
def test_what_a_share_has_no_room_for_is_relayed_later_and_not_lost(faults, monkeypatch):
    held, add = set(), Tracker.add
    monkeypatch.setattr(Tracker, "add", lambda t, b: held.add((t, b.scan, b.radar)) or add(t, b))
    run("search", scans=60, values={"faults": faults})
    assert sum(scan <= 50 for _, scan, _ in held) == 4 * 50 * 4


@pytest.mark.parametrize("rate", [150, 300])
def test_trials_of_more_room_stay_cheap_in_a_long_run(rate):
    def late_cost(sharing):
        values = {"sharing": sharing, "faults": [narrow(rate), LOSS], "targets.*.repeat_every": 100}
        return np.mean(run("tactical", scans=1200, values=values).cost[100:])

    assert late_cost("relay") < 1.03 * late_cost("direct")
