"""`radarnet replay` and `export`."""

import os
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from radarnet.cli.options import AllowHostOption, GeojsonOption, HostOption, PortOption
from radarnet.cli.output import JsonFlag, print_json, print_table, progress_bar
from radarnet.cli.signals import interrupt_on_signals
from radarnet.common.errors import InputError, suggest

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="Made with --record.")]


def replay(
    file: FileArgument,
    port: PortOption = None,
    host: HostOption = "127.0.0.1",
    allow_host: AllowHostOption = None,
    geojson: GeojsonOption = None,
) -> None:
    """Open a recording in the dashboard, with a time slider, until Ctrl-C."""
    from radarnet.common.transport.addresses import address_of, listen_for_browser
    from radarnet.common.transport.hosts import allowed_hosts
    from radarnet.monitor.api.app import Server, build_app
    from radarnet.monitor.recording.playback import Playback
    from radarnet.monitor.views.own_shapes import read_shapes
    from radarnet.monitor.views.replay import Replay

    interrupt_on_signals()
    with suppress(KeyboardInterrupt), closing(Playback(file)) as playback:
        source = Replay(playback)
        last = source.state(None, None, None)  # damage is better told here than in the page
        shapes = read_shapes(geojson, has_origin=bool(last.origin))
        server = Server(build_app(source, None, allowed_hosts(allow_host), shapes))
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
    asterix: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.pcap",
            help="Write the tracks as ASTERIX CAT062, and no CSV unless --out or --tables asks.",
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the files of an earlier export.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Write a recording as CSV (truth, tracks, beams, metrics and more) or as ASTERIX."""
    from radarnet.monitor.asterix.capture import write_capture
    from radarnet.monitor.asterix.cat062 import OPTIONAL
    from radarnet.monitor.recording import export as csv_files
    from radarnet.monitor.recording.playback import Playback

    names = [name.strip() for name in tables.split(",")] if tables else list(csv_files.COLUMNS)
    for name in names:
        if name not in csv_files.COLUMNS:
            raise InputError(f"--tables: unknown table {name!r}{suggest(name, csv_files.COLUMNS)}")
    if asterix and not (out or tables):
        names = []
    interrupt_on_signals()  # so that no draft stays behind
    with closing(Playback(file)) as playback, progress_bar(file.name) as progress:
        folder = out or file.with_name(f"{file.stem}-csv")
        files = {name: folder / f"{name}.csv" for name in names}
        for path in files.values():
            _check_free(path, "--out", file, overwrite=overwrite)
        if asterix:
            _check_free(asterix, "--asterix", file, overwrite=overwrite)
            if os.path.realpath(asterix) in map(os.path.realpath, files.values()):
                raise InputError(f"{asterix} is one of the CSV files; choose another --asterix")
            records, left_out = write_capture(playback, asterix, progress)
        rows = csv_files.export(playback, files, progress) if files else {}
    if missing := playback.last - playback.first + 1 - playback.count:
        print(
            f"warning: the recording lacks {missing:,} of the scans from {playback.first} to "
            f"{playback.last}; its `events` table says where and why.",
            file=sys.stderr,
        )
    more = {}
    if asterix:
        files["asterix"], rows["asterix"], more["left_out"] = asterix, records, left_out
    if json:
        print_json(
            {
                "files": {k: str(path) for k, path in files.items()},
                "rows": rows,
                "skipped": missing,
                **more,
            }
        )
        return
    print_table(("file", "rows"), ((files[name], f"{rows[name]:,}") for name in files))
    for item, count in more.get("left_out", {}).items():
        print(f"Left out, as item {item} cannot hold {OPTIONAL[item]}: {count:,}")


def _check_free(path: Path, flag: str, recording: Path, *, overwrite: bool) -> None:
    # os.path, as Path raises on a folder that we may not enter.
    if os.path.exists(path):  # noqa: PTH110
        if not path.is_file():
            raise InputError(f"{path} is a folder or a device; choose another {flag}")
        if path.samefile(recording):
            raise InputError(f"{path} is the recording itself; choose another {flag}")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists; choose another {flag}, or pass --overwrite")
