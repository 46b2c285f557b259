"""YAML (and JSON) read as written: every value stays text, and its line is remembered.

YAML's own typing would turn `007` into 7, `no` into false and leave `1e-3` a string. Here the
model decides what each value is.
"""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.text import detect_encoding

MAX_FILE_BYTES = 8_000_000
MAX_DEPTH = 20
MAX_ALIASES = 10_000
MAX_VALUES = 1_000_000  # with aliases expanded

Place = tuple[str | int, ...]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TWO_HALVES = re.compile(r"(?<!\\)\\u(?i:d[89ab][0-9a-f]{2})\\u(?i:d[c-f][0-9a-f]{2})")
_NULLS = ("", "~", "null", "Null", "NULL")
_KEYS_OF_NAMES = ("id", "name", "from", "to", "radar")

log = logging.getLogger(__name__)


class Unquoted(str):
    """A value written without quotes, which may therefore be meant as a number or a flag."""

    def typed(self) -> str | int | float | bool:
        for kind in (int, float):
            with suppress(ValueError):
                return kind(self)
        return {"true": True, "false": False}.get(self.lower(), str(self))


def read_yaml(path: Path) -> tuple[Any, dict[Place, int]]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise TooLargeError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    encoding = detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not {encoding} text; save it as UTF-8") from None
    if encoding == "cp1252":  # a guess: no file says which code page it is in
        sample = next(line.strip() for line in text.split("\n") if not line.isascii())
        log.warning(
            "%s is not UTF-8, so it was read as Windows-1252. If %r looks wrong, save it as UTF-8",
            path,
            sample[:60],
        )
    return parse_yaml(text.removesuffix("\x1a"), str(path))  # the end mark of DOS editors


def parse_yaml(text: str, source: str) -> tuple[Any, dict[Place, int]]:
    """The document as dicts, lists and strings, and the line of each place in it."""
    if text.lstrip().startswith("{"):
        # JSON is YAML, but for indenting with tabs and escaping a character in two halves.
        text = _TWO_HALVES.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))
    try:
        builder = _Builder(yaml.parse(text, _LOADER), source)
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        cause = " ".join(filter(None, [error.context, error.problem]))
        if "\xa0" in "".join(text.splitlines()[max(0, line - 1) : line + 1]):
            cause += " (there is a non-breaking space here, as pasted from a web page)"
        elif "\t" in "".join(text.splitlines()[line : line + 1]):
            cause += " (indent with spaces, not tabs)"
        raise InputError(f"{source}, line {line + 1}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{source}: not a YAML text: {str(error).splitlines()[0]}") from None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    """Builds from parser events, so that limits bite before anything large or deep exists."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.lines: dict[Place, int] = {}
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int]] = {}  # the value and its size
        self._aliases = 0
        self._size = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if value and documents:
                    raise InputError(f"{self._at(event)}: a second document begins; keep one")
                documents += [value] if value else []
        return documents[0] if documents else None

    def _at(self, event: Any) -> str:
        return f"{self._source}, line {_line(event)}"

    def _value(self, event: Any, place: Place) -> Any:
        self.lines.setdefault(place, _line(event))
        size_before = self._size
        self._size += 1
        if len(place) > MAX_DEPTH:
            raise TooLargeError(f"{self._at(event)}: nested more than {MAX_DEPTH} deep")
        if isinstance(event, yaml.AliasEvent):
            value = self._alias(event)
        elif isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else Unquoted(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*place, len(value))))
        else:
            value = self._mapping(place)
        if self._size > MAX_VALUES:
            raise TooLargeError(
                f"{self._at(event)}: more than {MAX_VALUES:,} values, with aliases expanded"
            )
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._size - size_before
        return value

    def _alias(self, event: Any) -> Any:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            raise TooLargeError(f"{self._at(event)}: more than {MAX_ALIASES:,} aliases")
        if event.anchor not in self._anchors:
            raise InputError(f"{self._at(event)}: alias *{event.anchor} has no anchor before it")
        value, size = self._anchors[event.anchor]
        self._size += size
        return value

    def _mapping(self, place: Place) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{self._at(event)}: a key must be plain text")
            key = event.value
            if key in own:
                first = self.lines[*place, key]
                raise InputError(f"{self._at(event)}: duplicate key {key!r}, first on line {first}")
            self.lines[*place, key] = _line(event)
            value = self._value(next(self._events), (*place, key))
            if key == "<<":
                for part in value if isinstance(value, list) else [value]:
                    if not isinstance(part, dict):
                        raise InputError(f"{self._at(event)}: << merges only mappings")
                    merged = part | merged
            elif isinstance(value, Unquoted) and value in _NULLS:
                own[key] = value if value and key in _KEYS_OF_NAMES else None
            else:
                own[key] = value
        return merged | own
