import random

import pytest

from radarnet.node.sharing.gauge import Gauge
from radarnet.node.sharing.room import RATES, is_full

SLOT_S = 0.125


def told(sizes, rate, delay=0.0, jitter=0.0, loss=0.0, gauge=None, first=1):
    """What the gauge says after each frame. One is sent in every scan; all is in slots."""
    gauge, rng, through, arrivals = gauge or Gauge(SLOT_S), random.Random(1), 0.0, []
    for scan, size in enumerate(sizes, first):
        through = max(through, 2 * scan) + size / rate
        if rng.random() >= loss:
            arrivals.append((through + delay + rng.uniform(-jitter, jitter), scan, size))
    rooms = []
    for came, scan, size in sorted(arrivals):
        gauge.note(2 * scan, scan, int(came), size)
        rooms.append(gauge.room)
    return rooms


def mixed(mean, count=60):
    rng = random.Random(2)
    return [round(mean * rng.uniform(0.5, 1.5)) for _ in range(count)]


@pytest.mark.parametrize("delay", [0, 4, 16.5])
@pytest.mark.parametrize("rate", [3.1, 19, 800])
def test_it_finds_the_rate_of_a_link_that_is_nearly_filled(rate, delay):
    room = max(told(mixed(1.8 * rate), rate, delay)[-20:])  # it asks for less while a queue stands
    assert is_full(room)
    assert 0.75 * rate < RATES[room] <= 1.03 * rate


@pytest.mark.parametrize("loss", [0, 0.3])
@pytest.mark.parametrize(("delay", "jitter"), [(0, 0), (1.5, 0), (32, 0), (2, 1), (6, 4), (20, 16)])
def test_a_slow_wide_link_is_not_taken_for_a_narrow_one(delay, jitter, loss):
    rooms = told(mixed(30, 400), 10_000, delay, jitter, loss)
    assert not any(map(is_full, rooms[30:]))


def test_it_asks_for_less_than_the_rate_while_a_queue_stands():
    assert RATES[told([30] * 12, 10)[-1]] < 0.8 * 10


def test_one_prompt_frame_shows_that_a_narrow_link_has_widened():
    gauge = Gauge(SLOT_S)
    assert is_full(told([30] * 6, 3, gauge=gauge)[-1])
    [room] = told([30], 1000, gauge=gauge, first=40)
    assert (is_full(room), RATES[room]) == (False, pytest.approx(30, rel=0.06))


def test_a_large_prompt_frame_proves_room_for_its_like():
    assert RATES[told([900], 10_000)[0]] >= 900


def test_the_queue_behind_a_lost_trial_is_no_sign_of_a_wide_link():
    gauge = Gauge(SLOT_S)
    for sent, sequence, came, size in [
        (6, 4, 10, 27),
        (7, 5, 11, 21),
        (8, 6, 11, 27),
        (10, 8, 13, 29),
    ]:
        gauge.note(sent, sequence, came, size)
        assert RATES[gauge.room] <= 37.5  # the link's rate, in this run
