"""The `radarnet` command: its subcommands, and how errors end it."""

import gc
import logging
import os
import sys
from typing import Annotated

import typer

from radarnet.cli import deployment, faults, recordings, running, scenarios, studies, trajectories
from radarnet.common import kernel
from radarnet.common.errors import RadarnetError

app = typer.Typer(
    help="A network of radars that choose their beams by game theory, with no centre.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help: rich takes longer to import than all the rest
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

app.command()(running.up)
app.command()(running.run)
app.command()(studies.compare)
app.command()(studies.paper)
app.command()(studies.analyze)
app.command()(recordings.replay)
app.command()(recordings.export)
app.command()(scenarios.check)
app.command()(scenarios.scenarios)
app.command()(scenarios.schema)
app.command()(trajectories.tracks)
app.command()(trajectories.init)
app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    add_help_option=False,
)(running.serve)
app.add_typer(faults.fault_app, name="fault")
app.add_typer(deployment.deploy_app, name="deploy")
app.add_typer(deployment.chaos_app, name="chaos")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"radarnet {version('radarnet')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    # These run one scan at most, which takes less time than importing Numba.
    if context.invoked_subcommand in ("check", "deploy", "export", "replay", "scenarios", "up"):
        kernel.interpret()


class _ToStderr(logging.Handler):
    """Looks stderr up each time, so that notes print above a progress bar and not through it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small; idle threads spin
    gc.set_threshold(50_000)  # at the usual 700, collections take an eighth of a start
    if sys.argv[1:2] != ["serve"]:  # a service names itself in its log
        log = logging.getLogger("radarnet")
        log.addHandler(_ToStderr())
        log.setLevel(logging.INFO)
    # An id that the terminal's encoding lacks must not end the command.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="radarnet")
    except RadarnetError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    finally:
        gc.freeze()  # or Python would walk all of Numba's objects, several times, as it exits
