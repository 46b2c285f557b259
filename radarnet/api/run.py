"""`radarnet.run`."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from radarnet.api.run_result import RunResult
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.python_values import require_flag
from radarnet.common.scenario.selector import SelectorSource
from radarnet.drivers.catalogue import ScenarioSource
from radarnet.drivers.runs import new_recording, prepare, run_in_process, run_networked
from radarnet.studies.output.progress import notebook_bar


def run(
    scenario: ScenarioSource,
    *,
    selector: SelectorSource | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
    network: bool = False,
    record: str | os.PathLike[str] | None = None,
    keep: bool = False,
) -> RunResult:
    """Run a scenario to its end.

    `selector` goes on every radar: a name, a class, or a callable that makes one. `values`
    replaces any others by dotted key, such as `{"radars.*.beams": 3}`. `network` runs one process
    per radar, in lockstep over ZeroMQ, and gives the same result. `record` is a new SQLite file.
    `keep` gives the result its `tables`.
    """
    chosen = prepare(scenario, selector=selector, seed=seed, scans=scans, values=values)
    file = new_recording(record, overwrite=False)
    play = partial(
        run_networked if network else run_in_process,
        chosen,
        progress=notebook_bar(chosen.name, "scans"),
    )
    if not require_flag("keep", keep):
        return RunResult._of(play(record=file))
    from radarnet.monitor.recording import frames

    frames.pandas()  # both raise now what would otherwise waste the run
    frames.check_rows("radars", chosen.scans * len(expand(chosen).radars))
    with TemporaryDirectory(prefix="radarnet-") as folder:
        file = file or Path(folder, "run.db")
        outcome = play(record=file)
        tables = frames.Tables(file)
        tables.read(list(tables))
    return RunResult._of(outcome, tables)
