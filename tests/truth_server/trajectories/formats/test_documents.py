"""One pair of tracks in every format that holds ids, times and places as they are."""

import gzip
import io
import json
import lzma
import struct
import sys
import zipfile
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest

from radarnet.common.errors import InputError, TooLargeError
from radarnet.truth_server.trajectories import source
from radarnet.truth_server.trajectories.formats import extra_needed

START = 1_700_000_000
TRACKS = {
    name: [(START + 10 * k, 47.25 + n / 8 + k / 128, -8.5 - k / 64) for k in range(4)]
    for n, name in enumerate(["007", "Zürich"])
}
FIXES = [(name, *fix) for name, fixes in TRACKS.items() for fix in fixes]
NAMES = ("id", "time", "lat", "lon")
RECORDS = [dict(zip(NAMES, fix, strict=True)) for fix in FIXES]
COLUMNS = dict(zip(NAMES, zip(*FIXES, strict=True), strict=True))


def iso(time):
    return datetime.fromtimestamp(time, UTC).isoformat()


def points(fixes, **more):
    return [{"ts": time, "lat": lat, "lng": lon, **more} for time, lat, lon in fixes]


def lines(values, **options):
    return "\n".join(json.dumps(value, **options) for value in values)


def each_track(spell):
    return [spell(name, fixes) for name, fixes in TRACKS.items()]


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def features(shapes):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": place}, "properties": about}
        for kind, place, about in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "name": "export", "features": listed})


def gpx(tracks=None, tags=("trk", "trkpt")):
    body = ""
    for name, fixes in tracks or TRACKS.items():
        inner = "".join(
            f'<{tags[1]} lat="{lat}" lon="{lon}"><time>{iso(time)}</time></{tags[1]}>'
            for time, lat, lon in fixes
        )
        inner = f"<trkseg>{inner}</trkseg>" if tags[0] == "trk" else inner
        body += f"<{tags[0]}><name>{name}</name>{inner}</{tags[0]}>"
    return f'<gpx version="1.0"><time>{iso(0)}</time><wpt lat="1" lon="2"/>{body}</gpx>'


def kml(body):
    return f'<kml xmlns="urn:kml" xmlns:gx="urn:gx"><Document>{"".join(body)}</Document></kml>'


def placemark(name, time, lat, lon):
    return (
        f"<Placemark><name>{name}</name><TimeStamp><when>{iso(time)}</when></TimeStamp>"
        f"<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
    )


def gx_track(name, fixes):
    times = "".join(f"<when>{iso(time)}</when>" for time, _, _ in fixes)
    places = "".join(f"<gx:coord>{lon} {lat} 0</gx:coord>" for _, lat, lon in fixes)
    return f"<Placemark><name>{name}</name><gx:Track>{times}{places}</gx:Track></Placemark>"


def parquet(columns, geo=None, **options):
    buffer = io.BytesIO()
    table = pa.table(columns, metadata=geo and {"geo": json.dumps(geo)})
    pq.write_table(table, buffer, **options)
    return buffer.getvalue()


def xlsx(**sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        is_time = value >= START
        return f'<c s="{is_time:d}"><v>{value / 86_400 + 25_569 if is_time else value}</v></c>'

    links = "".join(f'<Relationship Id="{n}" Target="worksheets/{n}.xml"/>' for n in sheets)
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Id="a" Target="xl/workbook.xml" Type="http:'
        '//schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
        "</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="urn:r"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>".replace(
            "Target", 'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships'
            '/worksheet" Target'
        ),
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>'
        "</styleSheet>",
    }  # fmt: skip
    for name, rows in sheets.items():
        data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        parts[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
    return zipped(parts)


KML = kml([placemark("Start", START - 5, 1, 1), *each_track(gx_track)])
SHEET = [NAMES, *FIXES]
FILES = {
    "json list": json.dumps(RECORDS),
    "json list in utf-16": json.dumps(RECORDS, indent=2).encode("utf-16"),
    "json lines": gzip.compress(lines(RECORDS).encode()),
    "json objects in a row": lines(RECORDS, indent=1),
    "json in a wrapper": json.dumps({"id": "request", "time": 5, "result": {"rows": RECORDS}}),
    "json with nested fields": lines(
        {"vehicle": {"id": name}, "time": iso(time), "position": {"lat": lat, "lon": lon}}
        | {"route": [{"lat": 1, "lon": 2}]}
        for name, time, lat, lon in FIXES
    ),
    "json by track": lines(
        each_track(
            lambda name, fixes: {
                "id": name,
                "trail": [point | {"id": n} for n, point in enumerate(points(fixes))],
            }
        )
    ),
    "json by key": json.dumps({name: points(fixes) for name, fixes in TRACKS.items()}),
    "json by column": json.dumps(COLUMNS),
    "json from pandas": json.dumps({k: dict(enumerate(v)) for k, v in COLUMNS.items()}),
    "json split": json.dumps({"columns": NAMES, "data": FIXES}),
    "readsb trace": lines(
        each_track(
            lambda name, fixes: {
                "icao": name,
                "timestamp": START - 0.5,
                "trace": [[t - START + 0.5, lat, lon, "ground", None] for t, lat, lon in fixes],
            }
        )
    ),
    "readsb aircraft": lines(
        {"now": time + 1.5, "aircraft": [{"hex": name, "lat": lat, "lon": lon, "seen_pos": 1.5}]}
        for name, time, lat, lon in FIXES
    ),
    "opensky states": lines(
        {"time": time + 3, "states": [[name, "X", "Peru", time, time + 1, lon, lat]]}
        for name, time, lat, lon in FIXES
    ),
    "flightradar24": lines(
        each_track(
            lambda name, fixes: {
                "timestamp": 5,
                "flight": {
                    "identification": {"id": "3f", "callsign": name},
                    "airport": {"name": "A", "position": {"latitude": 1, "longitude": 2}},
                    "track": points(fixes, altitude={"feet": 0}),
                    "images": [{"src": "a"}],
                },
            }
        )
    ),
    "geojson points": features(
        ("Point", [lon, lat], {"name": name, "time": iso(time)}) for name, time, lat, lon in FIXES
    ),
    "geojson lines": features(
        ("LineString", [f[:0:-1] for f in fixes], {"name": name, "times": [f[0] for f in fixes]})
        for name, fixes in TRACKS.items()
    ),
    "geojson lines in parts": features(
        (
            "MultiLineString",
            [[f[:0:-1] for f in part] for part in (fixes[:1], fixes[1:])],
            {"name": name, "times": [[f[0] for f in part] for part in (fixes[:1], fixes[1:])]},
        )
        for name, fixes in TRACKS.items()
    ).replace('"Feature"', '"feature"', 1),
    "json with other times": lines(
        record | {"ems": {"ts": START}, "weather": {"utc": iso(START)}} for record in RECORDS
    ),
    **{
        f"readsb aircraft, timed by {spell(START)}": lines(
            {"now": spell(t + 8), "ac": [{"hex": name, "lat": lat, "lon": lon, "seen_pos": 8}]}
            for name, t, lat, lon in FIXES
        )
        for spell in (iso, lambda time: 1000 * time)
    },
    "readsb lines": lines(
        {"now": time + 0.25, "hex": name, "lat": lat, "lon": lon, "seen_pos": 0.25}
        for name, time, lat, lon in FIXES
    ),
    "gpx": gpx(),
    "gpx with spaced times": gpx().replace("<time>", "<time>\n ").replace("+00:00", " UTC\n"),
    "gpx with an unknown prefix": gpx().replace("</trkpt>", "<tpx:hr>90</tpx:hr></trkpt>"),
    "gpx routes": lzma.compress(gpx(tags=("rte", "rtept")).encode()),
    "gpx in a code page": f'<?xml version="1.0" encoding="cp850"?>{gpx()}'.encode("cp850"),
    "kml": KML,
    "kmz": zipped({"doc.kml": KML, "files/icon.png": "x"}),
    "kml points": kml(placemark(*fix) for fix in FIXES),
    "kml folders": kml(
        f"<Folder><name>{name}</name>{''.join(placemark(f[0], *f) for f in fixes)}</Folder>"
        for name, fixes in TRACKS.items()
    ),
    "parquet": parquet(COLUMNS | {"serials": [[1, 2]] * len(FIXES)}),
    "parquet in other encodings": parquet(
        COLUMNS, use_dictionary=False, column_encoding={"id": "DELTA_BYTE_ARRAY"}
    ),
    "parquet with a zone": gzip.compress(
        parquet(COLUMNS | {"time": pa.array(COLUMNS["time"], pa.timestamp("s", "Asia/Tokyo"))})
    ),
    "geoparquet": parquet(
        {"id": COLUMNS["id"], "time": COLUMNS["time"]}
        | {"geometry": [struct.pack("<BIdd", 1, 1, lon, lat) for _, _, lat, lon in FIXES]}
    ),
    "workbook": xlsx(About=[["Exported", "today"]], Fixes=[["Flights"], *SHEET]),
    "workbook in a zip": zipped({"a.xlsx": xlsx(Fixes=SHEET), "README.txt": "x"}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_fixes(load, name):
    reported = []
    fixes = load(FILES[name], lambda *progress: reported.append(progress))
    assert fixes.ids == tuple(TRACKS)
    assert fixes.time.tolist() == list(COLUMNS["time"])
    assert fixes.place.tolist() == [list(fix[2:]) for fix in FIXES]
    assert not fixes.dropped
    assert reported[-1][0] == reported[-1][1] > 0


@pytest.mark.parametrize("name", ["json list", "gpx", "kml", "parquet", "workbook"])
def test_every_format_keeps_to_the_limit_on_rows(load, monkeypatch, name):
    monkeypatch.setattr(source, "MAX_LINES", 5)
    with pytest.raises(TooLargeError, match="the limit is 5"):
        load(FILES[name])


@pytest.mark.parametrize("name", ["json by key", "gpx", "kmz", "parquet with a zone", "workbook"])
def test_what_is_read_in_one_piece_has_a_limit(load, monkeypatch, name):
    monkeypatch.setattr(source, "MAX_WHOLE", 200)
    monkeypatch.setattr(source, "_BLOCK", 128)
    with pytest.raises(TooLargeError, match="in one piece"):
        load(FILES[name])


def test_parquet_is_limited_by_what_it_unpacks_to(load, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 100_000)
    notes = [f"{k:900}" for k in range(500)]
    with pytest.raises(TooLargeError, match="the limit is"):
        load(parquet({"t": range(500), "x": [0] * 500, "y": [0] * 500, "note": notes}))


@pytest.mark.parametrize(("length", "repeats"), [(100_000, True), (9000, False)])
def test_long_texts_in_parquet_are_never_spread_out(load, length, repeats):
    notes = pa.DictionaryArray.from_arrays([0] * 100 + [1] * 900, ["", "a" * length])
    columns = {"t": range(1000), "x": [0] * 1000, "y": [0] * 1000, "note": notes}
    data, held = parquet(columns, store_schema=False, use_dictionary=repeats), []
    before = pa.total_allocated_bytes()
    assert len(load(data, lambda *_: held.append(pa.total_allocated_bytes())).time) == 1000
    assert max(held) - before < 2_000_000


@pytest.mark.parametrize(
    "encode",
    [
        lambda x, y: struct.pack("<BIdd", 1, 1, x, y),
        lambda x, y: struct.pack(">BIddd", 0, 1001, x, y, 0),
        lambda x, y: {"x": x, "y": y},
    ],
    ids=["wkb", "wkb with a height", "native"],
)
@pytest.mark.parametrize("code", [32629, 3857, 4326])
@pytest.mark.parametrize("has_id", [True, False])
def test_geoparquet_is_read_by_its_crs(load, encode, code, has_id):
    crs = pyproj.CRS(code).to_json_dict()
    crs = {"id": crs["id"]} if has_id else {key: crs[key] for key in crs.keys() - {"id"}}
    project = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    spots = [encode(*project(lon, lat)) for _, _, lat, lon in FIXES]
    columns = {"id": COLUMNS["id"], "time": COLUMNS["time"], "spot": [*spots[:-1], None]}
    fixes = load(parquet(columns, {"primary_column": "spot", "columns": {"spot": {"crs": crs}}}))
    assert fixes.place == pytest.approx(np.array([fix[2:] for fix in FIXES[:-1]]), abs=1e-7)
    assert fixes.dropped == {"missing_position": 1}


def test_points_in_no_known_crs_can_be_read_as_metres(load):
    columns = {"t": [0], "geometry": [struct.pack("<BIdd", 1, 1, 350_000, 6_100_000)]}
    with pytest.raises(InputError, match="CRS cannot be used"):
        load(parquet(columns, {"columns": {"geometry": {"crs": "the harbour's grid"}}}))
    fixes = load(parquet(columns), columns={"x": "geometry.x", "y": "geometry.y"})
    assert fixes.place.tolist() == [[350_000, 6_100_000]]


def test_a_far_cell_is_named_before_the_sheet_is_filled_in(load):
    def with_cell(cell):
        with zipfile.ZipFile(io.BytesIO(xlsx(Fixes=SHEET))) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        end = b"</sheetData>"
        return zipped({name: data.replace(end, cell + end) for name, data in parts.items()})

    with pytest.raises(TooLargeError, match="the cell XFD700 "):
        load(with_cell(b'<row r="700"><c r="XFD700"><v>1</v></c></row>'))
    for cell in (b'<c r="XFD700" s="1"/>', b'<c r="BZZ700"><v>1</v></c>'):
        assert load(with_cell(b'<row r="700">' + cell + b"</row>")).ids == tuple(TRACKS)


@pytest.mark.parametrize("value", ["{}", "[]", "10"])
def test_one_json_object_has_a_limit_on_its_values(load, monkeypatch, value):
    monkeypatch.setattr(source, "MAX_VALUES", 1000)
    with pytest.raises(TooLargeError, match=r"too large.*1,000 values"):
        load(f'{{"fixes": [{",".join([value] * 1001)}]}}')


PLAN = "<trk><trkseg>" + '<trkpt lat="1" lon="2"/>' * 3001 + "</trkseg></trk>"


@pytest.mark.parametrize(
    ("document", "kept", "dropped"),
    [
        (gpx().replace('lat="47.25"', ""), 7, {"missing_position": 1}),
        (gpx().replace('lat="47.25"', 'lat="north"'), 7, {"unreadable_position": 1}),
        (gpx().replace(iso(START), "soon", 1), 7, {"unreadable_time": 1}),
        (gpx().replace("<trk>", f"{PLAN}<trk>", 1), 8, {"missing_time": 3001}),
        (KML.replace("<gx:Track>", "<gx:Track><when/>", 1), 4, {"missing_time": 4}),
    ],
    ids=["no latitude", "a bad latitude", "a bad time", "a planned track", "a time too many"],
)
def test_a_bad_part_of_a_document_costs_only_itself(load, document, kept, dropped):
    fixes = load(document)
    assert (len(fixes.time), fixes.dropped) == (kept, dropped)


@pytest.mark.parametrize("labels", [["48 km/h", "50 km/h", "48 km/h", "52 km/h"], "aaaaaaaabbbb"])
@pytest.mark.parametrize("folders", [("van",), ("bus", "van")])
def test_labels_of_points_are_no_ids(load, labels, folders):
    def marks(lat):
        places = ((labels[k % len(labels)], START + 10 * k, lat, k / 500) for k in range(12))
        return "".join(placemark(*place) for place in places)

    body = (f"<Folder><name>{name}</name>{marks(n + 1)}</Folder>" for n, name in enumerate(folders))
    fixes = load(kml(body))
    assert (fixes.ids, len(fixes.time)) == (folders, 12 * len(folders))


def test_a_list_of_records_is_not_held_whole_nor_too_long_a_line(load, monkeypatch):
    monkeypatch.setattr(source, "MAX_WHOLE", 1000)
    text = json.dumps([{"t": k, "x": k, "y": 0, "note": "é" * 20} for k in range(5000)])
    assert len(text) > 5 * source.MAX_LINE_LENGTH
    assert load(text).time.tolist() == list(range(5000))


def test_a_damaged_line_of_json_is_counted(load):
    fixes = load('{"id": "a", "ti\n' + lines(RECORDS) + '\n{"id": ')
    assert (len(fixes.time), fixes.dropped) == (len(FIXES), {"damaged": 2})


def test_columns_can_be_named_in_any_format(load):
    records = [{"a": name, "b": time, "c": lat, "d": lon} for name, time, lat, lon in FIXES]
    columns = dict(zip(NAMES, "abcd", strict=True))
    assert load(json.dumps({"data": records}), columns=columns).ids == tuple(TRACKS)


def test_tracks_that_share_a_name_are_different_targets(load):
    fixes = load(gpx([("LOG", fixes) for fixes in TRACKS.values()]))
    assert fixes.ids == ("LOG", "LOG (2)")


def test_several_sheets_of_fixes_name_the_setting(load):
    book = xlsx(One=SHEET[:5], Two=[NAMES, *FIXES[4:]])
    with pytest.raises(InputError, match=r"'One', 'Two'.*--source"):
        load(book)
    assert load(book, source="Two").ids == ("Zürich",)
    with pytest.raises(InputError, match=r"no sheets.*--source"):
        load(KML, source="Two")


@pytest.mark.parametrize("document", [gpx(), KML], ids=["gpx", "kml"])
@pytest.mark.parametrize("entity", ['a "007"', 'a SYSTEM "name.txt"', '% a "007"'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_never_expanded(load, document, entity, encoding):
    text = f"<!DOCTYPE x [<!ENTITY {entity}>]>" + document.replace(">007<", ">&a;<")
    with pytest.raises(InputError, match="entity 'a'"):
        load(text.encode(encoding))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(RECORDS)[:-9], "JSON that is (cut short|damaged at line 1)"),
        (json.dumps(RECORDS, indent=1).replace('"lat"', "lat"), "JSON that is damaged at line 5"),
        ("// exported\n" + json.dumps(RECORDS), "JSON that is damaged at line 1"),
        ("[]", "JSON with no records"),
        ('{"error": "not found"}', "no latitude and longitude among the columns error"),
        ('{"a":' * 100_000, "nested too deeply"),
        (gpx()[:-9], "damaged GPX"),
        (gpx().replace("time>", "desc>"), "no point has a time"),
        (KML[:-9], "damaged KML"),
        (KML.replace("<gx:Track>", "<gx:Track><when/>"), "5 times for 4 positions"),
        (kml(["<Placemark><LineString/></Placemark>"]), "no times"),
        ("<!DOCTYPE html><html><p>Not found", "a web page"),
        ("<osm/>", "XML of the kind 'osm'"),
        (FILES["parquet"][:-9], "Parquet file that is damaged"),
        (zipped({"[Content_Types].xml": "<a/>"}), "cannot be opened as a workbook"),
        ("$GPRMC,100000,A,5130.6,N,00127.0,W\n", "NMEA"),
        (bytes(range(256)) * 9, "not a text file"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_true_cause(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


@pytest.mark.parametrize(
    ("name", "library"),
    [("parquet", "pyarrow"), ("workbook", "python_calamine")]
    + [(name, None) for name in ("gpx", "kmz", "json lines")],
)
def test_a_file_says_which_extra_it_needs(load, tmp_path, monkeypatch, name, library):
    load(FILES[name])
    assert extra_needed(tmp_path / "0.csv") == (library and "formats")
    if library:
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(InputError, match=rf"{library}.*pip install 'radarnet\[formats\]'"):
            load(FILES[name])
