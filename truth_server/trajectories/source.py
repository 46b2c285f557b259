"""A file on disk, packed or not and in any encoding, as lines of text within stated limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Generator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, cast

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.recorded import setting
from radarnet.common.text import detect_encoding

MAX_BYTES = 4_000_000_000  # on disk, and again unpacked
MAX_LINES = 25_000_000
MAX_LINE_LENGTH = 100_000

Progress = Callable[[int, int], None]

_BLOCK = 1 << 18
_OTHER_FORMATS = {
    b"PAR1": "a Parquet file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"SQLite format": "an SQLite database",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"%PDF": "a PDF document",
}
# Python holds a byte that is not UTF-8 as a lone surrogate; this maps each to Windows-1252.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(0x100 + byte)  # all distinct
    for byte in range(128, 256)
}


class Source:
    def __init__(self, path: Path, encoding: str | None, progress: Progress | None) -> None:
        self._path = path
        self._encoding = encoding
        self._progress = progress
        self.guessed_code_page = False

    def lines(self) -> Generator[str, None, None]:
        try:
            with ExitStack() as stack:
                raw = stack.enter_context(self._path.open("rb"))
                text = stack.enter_context(self._decode(_unpack(raw, stack)))
                yield from self._split(text, raw)
        except UnicodeError as error:
            raise InputError(
                f"cannot be read as {getattr(error, 'encoding', self._encoding)}; "
                f"name its encoding with {setting('encoding')}"
            ) from None
        except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile) as e:
            raise InputError(f"the archive is damaged or cut short ({e})") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None

    def _decode(self, stream: IO[bytes]) -> io.TextIOWrapper:
        head = stream.read(4096)
        stream.seek(0)
        for mark, name in _OTHER_FORMATS.items():
            if head.startswith(mark):
                raise InputError(f"is {name}; save it as CSV")
        if head[257:262] == b"ustar":
            raise InputError("is a tar archive; unpack it and name the file inside")
        encoding = self._encoding or detect_encoding(head)
        if self._encoding is None and encoding in ("utf-8", "utf-8-sig", "cp1252"):
            # Byte by byte, because the first letter that is not UTF-8 may come a million rows in.
            return io.TextIOWrapper(stream, "utf-8", "surrogateescape")
        return io.TextIOWrapper(stream, encoding)

    def _split(self, text: io.TextIOWrapper, raw: IO[bytes]) -> Generator[str, None, None]:
        size = self._path.stat().st_size
        _check_size(size, 0)
        rest, characters, count = "", 0, 0
        while block := text.read(_BLOCK):
            characters += len(block)
            if not block.isascii():
                block = block.replace("\ufeff", "")
                if _STRAY_BYTE.search(block):
                    block, self.guessed_code_page = block.translate(_AS_CP1252), True
            lines = (rest + block).split("\n")
            if max(map(len, lines)) > MAX_LINE_LENGTH:
                number = count + 1 + [len(line) > MAX_LINE_LENGTH for line in lines].index(True)
                raise TooLargeError(
                    f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                    "expected a table with one fix a line"
                )
            rest = lines.pop()
            count += len(lines)
            _check_size(characters, count)
            if characters > 16 * _BLOCK:
                # Refuse now what is plainly heading past a limit, not minutes from now.
                whole = size / max(raw.tell(), 1) / 1.5
                _check_size(characters * whole, count * whole)
            if self._progress:
                self._progress(min(raw.tell(), size), size)
            yield from (line.replace("\0", "") for line in lines) if "\0" in block else lines
        if rest := rest.strip("\0\x1a"):
            yield rest


def _check_size(size: float, lines: float) -> None:
    advice = "cut it down to the hours or the area that you need"
    if size > MAX_BYTES:
        raise TooLargeError(
            f"holds {size / 1e9:.1f} GB or more, and the limit is {MAX_BYTES / 1e9:g} GB; {advice}"
        )
    if lines > MAX_LINES:
        raise TooLargeError(
            f"holds {lines:,.0f} lines or more, and the limit is {MAX_LINES:,}; {advice}"
        )


def _unpack(raw: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """Goes by the first bytes: browsers unpack downloads and leave their names as they were."""
    mark = raw.read(10)
    raw.seek(0)
    if mark.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=raw))
    if mark.startswith(b"BZh") and mark.endswith(b"1AY&SY"):
        return bz2.BZ2File(raw)
    if mark.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(raw)
    if not mark.startswith(b"PK\x03\x04"):
        return raw
    archive = stack.enter_context(zipfile.ZipFile(raw))
    names = [name for name in archive.namelist() if not re.search("^__MACOSX|/$", name)]
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise InputError("is a spreadsheet workbook; save it as CSV")
    tables = [name for name in names if name.lower().endswith((".csv", ".tsv"))] or names
    if len(tables) != 1:
        raise InputError(f"is a zip archive of {len(tables)} files; unpack it and name one")
    _check_size(archive.getinfo(tables[0]).file_size, 0)
    try:
        return archive.open(tables[0])
    except RuntimeError as error:  # a password, or a compression method that Python lacks
        raise InputError(f"cannot be unpacked: {error}") from None
