from radarnet.common.protocol.messages import SetClock
from radarnet.truth_server.clock import LOCKSTEP_PATIENCE_S, RESUME_AFTER_S, START_GRACE_S, Clock

MEMBERS = ["monitor", "a", "b"]


def started(last_scan=None):
    clock = Clock(MEMBERS, 0.25, last_scan)
    for name in MEMBERS:
        clock.heard(name, 0, 0)
    clock.begin(0)
    return clock


def test_real_time_starts_without_the_missing_and_lockstep_does_not():
    real_time, lockstep = Clock(MEMBERS, 0.25, None), Clock(MEMBERS, 0.25, 10)
    for clock in (real_time, lockstep):
        clock.heard("monitor", 0, 0)
        clock.heard("a", 0, 0)
        assert not clock.is_due(1)
    assert real_time.is_due(START_GRACE_S)
    assert not lockstep.is_due(START_GRACE_S)


def test_real_time_keeps_its_beat_but_does_not_rush_after_a_stall():
    clock = started()
    clock.begin(0.26)
    assert clock.next_scan_at() == 0.5
    clock.begin(9)
    assert clock.next_scan_at() == 9.25


def test_lockstep_waits_for_all_until_one_has_been_silent_too_long():
    clock = started(last_scan=10)
    for name in ("monitor", "a"):
        clock.heard(name, LOCKSTEP_PATIENCE_S, 1)
    assert not clock.is_due(LOCKSTEP_PATIENCE_S)
    assert clock.drop_silent(LOCKSTEP_PATIENCE_S)
    assert clock.is_due(LOCKSTEP_PATIENCE_S)


def test_a_paused_clock_takes_just_the_steps_asked():
    clock = started()
    clock.control(SetClock(1, True, None, 1))
    assert clock.is_due(1)
    clock.begin(1)
    assert not clock.is_due(99)


def test_a_restarted_clock_resumes_where_the_radars_were():
    clock = Clock(MEMBERS, 0.25, None)
    for name, scan in zip(MEMBERS, (41, 42, 0), strict=True):
        clock.heard(name, 0, scan)
    assert not clock.is_due(0)
    assert clock.is_due(RESUME_AFTER_S)
    clock.begin(RESUME_AFTER_S)
    assert clock.scan == 43


def test_lockstep_never_goes_on_without_the_monitor():
    clock = started(last_scan=10)
    for name in ("a", "b"):
        clock.heard(name, 99, 1)
    assert not clock.drop_silent(99)
    assert not clock.is_due(99)
