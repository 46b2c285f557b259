import numpy as np
import pytest
from scenes import radar, scene

from radarnet import run
from radarnet.common.protocol import wire
from radarnet.common.protocol.link import MAX_COPIES, MAX_IN_FLIGHT, Link
from radarnet.common.protocol.messages import Idle, Share
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator

PERIOD_S = 0.25


def frame(scan, sender=0):
    """Of 100 bytes, however many its scan takes."""
    size = len(wire.encode(Share(sender, (0,) * 50), 2 * scan, scan))
    return wire.Frame(wire.encode(Share(sender, (0,) * (150 - size)), 2 * scan, scan))


def carry(faults, scans=8000, seed=1):
    """One message a scan from a to b. Gives (scan sent, scan arrived) pairs, and the counters."""
    in_force = scene(radars=[radar("a"), radar("b"), radar("c")], faults=faults).faults
    in_force = [f.model_copy(update={"id": f"{f.kind}-{n}"}) for n, f in enumerate(in_force)]
    link, arrivals = Link(seed, "a", 0, "b", PERIOD_S), []
    for now in range(1, scans + 1):
        link.accept(frame(now), 2 * now)
        link.deliver(
            2 * now,
            in_force,
            lambda _, head, came, _size: arrivals.append((head.slot // 2, came // 2)),
        )
    return arrivals, link.count()


def test_loss_is_as_asked():
    arrivals, count = carry([{"kind": "loss", "rate": "20%"}])
    assert count.dropped / count.sent == pytest.approx(0.2, abs=0.015)
    assert count.delivered == len(arrivals) == count.sent - count.dropped


def test_bursts_have_the_asked_loss_and_length():
    arrivals, count = carry([{"kind": "burst", "rate": 0.3, "length": 5}], scans=20_000)
    gaps = np.diff([sent for sent, _ in arrivals]) - 1
    assert count.dropped / count.sent == pytest.approx(0.3, abs=0.02)
    assert gaps[gaps > 0].mean() == pytest.approx(5, rel=0.07)
    fault = count.faults["burst-0"]
    assert fault.hit / fault.bursts == pytest.approx(gaps[gaps > 0].mean(), rel=0.01)


def test_outages_have_the_asked_loss_and_duration():
    arrivals, count = carry([{"kind": "burst", "rate": 0.3, "duration": "5 s"}], scans=40_000)
    gaps = np.diff([sent for sent, _ in arrivals]) - 1
    assert count.dropped / count.sent == pytest.approx(0.3, abs=0.03)
    assert gaps[gaps > 0].mean() * PERIOD_S == pytest.approx(5, rel=0.12)


def test_an_outage_is_the_same_however_many_messages_a_selector_sends():
    def heard_on_time(**values):
        faults = [{"kind": "burst", "rate": 0.4, "duration": 1, "from": "r1", "to": "r2"}]
        scenario = prepare("three-radars", values={"faults": faults, **values})
        simulator, heard = Simulator(scenario), []
        for _ in range(100):
            simulator.step()
            known = simulator.radars["r2"]._running.exchange.neighbours._known["r1"]
            heard.append(known.batch_scan == simulator.truth.scan)
        return heard

    one_a_scan = heard_on_time(selector="random")
    assert 20 < sum(one_a_scan) < 90
    assert one_a_scan == heard_on_time(selector="team") == heard_on_time(sharing="relay")


def test_copies_meet_the_faults_listed_after_the_duplicate():
    twice, loss = {"kind": "duplicate", "rate": 1}, {"kind": "loss", "rate": 0.5}

    def lost(faults):
        links = run("three-radars", selector="random", scans=400, values={"faults": faults}).links
        return sum(link.dropped for link in links) / sum(link.sent for link in links)

    assert lost([twice, loss]) == pytest.approx(0.25, abs=0.03)
    assert lost([loss, twice]) == lost([loss])


def test_copies_take_bandwidth():
    narrow = {"kind": "bandwidth", "bytes_per_second": 1.1 * len(frame(1).data) / PERIOD_S}
    assert carry([narrow], scans=400)[1].dropped == 0
    arrivals, _ = carry([{"kind": "duplicate", "rate": 1}, narrow], scans=400)
    assert len(arrivals) == pytest.approx(440, abs=5)


def test_copies_of_copies_are_bounded():
    arrivals, count = carry([{"kind": "duplicate", "rate": 1}] * 40, scans=100)
    assert count.delivered == 100 < len(arrivals) <= 100 * (1 + MAX_COPIES)


def test_a_delay_holds_each_message_for_its_scans():
    arrivals, count = carry([{"kind": "delay", "seconds": "750 ms"}], scans=50)
    assert {arrived - sent for sent, arrived in arrivals} == {3}
    assert count.late == count.delivered == 47


def test_jitter_reorders_about_the_asked_mean():
    arrivals, count = carry([{"kind": "delay", "seconds": 1, "jitter": 0.5}])
    assert (np.diff([sent for sent, _ in arrivals]) < 0).any()
    assert np.mean([now - sent for sent, now in arrivals]) * PERIOD_S == pytest.approx(1, abs=0.02)
    assert count.faults["delay-0"].delay_s / count.sent == pytest.approx(1, abs=0.02)


def test_duplicates_arrive_twice_and_count_once():
    arrivals, count = carry([{"kind": "duplicate", "rate": 0.25}])
    assert count.delivered == count.sent == len(arrivals) - count.duplicates
    assert count.duplicates / count.sent == pytest.approx(0.25, abs=0.02)


def test_every_corrupted_message_is_kept_out():
    arrivals, count = carry([{"kind": "corrupt", "rate": 0.5}])
    assert count.invalid == count.dropped == count.faults["corrupt-0"].hit == 8000 - len(arrivals)


def test_bandwidth_caps_the_bytes_and_its_queue_the_delay():
    size = len(frame(1).data)
    arrivals, _ = carry([{"kind": "bandwidth", "bytes_per_second": size, "queue": 3}], scans=400)
    assert len(arrivals) == pytest.approx(400 * PERIOD_S, abs=1)
    assert max(now - sent for sent, now in arrivals) * PERIOD_S == 3


@pytest.mark.parametrize("messages_a_second", [1, 2])
def test_max_wait_bounds_the_wait_whatever_the_size_of_a_message(messages_a_second):
    rate = len(frame(1).data) * messages_a_second
    arrivals, _ = carry([{"kind": "bandwidth", "bytes_per_second": rate, "max_wait": 5}], scans=400)
    assert len(arrivals) == pytest.approx(400 * PERIOD_S * messages_a_second, abs=1)
    assert max(now - sent for sent, now in arrivals) * PERIOD_S == 5 + 1 / messages_a_second


@pytest.mark.parametrize(
    ("fault", "passes"),
    [
        ({"kind": "cut", "from": "a", "to": "b"}, False),
        ({"kind": "cut", "from": "b", "to": "a"}, True),
        ({"kind": "cut", "from": "b", "to": "a", "both_ways": True}, False),
        ({"kind": "partition", "groups": [["a", "b"], ["c"]]}, True),
        ({"kind": "partition", "groups": [["a"]]}, False),
        ({"kind": "crash", "radar": "b"}, False),
    ],
)
def test_a_fault_acts_only_on_its_links(fault, passes):
    assert len(carry([fault], scans=5)[0]) == (5 if passes else 0)


def test_stacked_losses_are_independent():
    _, count = carry([{"kind": "loss", "rate": 0.5}] * 2)
    assert count.delivered / count.sent == pytest.approx(0.25, abs=0.02)


def test_the_seed_alone_decides_what_is_lost():
    once, again, other = (carry([{"kind": "loss", "rate": 0.5}], 200, s)[0] for s in (1, 1, 2))
    assert once == again != other


def test_an_endless_delay_holds_a_bounded_number():
    _, count = carry([{"kind": "delay", "seconds": 1e6}], scans=3000)
    assert count.sent - count.dropped <= MAX_IN_FLIGHT


def test_bad_frames_are_counted_and_the_link_goes_on():
    link, taken = Link(1, "a", 0, "b", PERIOD_S), []
    junk = map(wire.Frame, (b"", b"junk" * 9, bytes(wire.MAX_FRAME_BYTES + 1)))
    for arriving in (*junk, frame(10**6), frame(1, sender=2), frame(2)):
        link.accept(arriving, 4)
    link.deliver(4, (), lambda _, head, *_rest: taken.append(head.slot // 2))
    assert (taken, link.count().invalid) == ([2], 5)


def test_a_gap_in_the_numbers_counts_as_lost_and_a_repeat_not_at_all():
    link = Link(1, "a", 0, "b", PERIOD_S)
    for scan in (1, 1, 4):
        link.accept(frame(scan), 8)
    link.deliver(8, (), lambda *_: None)
    assert link.count()[1:4] == (4, 2, 2)


def test_a_radar_that_joins_mid_scan_remembers_how_far_its_neighbour_is():
    link = Link(1, "a", 0, "b", PERIOD_S)
    link.accept(wire.Frame(wire.encode(Idle(), 41)), None)
    link.restart_clock(40)
    assert link.newest_slot == 41
