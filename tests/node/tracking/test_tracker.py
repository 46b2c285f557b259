from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import aim

from radarnet.common.scenario.expand import expand
from radarnet.drivers.runs import prepare
from radarnet.node.tracking.by_name import ByName
from radarnet.node.tracking.tracker import Tracker
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic

SCANS, WINDOW = 14, 6
# Targets come, go and start over while measurements are on their way.
COMINGS = {"targets.t1.appears": 4, "targets.t2.leaves": 7, "targets.t3.repeat_every": 5}
SCENARIO = expand(prepare("three-radars", values={"window": WINDOW, **COMINGS}))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.randoms(use_true_random=False))
def test_late_and_repeated_batches_leave_the_tracks_as_if_on_time(random):
    truth = TruthCore(SCENARIO, Traffic(SCENARIO))
    on_time, late = (Tracker(SCENARIO, ByName(SCENARIO)) for _ in range(2))
    on_the_way = []
    for scan in range(1, SCANS + WINDOW + 1):
        tick = truth.advance(scan).tick
        on_time.predict(tick)
        late.predict(tick)
        for radar in SCENARIO.radars if scan <= SCANS else ():
            batch = truth.measure(aim(radar.id, scan, random.choices(tick.targets, k=2)))
            on_time.add(batch)
            copies = random.randint(1, 2)
            on_the_way += [(scan + random.randint(0, WINDOW), batch) for _ in range(copies)]
        random.shuffle(on_the_way)
        for arrives, batch in on_the_way:
            if arrives == scan:
                late.add(batch)
        late.fuse()
    assert late.fuse().states.tobytes() == on_time.fuse().states.tobytes()
