from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import radar, scores, searching, target, traffic

from radarnet import run
from radarnet.common import kernel
from radarnet.common.protocol.messages import Batch
from radarnet.common.scenario.expand import expand
from radarnet.node.tracking import by_association
from radarnet.node.tracking.by_association import ByAssociation
from radarnet.node.tracking.names import NO_NAME, TrackNames, first_of
from radarnet.node.tracking.tracker import Tracker

SCANS, WINDOW = 30, 6


@pytest.fixture(scope="module", params=["ekf", "imm"])
def heard(request):
    """A scenario, and each scan's tick and batches in a run with clutter and a broken link."""
    keys = {"scans": SCANS + WINDOW, "window": WINDOW, "filter": request.param}
    faults = [{"kind": "loss", "rate": 0.5}]
    scenario = searching(
        sensing={"clutter_per_km2": 0.004}, targets=traffic(), faults=faults, **keys
    )
    return expand(scenario), [
        (s.truth.tick, [Batch(r.radar, r.scan, r.looks) for r in s.reports.values()])
        for s in scores(scenario)
    ]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(random=st.randoms(use_true_random=False))
def test_the_same_batches_in_any_order_give_the_same_tracks_and_names(heard, random):
    scenario, scans = heard
    held = [batch for _, batches in scans[:SCANS] for batch in batches if random.random() < 0.85]
    found = []
    for latest in (0, WINDOW, WINDOW):
        tracker = Tracker(scenario, ByAssociation(scenario))
        arrivals = [(b.scan + random.randint(0, latest), b) for b in held for _ in range(2)]
        random.shuffle(arrivals)
        for tick, _ in scans:
            tracker.predict(tick)
            for scan, batch in arrivals:
                if scan == tick.scan:
                    tracker.add(batch)
        tracks = tracker.fuse()
        found.append([array.tobytes() for array in (tracks.lives, tracks.states, *tracks.unfound)])
    assert found[0] == found[1] == found[2]


def test_a_track_is_born_tentative_confirmed_by_a_second_look_and_dropped_after_its_target():
    lone = searching([radar()], {"clutter_per_km2": 0}, targets=[target(leaves=60)], scans=400)
    tracks = [score.tracks[0] for score in scores(lone)]
    born = next(n for n, own in enumerate(tracks) if own.names)
    assert tracks[born].names == (f"r1/{born + 1}/1",)
    assert (tracks[born].existence[0], tracks[born].confirmed[0]) == (0.8, False)
    assert all(own.confirmed.tolist() == [True] for own in tracks[born + 1 : 60])
    assert not tracks[70].confirmed.any()
    assert tracks[-1].names == ()


def test_a_restarted_radar_takes_its_neighbours_names_with_their_detections():
    crash = {"kind": "crash", "radar": "b", "start": 60, "end": 64}
    last = scores(searching(targets=traffic(4), scans=90, faults=[crash]))[-1]
    a, b = ({n for n, sure in zip(t.names, t.confirmed, strict=True) if sure} for t in last.tracks)
    assert a == b
    assert len(a) == 4
    assert all(int(name.split("/")[1]) < 60 for name in b)


def test_a_name_is_a_number_in_which_the_older_is_less():
    names = TrackNames(["a", "x/1"])
    texts = ["x/1/7/64.128", "a/8/1", "a/8/1.2", "a/8/2", "x/1/8/1", "a/1000000000/1"]
    numbers = [names.number(text) for text in texts]
    assert numbers == sorted(numbers)
    assert [names.text(number) for number in numbers] == texts
    assert numbers[1] == first_of(8, 0, 0)
    foreign = ["t1", "b/8/1", "a/0/1", "a/8/65", "a/8/1.129", "a/9999999999/1"]
    assert {names.number(text) for text in foreign} == {NO_NAME}


def test_every_picture_has_the_types_that_the_kernel_reads_unchecked(monkeypatch):
    used = Counter()
    for module, name in ((by_association, "_likeliest"), (ByAssociation, "_renamed")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real: used.update([f]) or f(*a))
    monkeypatch.setattr(kernel, "unchecked", lambda function: kernel.load() or function)
    monkeypatch.setattr(by_association, "MAX_TRACKS_OF_A_RADAR", 8)
    run(
        "search", scans=120, values={"sharing": "direct", "faults": [{"kind": "loss", "rate": 0.4}]}
    )
    assert len(used) == 2
