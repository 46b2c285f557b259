import gc
import random
import sys

import numpy as np
import pytest
from scenes import DISTRIBUTED, EVERY_FAULT, covariances_of, mean_of, scores, states_of

from radarnet import InputError, run
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator

OPTIMAL = {"three-radars": 3960, "ring": 13439}
SHARING = ["direct", "repair", "relay"]


def loss(rate, **when):
    return [{"kind": "loss", "rate": rate, **when}]


@pytest.mark.parametrize(
    ("name", "faults", "most"),
    [("three-radars", loss(0.2), 1.05), ("three-radars", loss(0.5), 1.15), ("ring", [], 0.65)],
)
def test_team_with_relay_reaches_its_ratios(name, faults, most):
    values = {"sharing": "relay", "faults": faults}
    assert mean_of("mean_cost", name, 3, selector="team", values=values) / OPTIMAL[name] <= most


@pytest.mark.parametrize("sharing", ["repair", "relay"])
def test_lost_measurements_are_made_good_exactly(sharing):
    def final_tracks(faults):
        values = {"sharing": sharing, "faults": faults}
        return states_of(scores("three-radars", selector="random", scans=30, values=values)[-1])

    np.testing.assert_array_equal(final_tracks(loss(0.6, end=27)), final_tracks([]))


def test_relay_carries_a_measurement_one_hop_a_scan():
    values = {"sharing": "relay", "links": "line", "radars.*.sees": [], "radars.r1.sees": ["t1"]}
    variances = [
        covariances_of(score)[:, :, 0, 0] for score in scores("ring", scans=5, values=values)
    ]
    knowing_t1 = [int((both[:, 0] < both[:, 1]).sum()) for both in variances]  # nobody sees t2
    assert knowing_t1 == [2, 3, 4, 5, 6]


def test_a_batch_later_than_the_window_is_dropped_and_counted():
    values = {"window": 2, "faults": [{"kind": "delay", "seconds": 0.75}]}
    last = scores("three-radars", selector="random", scans=10, values=values)[-1]
    assert last.reports["r1"].too_old == 2 * 7


@pytest.mark.parametrize("sharing", SHARING)
def test_the_filter_stays_consistent_under_every_fault_at_once(sharing):
    values = {"sharing": sharing, "faults": EVERY_FAULT}
    assert 3.6 < mean_of("nees", "three-radars", 5, selector="team", values=values) < 4.4


@pytest.mark.parametrize("name", ["partition", "crash"])
@pytest.mark.parametrize("sharing", SHARING)
def test_cost_is_back_within_20_scans_of_the_faults_end(name, sharing):
    hurt = np.array(run(name, values={"sharing": sharing}).cost)
    undisturbed = np.array(run(name, values={"sharing": sharing, "faults": []}).cost)
    assert (hurt[34:50] > undisturbed[34:50]).all()
    assert (hurt[69:] < 1.1 * undisturbed[69:]).all()


def random_faults(rng):
    faults = []
    for fault in rng.choices(EVERY_FAULT, k=rng.randint(1, 6)):
        start = rng.randint(1, 40)
        timed = fault | {"start": start, "end": start + rng.randint(0, 25)}
        faults.append(timed | ({"radar": f"r{rng.randint(1, 3)}"} if "radar" in fault else {}))
    return faults


@pytest.mark.parametrize("seed", range(18))
def test_random_fault_schedules_keep_the_invariants(seed):
    rng = random.Random(seed)
    values = {"faults": random_faults(rng), "sharing": rng.choice(SHARING), "window": 8}
    values |= {"targets.t2.repeat_every": 17, "targets.t3.leaves": 30}
    name = rng.choice(["three-radars", "five-radars"])
    simulator = Simulator(prepare(name, selector=DISTRIBUTED[seed % 6], values=values))
    for _ in range(60):
        score = simulator.step()
        assert np.isfinite(states_of(score)).all()
        assert np.linalg.eigvalsh(covariances_of(score)).min() > 0
        for report in score.reports.values():
            assert len(report.beams) <= 2
            assert all(
                0 <= link.sent - link.delivered - link.dropped <= 12 for link in report.links
            )


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_fused_twice_under_random_faults(seed):
    """`random` fires the same beams whatever it hears, so no faulty run can know more."""
    faults = [f for f in random_faults(random.Random(seed)) if f["kind"] != "crash"]
    faults.append({"kind": "duplicate", "rate": 1})
    hurt, whole = (
        scores("three-radars", selector="random", scans=60, values=values)
        for values in ({"faults": faults, "sharing": "relay"}, {})
    )
    for a, b in zip(hurt, whole, strict=True):
        sizes = [np.linalg.slogdet(covariances_of(score))[1] for score in (a, b)]
        assert (sizes[0] > sizes[1] - 0.05).all()  # the slack is for linearising elsewhere


def test_memory_is_flat_under_endless_faults():
    faults = [*EVERY_FAULT[:6], {"kind": "cut", "to": "r1"}]
    values = {"sharing": "relay", "faults": faults, "window": 8}
    simulator = Simulator(prepare("three-radars", selector="regret-matching", values=values))
    blocks = []
    for _ in range(2):
        for _ in range(250):
            simulator.step()
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    assert blocks[1] - blocks[0] < 500  # one leaked batch a scan would be over 2,000


@pytest.mark.parametrize("sharing", ["repair", "relay"])
def test_repairs_do_not_choke_a_narrow_link_after_an_outage(sharing):
    faults = [
        {"kind": "bandwidth", "bytes_per_second": 1400},
        {"kind": "cut", "start": 10, "end": 30},
    ]
    hurt, narrow = (
        np.mean(
            run("three-radars", selector="team", values={"sharing": sharing, "faults": f}).cost[70:]
        )
        for f in (faults, faults[:1])
    )
    assert hurt < 1.1 * narrow


def test_losses_are_repaired_over_a_slow_link_too():
    def final_tracks(faults):
        values = {"sharing": "repair", "faults": [{"kind": "delay", "seconds": 0.5}, *faults]}
        return states_of(scores("three-radars", selector="random", scans=45, values=values)[-1])

    np.testing.assert_array_equal(final_tracks(loss(0.3, end=15)), final_tracks([]))


@pytest.mark.parametrize("selector", ["standalone", "team"])
def test_a_crash_does_not_lower_the_cost_even_of_targets_that_nobody_sees(selector):
    def cost(faults):
        values = {"radars.*.sees": ["t1", "t2"], "faults": faults}
        return np.array(run("three-radars", selector=selector, scans=50, values=values).cost)

    assert (
        cost([{"kind": "crash", "radar": "r2", "start": 30, "end": 31}]) >= cost([]) * 0.9999
    ).all()


def test_no_sketches_are_sent_over_links_that_would_deliver_them_too_late():
    values = {"faults": [{"kind": "delay", "seconds": 0.5}]}
    links = run("three-radars", selector="team", scans=30, values=values).links
    assert max(link.sent for link in links) <= 30 + 2  # until the first late share shows it


def test_a_change_of_sharing_takes_effect_at_its_scan():
    def cost(sharing, *changes):
        values = {"sharing": sharing, "changes": list(changes), "faults": loss(0.5)}
        return np.array(run("ring", selector="team", values=values).cost)

    direct, relay = cost("direct"), cost("relay")
    on, off = (
        cost("direct", {"sharing": "relay", "start": 40}),
        cost("relay", {"sharing": "direct", "start": 40}),
    )
    assert (on[:39] == direct[:39]).all()
    assert (off[:39] == relay[:39]).all()
    assert on[70:].mean() == pytest.approx(relay[70:].mean(), rel=0.1)
    assert off[70:].mean() > 1.4 * relay[70:].mean()


def test_relayed_batches_that_arrive_after_a_change_are_not_invalid():
    changes = [{"sharing": "repair", "start": 10}, {"sharing": "direct", "start": 20}]
    values = {"sharing": "relay", "changes": changes, "faults": [{"kind": "delay", "seconds": 1}]}
    assert {link.invalid for link in run("ring", scans=30, values=values).links} == {0}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sharing": "relay", "radar": "r1"}, "whole network's"),
        ({"selector": "team"}, "missing key 'radar'"),
        ({"start": 3}, "or give `sharing`"),
    ],
)
def test_a_change_is_of_one_radar_or_of_the_sharing(change, words):
    with pytest.raises(InputError, match=words):
        prepare("ring", values={"changes": [change]})
