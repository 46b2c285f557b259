"""`radarnet replay` and `export`."""

import os
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from radarnet.cli.options import HostOption, PortOption
from radarnet.cli.output import JsonFlag, print_json, print_table, progress_bar
from radarnet.cli.signals import interrupt_on_signals
from radarnet.common.errors import InputError, suggest

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="Made with --record.")]


def replay(
    file: FileArgument,
    port: PortOption = None,
    host: HostOption = "127.0.0.1",
) -> None:
    """Open a recording in the dashboard, with a time slider, until Ctrl-C."""
    from radarnet.common.transport.addresses import address_of, listen_for_browser
    from radarnet.monitor.api.app import Server, build_app
    from radarnet.monitor.recording.playback import Playback
    from radarnet.monitor.views.replay import Replay

    interrupt_on_signals()
    with suppress(KeyboardInterrupt), closing(Playback(file)) as playback:
        source = Replay(playback)
        source.state(None, None, None)  # damage is better told here than in the page
        server = Server(build_app(source, token=None))
        with listen_for_browser(host, port) as listener:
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
    from radarnet.monitor.recording import export as csv_files
    from radarnet.monitor.recording.playback import Playback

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
            rows = csv_files.export(playback, files, progress)
    if json:
        print_json({"files": {name: str(path) for name, path in files.items()}, "rows": rows})
    else:
        print_table(("file", "rows"), ((files[name], f"{rows[name]:,}") for name in files))
