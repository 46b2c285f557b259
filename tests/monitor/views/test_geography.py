import sys

import pytest
from matplotlib.path import Path
from scenes import radar, scene, scores

from radarnet.common.errors import InputError
from radarnet.monitor.views.geography import MAX_POINTS, geography


def of_kind(ground, kind):
    return [f for f in ground["features"] if f["properties"]["kind"] == kind]


@pytest.mark.parametrize(
    ("origin", "airport", "land", "sea"),
    [
        ((51.5, -0.5), "LHR", [(-1.5, 52.5), (3, 49)], [(2.5, 52.5), (-1, 50.2)]),
        ((-17.5, 179.5), "SUV", [(178, -17.8)], [(179.9, -19.6), (181.5, -16)]),
        ((39, -98), "ICT", [(-98, 39), (-101, 41)], []),
    ],
    ids=["london", "the date line", "far inland"],
)
def test_land_and_airports_are_where_they_belong(origin, airport, land, sea):
    ground = geography(origin, 400e3)
    shores = [Path(f["geometry"]["coordinates"][0]) for f in of_kind(ground, "land")]
    for place in land + sea:
        assert any(shore.contains_point(place) for shore in shores) == (place in land)
    assert airport in [f["properties"]["code"] for f in of_kind(ground, "airport")]


def test_a_wide_map_about_a_pole_is_bounded():
    shores = of_kind(geography((89.9, 0), 5000e3), "land")
    assert 0 < sum(len(f["geometry"]["coordinates"][0]) for f in shores) <= MAX_POINTS


def test_without_the_extra_there_are_still_airports(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpl_toolkits.basemap_data", None)
    ground = geography((48.0, 2.0), 400e3)
    assert of_kind(ground, "airport") and not ground["has_coasts"]


def test_the_monitor_learns_the_origin_and_the_time_however_they_were_given(tmp_path):
    rows = "".join(f"a,2024-03-01T12:00:{t:02}Z,60,{10 + t / 1000}\n" for t in range(0, 21, 5))
    (tmp_path / "t.csv").write_text(f"id,time,lat,lon\n{rows}")
    recorded = {"file": str(tmp_path / "t.csv")}
    for keys, origin, utc_s in (
        ({}, None, None),
        ({"origin": [1, 2]}, (1, 2), None),
        ({"radars": [radar(position=None, location=[3, 4])]}, (3, 4), None),
        ({"recorded": recorded}, (60, 10.01), 1709294400.25),
        ({"recorded": recorded, "origin": [60, 10]}, (60, 10), 1709294400.25),
    ):
        [score] = scores(scene(scans=1, **keys))
        assert (score.truth.origin, score.truth.utc_s) == (pytest.approx(origin), utc_s)
    with pytest.raises(InputError, match="give only one"):
        scene(origin=[1, 2], recorded=recorded | {"origin": [3, 4]})
