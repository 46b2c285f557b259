"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from radarnet.common.errors import InputError

SelectorOption = Annotated[
    str | None,
    typer.Option(
        metavar="S", help="For every radar: a name, 'name(option=value)', or file.py:Class."
    ),
]
SeedOption = Annotated[int | None, typer.Option(metavar="N", help="In place of the scenario's.")]
ScansOption = Annotated[int | None, typer.Option(metavar="N", help="In place of the scenario's.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Replace a scenario value, such as sharing=relay or faults.loss.rate=30%. Repeatable.",
    ),
]
RecordOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Record to a new SQLite file.")
]
RecordLimitOption = Annotated[
    str | None,
    typer.Option(metavar="SIZE", help="Such as 2GB: record in parts, and delete the oldest."),
]
AllowHostOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Answer HTTP for no other host name. Repeatable."),
]
GeojsonOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your own shapes, for every viewer's map.")
]
OverwriteFlag = Annotated[
    bool, typer.Option("--overwrite", help="Let --record replace an earlier recording.")
]
PortOption = Annotated[
    int | None,
    typer.Option(min=0, max=65535, metavar="P", help="Default: 8000, or any that is free."),
]
HostOption = Annotated[str, typer.Option(help="Where the dashboard listens.")]
SecureFlag = Annotated[
    bool, typer.Option("--secure", help="Encrypt and authenticate every socket with CURVE.")
]


def set_values(pairs: list[str] | None) -> dict[str, Any]:
    from radarnet.common.scenario.overrides import parse_value

    values = {}
    for pair in pairs or ():
        key, equals, text = pair.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set: expected KEY=VALUE, got {pair!r}")
        values[key.strip()] = parse_value(text)
    return values
