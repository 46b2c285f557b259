"""`radarnet tracks` and `radarnet init`: from a trajectory file to a scenario."""

import shlex
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from radarnet.cli.output import JsonFlag, print_json, print_table, progress_bar
from radarnet.common.errors import InputError

if TYPE_CHECKING:
    from radarnet.common.scenario.recorded import Recorded
    from radarnet.truth_server.trajectories.fixes import Fixes

_IDS_SHOWN = 12


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the file")


# Each parameter is named as its key under `recorded` or `recorded.columns` in a scenario.
Text = str | None
Source = Annotated[Text, _option("--source", "NAME", "A sheet, or an ASTERIX SAC/SIC.")]
Id = Annotated[Text, _option("--id", "COLUMN", "What tells targets apart, or 'none'.")]
Time = Annotated[Text, _option("--time", "COLUMN", "The time of a fix.")]
Date = Annotated[Text, _option("--date", "COLUMN", "The date, if apart from the time.")]
Lat = Annotated[Text, _option("--lat", "COLUMN", "Latitude.")]
Lon = Annotated[Text, _option("--lon", "COLUMN", "Longitude.")]
Position = Annotated[Text, _option("--position", "COLUMN", "Latitude and longitude in one.")]
X = Annotated[Text, _option("--x", "COLUMN", "Metres east.")]
Y = Annotated[Text, _option("--y", "COLUMN", "Metres north.")]
DateOrder = Annotated[Text, _option("--date-order", "dmy|mdy|ymd", "How to read 01/02/2024.")]
TimeZone = Annotated[Text, _option("--time-zone", "ZONE", "Of times that name none; else UTC.")]
TimeUnit = Annotated[Text, _option("--time-unit", "UNIT", "ns, us, ms, s, min, h or days.")]
TimeFormat = Annotated[Text, _option("--time-format", "CODES", "Such as %y%m%d%H%M%S.")]
Decimal = Annotated[Text, _option("--decimal", "point|comma", "How to read 1,234.")]
Encoding = Annotated[Text, _option("--encoding", "NAME", "The code page, such as cp1251.")]
MaxGap = Annotated[Text, _option("--max-gap", "SECONDS", "A longer silence ends a track.")]
MaxSpeed = Annotated[Text, _option("--max-speed", "M/S", "A faster step is a jump.")]

_FILE_HELP = "A table, or JSON, GPX, KML, Parquet, AIVDM or ASTERIX, packed or not."


def tracks(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE_HELP)],
    as_json: JsonFlag = False,
    source: Source = None,
    id: Id = None,
    time: Time = None,
    date: Date = None,
    lat: Lat = None,
    lon: Lon = None,
    position: Position = None,
    x: X = None,
    y: Y = None,
    date_order: DateOrder = None,
    time_zone: TimeZone = None,
    time_unit: TimeUnit = None,
    time_format: TimeFormat = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    max_gap: MaxGap = None,
    max_speed: MaxSpeed = None,
) -> None:
    """Show how a trajectory file is understood, and what cleaning drops from it."""
    from radarnet.truth_server.trajectories.time.times import format_time

    _, fixes = _load(file, context.params)
    first, last = float(fixes.time.min()), float(fixes.time.max())
    if as_json:
        print_json(
            {"ids": fixes.ids, "start": format_time(first), "end": format_time(last)}
            | {"lat": None, "lon": None, **fixes.extent()}
            | {"columns": fixes.columns, "dropped": fixes.dropped, "fixes": len(fixes.time)}
            | {"max_gap": fixes.max_gap, "notes": fixes.notes}
        )
        return
    shown = ", ".join(fixes.ids[:_IDS_SHOWN]) + ", ..." * (len(fixes.ids) > _IDS_SHOWN)
    rows = [
        ("ids", f"{len(fixes.ids):,}: {shown}"),
        ("fixes kept", f"{len(fixes.time):,}"),
        ("rows dropped", f"{sum(fixes.dropped.values()):,}"),
        ("start", _when(fixes, first)),
        ("end", _when(fixes, last)),
        *((name, f"{low:.8g} to {high:.8g}") for name, (low, high) in fixes.extent().items()),
        *((f"{role} column", name) for role, name in fixes.columns.items()),
    ]
    print_table(("", ""), rows)
    for note in fixes.notes:
        print(note)


def init(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help=_FILE_HELP)] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="The scenario to write.")] = Path(
        "scenario.yaml"
    ),
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace it if it exists.")
    ] = False,
    search: Annotated[
        bool, typer.Option("--search", help="Radars must find their targets, among clutter.")
    ] = False,
    source: Source = None,
    id: Id = None,
    time: Time = None,
    date: Date = None,
    lat: Lat = None,
    lon: Lon = None,
    position: Position = None,
    x: X = None,
    y: Y = None,
    date_order: DateOrder = None,
    time_zone: TimeZone = None,
    time_unit: TimeUnit = None,
    time_format: TimeFormat = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    max_gap: MaxGap = None,
    max_speed: MaxSpeed = None,
) -> None:
    """Write a commented scenario, with simulated targets or around a trajectory file."""
    from radarnet.starter.text import recorded_scenario, simulated_scenario

    if file and file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"FILE is a trajectory file to read; to write {file}, use --out")
    if file and file.resolve() == out.resolve():
        raise InputError(f"{out}: --out names the trajectory file itself")
    try:
        if out.is_dir():
            raise InputError(f"{out}: is a folder; --out takes the name of a file")
        if out.exists() and not overwrite:
            raise InputError(
                f"{out}: exists already; choose another with --out, or pass --overwrite"
            )
        if file:
            spec, fixes = _load(file, context.params)
            text = recorded_scenario(out, spec, fixes, search)
            for note in fixes.notes:
                print(note)
        elif settings := _settings(context.params):
            raise InputError(f"--{next(iter(settings)).replace('_', '-')} needs a trajectory FILE")
        else:
            text = simulated_scenario(out, search)
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    name = shlex.quote(str(out))
    print(f"Wrote {out}. Next: `radarnet run {name}`, or `radarnet up {name}` to watch it.")


def _when(fixes: "Fixes", seconds: float) -> str:
    """Seconds with no date are often the time of day."""
    text = fixes.describe_time(seconds)
    is_long = text.endswith(" s") and seconds >= 3600
    return f"{text} ({timedelta(seconds=int(seconds))})" if is_long else text


def _settings(options: dict[str, Any]) -> dict[str, str]:
    from radarnet.common.scenario.recorded import Columns, Recorded

    keys = {*Columns.model_fields, *Recorded.model_fields} - {"file"}
    return {key: value for key, value in options.items() if key in keys and value is not None}


def _load(file: Path, options: dict[str, Any]) -> tuple["Recorded", "Fixes"]:
    from radarnet.common.scenario.explain import explained
    from radarnet.common.scenario.recorded import Columns, Recorded
    from radarnet.truth_server.trajectories.fixes import load_fixes

    settings = _settings(options)
    columns = {key: settings.pop(key) for key in Columns.model_fields if key in settings}
    with explained("options"):
        spec = Recorded.model_validate({"file": str(file), "columns": columns, **settings})
    with progress_bar(f"Reading {file.name}") as progress:
        return spec, load_fixes(spec, progress)
