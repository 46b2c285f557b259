"""Parquet files, by pyarrow."""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any

from radarnet.common.errors import InputError
from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_size

_BATCH = 10_000


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    arrow, parquet = require("pyarrow", "formats"), require("pyarrow.parquet", "formats")
    header: list[str] = []

    def rows() -> Iterator[Row]:
        try:
            file = parquet.ParquetFile(source.whole())
            about, done = file.metadata, 0
            sizes = (about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            check_size(sum(sizes), about.num_rows)
            # A value that repeats is stored once, so only decoded rows show the whole size.
            for few in islice(file.iter_batches(16, use_threads=False), 1):
                check_size(few.nbytes / len(few) * about.num_rows, 0)
            for batch in file.iter_batches(_BATCH, use_threads=False):
                flat = arrow.Table.from_batches([batch]).flatten().flatten()
                header[:] = [
                    f"{field.name} ({field.type.unit})"
                    if arrow.types.is_duration(field.type)
                    else field.name
                    for field in flat.schema
                ]
                columns = [_texts(arrow, column) for column in flat.columns]
                yield from enumerate(map(list, zip(*columns, strict=True)), done + 1)
                source.progress(done := done + len(batch), about.num_rows)
        except (arrow.ArrowException, OSError) as error:
            raise InputError(f"is a Parquet file that is damaged or cut short ({error})") from None

    return make_table(header, rows(), "is a Parquet file with no rows")


def _texts(arrow: Any, column: Any) -> list[str]:
    kind, types, zone = column.type, arrow.types, ""
    if types.is_nested(kind):
        return [""] * len(column)
    if types.is_binary(kind) or types.is_large_binary(kind) or types.is_fixed_size_binary(kind):
        return [_from_bytes(value or b"") for value in column.to_pylist()]
    if types.is_timestamp(kind) and kind.tz:
        column, zone = column.cast(arrow.timestamp(kind.unit)), "Z"  # it is stored as UTC
    elif types.is_duration(kind):
        column = column.cast(arrow.int64())
    elif types.is_float32(kind):
        column = column.cast(arrow.float64())  # its shortest digits may be half a metre off
    try:
        return [text + zone if text else "" for text in column.cast(arrow.string()).to_pylist()]
    except arrow.ArrowNotImplementedError:
        return [str(value or "") for value in column.to_pylist()]


def _from_bytes(value: bytes) -> str:
    """GeoParquet's points are well-known binary; older programs store text as bytes."""
    if len(value) >= 21 and value[:5] in (b"\1\1\0\0\0", b"\1\xe9\3\0\0", b"\1\1\0\0\x80"):
        return "POINT ({} {})".format(*struct.unpack_from("<dd", value, 5))
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.hex()
