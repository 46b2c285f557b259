import json

import pytest
from support import live

from radarnet.common.errors import InputError
from radarnet.common.scenario.geojson import MAX_BYTES, MAX_POINTS
from radarnet.monitor.views.own_shapes import read_shapes

POINT = {"type": "Point", "coordinates": [0.5, 51.5]}


def test_every_viewer_gets_the_shapes_with_their_names_and_nothing_else(tmp_path):
    line = {"type": "LineString", "coordinates": [[0, 51, 300], [1, 52, 300]]}
    empty = {"type": "Polygon", "coordinates": [[]]}
    group = {"type": "GeometryCollection", "geometries": [POINT, line, empty]}
    features = [
        {"type": "Feature", "geometry": group, "properties": {"name": "\ud800", "kind": "land"}},
        {"type": "Feature", "geometry": None, "properties": None},
    ]
    file = tmp_path / "mine.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8-sig")
    with live("three-radars", "--set=origin=[51.5, 0.5]", "--geojson", file) as network:
        served = network.request("GET", "/api/v1/geography", headers={}).json()["features"]
    own = [feature for feature in served if feature["properties"]["kind"] == "own"]
    assert [f["geometry"] for f in own] == [POINT, line | {"coordinates": [[0, 51], [1, 52]]}]
    assert own[0]["properties"] == {"kind": "own", "name": "\ud800"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not JSON"),
        ("[" * 100_000, "is not JSON"),
        ("[1]", "is not GeoJSON"),
        ('{"type": []}', "is not GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "has no shapes"),
        ('{"type": "FeatureCollection", "features": [7]}', "shape 1: is not GeoJSON"),
        ('{"type": "Polygon", "coordinates": [[0, 1]]}', "not nested as its type needs"),
        ('{"type": "Point", "coordinates": [530000, 180000]}', "not a longitude and a latitude"),
        ('{"type": "Point", "coordinates": [NaN, 0]}', "not a longitude and a latitude"),
        ('{"type": "Point", "coordinates": ["0", 0]}', "not a longitude and a latitude"),
        (json.dumps(POINT), "needs a map with a geographic origin"),
    ],
    ids=lambda text: text[:30],
)
def test_a_file_that_cannot_be_shown_is_refused_with_the_cause(tmp_path, text, cause):
    (file := tmp_path / "mine.geojson").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_shapes(file, has_origin=False)


def test_a_missing_or_oversized_file_is_refused(tmp_path):
    many = {"type": "MultiPoint", "coordinates": [[0, 0]] * (MAX_POINTS + 1)}
    (tmp_path / "many").write_text(json.dumps(many))
    (tmp_path / "large").write_bytes(bytes(MAX_BYTES + 1))
    causes = {"many": "200,000 points", "large": "20 MB", "none": "No such file", "": "folder"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_shapes(tmp_path / name, has_origin=True)
