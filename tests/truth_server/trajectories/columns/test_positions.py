import numpy as np
import pytest

from radarnet.common.errors import InputError


def track(heading, places):
    return "".join([f"t;{heading}\n", *(f"{60 * k};{place}\n" for k, place in enumerate(places))])


@pytest.mark.parametrize(
    ("heading", "text", "place"),
    [
        ("lat;ns;lon;ew", "5130.6;N;127.0;W", (51.51, -1.45)),
        ("lat;ns;lon;ew", "5130.6;N;27;W", (51.51, -0.45)),
        ("lat;lon", "30.6S;10327.0E", (-0.51, 103.45)),
        ("lat;lon", "130.6N;27.0E", (1.51, 0.45)),
        ("lat;lon", "0030.6N;00027.0E", (0.51, 0.45)),
        ("lat;lon", "5130,6;-127,0", (51.51, -1.45)),
        ("lat (ddmm.mm);lon (dddmm.mm)", "30.6;127.0", (0.51, 1.45)),
        ("lat;lon", "513036N;0012700W", (51.51, -1.45)),
        ("position", "5130.6N 127.0W", (51.51, -1.45)),
        ("lat;ns;lon;ew", "51.51;N;127.0;W", (51.51, -127)),
        ("lat;lon", "5130.6N;1°27'W", (51.51, -1.45)),
        ("lat;lon", "0030.6;00027.0", (0.51, 0.45)),
        ("lat;lon", "51-30.6N;1 deg 27’ 0” W", (51.51, -1.45)),
        ("lat_deg;lat_min;lon_deg;lon_min", "51;30.6;-0;27", (51.51, -0.45)),
        ("lat;a;lon;b", "51.51;North;1.45;West", (51.51, -1.45)),
        ("Latitude (°S);Longitude (W)", "51.51;1.45", (-51.51, -1.45)),
        ("position (lon, lat)", "-1.45, 51.51", (51.51, -1.45)),
        ("latitudeE7;longitudeE7", "515100000;-14500000", (51.51, -1.45)),
        ("latRad;lon (radians)", "0.5;-1", (28.6478898, -57.2957795)),
        ("lat (semicircles);lon (semicircles)", f"{2**29};{-(2**30)}", (45, -90)),
        ("xKm;y_kilometres", "1;2", (1000, 2000)),
        ("x (feet);y [nautical miles]", "1000;2", (304.8, 3704)),
        ("pos_x_cm;pos_y_mi", "100;1", (1, 1609.344)),
    ],
)
def test_a_place_is_read_as_its_columns_write_it(load, heading, text, place):
    assert load(track(heading, [text] * 3)).place[0] == pytest.approx(place)


def test_late_rows_show_that_early_ones_are_in_minutes(load):
    minutes = 20 + np.arange(4500) / 100
    fixes = load(track("lat;lon", [f"{m // 60 * 100 + m % 60:.2f}N;3.0E" for m in minutes]))
    assert fixes.place[:, 0] == pytest.approx(minutes / 60)


def test_one_wild_value_does_not_change_how_its_column_is_read(load):
    fixes = load(track("lat;lon", ["51.5N;1.5W"] * 5 + ["5130.6N;1.5W"]))
    assert (fixes.place[0].tolist(), fixes.dropped) == ([51.5, -1.5], {"out_of_range": 1})
    fixes = load(track("x;y", ["1,5;0", "1000.5;0", "1001.5;0"]))
    assert fixes.place[:, 0].tolist() == [1000.5, 1001.5]


def test_swapped_columns_are_not_taken_for_minutes(load):
    with pytest.raises(InputError, match=r"out of range.*--lat"):
        load(track("lat;lon", ["127.0;37.5"] * 5))


def test_a_decimal_comma_may_first_show_late(load):
    fixes = load(track("x;y", ["1000;0"] * 3500 + ["1000,5;0", "1001,250;0"]))
    assert fixes.place[-2:, 0].tolist() == [1000.5, 1001.25]
