import pytest
from scenes import radar, scene

from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.faults import Loss
from radarnet.common.scenario.model import Change
from radarnet.common.scenario.values import Problem
from radarnet.truth_server.schedule import Schedule

LOSS = Loss(kind="loss", rate=0.5)


@pytest.fixture
def schedule():
    return Schedule(expand(scene(radars=[radar("r1", beams=6), radar("r2")])), {"t1"}, 1)


def test_a_live_fault_is_kept_with_the_scans_that_it_was_in_force(schedule):
    schedule.add_fault(LOSS, 10)
    schedule.add_fault(LOSS.model_copy(update={"start": 99}), 10)
    schedule.clear_faults(None, 20)
    assert [(f.id, f.start, f.end) for f in schedule.faults] == [("loss-1", 11, 20)]


def test_a_fault_that_is_already_over_is_refused(schedule):
    with pytest.raises(Problem, match="scan 5 is past"):
        schedule.add_fault(LOSS.model_copy(update={"end": 5}), 10)


def test_a_switch_that_the_radar_could_not_run_is_refused(schedule):
    with pytest.raises(Problem, match="too large for `regret-matching`"):
        schedule.add_change(Change(radar="r1", selector="regret-matching"), 10, targets_now=100)
    assert not schedule.changes


def test_a_tick_carries_only_the_changes_still_in_force(schedule):
    for scan, selector in enumerate(["random", "lc-brd"]):
        schedule.add_change(Change(radar="r1", selector=selector), scan, targets_now=1)
    assert [change.selector.name for change in schedule.changes_at(9)] == ["lc-brd"]
