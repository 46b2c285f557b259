import numpy as np
import pytest

from radarnet.common.errors import InputError

HARBOUR = np.random.default_rng(1).uniform((54, 10), (54.1, 10.1), (12, 2))
ROUTE = [(54 + k / 100, 10) for k in range(12)]


def once_each(heading, names, places):
    rows = [f"{names[k]},{60 * k},{lat},{lon}\n" for k, (lat, lon) in enumerate(places)]
    return "".join([f"{heading},time,lat,lon\n", *rows])


@pytest.mark.parametrize(
    ("heading", "names", "places"),
    [
        ("#object_id", "LKJIHGFEDCBA", HARBOUR),
        ("id", range(12), HARBOUR),
        ("name", "LKJIHGFEDCBA", HARBOUR),
        ("buoy_id", "LKJIHGFEDCBA", HARBOUR),
        ("callsign", "LKJIHGFEDCBA", ROUTE),
    ],
)
def test_a_snapshot_has_one_target_a_row(load, heading, names, places):
    assert len(load(once_each(heading, names, places)).ids) == 12


@pytest.mark.parametrize("heading", ["id", "OBJECTID", "name"])
def test_numbered_rows_along_one_path_are_one_target(load, heading):
    assert load(once_each(heading, range(12), ROUTE)).ids == ("0",)


@pytest.mark.parametrize(
    "rows",
    [
        [(30 * k, 54 + n / 5, 10 + k / 1000) for k in range(4) for n in range(2)],
        [(0, 54, 10), (0, 55, 10)],
        [(k, 54 + n / 1000, 10 + k / 1e5) for k in range(20) for n in range(2)],
        [(600 * k + 200 * n, 54 + n / 50, 10 + k / 1000) for k in range(9) for n in range(3)],
        [(k, 54 + n / 5, 10 + k / 1e5) for k in range(200) for n in range(1 + (50 < k < 60))],
        [(k, 54 + (k % 10 == 5) / 10, 10 + k / 1e4) for k in range(100)],
        [(10 * k, 54 + k * 5 % 8 / 100, 10 + k // 8 / 1000) for k in range(80)],
    ],
    ids=[
        "few rows",
        "one moment",
        "side by side",
        "by turns",
        "for a while",
        "seldom",
        "eight by turns",
    ],
)
@pytest.mark.parametrize("counter", ["row", "id"])
def test_several_targets_with_no_id_are_refused(load, rows, counter):
    lines = [f"{n},{time},{lat},{lon}" for n, (time, lat, lon) in enumerate(rows)]
    text = "\n".join([f"{counter},time,lat,lon", *lines])
    if counter == "id" and len(rows) == 2:
        assert load(text).ids == ("0", "1")
    else:
        with pytest.raises(InputError, match="tells targets apart with --id"):
            load(text)


def test_a_snapshot_with_no_id_is_refused_for_that(load):
    rows = [f"{k},{lat},{lon}\n" for k, (lat, lon) in enumerate((HARBOUR - (54, 10)) * 800)]
    with pytest.raises(InputError, match=r"not one target's path.*--id"):
        load("".join(["time,lat,lon\n", *rows]))


def test_bad_fixes_are_no_second_target(load):
    places = np.array([(54, 10 + k / 1000) for k in range(200)])
    places[10::20] += np.random.default_rng(1).normal(0, 1, (10, 2))
    assert load(once_each("row", range(200), places)).dropped == {"jump": 10}


def test_ids_that_lose_all_their_rows_are_counted(load):
    fixes = load("mmsi,time,lat,lon\n1,0,54,10\n1,9,91,181\n2,0,91,181\n3,,54,11\nNULL,0,54,12\n")
    assert fixes.ids == ("1",)
    assert any("Kept 1 of 3 ids" in note for note in fixes.notes)


def test_a_receiver_at_rest_is_one_target(load):
    noise = np.random.default_rng(1).normal(0, 3e-4, (200, 2))
    assert load(once_each("id", range(200), noise + 54)).ids == ("0",)


def drive(heading, values, first_place):
    """Its first five fixes are at `first_place`."""
    places = [first_place] * 5 + [f"52.{k:04},4.5" for k in range(5, len(values))]
    rows = [f"{k},{place},{values[k]}\n" for k, place in enumerate(places)]
    return "".join([f"time,lat,lon,{heading}\n", *rows])


SATELLITES = [0] * 5 + np.random.default_rng(1).integers(6, 10, 55).tolist()


@pytest.mark.parametrize(
    ("values", "first_place"),
    [
        (SATELLITES, "0,0"),
        (SATELLITES, "91,181"),
        (SATELLITES, "51.5,3.5"),
        ("V" * 5 + "A" * 55, "0,0"),
    ],
)
def test_a_status_is_no_id(load, values, first_place):
    assert load(drive("status", values, first_place)).ids == ("0",)


def test_a_column_that_changes_once_at_a_leap_names_the_setting(load):
    text = drive("status", "V" * 5 + "A" * 55, "51.5,3.5")
    with pytest.raises(InputError, match=r"'status' may or may not tell.*--id"):
        load(text)
    assert load(text, columns={"id": "none"}).ids == ("0",)
    assert load(text, columns={"id": "status"}).ids == ("A", "V")


def test_a_name_that_one_path_runs_through_is_no_id(load):
    assert load(drive("name", SATELLITES, "0,0")).ids == ("0",)


@pytest.mark.parametrize(
    "rows",
    [
        [("ab"[k % 2], 30 * k, 54 + k % 2 / 100, 10 + k / 1000) for k in range(20)],
        [("ab"[k % 2], k // 2, 54 + k % 2 / 1e5, 10 + k // 2 / 1000) for k in range(20)],
        [("ab"[k // 10], k + k // 10 * 3600, 54, 10 + k / 1000) for k in range(20)],
    ],
    ids=["by turns", "in formation", "trips an hour apart"],
)
def test_names_of_targets_are_ids(load, rows):
    lines = [",".join(map(str, row)) for row in rows]
    assert load("\n".join(["name,time,lat,lon", *lines])).ids == ("a", "b")


def test_a_track_that_is_named_once_keeps_its_name(load):
    assert load(drive("name", [""] * 9 + ["van"] + [""] * 9, "0,0")).ids == ("van",)
