"""Picks a few fields out of ASTERIX records, by the specifications in libasterix.

libasterix's own parser builds an object for every bit field, at 1.6 ms a record. This takes from
its classes how long each item is and where each field lies, and steps over all the rest.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from radarnet.common.extras import require

_Skip = Callable[[bytes, int], int]
"""From where an item begins to where it ends."""


class _Field(NamedTuple):
    slot: int
    shift: int
    bits: int
    signed: bool
    scale: float


class Picker:
    def __init__(self, edition: str, wanted: Sequence[str]) -> None:
        """`wanted` are items such as `140`, or paths into them such as `040/RHO` and `380/ADR`."""
        record = getattr(require("asterix.generated", "formats"), edition).cv_record
        items = [getattr(item, "cv_non_spare", None) for item in record.cv_items_list]
        self._values = [math.nan] * len(wanted)
        self._base = require("asterix.base", "formats")
        self._record = self._compound(items, dict(zip(wanted, range(len(wanted)), strict=True)))

    def records(self, block: bytes) -> Iterator[list[float]]:
        """The wanted values, in the specification's units or NaN. Raises ValueError if damaged."""
        at = 3
        while at < len(block):
            self._values = [math.nan] * len(self._values)
            try:
                start, at = at, self._record(block, at)
            except IndexError:
                raise ValueError("a record runs past its block") from None
            if at > len(block):
                raise ValueError("a record runs past its block")
            if block[start]:  # else it is padding
                yield self._values

    def _compound(self, items: list[Any], wanted: dict[str, int]) -> _Skip:
        """Flags that say which items follow, and then those items."""
        skips = [item and self._item(item, _below(wanted, item.cv_name)) for item in items]

        @lru_cache(maxsize=1024)
        def plan(flags: bytes) -> tuple[list[tuple[int, _Skip]], int]:
            """Each item that needs a look, with the bytes to pass before it; and those after."""
            steps, passed = [], 0
            for n in range(7 * len(flags)):
                if not flags[n // 7] & 128 >> n % 7:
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
            steps, rest = plan(data[at : (at := _extents(data, at, 1))])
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
            return lambda data, at: at + (data[at] or len(data))
        if issubclass(shape, base.Extended):
            bits = [sum(part[1] if part else 1 for part in parts) for parts in shape.cv_items_list]
            last_is_closed = shape.cv_items_list[-1][-1] is not None
            return _extended([count // 8 for count in bits], last_is_closed)
        if issubclass(shape, base.Repetitive):
            size = (int(shape.cv_variation.cv_bit_size) + 7) // 8
            if shape.cv_rep_bytes is None:
                return lambda data, at: _extents(data, at, size)
            return lambda data, at: at + 1 + data[at] * size
        size = int(shape.cv_bit_size) // 8
        fields = [self._field(shape, path, slot) for path, slot in wanted.items()]

        def pick(data: bytes, at: int) -> int:
            whole = int.from_bytes(data[at : at + size])
            for slot, shift, bits, signed, scale in fields:
                value = whole >> shift & (1 << bits) - 1
                self._values[slot] = scale * (value - (signed and value >> bits - 1 << bits))
            return at + size

        return pick if fields else size

    def _field(self, shape: Any, name: str, slot: int) -> _Field:
        shift = 0
        for part, bits in reversed(shape.cv_items_list) if name else ():
            if hasattr(part, "cv_non_spare") and part.cv_non_spare.cv_name == name:
                shape = _shape(part.cv_non_spare)
                break
            shift += bits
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


def _extended(sizes: list[int], last_is_closed: bool) -> _Skip:
    def skip(data: bytes, at: int) -> int:
        for size in sizes:
            if not data[(at := at + size) - 1] & 1:
                return at
        return at if last_is_closed else _extents(data, at, 1)  # as a later edition adds them

    return skip
