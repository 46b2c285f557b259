"""Many runs of several scenarios, on common random numbers: run i has the seed plus i."""

import logging
import pickle
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from importlib.util import find_spec
from itertools import islice
from numbers import Integral
from typing import Any

from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.files import makers_of
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.python_values import described
from radarnet.drivers.runs import Progress
from radarnet.drivers.simulator import load_kernel
from radarnet.studies.workers.pool import Pool, Task, local_pool
from radarnet.studies.workers.trials import Trial, run_trial, try_out

MAX_RUNS = 1_000_000
MAX_SCANS = 200_000_000  # each keeps its cost and GOSPA, in 8 bytes apiece

log = logging.getLogger(__name__)


def run_all(
    scenarios: Sequence[Scenario],
    runs: int,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[list[Trial]]:
    """`runs` trials of each scenario. Scenarios that are equal share theirs."""
    require_count("runs", runs)
    keys = [scenario.model_dump_json() for scenario in scenarios]
    distinct = dict(zip(keys, scenarios, strict=True))
    total, scans = runs * len(distinct), runs * sum(s.scans for s in distinct.values())
    if total > MAX_RUNS or scans > MAX_SCANS:
        raise TooLargeError(
            f"the study has {total:,} runs and {scans:,} scans in all; "
            f"the limits are {MAX_RUNS:,} and {MAX_SCANS:,}"
        )
    seeded = (
        scenario.model_copy(update={"seed": scenario.seed + run})
        for scenario in distinct.values()
        for run in range(runs)
    )
    trials: dict[int, Trial] = {}
    with _open_pool(scenarios, workers, scheduler) as pool:
        tried = dict(_results(pool, try_out, distinct.values()))
        for note in dict.fromkeys(note for n in sorted(tried) for note in tried[n]):
            log.info("%s", note)
        for index, trial in _results(pool, run_trial, seeded):
            trials[index] = trial
            if progress:
                progress(len(trials), total)
    first = {key: n * runs for n, key in enumerate(distinct)}
    return [[trials[first[key] + run] for run in range(runs)] for key in keys]


def _open_pool(
    scenarios: Sequence[Scenario], workers: int | None, scheduler: str | None
) -> AbstractContextManager[Pool]:
    if workers is not None:
        require_count("workers", workers)
    pickle.dumps([makers_of(scenario) for scenario in scenarios])  # raises if one cannot travel
    if scheduler is None:
        for scenario in {bool(s.sensing): s for s in scenarios}.values():
            load_kernel(scenario)  # or each worker would compile it
        return local_pool(workers)
    if workers is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    if not isinstance(scheduler, str):
        raise InputError(
            f"scheduler must be an address, tcp://HOST:PORT, not {described(scheduler)}"
        )
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: pip install 'radarnet[dask]'")
    from radarnet.studies.workers.cluster import cluster_pool

    return cluster_pool(scheduler, scenarios)


def _results(pool: Pool, task: Task, scenarios: Iterable[Scenario]) -> Iterator[tuple[int, Any]]:
    """Numbered as the scenarios are, in the order of finishing, with few of them in flight."""
    waiting = enumerate(scenarios)
    in_flight: dict[Future[Any], int] = {}
    while True:
        for index, scenario in islice(waiting, max(2 * pool.size() - len(in_flight), 0)):
            in_flight[pool.submit(task, scenario)] = index
        if not in_flight:
            return
        for future in wait(in_flight, return_when=FIRST_COMPLETED).done:
            yield in_flight.pop(future), future.result()


def require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
