"""Tells a file's format by its content. Each format's adapter gives the file as a table."""

import re
from collections.abc import Callable
from pathlib import Path

from radarnet.common.asterix import blocks, capture
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.table import Table, read_table
from radarnet.truth_server.trajectories.formats import (
    aivdm,
    asterix,
    json_records,
    markup,
    parquet,
    workbook,
)
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, open_source

_NOT_READ = {
    rb"SQLite format": "an SQLite database; save it as CSV",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it",
    rb"7z\xbc\xaf|Rar!": "a 7-Zip or RAR archive; unpack it",
    rb"(?s).{257}ustar": "a tar archive; unpack it and name the file inside",
    rb"(?is)\W{0,9}(<[?!][^>]*>\s*){0,9}<html": "a web page, not GPX or KML",
    rb"%PDF": "a PDF document; save its table as CSV",
    rb"ARROW1|\x89HDF|CDF[\x01\x02]": "an Arrow, HDF5 or NetCDF file; save it as Parquet or CSV",
    rb"(?s).{8}\.FIT": "a Garmin FIT file; export it as GPX",
}
# Also after a comment or a code fence, so that the refusal is about those.
_JSON = re.compile(r"((//|/\*|#|```).*\n\s*)?(\{\s*[\"'}]|\[\s*([\[\]{]|$))")
_Reader = Callable[[Source, Recorded, Ledger], Table]


def read_any(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    read, ledger.row_name = _detect(source)
    if spec.source and read not in (workbook.read, asterix.read):
        raise InputError(f"has no sheets or ASTERIX senders for {setting('source')} to choose from")
    return read(source, spec, ledger)


def extra_needed(file: Path) -> str | None:
    """The extra of radarnet, as in `radarnet[formats]`, that it takes to read a file."""
    with open_source(file) as source:
        read, _ = _detect(source)
    return "formats" if read in (parquet.read, workbook.read, asterix.read, aivdm.read) else None


def _detect(source: Source) -> tuple[_Reader, str]:
    """The format's reader, and what it calls the things that it numbers."""
    head, text = source.head, source.opening()
    if head.startswith(b"PAR1"):
        return parquet.read, "row"
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # any other zip has been unpacked
        return workbook.read, "row"
    if capture.is_capture(head):
        return asterix.read, "packet"
    for mark, what in _NOT_READ.items():
        if re.match(mark, head):
            raise InputError(f"is {what}")
    if blocks.is_asterix(head):
        return asterix.read, "block"
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 20:
        raise InputError("is not a text file, nor Parquet, a workbook, ASTERIX or a pcap")
    if re.match(r"<[?!a-zA-Z]", text):
        return markup.read, "point"
    if _JSON.match(text):
        return json_records.read, "record"
    if aivdm.is_log(text):
        return aivdm.read, "line"
    if re.match(r"\$G[A-Z]{4},", text):
        raise InputError("holds a GPS receiver's NMEA sentences; convert them to GPX or CSV")
    if re.match(r"[*@][0-9A-Fa-f]{14}", text):
        raise InputError("holds raw Mode S messages; decode them to a BaseStation log or JSON")
    return lambda source, spec, _: read_table(source.lines(), spec.columns), "line"
