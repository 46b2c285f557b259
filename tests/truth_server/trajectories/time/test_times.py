from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pydantic import ValidationError

from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded

START = datetime(2024, 3, 15, 10, tzinfo=UTC)


def track(heading, times, step=1e-5):
    rows = [f"a;{time};47;{8 + k * step}\n" for k, time in enumerate(times)]
    return "".join([f"id;{heading};lat;lon\n", *rows])


def moments(step=20, count=6, start=START):
    return [start + timedelta(seconds=step * k) for k in range(count)]


def written(codes, *arguments, **settings):
    return [moment.strftime(codes) for moment in moments(*arguments, **settings)]


def seconds(*arguments, **settings):
    return [moment.timestamp() for moment in moments(*arguments, **settings)]


@pytest.mark.parametrize(
    ("codes", "step"),
    [
        ("%Y%m%d_%H%M%S", 20),
        ("%Y%m%d-%H%M%S", 20),
        ("%Y%m%d.%H%M%S", 20),
        ("%Y_%m_%d_%H_%M_%S", 20),
        ("%Y-%m-%d-%H-%M-%S", 20),
        ("%Y:%m:%d %H:%M:%S", 20),
        ("%Y-%m-%d %Hh%Mm%Ss", 20),
        ("%Y%m%d%H%M%S.0", 20),
        ("%Y%m%d%H%M%S000", 20),
        ("%Y%m%d_%H%M%S_%f", 20),
        ("%d%m%Y%H%M%S", 20),
        ("%Y%m%dT%H%M%S+0000", 20),
        ("%d.%m.%Y %H.%M.%S", 20),
        ("%d%b%y %H%M%S", 20),
        ("%Y %m %d %H %M %S", 20),
        ("%Y%m%d%H%M", 60),
        ("%Y%m%dT%H%MZ", 60),
        ("%Y%m%d%H", 21_600),
    ],
)
def test_digits_that_spell_a_date_are_no_count(load, codes, step):
    assert load(track("time", written(codes, step))).time.tolist() == seconds(step)


@pytest.mark.parametrize("per_second", [10**3, 10**6, 10**9])
def test_a_count_since_1970_spells_no_date(load, per_second):
    """As digits, 1710496800000000 is also midnight on 17 October 4968."""
    counts = [int(time) * per_second for time in seconds(1)]
    assert load(track("time", counts)).time.tolist() == seconds(1)


@pytest.mark.parametrize(
    ("heading", "codes"),
    [
        ("year;month;day;hour;minute;second", "%Y;%m;%d;%H;%M;%S"),
        ("date;hour;min;sec", "%Y-%m-%d;%H;%M;%S"),
        ("Year;Month;Day;Time", "%Y;%m;%d;%H:%M:%S"),
        ("day;time", "%Y_%m_%d;%H-%M-%S"),
        ("yyyymmdd;hhmmss", "%Y%m%d;%H%M%S"),
        ("time;year;month;day;hour", "%Y-%m-%d %H:%M:%S;1;1;1;1"),
        ("time", "%d/%b/%Y:%H:%M:%S +0000"),
        ("time", "%d %B %Y %H.%M.%S"),
        ("time", "%d%b%y:%H:%M:%S"),
        ("time", "%H:%M:%S %d/%m/%Y"),
        ("time", "%a %b %d %H:%M:%S UTC %Y"),
    ],
)
def test_the_parts_of_a_time_are_found_wherever_they_stand(load, heading, codes):
    assert load(track(heading, written(codes))).time.tolist() == seconds()


def test_a_name_or_a_fraction_tells_minutes_and_seconds_from_a_clock(load):
    assert load(track("time", ["0:40.5", "01:00.0"])).time.tolist() == [40.5, 60]
    assert load(track("time (mm:ss)", ["0:40", "1:00"])).time.tolist() == [40, 60]


def test_an_offset_after_digits_is_no_fraction(load):
    times = written("%Y%m%d_%H%M%S-0600", start=START.replace(hour=4))
    assert load(track("time", times)).time.tolist() == seconds()


def test_a_date_does_not_stand_in_for_an_unreadable_time(load):
    with pytest.raises(InputError, match=r"column 'time' holds '10 h 00'.*--time-format"):
        load(track("date;time", written("%Y-%m-%d;%H h %M", 60)))


@pytest.mark.parametrize("scale", [1, 1000])
def test_two_columns_of_times_must_agree(load, scale):
    def both(late):
        return [f"{(t.timestamp() + late) * scale:.0f};{t.isoformat()}" for t in moments()]

    assert load(track("timestamp;datetime", both(0))).time.tolist() == seconds()
    with pytest.raises(InputError, match="the time column may be"):
        load(track("timestamp;datetime", both(60)))


def test_a_long_count_of_nanoseconds_keeps_its_zero(load):
    assert load(track("time_ns", [0, 10**9, 2 * 10**9])).time.tolist() == [0, 1, 2]


def test_days_alone_are_dates(load):
    fixes = load(track("time", written("%Y%m%d", 86_400)))
    assert fixes.time.tolist() == seconds(86_400, start=START.replace(hour=0))


def test_digits_that_spell_two_dates_name_the_setting(load):
    short = track("time", written("%y%m%d%H%M%S"))
    with pytest.raises(InputError, match="--date-order"):
        load(short)
    assert load(short, date_order="ymd").time.tolist() == seconds()
    start = datetime(2012, 3, 15, 10, tzinfo=UTC)
    either = track("time", written("%Y%m%d%H%M", 60, start=start))
    with pytest.raises(InputError, match="--time-format"):
        load(either)
    assert load(either, time_format="%Y%m%d%H%M").time.tolist() == seconds(60, start=start)


@pytest.mark.parametrize(
    "settings", [{"time_format": "%Q"}, {"time_format": "%H", "time_unit": "s"}]
)
def test_a_time_format_that_cannot_work_is_refused(settings):
    with pytest.raises(ValidationError, match=r"time.format"):
        Recorded(file="a", **settings)


@pytest.mark.parametrize(
    ("heading", "codes", "step", "count"),
    [
        ("time", "%H%M%S.00", 20, 7),
        ("time", "%H%M%S", 30, 4),
        ("time", "%H%M%S000", 20, 7),
        ("time", "%H%M%SZ", 20, 3),
        ("time", "%H.%M.%S", 20, 3),
        ("utc", "%H%M%S", 10, 3),
        ("time", "%H%M%S", 60, 5),
        ("time", "%H%M", 600, 9),
        ("time (hhmm)", "%H%M", 60, 5),
        ("time", "%H%M%S.%f", 0.01, 6500),  # the first minute ends after the rows of the sample
    ],
)
def test_digits_that_spell_a_clock_are_no_count(load, heading, codes, step, count):
    fixes = load(track(heading, written(codes, step, count), step=1e-7))
    assert fixes.time == pytest.approx(36_000 + step * np.arange(count), abs=1e-6)


@pytest.mark.parametrize(("codes", "step"), [("%H%M", 21_600), ("%H%M%S", 20)])
@pytest.mark.parametrize("stripped", [False, True])
def test_small_digits_beside_a_date_are_a_clock(load, codes, step, stripped):
    times = moments(step, start=START.replace(hour=0))
    rows = [f"{t:%Y%m%d};{int(f'{t:{codes}}') if stripped else f'{t:{codes}}'}" for t in times]
    assert load(track("date;time", rows)).time.tolist() == [t.timestamp() for t in times]


def test_a_clock_that_lost_its_zeros_runs_past_midnight(load):
    assert np.diff(load(track("time", [235920, 235940, 0, 20, 40, 100])).time).tolist() == [20] * 5
    rows = ["290224;235940", "10324;0", "10324;20", "10324;100"]
    fixes = load(track("date;time", rows), date_order="dmy")
    assert (fixes.time - datetime(2024, 3, 1, tzinfo=UTC).timestamp()).tolist() == [-20, 0, 20, 60]


@pytest.mark.parametrize(
    ("counts", "settings"),
    [
        (range(100_000, 100_200, 20), {}),
        ([10_000, 10_010, 10_020, 10_500, 10_510], {}),
        ([100_000, 100_020, 100_040, 100_100, 100_120], {"time_unit": "s"}),
    ],
)
def test_a_count_is_no_clock(load, counts, settings):
    assert load(track("time", counts), **settings).time.tolist() == list(counts)


def test_a_unit_in_the_name_rules_out_a_clock(load):
    rows = [f"2024-03-15;{43_200_000 + 500 * k}" for k in range(3)]
    assert load(track("date;time_ms", rows)).time.tolist() == [43_200, 43_200.5, 43_201]


def test_a_log_of_clock_times_may_last_for_days(load):
    assert set(np.diff(load(track("time", written("%H:%M:%S", 600, 400))).time)) == {600}


def test_am_and_pm_may_have_their_own_column(load):
    rows = written("%Y-%m-%d;%I:%M:%S;%p", 3600)
    assert load(track("date;time;half", rows)).time.tolist() == seconds(3600)


UNITS = {
    1e-3: "timeMs|TIMEMS|time_msec|time(millisecond)|ms_since_boot|Time in milliseconds|t/ms"
    "|utcTimeMillis|time_ms_utc|Time [ms since start]",
    1e-6: "TimeUS|timeus|time_usec|t [µs]|Time (μsec)|micros|timestampMicroseconds|t_us|usTime",
    1e-2: "time_cs|time_10ms|Time (1/100 s)",
    1e-9: "elapsedRealtimeNanos|time_nsec|TimeNS",
    1: "timestamps|times|time_sec|status_time|time_bus|Time (US/Eastern)|time_of_day",
    60: "time_min|Time (minutes)|minutes",
    3600: "time_h|Elapsed hours",
    86_400: "time (days)",
}


@pytest.mark.parametrize(
    ("heading", "unit"), [(name, unit) for unit in UNITS for name in UNITS[unit].split("|")]
)
def test_a_unit_in_a_name_is_applied_however_it_is_spelt(load, heading, unit):
    fixes = load(track(heading, [f"{t / unit:.15g}" for t in (60, 60.2, 60.4)]))
    assert fixes.time.tolist() == [60, 60.2, 60.4]


def test_a_time_in_another_unit_than_the_rest_is_dropped(load):
    fixes = load(track("time", [1000 * t for t in seconds()] + [START.timestamp()]))
    assert (fixes.time.tolist(), fixes.dropped) == (seconds(), {"unreadable_time": 1})


@pytest.mark.parametrize(
    ("times", "unit"),
    [(np.arange(25) / 100, "days"), (6e7 + 2e5 * np.arange(9), "us")],
    ids=["too fast", "too slow"],
)
def test_an_absurd_pace_names_the_setting(load, times, unit):
    text = track("time", times, step=1e-3 if unit == "days" else 1e-5)
    with pytest.raises(InputError, match=r"the targets go .* m in .* s; set --time-unit"):
        load(text)
    assert load(text, time_unit=unit).continues[1:].all()


@pytest.mark.parametrize(
    ("heading", "ending"),
    [
        ("time;UTCOfst", ";-06:00"),
        ("time;utc_offset", ";-6"),
        ("time;gmt_offset", ";-21600"),
        ("time;tz_offset_min", ";-360"),
        ("time;offset", ";-0600"),
        ("time;offset_hours", ";-6"),
        ("time;UTC+/-", ";-6"),
        ("time;Time Zone", ";America/Denver"),
        ("time;tz", ";MDT"),
        ("time;zone", ";UTC-6"),
        ("Time (UTC-6)", ""),
        ("Date Time, GMT-06:00", ""),
        ("time_mdt", ""),
        ("time [America/Denver]", ""),
        ("time", " MDT"),
        ("time", " America/Denver"),
        ("time", "−06:00"),
        ("time", " -0600 MDT"),
        ("time", "-06:00[America/Denver]"),
        ("time", " GMT-0600 (Mountain Daylight Time)"),
        ("time;utc_offset", "-06:00;-06:00"),
    ],
)
def test_a_zone_is_applied_wherever_it_is_written(load, heading, ending):
    times = written(f"%Y-%m-%d %H:%M:%S{ending}", start=START.replace(hour=4))
    assert load(track(heading, times)).time.tolist() == seconds()


@pytest.mark.parametrize("heading", ["time_utc;utc_offset", "time;zone", "est_time;other"])
def test_what_is_not_the_times_zone_is_left_alone(load, heading):
    assert load(track(heading, written("%Y-%m-%d %H:%M:%S;+2"))).time.tolist() == seconds()


def test_each_row_has_its_own_offset(load):
    rows = ["2024-03-15 11:00:00;+01:00", "2024-03-15 12:00:20;+02:00"]
    assert load(track("time;utc_offset", rows)).time.tolist() == seconds(count=2)


@pytest.mark.parametrize(
    ("heading", "ending"), [("time", " CST"), ("time;utc_offset", ";-600"), ("time;tz", ";Central")]
)
def test_a_zone_with_two_meanings_names_the_setting(load, heading, ending):
    text = track(heading, written(f"%Y-%m-%d %H:%M:%S{ending}", start=START.replace(hour=4)))
    with pytest.raises(InputError, match=r"several things.*--time-zone"):
        load(text)
    assert load(text, time_zone="-06:00").time.tolist() == seconds()


@pytest.mark.parametrize("ending", ["Z.250", "+00:00.250", " UTC.25", ":250", ",250 GMT"])
def test_a_fraction_may_follow_the_zone(load, ending):
    fixes = load(track("time", written(f"%Y-%m-%d %H:%M:%S{ending}")))
    assert (fixes.time - 0.25).tolist() == seconds()


@pytest.mark.parametrize("order", ["by time", "by id", "newest first"])
@pytest.mark.parametrize(
    ("first", "step", "count"),
    [(57, 1, 6), (-30, 10, 18), (-30, 60, 4), (100, 5, 8)],
    ids=["within it", "through it", "hourly", "out of it"],
)
def test_the_hour_that_comes_twice_is_told_by_the_order_of_rows(load, order, first, step, count):
    midnight = datetime(2024, 10, 27, tzinfo=UTC)
    times = moments(60 * step, count, midnight + timedelta(minutes=first))
    rows = [
        f"{name},{t + timedelta(hours=2 if t.hour in (23, 0) else 1):%Y-%m-%d %H:%M:%S},59,{k / 99}"
        for k, t in enumerate(times)
        for name in "ab"
    ]
    rows = {"by time": rows, "by id": rows[::2] + rows[1::2], "newest first": rows[::-1]}[order]
    fixes = load("\n".join(["id,time,lat,lon", *rows]), time_zone="Europe/Oslo")
    assert fixes.time.tolist() == [t.timestamp() for t in times] * 2
    assert not fixes.notes


def test_a_repeated_hour_that_nothing_settles_is_reported(load):
    fixes = load(track("time", written("2024-10-27 02:%M:%S")), time_zone="Europe/Oslo")
    assert "clocks changed" in fixes.notes[0]


@pytest.mark.parametrize(
    ("heading", "spell"),
    [
        ("time(millisecond)", lambda k: 100 * k),
        ("ticks", lambda k: 7_000_000 + 100_000 * k),
        ("elapsed", lambda k: k / 10),
        ("millis", lambda k: 100 * k % 1000),
        ("nsec", lambda k: 10**8 * (k % 10)),
        ("clock", lambda k: f"11:00:0{k / 10}"),
    ],
)
def test_a_finer_column_gives_the_time_within_a_stamp(load, heading, spell):
    rows = [f"{spell(k)};2024-03-15 10:00:0{k // 10}" for k in range(3, 50)]
    fixes = load(track(f"{heading};datetime(utc)", rows))
    assert fixes.time - START.timestamp() == pytest.approx(np.arange(3, 50) / 10, abs=1e-6)


def test_a_finer_column_that_is_out_of_step_names_the_setting(load):
    text = track("ms;utc", [f"{700 * k};2024-03-15 10:00:0{k // 10}" for k in range(50)])
    with pytest.raises(InputError, match=r"'ms' does not keep step.*--time"):
        load(text)
    assert len(load(text, columns={"time": "ms"}).time) == 50


def test_when_a_repeat_was_received_is_no_finer_time(load):
    rows = [f"{time:.0f},{time + late},1,2" for time in seconds() for late in (0.2, 0.7)]
    assert load("\n".join(["time,receive_time,x,y", *rows])).time.tolist() == seconds()


def test_an_endless_time_costs_only_its_row(load):
    assert load(track("time", ["inf", 1, 2])).dropped == {"unreadable_time": 1}
