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


def test_sentences_with_no_times_are_refused_for_that(load):
    with pytest.raises(InputError, match="with no times"):
        load(log("{}"))


def test_a_table_that_keeps_its_sentences_is_still_a_table(load):
    assert load("id,time,lat,lon,raw\n" + log('a,{t},1,2,"{}"')).ids == ("a",)
