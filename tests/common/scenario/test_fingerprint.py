import pytest

from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.fingerprint import fingerprint, mismatch
from radarnet.drivers.runs import prepare


def differs(**values):
    ours, theirs = (fingerprint(expand(prepare("search", values=v))) for v in ({}, values))
    return mismatch(ours, theirs)


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"radars.north.position": [2200, 11_000]}, "radars"),
        ({"radars.east.sigma_range": 21}, "radars"),
        ({"sensing.search_sector": "30 deg"}, "sensing"),
        ({"links": "full"}, "links"),
        ({"scan_period": 1}, "scan_period"),
        ({"seed": 2**52 + 1}, "seed"),
    ],
)
def test_what_must_agree_is_named(values, key):
    assert differs(**values).endswith(f"it differs in `{key}`")


def test_the_length_the_targets_and_the_way_of_writing_need_not_agree():
    same = {"scans": 5, "warmup": 0, "name": "copy", "targets": [], "selector": "random"}
    same |= {"sensing.cutoff": "0.5 km", "sensing.snr_db": 22.0, "radars.west.selector": "team"}
    assert differs(**same) is None
