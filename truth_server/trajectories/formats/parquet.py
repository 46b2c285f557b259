"""Parquet files, by pyarrow."""

import json
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from radarnet.common.errors import InputError
from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.columns.angles import split_position
from radarnet.truth_server.trajectories.columns.numbers import plain
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_size

_BATCH = 10_000
_LONGEST = 1_000  # bytes; no id, time or position is longer


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    arrow, parquet = require("pyarrow", "formats"), require("pyarrow.parquet", "formats")
    header: list[str] = []

    def rows() -> Iterator[Row]:
        try:
            about, done = parquet.read_metadata(whole := source.whole()), 0
            wanted, repeating = _leaves(about)
            # A text that repeats is stored once, and must stay so: it may be of any length.
            file = parquet.ParquetFile(whole, read_dictionary=repeating)
            points, to_degrees = _geometry(about)
            for batch in file.iter_batches(_BATCH, columns=wanted, use_threads=False):
                flat, columns = arrow.Table.from_batches([batch]).flatten().flatten(), {}
                for field, column in zip(flat.schema, flat.columns, strict=True):
                    unit = f" ({field.type.unit})" if arrow.types.is_duration(field.type) else ""
                    columns[field.name + unit] = _texts(arrow, column.combine_chunks())
                _add_position(columns, points, to_degrees)
                header[:] = columns
                yield from enumerate(map(list, zip(*columns.values(), strict=True)), done + 1)
                source.progress(done := done + len(batch), about.num_rows)
        except (arrow.ArrowException, OSError) as error:
            raise InputError(f"is a Parquet file that is damaged or cut short ({error})") from None

    return make_table(header, rows(), "is a Parquet file with no rows")


def _leaves(about: Any) -> tuple[list[str], list[str]]:
    """The columns that are not lists or long texts, and those of them with a dictionary."""
    wanted, repeating, size = [], [], 0
    groups = list(map(about.row_group, range(about.num_row_groups)))
    for n, leaf in enumerate(about.schema):
        chunks = [group.column(n) for group in groups]
        stored = sum(chunk.total_uncompressed_size for chunk in chunks)
        if not leaf.max_repetition_level and stored <= _LONGEST * about.num_rows:
            wanted.append(leaf.path)
            repeating += [leaf.path] * all(chunk.has_dictionary_page for chunk in chunks)
            size += stored
    check_size(size, about.num_rows)
    return wanted, repeating


def _geometry(about: Any) -> tuple[str, Any]:
    """GeoParquet's column of points, and a function from their CRS to degrees, if they name one."""
    try:
        geo = json.loads((about.metadata or {}).get(b"geo", b"{}"))
        name = geo.get("primary_column", "geometry")
        if isinstance(crs := geo.get("columns", {}).get(name, {}).get("crs"), dict) and "id" in crs:
            crs = "{authority}:{code}".format(**crs["id"])
        pyproj = require("pyproj", "formats")
        return name, crs and pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(f"is GeoParquet whose CRS cannot be used ({str(error)[:200]})") from None


def _add_position(columns: dict[str, list[str]], name: str, to_degrees: Any) -> None:
    """From the points `name`. Their own x and y are columns too, for a file that names no CRS."""
    if pairs := list(map(split_position, columns.pop(name, []))):
        columns |= {f"{name}.x": [x for _, x in pairs], f"{name}.y": [y for y, _ in pairs]}
    if (x := columns.get(f"{name}.x")) and (y := columns.get(f"{name}.y")):
        lon, lat = to_degrees([*map(plain, x)], [*map(plain, y)]) if to_degrees else (x, y)
        columns["geometry"] = [text and f"{lat[n]};{lon[n]}" for n, text in enumerate(x)]


def _texts(arrow: Any, column: Any) -> list[str]:
    kind, types, zone = column.type, arrow.types, ""
    if types.is_dictionary(kind):
        used = column.indices.unique()
        texts = (text[:_LONGEST] for text in _texts(arrow, column.dictionary.take(used)))
        by_index = dict(zip(used.to_pylist(), texts, strict=True))
        return [by_index[index] for index in column.indices.to_pylist()]
    if types.is_binary(kind) or types.is_large_binary(kind) or types.is_fixed_size_binary(kind):
        return [_from_bytes(value or b"") for value in column.to_pylist()]
    if types.is_timestamp(kind) and kind.tz:
        column, zone = column.cast(arrow.timestamp(kind.unit)), "Z"  # it is stored as UTC
    elif types.is_duration(kind):
        column = column.cast(arrow.int64())
    elif types.is_float32(kind):
        column = column.cast(arrow.float64())  # its shortest digits may be half a metre off
    with suppress(arrow.ArrowNotImplementedError):
        column = column.cast(arrow.string())
    return [f"{value}{zone}" if value else "" for value in column.to_pylist()]


def _from_bytes(value: bytes) -> str:
    """GeoParquet's points are well-known binary; older programs store text as bytes."""
    # The kind is 1, and thousands or high bits say that a height or a measure follows.
    if len(value) in (21, 29, 37) and value[0] < 2:
        kind, x, y = struct.unpack_from("<Idd" if value[0] else ">Idd", value, 1)
        if (kind & 0x3FFF_FFFF) % 1000 == 1:
            return f"POINT ({x} {y})"
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.hex()
