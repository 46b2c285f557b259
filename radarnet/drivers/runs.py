"""One run to the end, in-process or over ZeroMQ."""

import logging
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from radarnet.common.errors import NetworkError
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.common.scenario.python_values import require_keys, require_path
from radarnet.common.scenario.selector import SelectorSource
from radarnet.drivers.catalogue import ScenarioSource, find_scenario
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.scoring.result import Outcome, Tally, result_from_dict

Progress = Callable[[int, int], None]

log = logging.getLogger(__name__)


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
    for note in simulator.traffic.notes:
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
    from radarnet.drivers.network import local_network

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
