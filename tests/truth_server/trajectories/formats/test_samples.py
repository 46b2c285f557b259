import os
import subprocess
import sys
from pathlib import Path

import pytest

from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.fixes import load_fixes
from radarnet.truth_server.trajectories.time.times import format_time


@pytest.mark.skipif("RADARNET_SAMPLE_TRACKS" not in os.environ, reason="needs the real files")
@pytest.mark.parametrize(
    ("name", "an_id", "rows", "start", "end"),
    [
        ("readsb_trace.json", "ac671b", 2500, "2025-02-04T21:13:42", "2025-02-05T19:54:38"),
        ("fr24_playback.json", "JAL516", 305, "2024-01-02T07:22:55", "2024-01-02T08:47:23"),
        ("traffic_records.json.gz", "4b43ac", 339, "2019-05-24T21:18:38", "2019-05-24T21:24:16"),
        ("opensky.parquet", "406d95", 3600, "2017-02-05T15:44:59", "2017-02-05T16:44:59"),
        ("tracks.gpx", "meridian", 64, "2002-05-25T17:06:21", "2002-05-25T19:05:57"),
        ("track.kml", "Track", 451, "2014-05-25T18:30:59", "2014-05-25T20:13:09"),
        ("ais.nm4", "123456789", 979, "2021-11-01T01:58:07", "2021-11-01T01:59:06"),
        ("barcelona_cat048.ast", "4a08eb", 44_085, "1970-01-01T08:00:00", "1970-01-01T09:00:00"),
        ("cat_062_065.pcap", "25/100:4713", 2, "2014-02-25T12:43:47", "2014-02-25T12:43:47"),
    ],
)
def test_real_files_need_no_settings(name, an_id, rows, start, end):
    path = Path(os.environ["RADARNET_SAMPLE_TRACKS"], "formats", name)
    fixes = load_fixes(Recorded(file=str(path)))
    assert an_id in fixes.ids
    assert len(fixes.time) + sum(fixes.dropped.values()) == rows
    assert (format_time(fixes.time.min())[:19], format_time(fixes.time.max())[:19]) == (start, end)


@pytest.mark.skipif("RADARNET_SAMPLE_TRACKS" not in os.environ, reason="needs the real files")
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ais.nm4", "Kept 799 of 816 ids"),
        ("track.kml", "2014-05-25T18:30:57Z"),
        ("traffic_records.json.gz", "not by 'timestamp'"),
    ],
)
def test_what_was_passed_over_is_told(name, words):
    path = Path(os.environ["RADARNET_SAMPLE_TRACKS"], "formats", name)
    assert words in " ".join(load_fixes(Recorded(file=str(path))).notes)


def test_reading_a_table_loads_no_compiler_and_no_formats_library(tmp_path):
    (tmp_path / "a.csv").write_text("t,x,y\n0,0,0\n1,5,0\n")
    command = [sys.executable, "-X", "importtime", "-m", "radarnet", "tracks", tmp_path / "a.csv"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert loaded & {"numpy", "numba", "pyarrow", "asterix", "pyais"} == {"numpy"}
