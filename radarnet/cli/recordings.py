"""`radarnet replay` and `export`."""

import os
import signal
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radarnet.cli.output import JsonFlag, print_json, print_table, progress_bar
from radarnet.common.errors import InputError, suggest

if TYPE_CHECKING:
    from radarnet.monitor.export import Echoes
    from radarnet.monitor.playback import Playback

USUAL_PORT = 8000

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="Made with --record.")]


def replay(
    file: FileArgument,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="P", help="Default: 8000, or any that is free."),
    ] = None,
    host: Annotated[str, typer.Option(help="Where the dashboard listens.")] = "127.0.0.1",
) -> None:
    """Open a recording in the dashboard, with a time slider, until Ctrl-C."""
    from radarnet.common.addresses import Address, address_of, listen
    from radarnet.monitor.playback import Playback
    from radarnet.monitor.replay import Replay
    from radarnet.monitor.web import Server, build_app

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), closing(Playback(file)) as playback:
        source = Replay(playback)
        source.state(None, None, None)  # damage is better told here than in the page
        server = Server(build_app(source, token=None))
        try:
            listener = listen(str(Address(host, USUAL_PORT if port is None else port)))
        except InputError:
            if port is not None:
                raise
            listener = listen(str(Address(host, 0)))
        with listener:
            print(f"Dashboard: http://{address_of(listener)}/\nPress Ctrl-C to stop.", flush=True)
            server.run([listener])


def export(
    file: FileArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: run-csv, for run.db.")
    ] = None,
    tables: Annotated[
        str | None, typer.Option(metavar="A,B", help="Only these, such as truth,metrics.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the files of an earlier export.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Write a recording as CSV: truth, tracks, beams, measurements, metrics and more."""
    from radarnet.monitor import export as csv_files
    from radarnet.monitor.playback import Playback

    names = [name.strip() for name in tables.split(",")] if tables else list(csv_files.COLUMNS)
    for name in names:
        if name not in csv_files.COLUMNS:
            raise InputError(f"--tables: unknown table {name!r}{suggest(name, csv_files.COLUMNS)}")
    with closing(Playback(file)) as playback:
        folder = out or file.with_name(f"{file.stem}-csv")
        files = {name: folder / f"{name}.csv" for name in names}
        for path in files.values():
            if os.path.lexists(path) and not overwrite:
                raise InputError(
                    f"{path} already exists; choose another --out, or pass --overwrite"
                )
        with progress_bar(file.name) as progress:
            rows = csv_files.export(playback, files, _echoes(playback), progress)
    if json:
        print_json({"files": {name: str(path) for name, path in files.items()}, "rows": rows})
    else:
        print_table(("file", "rows"), ((files[name], f"{rows[name]:,}") for name in files))


def _echoes(playback: "Playback") -> "Echoes":
    """Reports carry no measurements. But the seed, the truth and the beams decide them exactly."""
    from radarnet.common.messages import Echo
    from radarnet.common.scenario.model import Scenario
    from radarnet.monitor.frame import Frame
    from radarnet.truth_server.sensor import Sensor
    from radarnet.truth_server.world import Moment

    with playback.explained():
        scenario = Scenario.model_validate(playback.scenario)
    sensors = {radar.id: Sensor(scenario, radar) for radar in scenario.radars}

    def echoes(frame: Frame) -> dict[str, tuple[Echo, ...]]:
        moment = Moment(frame.scan, frame.targets, frame.truth, frame.truth, ())
        return {
            row.radar: sensors[row.radar].measure(moment, beams).echoes
            for row, beams in zip(frame.radars, frame.beams, strict=True)
        }

    return echoes
