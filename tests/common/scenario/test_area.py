import json

import numpy as np
import pytest
from scenes import radar, scene, searching

from radarnet import load_scenario
from radarnet.common import geo
from radarnet.common.errors import InputError
from radarnet.common.scenario.area import MAX_CORNERS, region_of
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.files import as_data, as_yaml
from radarnet.common.scenario.overrides import with_values

ORIGIN = (51.0, 0.0)


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def with_file(folder, document, origin=ORIGIN):
    (file := folder / "area.geojson").write_text(json.dumps(document))
    return searching(origin=origin, area={"geojson": str(file)})


def inside(scenario, *lon_lat):
    lon, lat = np.transpose(lon_lat)
    return region_of(expand(scenario)).contains(geo.project(scenario.origin, lat, lon)).tolist()


def test_a_disc_is_placed_by_position_or_by_location():
    assert region_of(expand(searching())) is None
    disc = region_of(expand(searching(area={"position": [1000, 0], "radius": "2 km"})))
    assert disc.bounds() == (-1000, -2000, 3000, 2000)
    assert disc.contains(np.array([[3000.0, 0], [3001, 0]])).tolist() == [True, False]
    located = searching(origin=ORIGIN, area={"location": [51.1, 0], "radius": "2 km"})
    assert inside(located, (0, 51.11), (0, 51)) == [True, False]


@pytest.mark.parametrize("turn", [1, -1])
def test_polygons_are_joined_and_holes_left_out_whichever_way_the_rings_run(tmp_path, turn):
    holed = polygon(box(0, 51, 1, 52), box(0.2, 51.2, 0.8, 51.8)[::turn])
    more = [[box(0.6, 51.4, 1.5, 51.6)[::turn]], [box(-2, 50, -1, 50.5)[:-1]]]
    shapes = [
        holed,
        {"type": "MultiPolygon", "coordinates": more},
        {"type": "Point", "coordinates": [3, 51]},
    ]
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    scenario = with_file(tmp_path, {"type": "FeatureCollection", "features": features})
    assert all(inside(scenario, (0.1, 51.5), (0.7, 51.5), (0.9, 51.5), (1.4, 51.5), (-1.5, 50.2)))
    assert not any(inside(scenario, (0.4, 51.5), (-0.5, 51), (1.4, 51.7), (3, 51)))
    assert not region_of(expand(scenario)).contains(np.empty((0, 2))).size


def test_a_long_edge_follows_its_parallel_and_may_cross_the_date_line(tmp_path):
    wide = with_file(tmp_path, polygon(box(-5, 51, 5, 55)))
    assert inside(wide, (0, 51.0001), (0, 50.9999)) == [True, False]
    fiji = with_file(tmp_path, polygon(box(179, -18, -179, -16)), origin=(-17, 179.5))
    assert inside(fiji, (180, -17), (-179.5, -17), (178, -17)) == [True, True, False]


def test_a_jagged_outline_holds_the_places_that_matplotlib_finds_in_it(tmp_path):
    from matplotlib.path import Path

    rng = np.random.default_rng(1)
    corners = rng.uniform(0.05, 0.3, 200) * np.exp(1j * np.linspace(0, 6.2, 200))
    ring = np.column_stack([corners.real, 51 + corners.imag]).tolist()
    region = region_of(expand(with_file(tmp_path, polygon(ring))))
    places = rng.uniform(region.bounds()[:2], region.bounds()[2:], (2000, 2))
    assert (region.contains(places) == Path(region.rings[0]).contains_points(places)).all()


def test_a_loaded_scenario_carries_its_polygons_and_needs_the_file_no_more(tmp_path):
    scenario = with_file(tmp_path, polygon(box(0, 51, 1, 52)))
    (tmp_path / "s.json").write_text(
        json.dumps(as_data(scenario) | {"area": {"geojson": "area.geojson"}})
    )
    (tmp_path / "copy.yaml").write_text(as_yaml(load_scenario(tmp_path / "s.json")))
    (tmp_path / "area.geojson").unlink()
    assert {region_of(expand(load_scenario(tmp_path / "copy.yaml")))} == {
        region_of(expand(scenario))
    }
    (other := tmp_path / "other.json").write_text(json.dumps(polygon(box(-1, 51, 0, 52))))
    assert inside(with_values(scenario, {"area.geojson": other}), (-0.5, 51.5)) == [True]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"area": {"position": [0, 0]}}, "give `radius` with"),
        ({"area": {"radius": 1, "geojson": "a"}}, "`geojson: FILE` alone"),
        ({"area": {"position": [0, 0], "radius": 1}, "sensing": None}, "only with `sensing`"),
        ({"area": {"location": [51, 0], "radius": 1}}, "area.location: needs a map with"),
        (
            {"area": {"location": [51, 0], "radius": 1}, "recorded": {"file": "a.csv"}},
            "never read the trajectory file",
        ),
        ({"area": {"geojson": "none.json"}}, "none.json: cannot read it"),
    ],
)
def test_an_area_with_no_meaning_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        scene(**{"radars": [radar(max_range=1000)], "sensing": {}} | keys)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"type": "LineString", "coordinates": box(0, 51, 1, 52)}, "has no Polygon"),
        (polygon([[0, 51], [1, 51], [0, 51]]), "fewer than three corners"),
        (polygon([[0, 51], [0.5, 51], [1, 51]]), "encloses nothing"),
        (polygon(box(51, 0, 52, 1)), "longitude first"),
        (polygon(box(530000, 180000, 540000, 190000)), "not a longitude and a latitude"),
        (polygon(box(0, 51, 1, 52) * (MAX_CORNERS // 5 + 1)), "simplify it"),
    ],
)
def test_a_file_that_gives_no_area_is_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=f"area.geojson: .*{cause}"):
        with_file(tmp_path, document)
