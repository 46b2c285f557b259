"""One run to the end, in-process or over ZeroMQ."""

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from radarnet.catalogue import ScenarioSource, load_scenario
from radarnet.common.errors import NetworkError
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.monitor.scoring.result import RunResult, Tally, result_from_dict
from radarnet.simulator import Simulator

Progress = Callable[[int, int], None]

log = logging.getLogger(__name__)


def run(
    scenario: ScenarioSource,
    *,
    selector: str | Mapping[str, Any] | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
    network: bool = False,
    record: str | os.PathLike[str] | None = None,
) -> RunResult:
    """Run a scenario to its end.

    `selector` goes on every radar. `values` replaces any others by dotted key, such as
    `{"radars.*.beams": 3}`. `network` runs one process per radar, in lockstep over ZeroMQ, and
    gives the same result. `record` is a new SQLite file.
    """
    chosen = prepare(scenario, selector=selector, seed=seed, scans=scans, values=values)
    file = new_recording(record, overwrite=False)
    return run_networked(chosen, record=file) if network else run_in_process(chosen, record=file)


def prepare(
    scenario: ScenarioSource,
    *,
    selector: str | Mapping[str, Any] | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
) -> Scenario:
    """The scenario with a caller's overrides."""
    loaded = load_scenario(scenario)
    if selector is not None:
        loaded = with_selector(loaded, selector)
    given = {key: value for key, value in (("seed", seed), ("scans", scans)) if value is not None}
    return with_values(loaded, {**(values or {}), **given})


def new_recording(record: str | os.PathLike[str] | None, *, overwrite: bool) -> Path | None:
    if record is None:
        return None
    from radarnet.monitor.recording.recorder import claim_recording

    return claim_recording(Path(record), overwrite=overwrite)


def run_in_process(
    scenario: Scenario, *, record: Path | None = None, progress: Progress | None = None
) -> RunResult:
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
) -> RunResult:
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
