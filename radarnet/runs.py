"""One run to the end, in-process or over ZeroMQ."""

import logging
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from radarnet.catalogue import ScenarioSource, find_scenario
from radarnet.common.errors import NetworkError
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.common.scenario.python_values import require_flag, require_keys, require_path
from radarnet.common.scenario.selector import SelectorSource
from radarnet.monitor.scoring.result import Outcome, Tally, result_from_dict
from radarnet.run_result import RunResult
from radarnet.simulator import Simulator
from radarnet.studies.output.progress import notebook_bar

Progress = Callable[[int, int], None]

log = logging.getLogger(__name__)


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


def prepare(
    scenario: ScenarioSource,
    *,
    selector: SelectorSource | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
) -> Scenario:
    """The scenario with a caller's overrides."""
    given = overrides(seed, scans, values)
    loaded = load_for(scenario, given)
    return with_values(loaded if selector is None else with_selector(loaded, selector), given)


def overrides(
    seed: int | None, scans: int | None, values: Mapping[str, Any] | None
) -> dict[str, Any]:
    given = {key: value for key, value in (("seed", seed), ("scans", scans)) if value is not None}
    return require_keys("values", values, "{'radars.*.beams': 3}") | given


def load_for(scenario: ScenarioSource, keys: Collection[str]) -> Scenario:
    """Its own trajectory file may be missing, if one of these `keys` is about to replace it."""
    return find_scenario(scenario, need_files={"recorded", "recorded.file"}.isdisjoint(keys))


def new_recording(record: str | os.PathLike[str] | None, *, overwrite: bool) -> Path | None:
    if record is None:
        return None
    from radarnet.monitor.recording.recorder import claim_recording

    return claim_recording(Path(require_path("record", record)), overwrite=overwrite)


def run_in_process(
    scenario: Scenario, *, record: Path | None = None, progress: Progress | None = None
) -> Outcome:
    simulator = Simulator(scenario, progress=progress)
    for note in simulator.world.notes:
        log.info("%s", note)
    tally = Tally(simulator.scenario)
    with ExitStack() as stack:
        recorder = None
        if record:
            from radarnet.monitor.recording.recorder import Recorder

            recorder = stack.enter_context(closing(Recorder(record, simulator.scenario)))
        for _ in range(scenario.scans):
            score = simulator.step()
            tally.add(score)
            if recorder:
                recorder.add(score)
            if progress:
                progress(score.scan, scenario.scans)
    return tally.result()


def run_networked(
    scenario: Scenario,
    *,
    record: Path | None = None,
    progress: Progress | None = None,
    port: int | None = None,
    secure: bool = False,
) -> Outcome:
    from radarnet.network import local_network

    network = local_network(scenario, lockstep=True, port=port or 0, secure=secure, record=record)
    with network as (link, events):
        if port is not None:
            log.info("Dashboard: %s", link)
        for event in events:
            if "result" in event:
                return result_from_dict(event["result"])
            if progress:
                progress(event["scan"], scenario.scans)
    raise NetworkError("the network ended without a result")
