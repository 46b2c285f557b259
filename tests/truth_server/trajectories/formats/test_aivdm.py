from functools import reduce
from operator import xor

import pytest
from pyais import encode_dict

from radarnet.common.errors import InputError

START = 1_700_000_000  # 2023-11-14 22:13:20


def sentences(kind=1, mmsi=219000001, **fields):
    message = {"type": kind, "mmsi": mmsi, **fields}
    return encode_dict(message)


def log(line):
    return "".join(
        line.format(
            sentences(kind, lat=54.5, lon=10 + k / 1000)[0], t=START + 10 * k, s=20 + 10 * k
        )
        + "\n"
        for k, kind in enumerate([1, 18, 3])
    )


@pytest.mark.parametrize(
    "line",
    [
        "\\s:41925,c:{t},t:1800000000*00\\{}",
        "\\c:{t}000*00\\{}",
        "{t} {}",
        "{},r003669945,{t}",
        "2023-11-14T22:13:{s}Z {}",
        "[2023-11-14 22:13:{s}] {}",
        '14/11/2023,22:13:{s},"{}"',
        "{};station 7;2023-11-14 22:13:{s}",
        "$PGHP,1,2023,11,14,22,13,{s},0,219,,2190047,1,00*00\n{}",
        "$GPRMC,2213{s}.00,A,5500.0,N,01200.0,E,0.0,0.0,141123,,,A*00\n$GPGSV,1*00\n{}",
        "$GNRMC,2213{s},V,,,,,,,141123,,,N*00\n{}",
        "$GPZDA,2213{s}.00,14,11,2023,00,00*00\n{}",
        "$GPZDA,010101.00,14,11,2023,00,00*00\n{t} {}",
    ],
)
def test_the_time_is_found_wherever_the_logger_put_it(load, line):
    fixes = load(log(line))
    assert (fixes.ids, (fixes.time - START).tolist()) == (("219000001",), [0, 10, 20])
    assert fixes.place.tolist() == [[54.5, 10], [54.5, 10.001], [54.5, 10.002]]


def test_every_message_is_kept_or_counted(load):
    name = sentences(5, shipname="A")
    others = [
        *name,
        name[1],
        *sentences(4, lat=54, lon=10),
        *sentences(1, lat=91, lon=181),
        sentences(1, lat=54, lon=10)[0].replace(",,", ",1,"),
    ]
    fixes = load(log("{t} {}") + "".join(f"{START} {text}\n" for text in others))
    assert len(fixes.time) == 3
    assert fixes.dropped == {
        "damaged": 2, "missing_position": 1, "not_available": 1, "not_a_vessel": 1,
    }  # fmt: skip


def test_a_receivers_time_holds_until_it_is_lost(load):
    one, two = (sentences(mmsi=n, lat=54, lon=10)[0] for n in (1, 2))
    lines = [one, "$GPRMC,221320,A,,,,,,,141123,,*00", one, two, "$GPRMC,,V,,,,,,,,,*00", two]
    fixes = load("\n".join(lines))
    assert (fixes.time.tolist(), fixes.dropped) == ([START] * 2, {"missing_time": 2})


@pytest.mark.parametrize("talker", ["!B1", "!BS", "!AB", "$AI"])
def test_any_talker_is_read(load, talker):
    body = talker[1:] + sentences(lat=54, lon=10)[0][3:-3]
    line = f"{START} {talker[0]}{body}*{reduce(xor, body.encode()):02X}"
    assert load(line).place.tolist() == [[54, 10]]


def test_sentences_with_no_times_are_refused_for_that(load):
    with pytest.raises(InputError, match="with no times"):
        load(log("{}"))


def test_a_table_that_keeps_its_sentences_is_still_a_table(load):
    assert load("id,time,lat,lon,raw\n" + log('a,{t},1,2,"{}"')).ids == ("a",)
