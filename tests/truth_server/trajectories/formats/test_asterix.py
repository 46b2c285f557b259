import gzip
import io
import math
import random
import struct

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
    def tracks(time, sics=(1, 2), geodetic=True, status=(0,)):
        """Each radar calls its own target 7."""
        records = [
            {"010": (0, sic), "070": (time % 86_400.0, "s"), "040": 7, "080": status}
            | {"100": ((-5000.0 * sic, "m"), (1000.0, "m")), "185": ((0.0, "m/s"), (0.0, "m/s"))}
            | {"500": {"APC": ((9.0, "m"), (9.0, "m"))}}
            | ({"105": ((-33.0 - sic, "°"), (-70.5, "°"))} if geodetic else {})
            for sic in sics
        ]
        return block(specs.Cat_062_1_19, *records)

    return tracks


@pytest.fixture
def plot(specs):
    def plot(time, miles=10.0, bearing=90.0, level=0.0, address=0x00A1B2, sic=1, track=5, **items):
        """Other `items` are named as in `i070`."""
        record = {"010": (20, sic), "140": (float(time), "s"), "220": address}
        record |= {"161": track and (0, track)} | {name[1:]: items[name] for name in items}
        record["040"] = ((miles, "NM"), (bearing, "°"))
        record["090"] = None if level is None else (0, 0, (level, "FL"))
        return block(specs.Cat_048_1_31, record)

    return plot


LINKS = {0: b"\2\0\0\0", 1: bytes(12) + b"\x08\0", 101: b"", 113: bytes(16), 147: b"unknown"}
VLAN = b"\x00\x64\x08\0"


def ip_packet(data):
    udp = dpkt.udp.UDP(sport=8600, dport=8600, ulen=8 + len(data), data=data)
    return bytes(dpkt.ip.IP(src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", p=17, data=udp))


def capture(packets, writer=dpkt.pcap.Writer, link=1, before=None, longest=None):
    buffer = io.BytesIO()
    file = writer(buffer, linktype=link)
    for time, data in packets:
        file.writepkt(((before or LINKS[link]) + ip_packet(data))[:longest], time)
    return buffer.getvalue()


def section(order, interfaces, packets):
    """Of a pcapng. An interface is its link type, its code for resolution, and its zero of time."""

    def part(kind, codes, *values, data=b""):
        body = struct.pack(order + codes, *values) + data + bytes(-len(data) % 4)
        length = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + length + body + length

    parts = [part(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)]
    for link, digits, zero in interfaces:
        parts.append(part(1, "HHIHHB3xHHqI", link, 0, 0, 9, 1, digits, 14, 8, zero, 0))
    for n, time, data in packets:
        link, digits, zero = interfaces[n]
        ticks = (time - zero) * (2 ** (digits - 128) if digits > 127 else 10**digits)
        frame = LINKS[link] + ip_packet(data)
        parts.append(part(6, "5I", n, *divmod(ticks, 2**32), len(frame), len(frame), data=frame))
    return b"".join(parts)


def with_length(data):
    return data[:1] + len(data).to_bytes(2) + data[3:]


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


@pytest.mark.parametrize("order", "<>")
def test_each_interface_has_its_own_link_type_and_clock(load, tracks, order):
    interfaces = [(147, 6, 0), (1, 9, 0), (113, 3, MIDNIGHT), (101, 128 + 10, 0)]
    times = [MIDNIGHT + 4 * k for k in range(8)]
    packets = [((k + 2) % 3 + 1, time, tracks(time, [1])) for k, time in enumerate(times)]
    joined = section(order, interfaces, [(0, MIDNIGHT, b"a"), *packets[:6]])
    joined += section("<", [(0, 6, 0)], [(0, *packet[1:]) for packet in packets[6:]])
    assert load(joined).time.tolist() == times
    with pytest.raises(InputError, match="link type 147"):
        load(section(order, interfaces, [(0, MIDNIGHT, b"a")]))


@pytest.mark.parametrize(
    ("link", "before"),
    [
        (1, bytes(12) + b"\x81\0" + VLAN),
        (113, bytes(14) + b"\x81\0" + VLAN),
        (113, bytes(14) + b"\x88\xa8\x60\x01\x81\0" + VLAN),
        (276, b"\x81\0" + bytes(18) + VLAN),
        (276, b"\x08\0" + bytes(18)),
    ],
)
def test_vlan_tags_are_stepped_over_on_any_link(load, plot, link, before):
    packets = [(MIDNIGHT + t, plot(t)) for t in (0, 4)]
    assert (load(capture(packets, link=link, before=before)).time - MIDNIGHT).tolist() == [0, 4]


FRAMINGS = {
    "8 before and 4 after": lambda data, k: (
        struct.pack(">HHI", len(data) + 12, 0, 3_600_000 + 400 * k) + data + b"\xa5" * 4
    ),
    "6 before": lambda data, k: struct.pack(">HI", len(data) + 6, 4000 * k) + data,
    "6 before, low byte first": lambda data, k: struct.pack("<IH", 4000 * k, len(data)) + data,
    "10 after": lambda data, k: data + random.Random(k).randbytes(10),
    "a title": lambda data, k: b"Recorded at the site".ljust(128) * (k == 0) + data,
}


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize("captured", [False, True])
def test_blocks_are_found_in_any_framing(load, tracks, framing, captured):
    blocks = [tracks(4 * k) + OTHER_BLOCK * (k % 2) + tracks(4 * k + 2) for k in range(5)]
    frames = [FRAMINGS[framing](data, k) for k, data in enumerate(blocks)]
    fixes = load(capture(enumerate(frames)) if captured else b"".join(frames))
    assert (fixes.time.tolist(), fixes.dropped) == ([*range(0, 20, 2)] * 2, {})


def test_no_block_is_lost_between_two_reads_of_a_long_recording(load, plot):
    first = plot(0)
    blocks = (first[:7] + (128 * k).to_bytes(3) + first[10:] for k in range(3000))
    fixes = load(b"".join(data + b"\xa5" * 400 for data in blocks))
    assert fixes.time.tolist() == list(range(3000))


@pytest.mark.parametrize("trailer", [b"\xe5\x18\x00\x86", b"\x80\x01\x02", b"\xff\xff", bytes(9)])
def test_a_trailer_in_each_block_is_no_damage(load, plot, trailer):
    blocks = [with_length(plot(4 * k) + trailer) for k in range(9)]
    for data in (b"".join(blocks), capture(enumerate(blocks))):
        fixes = load(data)
        assert (len(fixes.time), fixes.dropped) == (9, {})


@pytest.mark.parametrize(
    ("spoil", "kept"),
    [
        (lambda data: data[:1] + bytes(2) + data[3:], 19),
        (lambda data: data[:1] + b"\x7f" + data[2:], 20),
        (lambda data: with_length(data + b"\xff" * 9), 20),
        (lambda data: data[:6] + b"\x63" + data[7:], 19),
    ],
    ids=["no length", "too long", "a bad second record", "another sender"],
)
def test_a_bad_block_costs_only_itself(load, plot, spoil, kept):
    fixes = load(b"".join(spoil(plot(4 * k)) if k == 9 else plot(4 * k) for k in range(20)))
    assert (len(fixes.time), fixes.dropped) == (kept, {"damaged": 1})


def test_packets_that_the_capture_cut_are_named(load, plot):
    with pytest.raises(InputError, match="packet 1, where a block is cut short"):
        load(capture([(0, plot(0))], longest=54))


@pytest.mark.parametrize(
    "marks", [{2: 0x20, 3: 0x10}, {2: 0x20}, {3: 0x10}, {0: 0x10, 1: 0x20, 2: 0x20, 3: 0x10}]
)
def test_a_track_number_that_is_used_again_is_another_target(load, tracks, marks):
    """0x20 marks the last message of a track, and 0x10 the first. Each comes twice."""
    blocks = [tracks(4 * k, [1], status=(0, marks.get(k, 0))) for k in range(6)]
    fixes = load(b"".join(2 * data for data in blocks))
    assert (fixes.ids, fixes.target.tolist()) == (("0/1:7", "0/1:7 (2)"), [0, 0, 0, 1, 1, 1])


def test_a_radars_track_ends_where_it_says(load, plot):
    plots = [plot(4 * k, address=None, i170=(0, 64 * (k == 1))) for k in range(4)]
    assert load(b"".join(plots)).ids == ("20/1:5", "20/1:5 (2)")


# Item 020, without the bits that say whether it goes on.
REAL, SIMULATED = (0x50,), (0x58,)


@pytest.mark.parametrize("kind", [(0x51,), (0x50, 0x40), (0,), SIMULATED])
def test_what_is_marked_as_no_aircraft_is_dropped(load, plot, kind):
    plots = [plot(t, i020=REAL) + plot(t, 20.0, address=9, track=6, i020=kind) for t in (0, 4)]
    fixes = load(b"".join(plots))
    assert (fixes.ids, fixes.dropped) == (("00a1b2",), {"not_an_aircraft": 2})


def test_a_simulators_recording_is_read_with_a_note(load, plot):
    fixes = load(plot(0, i020=SIMULATED) + plot(4, i020=SIMULATED))
    assert len(fixes.time) == 2
    assert any("No record is marked as a real" in note for note in fixes.notes)


def test_a_far_range_is_in_the_expansion_field(load, plot):
    def far(time, expansion):
        return plot(time, 256 - 1 / 256, i020=(0x50, 0x20), iRE=expansion)

    miles = b"\x08" + (300 * 256).to_bytes(3)
    fixes = load(far(0, miles) + far(4, b"\x18\x80\x07" + miles[1:]) + far(8, b"\x08\x01"))
    assert fixes.place == pytest.approx(np.array([[300 * 1852, 0]] * 2), abs=200)
    assert fixes.dropped == {"missing_position": 1}
    assert any("beyond 256 NM" in note for note in fixes.notes)


def test_a_radar_on_a_mountain_gives_its_height(load, plot, specs):
    def site(sic, metres):
        record = {"010": (20, sic), "000": 1, "120": ((metres, "m"), (46.0, "°"), (8.0, "°"))}
        return block(specs.Cat_034_1_29, record)

    fixes = load(plot(0, 2.0, level=100.0) + site(1, 2000.0) + site(2, 0.0) * 2)
    assert fixes.place[0] == pytest.approx((math.sqrt(3704**2 - 1048**2), 0), abs=2)


def test_plots_of_no_track_go_by_their_mode_a_code(load, plot):
    def coded(time, miles, code, address=None):
        return plot(time, miles, address=address, track=None, i070=code)

    plots = [coded(t, 10.0, 0o1234) + coded(t, 20.0, 0o0017) for t in (0, 4)]
    plots += [coded(0, 30.0, 0o4321, address=9), coded(4, 30.0, 0o4321)]
    fixes = load(b"".join(plots))
    assert (fixes.ids, np.bincount(fixes.target).tolist()) == (("000009", "0017", "1234"), [2] * 3)


def test_plots_with_no_id_are_not_called_ids(load, plot):
    fixes = load(plot(0) + plot(4) + plot(4, 20.0, address=None, track=None))
    assert fixes.dropped == {"missing_id": 1}
    assert not any("The rest" in note for note in fixes.notes)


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
                data = bytes(flags) + parsed[0].unparse().to_bytes()
                assert picker.record(data + bytes(9), 0)[1] == len(data)
                checked += 1
    assert checked > 500
