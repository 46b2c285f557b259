"""Picks a few fields out of ASTERIX records, by the specifications in libasterix.

libasterix's own parser builds an object for every bit field, at 1.6 ms a record. This takes from
its classes how long each item is and where each field lies, and steps over all the rest.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from radarnet.common.extras import require

HEADER = 3
"""Bytes before a block's records: the category, and the length of the whole block."""

_Skip = Callable[[bytes, int], int]
"""From where an item begins to where it ends."""


class _Field(NamedTuple):
    slot: int
    shift: int
    bits: int
    signed: bool
    scale: float


class Picker:
    def __init__(self, edition: str, wanted: Sequence[str], expansion: str | None = None) -> None:
        """`wanted` are items such as `140`, or paths into them such as `040/RHO` and `380/ADR`.

        `expansion` is the edition of the reserved expansion field, for paths such as `RE/ERR`.
        """
        specs = require("asterix.generated", "formats")
        record = getattr(specs, edition).cv_record
        items = [getattr(item, "cv_non_spare", None) for item in record.cv_items_list]
        self._values = [math.nan] * len(wanted)
        self._base = require("asterix.base", "formats")
        self._expansion = getattr(specs, expansion).cv_expansion if expansion else None
        self._record = self._compound(items, dict(zip(wanted, range(len(wanted)), strict=True)))

    def record(self, block: bytes, at: int) -> tuple[list[float], int]:
        """The wanted values, in the specification's units or NaN, and where the record ends.

        Raises ValueError if it is damaged.
        """
        self._values = [math.nan] * len(self._values)
        with suppress(IndexError):
            if (end := self._record(block, at)) <= len(block):
                return self._values, end
        raise ValueError("a record runs past its block")

    def _compound(self, items: list[Any], wanted: dict[str, int], flag_bytes: int = 0) -> _Skip:
        """Flags that say which items follow, and then those items.

        Unless there are just so many `flag_bytes`, each one's last bit says if another follows.
        """
        width = 8 if flag_bytes else 7
        skips = [item and self._item(item, _below(wanted, item.cv_name)) for item in items]

        @lru_cache(maxsize=1024)
        def plan(flags: bytes) -> tuple[list[tuple[int, _Skip]], int]:
            """Each item that needs a look, with the bytes to pass before it; and those after."""
            steps, passed = [], 0
            for n in range(width * len(flags)):
                if not flags[n // width] & 128 >> n % width:
                    continue
                if n >= len(skips) or (step := skips[n]) is None:
                    raise ValueError("a record has an item that its category lacks")
                if isinstance(step, int):
                    passed += step
                else:
                    steps.append((passed, step))
                    passed = 0
            return steps, passed

        def skip(data: bytes, at: int) -> int:
            start, at = at, at + flag_bytes if flag_bytes else _extents(data, at, 1)
            steps, rest = plan(data[start:at])
            for passed, step in steps:
                at = step(data, at + passed)
            return at + rest

        return skip

    def _item(self, item: Any, wanted: dict[str, int]) -> _Skip | int:
        """Just its size, if that is fixed and nothing in it is wanted."""
        base, shape = self._base, _shape(item)
        if issubclass(shape, base.Compound):
            return self._compound(shape.cv_items_list, wanted)
        if issubclass(shape, base.Explicit):
            return self._explicit(wanted)
        if issubclass(shape, base.Extended):
            return self._extended(shape.cv_items_list, wanted)
        if issubclass(shape, base.Repetitive):
            size = (int(shape.cv_variation.cv_bit_size) + 7) // 8
            if shape.cv_rep_bytes is None:
                return lambda data, at: _extents(data, at, size)
            return lambda data, at: at + 1 + data[at] * size
        size = int(shape.cv_bit_size) // 8
        if "" in wanted:
            return self._pick(size, [self._field(shape, wanted[""], 0)])
        return self._pick(size, self._fields(shape.cv_items_list, wanted)) if wanted else size

    def _explicit(self, wanted: dict[str, int]) -> _Skip:
        """A length, and then that many bytes less one."""
        inner = None
        if wanted and (expansion := self._expansion):
            inner = self._compound(expansion.cv_items_list, wanted, expansion.cv_type[1])

        def skip(data: bytes, at: int) -> int:
            end = at + (data[at] or len(data))
            if inner:
                with suppress(IndexError, ValueError):  # makers put their own things there too
                    inner(data[at + 1 : end], 0)
            return end

        return skip

    def _extended(self, groups: list[list[Any]], wanted: dict[str, int]) -> _Skip:
        """Groups of fields, each of whose last bit says whether another follows."""
        sizes = [sum(part[1] if part else 1 for part in parts) // 8 for parts in groups]
        fields = [self._fields(parts, wanted) for parts in groups]
        picks = list(map(self._pick, sizes, fields))
        last_is_closed = groups[-1][-1] is not None

        def skip(data: bytes, at: int) -> int:
            for pick in picks:
                if not data[(at := pick(data, at)) - 1] & 1:
                    return at
            return at if last_is_closed else _extents(data, at, 1)  # as a later edition adds them

        return skip

    def _pick(self, size: int, fields: list[_Field]) -> _Skip:
        def pick(data: bytes, at: int) -> int:
            if at + size > len(data):
                raise IndexError
            whole = int.from_bytes(data[at : at + size])
            for slot, shift, bits, signed, scale in fields:
                value = whole >> shift & (1 << bits) - 1
                self._values[slot] = scale * (value - (signed and value >> bits - 1 << bits))
            return at + size

        return pick

    def _fields(self, parts: list[Any], wanted: dict[str, int]) -> list[_Field]:
        fields, shift = [], 0
        for part, bits in (each or (None, 1) for each in reversed(parts)):
            if (item := getattr(part, "cv_non_spare", None)) and item.cv_name in wanted:
                fields.append(self._field(_shape(item), wanted[item.cv_name], shift))
            shift += bits
        return fields

    def _field(self, shape: Any, slot: int, shift: int) -> _Field:
        content = shape.cv_rule.cv_content
        signed = getattr(content, "cv_signedness", None) is self._base.Signed
        return _Field(slot, shift, shape.cv_bit_size, signed, getattr(content, "cv_lsb", 1))


def _shape(item: Any) -> Any:
    return getattr(item.cv_rule, "cv_variation", None) or item.cv_rule.cv_default_variation


def _below(wanted: dict[str, int], name: str) -> dict[str, int]:
    parts = ((path.partition("/"), slot) for path, slot in wanted.items())
    return {rest: slot for (first, _, rest), slot in parts if first == name}


def _extents(data: bytes, at: int, size: int) -> int:
    """Parts of one size, each of whose last bit says whether another follows."""
    while data[(at := at + size) - 1] & 1:
        pass
    return at
