import bz2
import gzip
import io
import lzma
import os
import random
import time
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories import source
from radarnet.truth_server.trajectories.fixes import load_fixes

START = datetime(2024, 1, 31, 13, 59, 40, tzinfo=UTC)
IDS = ("007", "3e30", "Zürich Süd")
FIXES = [
    (name, START + timedelta(seconds=10 * k), 47.25 + n / 8 + k / 128, -8.5 - k / 64)
    for n, name in enumerate(IDS)
    for k in range(5)
]


def table(header="id,time,lat,lon", when="%Y-%m-%dT%H:%M:%SZ", row="{},{},{},{}", fixes=FIXES):
    spell = when if callable(when) else lambda moment: moment.strftime(when)
    lines = [row.format(name, spell(moment), lat, lon) for name, moment, lat, lon in fixes]
    return "\n".join([header, *lines]) + "\n"


def zipped(data, names=("a.csv",)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return buffer.getvalue()


def assert_is_the_clean_file(fixes):
    assert fixes.ids == IDS
    assert fixes.time.tolist() == [fix[1].timestamp() for fix in FIXES]
    assert fixes.place.tolist() == [list(fix[2:]) for fix in FIXES]


CLEAN = table()
SEMICOLONS = CLEAN.replace(",", ";")
SPELLINGS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    "gzip in a zip": zipped(gzip.compress(CLEAN.encode()), ("a.csv.gz",)),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN, ("a.csv", "README.txt")),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": table("# id time  lat lon", row=' "{}"  {} {}   {}'),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": table(row='{},{},"{}","{}"').replace(".", ","),
    "title rows": "sep=;\nLatitude, longitude and time\nExported;2024-02-01\n\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n , ,,\n"),
    "units row": table("id,time,lat,lon\n,UTC,deg,deg"),
    "other names": table("Track ID,Date/Time (UTC),LATITUDE [°],gps_lng"),
    "row numbers": "id,callsign,time,lat,lon\n"
    + "".join(f"{n},{line}\n" for n, line in enumerate(CLEAN.splitlines()[1:])),
    "unknown id name": table("kennung,time,lat,lon"),
    "unsorted duplicates": table(fixes=random.Random(1).sample(FIXES * 2, 30)),
    "epoch seconds": table(when=lambda t: int(t.timestamp())),
    "epoch milliseconds": table(when=lambda t: int(t.timestamp() * 1000)),
    "epoch nanoseconds": table(when=lambda t: int(t.timestamp()) * 10**9),
    "spreadsheet dates": table(when=lambda t: t.timestamp() / 86400 + 25569),
    "offset": table(when=lambda t: f"{t + timedelta(hours=10.5):%Y-%m-%d %H:%M:%S}+10:30"),
    "day first": table(when="%d/%m/%Y %H:%M:%S"),
    "month first": table(when="%m/%d/%y %I:%M:%S %p"),
    "month name": table(when="%d-Jan-%y %H:%M:%S.000"),
    "ctime": table(when="Wed Jan %d %H:%M:%S %Y"),
    "compact": table(when="%Y%m%d%H%M%S"),
    "date and time apart": table("id,date,time,lat,lon", "%d.%m.%Y,%H:%M:%S"),
    "date and time as digits": table("id,date,time,lat,lon", "%Y%m%d,%H%M%S"),
    "spreadsheet day and a time": table("id,date,time,lat,lon", "45322,%H:%M:%S"),
    "one position field": table("id,time,position", row='{},{},"{},{}"'),
    "wkt": table("id,time,geometry", row="{0},{1},POINT ({3} {2})"),
    "hemisphere letters": table(row="{},{},{}N,{} W").replace(",-", ","),
    "hemisphere columns": table("id,time,lat,N/S,lon,E/W", row="{},{},{},N,{},W").replace(
        ",-", ","
    ),
    "typographic minus": CLEAN.replace(",-", ",−"),
    "longitude to 360": table(fixes=[(*fix[:3], fix[3] + 360) for fix in FIXES]),
    "unclosed quote": table("note,id,time,lat,lon", row='"BIG JOE,{},{},{},{}'),
    "line break in a field": table("note,id,time,lat,lon", row='"a\nb\nc",{},{},{},{}'),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_saved_another_way_reads_the_same(load, spelling):
    assert_is_the_clean_file(load(SPELLINGS[spelling]))


@pytest.mark.parametrize("text", ["51°30'36\"N", "N 51 30.6", "5130.600N", "51,51"])
def test_degrees_and_minutes_are_read(load, text):
    assert load(f"time;lat;lon\n0;{text};1\n").place[0, 0] == pytest.approx(51.51)


def test_the_machines_time_zone_plays_no_part(load, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "EST5EDT")
        time.tzset()
        fixes = load(table(when="%Y-%m-%d %H:%M:%S"))
        start = Recorded(file="a", start="2024-01-31 13:59:40").start
    time.tzset()
    assert_is_the_clean_file(fixes)
    assert start == START


@pytest.mark.parametrize("zone", ["Europe/Oslo", "+01:00"])
def test_local_times_follow_the_given_zone(load, zone):
    local = table(when=lambda t: f"{t + timedelta(hours=1):%Y-%m-%d %H:%M:%S}")
    assert_is_the_clean_file(load(local, time_zone=zone))


def test_an_ambiguous_date_names_its_line_and_the_setting(load):
    text = table(when="01/02/2024 %H:%M:%S")
    with pytest.raises(InputError, match=r"line 2.*01/02/2024.*--date-order.*recorded\.date_order"):
        load(text)
    assert load(text, date_order="dmy").time[0] == START.timestamp() + 86400


def test_one_late_date_settles_the_order_of_all(load):
    rows = [f"a,01/02/2024 00:00:00.{n:04},50,1\n" for n in range(9000)]
    fixes = load("".join(["id,time,lat,lon\n", *rows, "a,13/02/2024 00:00:00,50,1\n"]))
    assert fixes.time[0] == datetime(2024, 2, 1, tzinfo=UTC).timestamp()


def test_times_of_day_run_on_past_midnight(load):
    fixes = load("time,lat,lon\n23:59:59,50,1\n00:00:01,50,1.0001\n")
    assert np.diff(fixes.time).tolist() == [2]


def test_two_likely_id_columns_name_the_setting(load):
    text = table("vehicle_id,time,lat,lon,trip_id", row="{},{},{},{},1")
    with pytest.raises(InputError, match=r"trip_id.*vehicle_id.*--id.*recorded\.columns\.id"):
        load(text)
    assert_is_the_clean_file(load(text, columns={"id": "Vehicle ID"}))


def test_a_file_with_no_header_takes_column_numbers(load):
    text = CLEAN.split("\n", 1)[1]
    assert_is_the_clean_file(load(text, columns={"id": 1, "time": 2, "lat": 3, "lon": 4}))


def test_a_guessed_code_page_is_reported_and_can_be_given(load):
    data = "id,time,lat,lon\nВолга,0,50,1\n".encode("cp1251")
    assert any("--encoding" in note for note in load(data).notes)
    assert load(data, encoding="cp1251").ids == ("Волга",)


def test_units_in_the_header_scale_x_y_and_time(load):
    fixes = load("time_ms,x (km),y (km)\n0,1,2\n500,1.1,2\n")
    assert (fixes.ids, fixes.geodetic, fixes.time.tolist()) == (("0",), False, [0, 0.5])
    assert fixes.place == pytest.approx(np.array([[1000, 2000], [1100, 2000]]))


def test_danish_ais_is_day_first_and_keeps_only_ships(load):
    fixes = load(
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,IMO,Callsign,Name\n"
        "01/02/2023 00:00:00,Base Station,2190001,56.7,11.5,Unknown,,\n"
        "01/02/2023 00:00:00,Class A,219000001,54.6,11.3,Unknown,AAAA,ONE\n"
        "01/02/2023 00:00:01,Class A,219000002,91.0,181.0,Unknown,BBBB,TWO\n"
    )
    assert fixes.ids == ("219000001",)
    assert fixes.time[0] == datetime(2023, 2, 1, tzinfo=UTC).timestamp()
    assert fixes.dropped == {"not_available": 1, "not_a_vessel": 1}


@pytest.mark.parametrize(("lead", "hour"), [("", 15), ("2024-01-31T14:00:00+00:00,", 14)])
def test_basestation_logs_need_no_header(load, lead, hour):
    when = "2024/01/31,15:00:00.000,2024/01/31,15:00:00.020"
    fixes = load(
        f"{lead}STA,,1,1,ABC123,1,{when},RM\n"
        f"{lead}MSG,4,1,1,ABC123,1,{when},,,300,80,,,0,,,,,0\n"
        f"{lead}MSG,3,1,1,00E123,1,{when},,900,,,-34.5,138.5,,,,,,0\n"
    )
    assert (fixes.ids, fixes.place.tolist()) == (("00E123",), [[-34.5, 138.5]])
    assert fixes.time[0] == datetime(2024, 1, 31, hour, tzinfo=UTC).timestamp()
    assert fixes.dropped == {"missing_position": 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("id,time,lat,lon\n", "no rows"),
        ("id,time,height\na,1,2\n", "no latitude and longitude.*--lat"),
        ("id,lat,lon\na,1,2\n", "no time.*--time"),
        ("id,time,lat,lon\na,noon,1,2\n", "'noon'"),
        ("id,time,lat,lon\na,1,5000000,300000\n", "out of range.*line 2"),
        ("id,time,lat,lon\na,1,51,5,1,5\n", "too many or too few fields.*line 2"),
        ("time,lat,lon\n13/01/2024 1:00,1,1\n01/13/2024 1:00,1,1\n", "line 3.*--date-order"),
        ("t\tx\ty\n0\t1,234\t5\n", "'1,234'.*--decimal"),
        ("t,X,Y\n0,8.5,47.1\n10,8.501,47.1\n", "degrees.*--lon"),
        ("mmsi,time,lat,lon\n3.67E+08,0,40,-74\n", "rounded the MMSI"),
        (CLEAN + table("id,time,lon,lat"), "line 17 starts a table with other columns"),
        (table("time,lat,lon", row="{1},{2},{3}"), "two places at once.*--id"),
        (zipped(CLEAN, ("a.csv", "b.csv")), "2 files"),
        (gzip.compress(CLEAN.encode())[:-20], "cut short"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_file_and_the_cause(load, content, cause):
    with pytest.raises(InputError, match=rf"0\.csv: .*{cause}"):
        load(content)


def test_a_row_of_totals_is_no_target(load):
    fixes = load("id,t,x,y\na,1,5,0\na,2,6,0\nTotal,3,11,0\n")
    assert (fixes.ids, fixes.dropped) == (("a",), {"malformed": 1})


def test_a_misspelt_column_gets_a_suggestion(load):
    with pytest.raises(InputError, match="did you mean 'time'"):
        load(CLEAN, columns={"time": "tiem"})


def test_an_endless_line_is_refused(load):
    with pytest.raises(TooLargeError, match="line 17"):
        load(CLEAN + "x" * 2 * source.MAX_LINE_LENGTH)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LINES"])
def test_limits_hold_for_what_a_file_unpacks_to(load, monkeypatch, limit):
    monkeypatch.setattr(source, limit, 10_000)
    with pytest.raises(TooLargeError, match="the limit is"):
        load(gzip.compress((CLEAN + "\n" * 100_000).encode()))


def test_a_file_is_read_again_only_when_it_changes(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(CLEAN, encoding="utf-8")
    reported = []
    first = load_fixes(Recorded(file=str(path)), lambda *progress: reported.append(progress))
    assert reported[-1] == (path.stat().st_size,) * 2
    assert load_fixes(Recorded(file=str(path), radius=5)) is first
    os.utime(path, (1, 1))
    assert load_fixes(Recorded(file=str(path))) is not first
