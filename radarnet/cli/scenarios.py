"""`radarnet check`, `scenarios` and `schema`."""

import json as json_text
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from radarnet.cli.output import JsonFlag, ScenarioArgument, print_json, print_table, progress_bar
from radarnet.common.errors import InputError, suggest


def check(scenario: ScenarioArgument, json: JsonFlag = False) -> None:
    """Validate a scenario, with its trajectory file and selectors, and say what it holds."""
    from radarnet.common.scenario.expand import expand, neighbours
    from radarnet.drivers.catalogue import load_scenario
    from radarnet.drivers.checking import rehearse
    from radarnet.monitor.scoring.result import selector_label

    with progress_bar("Reading") as progress, redirect_stdout(sys.stderr):
        found = expand(load_scenario(scenario))
        traffic = rehearse(found, progress)
    summary = {
        "name": found.name,
        "radars": len(found.radars),
        "beams": sum(radar.beams for radar in found.radars),
        "links": sum(map(len, neighbours(found).values())) // 2,
        "targets": len(traffic.ids),
        "selector": selector_label(found),
        "sharing": found.sharing,
        "faults": len(found.faults),
        "scans": found.scans,
        "scan_period": found.scan_period,
    }
    if json:
        print_json({"valid": True, **summary, "notes": traffic.notes})
        return
    print_table(("", ""), summary.items(), f"{scenario} is valid")
    for note in traffic.notes:
        print(note)


def scenarios(
    name: Annotated[str | None, typer.Argument(help="Print this built-in's file.")] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "--copy", metavar="PATH", help="Copy it there, or with no name all."),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """List the built-in scenarios, or print or copy them to start from."""
    from radarnet.drivers.catalogue import builtin_paths, describe

    paths = builtin_paths()
    if name is not None:
        if name not in paths:
            raise InputError(f"no built-in scenario {name!r}{suggest(name, paths)}")
        paths = {name: paths[name]}
    if out is not None:
        as_file = name is not None and out.suffix in (".yaml", ".yml")
        copies = {out if as_file else out / path.name: path for path in paths.values()}
        _copy(copies)
        print_json({"files": list(map(str, copies))}) if json else print(*copies, sep="\n")
    elif json:
        print_json({"scenarios": [describe(path) for path in paths.values()]})
    elif name is not None:
        print(paths[name].read_text(encoding="utf-8"), end="")
    else:
        rows = [describe(path) for path in paths.values()]
        print_table(list(rows[0]), (list(row.values()) for row in rows))


def schema() -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from radarnet.common.scenario.model import Scenario

    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json_text.dumps(dialect | Scenario.model_json_schema(), indent=1))


def _copy(copies: dict[Path, Path]) -> None:
    for target in copies:
        if target.exists():
            raise InputError(f"{target} already exists; nothing was copied")
    for target, source in copies.items():
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(source.read_bytes())
        except OSError as error:
            raise InputError(f"{target}: cannot write it: {error.strerror}") from None
