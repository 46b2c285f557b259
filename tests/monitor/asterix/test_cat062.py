from types import SimpleNamespace

import numpy as np
import pytest

from radarnet.monitor.asterix.cat062 import Encoder
from radarnet.monitor.asterix.numbers import LAST_NUMBER, NO_NUMBER, TrackNumbers
from radarnet.monitor.scoring.pairs import of_every_target
from radarnet.monitor.scoring.snapshot import LinkRow, RadarRow, Setting, Site

ORIGIN = (0.0, 180.0)
ALONE = ((1, 0, 0, 0, 0, None), (1, 0, 1, 0, 0, 0, 0, None))


def encoder(radars=1):
    sites = tuple(Site(f"r{n}", 0, 0, 1, None) for n in range(radars))
    return Encoder(Setting("test", 1.0, sites, None))


def scan(x=(0, 0, 0, 0), variances=(4, 4, 4, 4), xy=0, radars=1, origin=None, utc_s=None, **more):
    P = np.diag(np.array(variances, float))
    P[0, 1] = P[1, 0] = xy
    own = of_every_target(("t",), np.array([x], float), P[None], np.ones(1))
    rows = [RadarRow("r", "up", more.get("selector", "team"))] * radars
    links = [LinkRow("other", "r", delivered=more.get("delivered", 1))]
    return SimpleNamespace(
        scan=1, tracks=[own] * radars, radars=rows, links=links, origin=origin, utc_s=utc_s
    )


def blocks(records):
    return [data for data, _ in records.datagrams(last=False)]


def by_libasterix(changes):
    """The block of `scan()`'s track, with other items or, for None, without them."""
    from asterix.generated import Cat_062_1_19  # slow, so not while tests are collected

    items = {
        "010": (0, 1),
        "070": (1.0, "s"),
        "040": 1,
        "080": ((0, 0, 0, 0, 0, None), (1, 0, 1, 0, 0, 0, 0, None)),
        "100": ((0.0, "m"), (0.0, "m")),
        "185": ((0.0, "m/s"), (0.0, "m/s")),
        "500/APC": ((2.0, "m"), (2.0, "m")),
        "500/COV": (0.0, "m"),
        "500/ATV": ((2.0, "m/s"), (2.0, "m/s")),
    }
    record = {}
    for name, value in (items | changes).items():
        if value is not None:
            item, _, part = name.partition("/")
            record[item] = record.get(item, {}) | {part: value} if part else value
    return Cat_062_1_19.create([Cat_062_1_19.cv_record.create(record)]).unparse().to_bytes()


@pytest.mark.parametrize(
    ("track", "items"),
    [
        ({}, {}),
        ({"x": (4194303.5, -4194304, 0, 0)}, {"100": ((4194303.5, "m"), (-4194304.0, "m"))}),
        ({"x": (4194303.8, 0, 0, 0)}, {"100": None}),
        ({"x": (0, -4194304.3, 0, 0)}, {"100": None}),
        ({"x": (0, 0, 8191.75, -8192)}, {"185": ((8191.75, "m/s"), (-8192.0, "m/s"))}),
        ({"x": (0, 0, 8192, 0)}, {"185": None}),
        ({"variances": (32767.5**2, 0, 4, 4)}, {"500/APC": ((32767.5, "m"), (0.0, "m"))}),
        ({"variances": (4, 32768**2, 4, 4)}, {"500/APC": ((2.0, "m"), (32767.5, "m"))}),
        ({"variances": (4, 4, 1, 63.75**2)}, {"500/ATV": ((1.0, "m/s"), (63.75, "m/s"))}),
        ({"variances": (4, 4, 64**2, 4)}, {"500/ATV": ((63.75, "m/s"), (2.0, "m/s"))}),
        ({"xy": -(16384**2)}, {"500/COV": (-16384.0, "m")}),
        ({"xy": 16384**2}, {"500/COV": (16383.5, "m")}),
        ({"delivered": 0}, {"080": ALONE}),
        ({"selector": "standalone"}, {"080": ALONE}),
        ({"origin": ORIGIN}, {"105": ((0.0, "°"), (-180.0, "°"))}),
        ({"origin": ORIGIN, "x": (3e7, 0, 0, 0)}, {"100": None, "105": None}),
        (
            {"origin": ORIGIN, "x": (np.nan, 0, 1e308, 0), "variances": [-1] * 4, "xy": np.nan},
            dict.fromkeys(["100", "105", "185", "500/APC", "500/COV", "500/ATV"]),
        ),
        ({"utc_s": 86_400 * 20_000 - 1 / 128}, {"070": (86_400 - 1 / 128, "s")}),
        ({"utc_s": 86_400 * 20_000 - 0.001}, {"070": (0.0, "s")}),
    ],
)
def test_a_value_is_coded_as_libasterix_does_or_left_out_and_counted(track, items):
    coder = encoder()
    assert blocks(coder.encode(scan(**track))) == [by_libasterix(items)]
    counted = {item: count for item, count in coder.left_out.items() if count}
    assert counted == {item: 1 for item, value in items.items() if value is None}


def test_the_sac_counts_on_where_the_sic_runs_out():
    sent = blocks(encoder(511).encode(scan(radars=511)))
    for radar, sender in {1: (0, 1), 255: (0, 255), 256: (1, 1), 511: (2, 1)}.items():
        assert sent[radar - 1] == by_libasterix({"010": sender})


def test_a_track_ends_when_its_file_starts_over():
    coder = encoder()
    first, second, again = (coder.encode(scan(utc_s=time)) for time in (1.0, 2.0, 1.0))
    assert (first.ending(second).tolist(), second.ending(again).tolist()) == ([False], [True])
    assert blocks(again) == [by_libasterix({"040": 2})]


def test_numbers_come_round_and_pass_over_those_in_use():
    numbers = TrackNumbers()
    many = [str(n) for n in range(LAST_NUMBER)]
    assert numbers.assign(["old", *many]) == [*range(1, LAST_NUMBER + 1), NO_NUMBER]
    assert numbers.assign(["1", "old"]) == [3, 1]
    assert numbers.assign(["new", "old", "newer"]) == [2, 1, 4]
