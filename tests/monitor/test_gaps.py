from radarnet.common.transport.awake import AwakeClock
from radarnet.monitor.gaps import Gaps


def test_a_gap_is_put_down_to_the_truth_server_only_if_that_was_just_unheard(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    gaps = Gaps(AwakeClock())

    def told(scan):
        return [entry[:2] for entry in gaps.before(scan, 0.25)]

    gaps.note_truth_unheard()
    assert told(40) == told(41) == []
    assert told(44) == [(42, "monitor fell behind"), (44, "monitor is back")]
    assert told(47) == []
    gaps.note_truth_unheard()
    assert told(60) == [(48, "monitor was cut off"), (60, "monitor is back")]
