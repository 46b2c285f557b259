"""The kinds of value in a scenario: ids, counts, and numbers with optional units."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    model_validator,
)
from pydantic_core import CoreSchema

from radarnet.common.errors import suggest

MAX_RADARS = 2_000
MAX_TARGETS = 20_000
MAX_BEAMS = 64
MAX_SCAN = 1_000_000_000
MAX_ID_LENGTH = 128

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")
_DEGREE = math.pi / 180


class Problem(ValueError):
    """Raised by a validator to blame a value further in: `at` is the path from here to it."""

    def __init__(self, message: str, *at: str | int) -> None:
        super().__init__(message)
        self.at = at


def require_known(what: str, names: Iterable[str], known: Collection[str], *at: str | int) -> None:
    for name in names:
        if name not in known:
            raise Problem(f"unknown {what} {name!r}{suggest(name, known)}", *at)


class Section(BaseModel):
    """A part of a scenario: read-only, with unknown keys and non-finite numbers refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, value: Any) -> Any:
        if isinstance(value, dict) and cls.model_config["extra"] == "forbid":
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in value:
                if key not in keys:
                    raise Problem(f"unknown key {key!r}{suggest(str(key), keys)}", str(key))
        return value


class AlsoInSchema:
    """Tells editors of another JSON type that a value may be written as."""

    def __init__(self, json_type: str) -> None:
        self._json_type = json_type

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {"anyOf": [handler(schema), {"type": self._json_type}]}


class Units:
    """The units that one kind of value may be written in. Called on a value, it gives SI."""

    def __init__(self, factors: dict[str, float]) -> None:
        self._factors = factors

    @property
    def plain(self) -> str:
        """The unit of a number that is written with none."""
        return next((unit for unit, factor in self._factors.items() if factor == 1), "")

    def to_si(self, number: float, unit: str) -> float:
        if unit not in self._factors:
            raise ValueError(f"unit {unit!r} does not fit here{self._hint(unit)}")
        # Rounding to 15 digits makes `1.1 km` the very same float as `1100`.
        return float(f"{number * self._factors[unit]:.15g}")

    def __call__(self, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError(f"expected a number, got {value}")
        if not isinstance(value, str):
            return value
        if (parts := number_and_unit(value)) is None:
            hint = "; write a decimal point and no thousands separator" if "," in value else ""
            raise ValueError(f"expected a number, got {value!r}{hint}")
        number, unit = parts
        return self.to_si(number, unit) if unit else number

    def _hint(self, unit: str) -> str:
        return suggest(unit, self._factors)


class _DataRates(Units):
    def __init__(self) -> None:
        in_bytes = {"B/s": 1, "Bps": 1, "byte/s": 1, "bytes/s": 1}
        in_bits = dict.fromkeys(("bit/s", "bits/s", "b/s", "bps"), 1 / 8)
        prefixes = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
        prefixes |= {"Ki": 2**10, "Mi": 2**20, "Gi": 2**30}
        super().__init__(
            {
                prefix + unit: times * factor
                for prefix, times in prefixes.items()
                for unit, factor in (in_bytes | in_bits).items()
            }
        )

    def _hint(self, unit: str) -> str:
        """Never the nearest spelling, which may be eight times as much."""
        return "; write bits as bit/s, kbit/s or Mbit/s, and bytes as B/s, kB/s or MB/s"


class _CrossSections(Units):
    def to_si(self, number: float, unit: str) -> float:
        if unit == "dBsm":  # capped where the power would overflow, far past the bounds
            return float(f"{10 ** (min(number, 3000) / 10):.15g}")
        return super().to_si(number, unit)

    def _hint(self, unit: str) -> str:
        return "; write m^2 or dBsm"


def number_and_unit(text: str) -> tuple[float, str] | None:
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().replace("−", "-"))
    return (float(match[1]), match[2] or "") if match else None


def _with_units(units: dict[str, float]) -> BeforeValidator:
    return BeforeValidator(Units(units))


def _as_id(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in value):
        raise ValueError(f"{value!r} holds a control character")
    return str(value)


_TEXT = AlsoInSchema("string")
_LENGTH = _with_units({"m": 1, "km": 1e3, "cm": 0.01, "ft": 0.3048, "NM": 1852, "nmi": 1852})
_SPEED = _with_units({"m/s": 1, "km/s": 1e3, "km/h": 1 / 3.6, "kt": 1852 / 3600, "kn": 1852 / 3600})
_ACCELERATION = _with_units({"m/s^2": 1, "m/s²": 1, "m/s2": 1, "g": 9.80665})
_ANGLE = _with_units({"rad": 1, "mrad": 1e-3, "deg": _DEGREE, "°": _DEGREE})
_TURN = _with_units({"rad/s": 1, "mrad/s": 1e-3, "deg/s": _DEGREE, "°/s": _DEGREE})
_TIME = _with_units({"s": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "min": 60, "h": 3600})
_NOISE = _with_units({"m^2/s^3": 1, "m²/s³": 1, "m2/s3": 1, "km^2/s^3": 1e6, "km²/s³": 1e6})
_BYTES = BeforeValidator(_DataRates())
_PERCENT = _with_units({"%": 0.01})
_DEGREES = _with_units({"deg": 1, "°": 1})
_DECIBELS = _with_units({"dB": 1})
_AREA = BeforeValidator(_CrossSections({"m^2": 1, "m²": 1, "m2": 1}))
_PLAIN = _with_units({})

# The bounds are far beyond any real radar. They keep every product in the filter finite.
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8), _LENGTH, _TEXT]
Distance = Annotated[float, Field(gt=0, le=1e8), _LENGTH, _TEXT]
Velocity = Annotated[float, Field(ge=-1e5, le=1e5), _SPEED, _TEXT]
Speed = Annotated[float, Field(gt=0, le=1e5), _SPEED, _TEXT]
Acceleration = Annotated[float, Field(ge=1e-4, le=1e4), _ACCELERATION, _TEXT]
SigmaLength = Annotated[float, Field(ge=1e-3, le=1e6), _LENGTH, _TEXT]
SigmaSpeed = Annotated[float, Field(ge=1e-3, le=1e5), _SPEED, _TEXT]
SigmaAngle = Annotated[float, Field(ge=1e-6, le=1), _ANGLE, _TEXT]
BeamWidth = Annotated[float, Field(ge=1e-4, le=6.2831854), _ANGLE, _TEXT]
SectorWidth = Annotated[float, Field(ge=0.0087, le=6.2831854), _ANGLE, _TEXT]  # from 0.5°
Decibels = Annotated[float, Field(ge=-50, le=200), _DECIBELS, _TEXT]
CrossSection = Annotated[float, Field(ge=1e-6, le=1e8), _AREA, _TEXT]
Rate = Annotated[float, Field(ge=0, le=1e6), _PLAIN, _TEXT]
TurnRate = Annotated[float, Field(ge=-10, le=10), _TURN, _TEXT]
Seconds = Annotated[float, Field(ge=0, le=1e6), _TIME, _TEXT]
Period = Annotated[float, Field(ge=1e-4, le=3600), _TIME, _TEXT]
ProcessNoise = Annotated[float, Field(ge=0, le=1e8), _NOISE, _TEXT]
ByteRate = Annotated[float, Field(ge=1e-3), _BYTES, _TEXT]
Probability = Annotated[float, Field(ge=0, le=1), _PERCENT, _TEXT]
Chance = Annotated[float, Field(gt=0, le=1), _PERCENT, _TEXT]
Weight = Annotated[float, Field(ge=0, le=1e9), _PERCENT, _TEXT]
Factor = Annotated[float, Field(ge=1e-3, le=1e6), _PLAIN]
Latitude = Annotated[float, Field(ge=-90, le=90), _DEGREES, _TEXT]
Longitude = Annotated[float, Field(ge=-180, le=180), _DEGREES, _TEXT]

Whole = Annotated[int, _PLAIN]
Scan = Annotated[int, Field(ge=1, le=MAX_SCAN), _PLAIN]
Beams = Annotated[int, Field(ge=1, le=MAX_BEAMS), _PLAIN]
Id = Annotated[
    str,
    Field(min_length=1, max_length=MAX_ID_LENGTH),
    BeforeValidator(_as_id),
    AlsoInSchema("number"),
]
