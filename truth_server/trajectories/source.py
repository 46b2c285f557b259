"""A file on disk, packed or not and in any encoding, as bytes or text within stated limits."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from stat import S_ISREG
from typing import IO, cast

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.recorded import setting
from radarnet.common.text import detect_encoding

MAX_BYTES = 4_000_000_000  # on disk, and again unpacked
MAX_WHOLE = 250_000_000  # of a document that its library must hold in memory at once
MAX_VALUES = 20_000_000  # likewise; each takes some 70 bytes, however short it is written
MAX_LINES = 25_000_000
MAX_LINE_LENGTH = 100_000

Progress = Callable[[int, int], None]

_BLOCK = 1 << 18
_LARGEST_READ = 1 << 24  # a damaged length may ask for any amount
_TABLES = (".csv", ".tsv")
_DATA = (".kml", ".gpx", "json", ".jsonl", ".parquet", ".xlsx", ".nm4", ".ast", ".pcap", ".pcapng")
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=.([\w.-]+)")
# Python holds a byte that is not UTF-8 as a lone surrogate; this maps each to Windows-1252.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(0x100 + byte)  # all distinct
    for byte in range(128, 256)
}


class Source:
    """Read it through once, by one of `read`, `whole`, `text` and `lines`."""

    def __init__(
        self, raw: IO[bytes], stream: IO[bytes], encoding: str | None, progress: Progress | None
    ) -> None:
        self._raw, self._stream = raw, stream
        self._size = os.fstat(raw.fileno()).st_size
        self.progress: Progress = progress or (lambda done, total: None)
        self.guessed_code_page = False
        self.records = 0
        """Counted by a format that has no lines, so that their limit holds for it too."""
        self.head = stream.read(_BLOCK)
        self._encoding = encoding or _find_encoding(self.head)
        self._done = self._reported = self._lines = 0
        check_size(self._size, 0)
        stream.seek(0)

    def opening(self) -> str:
        """The first text, to tell the format by."""
        return self.head.decode(self._encoding or "utf-8", "ignore").lstrip("\ufeff \t\r\n")

    def read(self, size: int) -> bytes:
        data = self._stream.read(min(size, _LARGEST_READ))
        self._done += len(data)
        if self._done >= self._reported + _BLOCK or len(data) < size:
            self._reported, at = self._done, min(self._raw.tell(), self._size)
            # Refuse now what is plainly heading past a limit, not minutes from now.
            ahead = max(self._size / max(at, 1) / 1.5, 1) if self._done > 16 * _BLOCK else 1
            check_size(self._done * ahead, max(self._lines, self.records) * ahead)
            self.progress(self._size if len(data) < size else at, self._size)
        return data

    def whole(self) -> IO[bytes]:
        """For a library that reads here and there. Only a packed file is copied to memory."""
        return _seekable(self._stream, self._raw)

    def text(self) -> Iterator[str]:
        """In blocks of any length."""
        # Byte by byte, because the first letter that is not UTF-8 may come a million rows in.
        errors = "strict" if self._encoding else "surrogateescape"
        decoder = codecs.getincrementaldecoder(self._encoding or "utf-8")(errors)
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        for data in chain(iter(lambda: self.read(_BLOCK), b""), [b""]):
            block = newlines.decode(data, final=not data)
            self._lines += block.count("\n")
            if not block.isascii():
                block = block.replace("\ufeff", "")
                if _STRAY_BYTE.search(block):
                    block, self.guessed_code_page = block.translate(_AS_CP1252), True
            yield block

    def lines(self) -> Iterator[str]:
        rest = ""
        for block in self.text():
            lines = (rest + block).split("\n")
            if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
                number = self._lines - len(lines) + 2 + lines.index(longest)
                raise TooLargeError(
                    f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                    "expected a table with one fix a line"
                )
            rest = lines.pop()
            yield from (line.replace("\0", "") for line in lines) if "\0" in block else lines
        if rest := rest.strip("\0\x1a"):
            yield rest


@contextmanager
def open_source(
    path: Path, encoding: str | None = None, progress: Progress | None = None
) -> Iterator[Source]:
    """Whatever goes wrong while it is open becomes an InputError that begins with its path."""
    try:
        if not S_ISREG(path.stat().st_mode):
            raise InputError(f"is {'a folder' if path.is_dir() else 'a stream'}, not a file")
        with ExitStack() as stack:
            raw = stack.enter_context(path.open("rb"))
            # Twice, for an archive that was packed again.
            yield Source(raw, _unpack(_unpack(raw, raw, stack), raw, stack), encoding, progress)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except UnicodeError as error:
        raise InputError(
            f"{path}: cannot be read as {getattr(error, 'encoding', encoding)}; "
            f"name its encoding with {setting('encoding')}"
        ) from None
    except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile) as e:
        raise InputError(f"{path}: the archive is damaged or cut short ({e})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def _find_encoding(head: bytes) -> str | None:
    """None for UTF-8, in which stray bytes are taken for Windows-1252."""
    found = detect_encoding(head[:4096])
    if declared := _DECLARED.match(head):
        with suppress(LookupError, ValueError):
            # Programs declare UTF-16 and then save as UTF-8, but no code page by mistake.
            if "a".encode(name := declared[1].decode()) == b"a":
                found = codecs.lookup(name).name
    return None if found in ("utf-8", "utf-8-sig", "cp1252", "ascii") else found


def check_whole(size: int, values: int = 0) -> None:
    if size > MAX_WHOLE or values > MAX_VALUES:
        raise TooLargeError(
            f"is too large to read in one piece, for which the limit is {MAX_WHOLE / 1e6:g} MB "
            f"unpacked and {MAX_VALUES:,} values; cut it down, or save it as CSV"
        )


def _seekable(stream: IO[bytes], raw: IO[bytes]) -> IO[bytes]:
    if stream is raw:
        return raw
    check_whole(len(data := stream.read(MAX_WHOLE + 1)))
    return io.BytesIO(data)


def check_size(size: float, lines: float) -> None:
    advice = "cut it down to the hours or the area that you need"
    if size > MAX_BYTES:
        raise TooLargeError(
            f"holds {size / 1e9:.1f} GB or more, and the limit is {MAX_BYTES / 1e9:g} GB; {advice}"
        )
    if lines > MAX_LINES:
        raise TooLargeError(
            f"holds {lines:,.0f} lines or records or more, and the limit is {MAX_LINES:,}; {advice}"
        )


def _unpack(stream: IO[bytes], raw: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """Goes by the first bytes: browsers unpack downloads and leave their names as they were."""
    mark = stream.read(10)
    stream.seek(0)
    if mark.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb"))
    if mark.startswith(b"BZh") and mark.endswith(b"1AY&SY"):
        return bz2.BZ2File(stream)
    if mark.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream)
    if not mark.startswith(b"PK\x03\x04"):
        return stream
    try:
        return _unzip(_seekable(stream, raw), stack)
    except RuntimeError as error:  # a password, or a version or a method that Python lacks
        raise InputError(f"cannot be unpacked: {error}") from None


def _unzip(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """The one file of data in an archive, or the archive itself if it is a workbook."""
    archive = stack.enter_context(zipfile.ZipFile(stream))
    names = [name for name in archive.namelist() if not re.search("^__MACOSX|/$", name)]
    if _WORKBOOK_PARTS & set(names):
        check_whole(sum(part.file_size for part in archive.infolist()))
        stream.seek(0)
        return stream
    kinds = ([name for name in names if name.lower().endswith(ends)] for ends in (_TABLES, _DATA))
    files = next(filter(None, kinds), names)
    if len(files) != 1:
        raise InputError(f"is a zip archive of {len(files)} files; unpack it and name one")
    check_size(archive.getinfo(files[0]).file_size, 0)
    return stack.enter_context(archive.open(files[0]))
