import gzip
import io
import math
import random

import dpkt
import numpy as np
import pytest

from radarnet.common.asterix.items import Picker
from radarnet.common.errors import InputError

MIDNIGHT = 1_700_006_400
OTHER_BLOCK = b"\x22\x00\x06\x80\x01\x02"


@pytest.fixture(scope="module")
def specs():
    from asterix import generated  # slow, so not while tests are collected

    return generated


def block(edition, *records):
    return edition.create([edition.cv_record.create(r) for r in records]).unparse().to_bytes()


@pytest.fixture
def tracks(specs):
    def tracks(time, sics=(1, 2), geodetic=True):
        """Each radar calls its own target 7."""
        records = [
            {"010": (0, sic), "070": (time % 86_400.0, "s"), "040": 7, "080": (0,)}
            | {"100": ((-5000.0 * sic, "m"), (1000.0, "m")), "185": ((0.0, "m/s"), (0.0, "m/s"))}
            | {"500": {"APC": ((9.0, "m"), (9.0, "m"))}}
            | ({"105": ((-33.0 - sic, "°"), (-70.5, "°"))} if geodetic else {})
            for sic in sics
        ]
        return block(specs.Cat_062_1_19, *records)

    return tracks


@pytest.fixture
def plot(specs):
    def plot(time, miles=10.0, bearing=90.0, level=0.0, address=0x00A1B2, sic=1, track=5):
        record = {"010": (20, sic), "140": (float(time), "s"), "161": (0, track), "220": address}
        record["040"] = ((miles, "NM"), (bearing, "°"))
        record["090"] = None if level is None else (0, 0, (level, "FL"))
        return block(specs.Cat_048_1_31, record)

    return plot


def capture(packets, writer=dpkt.pcap.Writer, link=1):
    buffer = io.BytesIO()
    file = writer(buffer, linktype=link)
    for time, data in packets:
        udp = dpkt.udp.UDP(sport=8600, dport=8600, ulen=8 + len(data), data=data)
        ip = dpkt.ip.IP(src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", p=17, data=udp)
        before = {0: b"\2\0\0\0", 1: bytes(12) + b"\x08\0", 101: b"", 113: bytes(16)}[link]
        file.writepkt(before + bytes(ip), time)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("writer", "link"),
    [(dpkt.pcapng.Writer, 1), *((dpkt.pcap.Writer, n) for n in (0, 1, 101, 113))],
)
def test_a_capture_of_tracks_runs_past_midnight(load, tracks, writer, link):
    times = [MIDNIGHT + k for k in (-2, -1, -0.25, 0, 1)]
    packets = [(time + 0.5, tracks(time) + OTHER_BLOCK) for time in times]
    fixes = load(capture([(MIDNIGHT, b"other traffic"), *packets], writer, link))
    assert (fixes.ids, fixes.time.tolist()) == (("0/1:7", "0/2:7"), times * 2)
    assert fixes.place[[0, -1]] == pytest.approx(np.array([[-34, -70.5], [-35, -70.5]]), abs=1e-5)
    assert not fixes.dropped


@pytest.mark.parametrize(
    ("times", "captured"),
    [
        ([10, 11, 200_000, 200_001], [10, 11, 200_000, 200_001]),
        ([10, 20_000, 40_000, 60_000], [10, 11, 12, 13]),
    ],
    ids=["silent for days", "faster than real time"],
)
def test_a_capture_gives_the_date_and_records_the_time(load, tracks, times, captured):
    packets = [(MIDNIGHT + at, tracks(t, [1])) for t, at in zip(times, captured, strict=True)]
    assert (load(capture(packets)).time - MIDNIGHT).tolist() == times


def test_raw_tracks_with_no_origin_are_in_metres(load, tracks):
    times = [86_398, 86_400, 86_399, 86_401]
    fixes = load(gzip.compress(b"".join(tracks(t, geodetic=False) for t in times)), source="0/2")
    assert (fixes.ids, fixes.geodetic, fixes.time.tolist()) == (("0/2:7",), False, sorted(times))
    assert fixes.place[0].tolist() == [-10_000, 1000]


def test_a_plot_is_brought_down_from_its_slant_range(load, plot):
    fixes = load(plot(0, level=300.0) + plot(4, level=None) + plot(8, level=300.0))
    east = math.sqrt(18_520**2 - 9144**2)
    assert fixes.place == pytest.approx(np.array([[east, 0]] * 3), abs=15)
    assert load(plot(0, bearing=180.0, level=-2.0)).place[0] == pytest.approx((0, -18_520), abs=1)


def test_a_plot_goes_by_its_address_or_else_its_track_number(load, plot):
    plots = [plot(0), plot(4, address=None), plot(8, track=6), plot(900, address=None)]
    fixes = load(b"".join(plots))
    assert (fixes.ids, fixes.target.tolist()) == (("00a1b2", "20/1:5"), [0, 0, 0, 1])


def test_plots_of_several_radars_name_the_setting(load, plot):
    data = plot(0) + plot(0, sic=2, bearing=0.0)
    with pytest.raises(InputError, match=r"20/1, 20/2.*--source"):
        load(data)
    assert load(data, source="20/2").place[0] == pytest.approx((0, 18_520), abs=1)
    with pytest.raises(InputError, match="no sender '3'"):
        load(data, source=3)


def test_damage_is_counted_and_the_rest_is_read(load, plot):
    good = [plot(4 * k) for k in range(5)]
    overrun = b"\x30\x00\x06\xf0\x14\x01"
    fixes = load(b"".join([*good[:2], overrun, *good[2:], good[0][:-3]]))
    assert (len(fixes.time), fixes.dropped) == (5, {"damaged": 2})
    fixes = load(capture([(MIDNIGHT, data) for data in good])[:-3])
    assert (len(fixes.time), fixes.dropped) == (4, {"damaged": 1})


def test_other_categories_are_named(load):
    with pytest.raises(InputError, match="only CAT034"):
        load(OTHER_BLOCK * 9)
    with pytest.raises(InputError, match="no ASTERIX"):
        load(capture([(0, b"other traffic")]))


@pytest.mark.parametrize("name", ["Cat_048_1_32", "Cat_062_1_19"])
def test_every_item_is_as_long_as_libasterix_finds_it(specs, name):
    record, draw = getattr(specs, name).cv_record, random.Random(1)
    picker, checked = Picker(name, ["010/SIC"]), 0
    for n, item in enumerate(record.cv_items_list[1:], 1):
        if not hasattr(item, "cv_non_spare"):
            continue
        for _ in range(30):
            noise = bytes(draw.randrange(draw.choice([4, 256, 256])) for _ in range(300))
            parsed = item.cv_non_spare.parse(specs.Bits.from_bytes(noise))
            if not isinstance(parsed, ValueError):
                flags = [1] * (n // 7) + [128 >> n % 7]
                data = bytes([0, 0, 0, *flags]) + parsed[0].unparse().to_bytes() + b"\x80\x01\x2a"
                assert list(picker.records(data))[-1] == [42]
                checked += 1
    assert checked > 500
