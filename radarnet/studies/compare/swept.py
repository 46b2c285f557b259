"""A swept key as a figure shows it: its name in words, and its values as numbers in one unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, BeforeValidator

from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import Units, number_and_unit
from radarnet.studies.output.tables import value_text

_LISTS = ("faults", "radars", "targets")
_WORDS = {"snr_db": "SNR", "rcs": "RCS", "arrivals_per_s": "arrivals per second"}
_HEAD_KEYS = ("kind", "name")
_ONLY_UNITS = ("seconds", "bytes_per_second")


class Swept(NamedTuple):
    key: str
    name: str
    unit: str
    values: list[Any]  # as they were given
    numbers: list[float]  # of each value, in `unit`; empty unless all are numbers

    @property
    def label(self) -> str:
        return self.name[:1].upper() + self.name[1:] + (f" ({self.unit})" if self.unit else "")

    def number(self, point: Mapping[str, Any]) -> float:
        return self.numbers[self.values.index(point[self.key])]

    def value(self, point: Mapping[str, Any]) -> str:
        if not self.numbers:
            return _in_words(point[self.key])
        space = "" if self.unit in ("", "%", "°") else " "
        return f"{self.number(point):,.10g}{space}{self.unit}"

    def setting(self, point: Mapping[str, Any]) -> str:
        return f"{self.name} = {self.value(point)}"


def swept_keys(points: Sequence[Mapping[str, Any]]) -> list[Swept]:
    names = {key: _name(key) for key in points[0]}
    if len(set(names.values())) < len(names):
        names = {key: key for key in names}
    found = []
    for key, name in names.items():
        values: list[Any] = []
        for point in points:
            if point[key] not in values:
                values.append(point[key])
        unit, numbers = _in_one_unit(key, values)
        if len(set(numbers)) < len(numbers):  # such as `1 s` and `1000 ms`
            unit, numbers = "", []
        unit = unit.replace("^2", "²").replace("^3", "³")
        found.append(Swept(key, name, unit, values, numbers))
    return found


def _parts(key: str) -> list[str]:
    return re.findall(r"[^.\[\]]+", key)


def _name(key: str) -> str:
    """`faults.bandwidth.bytes_per_second` is "bandwidth", and `radars.*.beams` is "beams"."""
    parts = _parts(key)
    if len(parts) > 2 and parts[0] in _LISTS and not parts[1].isdecimal():
        parts = [part for part in parts[1:] if part not in ("*", *_ONLY_UNITS)] or parts
    elif len(parts) > 1 and parts[0] == "sensing":
        parts = parts[1:]
    return " ".join(_WORDS.get(part) or part.replace("_", " ") for part in parts)


def _in_words(value: Any) -> str:
    """Without JSON's quotes and braces."""
    if isinstance(value, dict) and value:
        head = [str(value[key]) for key in _HEAD_KEYS if key in value]
        rest = ", ".join(f"{k}: {_in_words(v)}" for k, v in value.items() if k not in _HEAD_KEYS)
        if not head:
            return rest
        return " ".join([*head, f"({rest})"] if rest else head)
    if isinstance(value, list) and value:
        listed = ", ".join(map(_in_words, value))
        return listed if isinstance(value[0], dict) else f"[{listed}]"
    return "none" if value in (None, [], {}) else value_text(value)


def _in_one_unit(key: str, values: Sequence[Any]) -> tuple[str, list[float]]:
    """Of the units that were used, the one in which the numbers are shortest."""
    written = [parts for value in values if (parts := number_and_unit(value_text(value)))]
    if len(written) < len(values):
        return "", []
    kinds = set(_units_at(Scenario, _parts(key)))
    units = kinds.pop() if len(kinds) == 1 else Units({})
    used = list(dict.fromkeys(unit or units.plain for number, unit in written if number or unit))
    if len(used) <= 1 and "dBsm" not in used:
        return used[0] if used else units.plain, [number for number, _ in written]
    try:
        si = [units.to_si(number, unit) if unit else number for number, unit in written]
    except ValueError:  # such as the options of a user's selector, which may be any text
        return "", []
    if used == ["dBsm"]:
        return "dBsm", [number for number, _ in written]
    # Decibels are no multiple of another unit.
    sizes = {unit: units.to_si(1, unit) if unit else 1 for unit in used if unit != "dBsm"}
    options = [(unit, [float(f"{x / size:.6g}") for x in si]) for unit, size in sizes.items()]
    return min(options, key=lambda option: sum(map(_length, option[1])))


def _length(number: float) -> int:
    """A fraction counts for more, so that 75 B/s is not shown as 0.075 kB/s."""
    return len(f"{number:.10g}") + (0 < abs(number) < 1)


def _units_at(kind: Any, parts: Sequence[str]) -> Iterator[Units]:
    """The units of every field of the scenario's model that the key's parts can lead to."""
    origin = get_origin(kind)
    if isinstance(kind, BeforeValidator) and isinstance(kind.func, Units):
        if not parts:
            yield kind.func
    elif isinstance(kind, type) and origin is None and issubclass(kind, BaseModel):
        if parts and (field := kind.model_fields.get(parts[0])):
            for each in (field.annotation, *field.metadata):
                yield from _units_at(each, parts[1:])
    elif parts or origin not in (tuple, list, dict):
        for each in get_args(kind):
            yield from _units_at(each, parts[1:] if origin in (tuple, list, dict) else parts)
