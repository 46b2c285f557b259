"""`radarnet up`, `run` and `serve`."""

import sys
from contextlib import redirect_stdout, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from radarnet.cli.options import (
    AllowHostOption,
    GeojsonOption,
    HostOption,
    OverwriteFlag,
    PortOption,
    RecordLimitOption,
    RecordOption,
    ScansOption,
    SecureFlag,
    SeedOption,
    SelectorOption,
    SetOption,
    set_values,
)
from radarnet.cli.output import JsonFlag, ScenarioArgument, print_json, print_table, progress_bar
from radarnet.cli.signals import interrupt_on_signals
from radarnet.common import kernel
from radarnet.common.errors import InputError

if TYPE_CHECKING:
    from radarnet.monitor.scoring.result import Outcome


def up(
    scenario: ScenarioArgument = "airspace",
    port: PortOption = None,
    host: HostOption = "127.0.0.1",
    selector: SelectorOption = None,
    seed: SeedOption = None,
    values: SetOption = None,
    record: RecordOption = None,
    overwrite: OverwriteFlag = False,
    secure: SecureFlag = False,
    record_limit: RecordLimitOption = None,
    allow_host: AllowHostOption = None,
    geojson: GeojsonOption = None,
    asterix: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT", help="Send the tracks there as ASTERIX CAT062, over UDP."
        ),
    ] = None,
) -> None:
    """Run a real-time network of local processes with the dashboard, until Ctrl-C."""
    interrupt_on_signals()
    with suppress(KeyboardInterrupt):
        from radarnet.common.scenario.expand import expand
        from radarnet.common.transport.hosts import allowed_hosts
        from radarnet.common.transport.udp import destination
        from radarnet.drivers.network import local_network
        from radarnet.drivers.runs import new_recording, prepare
        from radarnet.monitor.recording.limit import read_limit
        from radarnet.monitor.recording.parts import claim_series
        from radarnet.monitor.views.own_shapes import read_shapes

        chosen = prepare(scenario, selector=selector, seed=seed, values=set_values(values))
        # The monitor checks these too, but by then --overwrite would have deleted a recording.
        expanded = expand(chosen)
        limit = read_limit(record_limit, expanded, records=bool(record))
        allowed_hosts(allow_host)
        destination("--asterix", asterix)
        read_shapes(geojson, has_origin=bool(expanded.origin or expanded.recorded))
        claim = claim_series if limit else new_recording
        with local_network(
            chosen,
            lockstep=False,
            host=host,
            port=port,
            secure=secure,
            record=record and claim(record, overwrite=overwrite),
            record_limit=limit,
            allow_host=allow_host,
            geojson=geojson,
            asterix=asterix,
        ) as (link, events):
            print(f"Starting {chosen.name}: a process for each radar.", file=sys.stderr)
            next(events)  # the first scan, so that the link leads to a live picture
            print(f"Dashboard: {link}\nPress Ctrl-C to stop.", flush=True)
            for _ in events:
                pass


def run(
    scenario: ScenarioArgument,
    network: Annotated[
        bool, typer.Option("--network", help="One process per radar, in lockstep over ZeroMQ.")
    ] = False,
    selector: SelectorOption = None,
    seed: SeedOption = None,
    scans: ScansOption = None,
    values: SetOption = None,
    record: RecordOption = None,
    overwrite: OverwriteFlag = False,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="P", help="With --network: the dashboard's port."),
    ] = None,
    secure: SecureFlag = False,
    json: JsonFlag = False,
) -> None:
    """Run a scenario to its end and print its figures of merit."""
    if network:
        kernel.interpret()  # only the services need it compiled
    from radarnet.drivers import runs

    if not network and (secure or port is not None):
        raise InputError("--port and --secure need --network")
    interrupt_on_signals()
    chosen = runs.prepare(
        scenario, selector=selector, seed=seed, scans=scans, values=set_values(values)
    )
    file = runs.new_recording(record, overwrite=overwrite)
    # What a user's selector prints must not land among the results.
    with progress_bar(chosen.name) as progress, redirect_stdout(sys.stderr):
        if network:
            result = runs.run_networked(
                chosen, record=file, progress=progress, port=port, secure=secure
            )
        else:
            result = runs.run_in_process(chosen, record=file, progress=progress)
    if result.warmup != chosen.warmup:
        print("The run ends within its warm-up, so the means cover every scan.", file=sys.stderr)
    if not result.targets:
        print("warning: there was no target in any scan of this run.", file=sys.stderr)
    if missed := result.never_measured:
        names = ", ".join(map(repr, missed[:5])) + (", ..." if len(missed) > 5 else "")
        how = "tracked" if chosen.sensing else "measured"
        print(
            f"warning: {len(missed):,} of {result.targets:,} targets were never {how}: {names}",
            file=sys.stderr,
        )
    if result.interruptions:
        print(
            "warning: a process died or froze, so the seed does not replay this run.",
            file=sys.stderr,
        )
    if json:
        print_json(result.to_dict())
    else:
        _print_result(result)


def serve(context: typer.Context) -> None:
    """Run one service by hand: truth, radar or monitor."""
    from radarnet.serve.main import main

    raise typer.Exit(main(context.args))


def _print_result(result: "Outcome") -> None:
    from radarnet.api.run_result import tables_of

    for n, table in enumerate(tables_of(result)):
        if n:
            print()
        print_table(table.header, table.rows, table.title)
