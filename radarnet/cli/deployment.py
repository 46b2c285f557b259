"""`radarnet deploy` and `radarnet chaos`."""

import shlex
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radarnet.cli.options import (
    AllowHostOption,
    RecordLimitOption,
    ScansOption,
    SecureFlag,
    SeedOption,
    SelectorOption,
    SetOption,
    set_values,
)
from radarnet.cli.output import JsonFlag, ScenarioArgument, print_json, print_table
from radarnet.common.errors import InputError

if TYPE_CHECKING:
    from radarnet.common.scenario.model import Scenario
    from radarnet.deploy.compose import MonitorSettings
    from radarnet.deploy.schedule import Outage

deploy_app = typer.Typer(help="Write files for Compose, Swarm or your hosts.", no_args_is_help=True)
chaos_app = typer.Typer(help="Kill, pause or disconnect real containers.", no_args_is_help=True)

OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")]
LockstepFlag = Annotated[
    bool, typer.Option("--lockstep", help="Run the scenario's scans in lockstep, then idle.")
]
ReplaceFlag = Annotated[
    bool, typer.Option("--overwrite", help="Replace an earlier deployment in DIR; keys are kept.")
]
ProjectOption = Annotated[
    str | None,
    typer.Option(
        *("--project", "-p"),
        metavar="NAME",
        envvar="COMPOSE_PROJECT_NAME",
        help="The Compose project. Default: the one started from this folder, or the only one.",
    ),
]
UrlOption = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="The monitor. Default: its published port."),
]


@deploy_app.command()
def compose(
    scenario: ScenarioArgument,
    out: OutOption,
    secure: SecureFlag = False,
    lockstep: LockstepFlag = False,
    selector: SelectorOption = None,
    seed: SeedOption = None,
    scans: ScansOption = None,
    values: SetOption = None,
    overwrite: ReplaceFlag = False,
    record_limit: RecordLimitOption = None,
    allow_host: AllowHostOption = None,
    checkout: Annotated[
        bool, typer.Option("--checkout", help="DIR is a radarnet checkout: build from its source.")
    ] = False,
) -> None:
    """Write a self-contained folder for Docker Compose, with one container per radar."""
    from radarnet.deploy.folder import write_folder, write_for_checkout
    from radarnet.drivers.catalogue import builtin_paths, load_scenario

    chosen = _runnable(scenario, selector, seed, scans, values, lockstep)
    monitor = _monitor(chosen, record_limit, allow_host)
    if checkout:
        builtin = builtin_paths().get(scenario)
        if secure or builtin is None or chosen != load_scenario(builtin):
            raise InputError("--checkout runs a built-in scenario as it is, and without --secure")
        file = write_for_checkout(
            scenario, chosen, out, lockstep=lockstep, overwrite=overwrite, monitor=monitor
        )
    else:
        file = write_folder(
            chosen,
            out,
            stack=False,
            secure=secure,
            lockstep=lockstep,
            overwrite=overwrite,
            extra=_extra(chosen),
            monitor=monitor,
        )
    print(f"Wrote {file}. To start it:\n  cd {shlex.quote(str(out))} && docker compose up")


@deploy_app.command()
def stack(
    scenario: ScenarioArgument,
    out: OutOption,
    lockstep: LockstepFlag = False,
    selector: SelectorOption = None,
    seed: SeedOption = None,
    scans: ScansOption = None,
    values: SetOption = None,
    overwrite: ReplaceFlag = False,
    record_limit: RecordLimitOption = None,
    allow_host: AllowHostOption = None,
) -> None:
    """Write a self-contained folder for Docker Swarm, always with CURVE."""
    from radarnet.deploy.folder import write_folder

    chosen = _runnable(scenario, selector, seed, scans, values, lockstep)
    file = write_folder(
        chosen,
        out,
        stack=True,
        secure=True,
        lockstep=lockstep,
        overwrite=overwrite,
        extra=_extra(chosen),
        monitor=_monitor(chosen, record_limit, allow_host),
    )
    print(f"Wrote {file}; the commands to deploy it are at its top.")
    print("Swarm publishes the dashboard on 0.0.0.0, and reading it needs no token.")


@deploy_app.command()
def keys(scenario: ScenarioArgument, out: OutOption) -> None:
    """Write one CURVE key file for each service, for `radarnet serve --keys` on your hosts."""
    from radarnet.common.scenario.expand import expand
    from radarnet.deploy.folder import ensure_keys
    from radarnet.deploy.keys import key_file
    from radarnet.deploy.names import service_names
    from radarnet.drivers.catalogue import load_scenario

    chosen = expand(load_scenario(scenario))
    ensure_keys(chosen, out)
    files = ((name, out / key_file(host)) for name, host in service_names(chosen).items())
    print_table(("service", "its file, for its host alone"), files)


def _runnable(
    scenario: str,
    selector: str | None,
    seed: int | None,
    scans: int | None,
    values: list[str] | None,
    lockstep: bool,
) -> "Scenario":
    """Raise here what would otherwise restart a container for ever."""
    from radarnet.common.scenario.expand import expand
    from radarnet.drivers.runs import prepare
    from radarnet.node.selectors.build import check_live_selectors
    from radarnet.truth_server.traffic import Traffic

    if scans is not None and not lockstep:
        raise InputError(
            "--scans needs --lockstep; in real time a network runs until it is stopped"
        )
    chosen = prepare(scenario, selector=selector, seed=seed, scans=scans, values=set_values(values))
    expanded = expand(chosen)
    with redirect_stdout(sys.stderr):
        check_live_selectors(expanded)
    Traffic(expanded, endless=not lockstep)
    return chosen


def _monitor(
    scenario: "Scenario", record_limit: str | None, allow_host: list[str] | None
) -> "MonitorSettings":
    """Checked here, for the same reason."""
    from radarnet.common.scenario.expand import expand
    from radarnet.common.transport.hosts import allowed_hosts
    from radarnet.deploy.compose import RECORD_LIMIT, MonitorSettings
    from radarnet.deploy.flags import as_flags
    from radarnet.monitor.recording.limit import read_limit

    limit = RECORD_LIMIT if record_limit is None else record_limit
    read_limit(limit, expand(scenario))
    flags = as_flags(allow_host=sorted(allowed_hosts(allow_host)))
    return MonitorSettings("".join(limit.split()), flags)


def _fault_command(action: str) -> Callable[..., None]:
    usual = "0" if action == "restart" else "10 s"

    def command(
        radars: Annotated[list[str], typer.Argument(metavar="RADAR...", help="Radars' ids.")],
        duration: Annotated[
            str | None,
            typer.Option("--for", metavar="TIME", help=f"Such as 30 or 2min. Default: {usual}."),
        ] = None,
        project: ProjectOption = None,
        url: UrlOption = None,
    ) -> None:
        from radarnet.deploy.schedule import outages_now

        _play(outages_now(action, radars, duration), project, url)

    return command


for _action, _help in {
    "kill": "Kill radars' containers, and start them again after a time.",
    "pause": "Freeze radars' containers for a time.",
    "restart": "Stop radars' containers cleanly, and start them again.",
    "disconnect": "Take radars' containers off the network for a time.",
}.items():
    chaos_app.command(_action, help=_help)(_fault_command(_action))


@chaos_app.command()
def schedule(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="YAML: at, action, radar, for.")],
    project: ProjectOption = None,
    url: UrlOption = None,
) -> None:
    """Follow a list of faults."""
    from radarnet.deploy.schedule import read_schedule

    _play(read_schedule(file), project, url)


@chaos_app.command("list")
def list_radars(project: ProjectOption = None, json: JsonFlag = False) -> None:
    """Show each radar's container and its state."""
    from radarnet.deploy.containers import addresses, condition, find_deployment

    header = ("radar", "container", "state", "address")
    with find_deployment(project) as found:
        rows = [
            (radar, container.name, condition(container), ", ".join(addresses(container)) or None)
            for radar, container in found.radars.items()
        ]
    if json:
        radars = [dict(zip(header, row, strict=True)) for row in rows]
        print_json({"project": found.project, "radars": radars})
    else:
        print_table(header, rows, found.project)


def _play(outages: list["Outage"], project: str | None, url: str | None) -> None:
    from radarnet.deploy.chaos import Chaos
    from radarnet.deploy.containers import find_deployment
    from radarnet.deploy.timeline import Timeline

    with find_deployment(project) as found:

        def tell(elapsed_s: float, text: str) -> None:
            print(f"{elapsed_s:6.1f} s  {found.project}: {text}", flush=True)

        if number := Chaos(found, Timeline(found.monitor, url), tell).play(outages):
            print("Interrupted; every fault is undone.", file=sys.stderr)
            raise typer.Exit(128 + number)


def _extra(scenario: "Scenario") -> str | None:
    from radarnet.truth_server.trajectories.formats import extra_needed

    return extra_needed(Path(scenario.recorded.file)) if scenario.recorded else None
