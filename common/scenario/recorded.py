"""The `recorded` section: targets replayed from a trajectory file."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, WithJsonSchema, field_validator, model_validator

from radarnet.common.scenario.values import Distance, Latitude, Longitude, Seconds, Section, Speed

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)


def parse_zone(name: str) -> tzinfo:
    """A zone from `UTC`, an offset such as `+10:30`, or a name such as `Europe/Oslo`."""
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    try:
        if match := _OFFSET.fullmatch(name):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        if name != "localtime":  # which some systems link to the machine's own zone
            return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        pass
    raise ValueError(f"unknown time zone {name!r}; write one like Europe/Oslo or +10:30")


def _as_instant(value: Any) -> datetime:
    try:
        if isinstance(value, datetime):
            instant = value
        elif number := re.fullmatch(r"(-?\d+(?:\.\d*)?) ?s?", str(value).strip()):
            instant = EPOCH + timedelta(seconds=float(number[1]))
        else:
            instant = datetime.fromisoformat(re.sub(r" ?UTC$", "Z", str(value).strip().upper()))
        return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(
            f"expected a time such as 2021-07-12T14:00:00Z, or seconds, got {value!r}"
        ) from None


Instant = Annotated[
    datetime, BeforeValidator(_as_instant), WithJsonSchema({"type": ["string", "number"]})
]
Column = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
    WithJsonSchema({"type": ["string", "integer"]}),
]


class Columns(Section):
    """Which columns to read, by name or by number from 1. Any left out is found from the file."""

    id: Column | None = None
    """`none` reads all rows as one target."""
    time: Column | None = None
    date: Column | None = None
    """For files whose time column holds only the time of day."""
    lat: Column | None = None
    lon: Column | None = None
    position: Column | None = None
    """Latitude and longitude in one field."""
    x: Column | None = None
    y: Column | None = None

    @model_validator(mode="after")
    def _one_kind_of_position(self) -> Self:
        if sum(map(bool, (self.lat or self.lon, self.position, self.x or self.y))) > 1:
            raise ValueError("give lat and lon, or position, or x and y, but only one of these")
        return self


class Recorded(Section):
    """Targets replayed from a trajectory file."""

    file: str
    """The trajectory file, relative to the scenario."""
    columns: Columns = Columns()
    source: Column | None = None
    """The sheet of a workbook, or the SAC/SIC of an ASTERIX sender, such as 20/129."""
    origin: tuple[Latitude, Longitude] | None = None
    """Centre of the map. Default: the middle of the radars' locations, else of the fixes."""
    radius: Distance | None = None
    """Targets exist only within this distance of the origin."""
    start: Instant | None = None
    """The time of scan 0, in UTC unless it says otherwise, or seconds. Default: the first fix."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read 01/02/2024. Needed only if no date in the file settles it."""
    time_zone: str | None = None
    """The zone of times that name none, such as Europe/Oslo or +10:30. Default: UTC."""
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "days"] | None = None
    """The unit of times that are plain numbers; `days` are spreadsheet dates."""
    time_format: str | None = None
    """How times are written, in the codes of Python's strptime, such as %y%m%d%H%M%S."""
    decimal: Literal["point", "comma"] | None = None
    """How to read 1,234. Needed only if no number in the file settles it."""
    encoding: str | None = None
    """The file's code page, such as cp1251. Default: Unicode, else Windows-1252."""
    max_gap: Seconds | None = None
    """A longer silence ends a track. Default: from the file's usual interval."""
    max_speed: Speed | None = None
    """A faster step is an impossible jump. Default: from the target's speed around that step."""

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            parse_zone(name)
        return name

    @field_validator("time_format")
    @classmethod
    def _usable_format(cls, codes: str | None) -> str | None:
        try:
            if codes is None or ("%" in codes and datetime.strptime(f"{EPOCH:{codes}}", codes)):
                return codes
        except (ValueError, re.error):
            pass
        raise ValueError(f"unknown time format {codes!r}; write one like %Y%m%d%H%M%S")

    @model_validator(mode="after")
    def _one_kind_of_time(self) -> Self:
        if self.time_unit and self.time_format:
            raise ValueError("give time_unit or time_format, but only one of these")
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(name)
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {name!r}; write one like cp1251") from None
        return name


def setting(key: str) -> str:
    """How an error names a setting: as the option of `tracks` and `init`, and as the key."""
    section = "recorded.columns" if key in Columns.model_fields else "recorded"
    return f"--{key.replace('_', '-')} (in a scenario, {section}.{key})"
