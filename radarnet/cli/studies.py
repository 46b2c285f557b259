"""`radarnet compare`, `paper` and `analyze`."""

import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from radarnet.cli.options import ScansOption, SeedOption, SelectorOption, SetOption, set_values
from radarnet.cli.output import JsonFlag, ScenarioArgument, print_json, print_table, progress_bar
from radarnet.cli.signals import interrupt_on_signals
from radarnet.common.errors import InputError

if TYPE_CHECKING:
    from radarnet.studies.output.tables import TextTable

OutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write CSV, figures and an HTML report there.")
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes. Default: one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]


def compare(
    scenario: ScenarioArgument,
    selectors: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Each goes on every radar. Default: the scenario's own."),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Run i has the seed plus i.")] = 20,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="Vary a scenario value. Several make a grid."),
    ] = None,
    values: SetOption = None,
    seed: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Of the first run. Seed 2 repeats all but one of seed 1's runs: to replicate a "
            "study, add --runs to its seed.",
        ),
    ] = None,
    scans: ScansOption = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    json: JsonFlag = False,
) -> None:
    """Compare selectors or scenario values by Monte Carlo, on common random numbers."""
    from radarnet.studies.compare import comparison, tables

    interrupt_on_signals()
    with progress_bar(Path(scenario).name) as progress:
        found = comparison.compare(
            scenario,
            None if selectors is None else ",".join(selectors),
            runs,
            sweep=_swept_values(sweep or []),
            seed=seed,
            scans=scans,
            values=set_values(values),
            workers=workers,
            scheduler=scheduler,
            out=out,
            progress=progress,
        )
    if json:
        print_json(found.to_dict())
    else:
        _print(tables.tables(found), tables.notes(found))
    _point_to_report(out)


def paper(
    quick: Annotated[
        bool, typer.Option("--quick", help="3 runs of 30 scans: a look, not a measurement.")
    ] = False,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 100, as in the paper.")
    ] = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    json: JsonFlag = False,
) -> None:
    """Repeat the paper's experiments, and judge each of its claims."""
    from radarnet.studies.output.folder import Folder
    from radarnet.studies.paper import files, tables
    from radarnet.studies.paper.reproduction import reproduce

    interrupt_on_signals()
    folder = None if out is None else Folder(out, files.NAMES)
    with progress_bar("The paper's experiments") as progress:
        found = reproduce(runs, quick, workers=workers, scheduler=scheduler, progress=progress)
    if json:
        print_json(found.to_dict())
    else:
        _print(tables.tables(found), tables.notes(found))
    if folder:
        folder.write(files.render(found))
    _point_to_report(out)


def analyze(
    scenario: ScenarioArgument,
    scan: Annotated[
        int | None, typer.Option(metavar="K", help="Default: the first after the warm-up.")
    ] = None,
    rounds: Annotated[int, typer.Option(metavar="N", help="Of regret matching.")] = 2000,
    selector: SelectorOption = None,
    seed: SeedOption = None,
    values: SetOption = None,
    json: JsonFlag = False,
) -> None:
    """Find the equilibria of one scan's game."""
    from radarnet.studies.equilibria import analysis, tables

    # What a user's selector prints must not land among the results.
    with redirect_stdout(sys.stderr):
        found = analysis.analyze(
            scenario, scan, rounds=rounds, selector=selector, seed=seed, values=set_values(values)
        )
    if json:
        print_json(found.to_dict())
    else:
        _print(tables.tables(found), found.notes)


def _point_to_report(out: Path | None) -> None:
    if out is not None:
        print(f"Report: {out / 'report.html'}", file=sys.stderr)


def _swept_values(pairs: list[str]) -> dict[str, list[Any]]:
    from radarnet.common.scenario.overrides import parse_value, split_list

    sweep = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals or not key:
            raise InputError(f"--sweep: expected KEY=V1,V2, got {pair!r}")
        if key in sweep:
            raise InputError(f"--sweep: {key} is given twice; list all its values at once")
        sweep[key] = [parse_value(item) for item in split_list(text)]
    return sweep


def _print(tables: Iterable["TextTable"], notes: Iterable[str]) -> None:
    for table in tables:
        print_table(table.header, table.rows, table.title)
        print()
    print(*notes, sep="\n")
