"""Worker processes on this machine.

They are started afresh, not by `multiprocessing`, which would run the caller's script again in
each of them or fork a notebook's threads. Nor by loky, whose workers outlive a caller that is
killed, and cannot be started from a Dask worker.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from radarnet.common.errors import NetworkError, how_it_ended
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.result import selector_label
from radarnet.studies.workers.cores import usable_cores

Task = Callable[[Scenario], Any]

# The arrays are small, so BLAS threads would only fight the other workers for the cores.
_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
# With one hash seed, a user's selector that walks a set does so alike in every worker.
_ENVIRONMENT = dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONHASHSEED": "0"}


class Pool(NamedTuple):
    submit: Callable[[Task, Scenario], Future[Any]]
    size: Callable[[], int]  # tasks that it can work on at once, which a cluster may change


class Processes:
    """Gives each calling thread a process to itself, and keeps it for the next call."""

    def __init__(self, path: Sequence[str] = ()) -> None:
        self._path = list(path)
        self._lock = threading.Lock()
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def call(self, task: Task, scenario: Scenario) -> Any:
        process = self._take()
        assert process.stdin and process.stdout
        try:
            pickle.dump((task, scenario, self._path), process.stdin)
            process.stdin.flush()
            reply = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process.kill()
            how = how_it_ended(process.wait())
            raise NetworkError(
                f"a worker process {how} while it ran {scenario.name} with seed {scenario.seed} "
                f"and {selector_label(scenario) or scenario.selector.label}"
            ) from None
        self._idle.append(process)
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._all:
            process.kill()
        for process in self._all:
            with suppress(BrokenPipeError), process:  # closes the pipes, and waits
                pass

    def _take(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise NetworkError("the study has ended")
            if self._idle:
                return self._idle.pop()
            process = subprocess.Popen(
                # -P keeps the working directory, and any `radarnet.py` in it, off the path.
                [sys.executable, "-P", "-m", "radarnet.studies.workers.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ENVIRONMENT,
                process_group=0,  # Ctrl-C reaches only the caller, which ends them all
            )
            self._all.append(process)
            return process


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    size = workers or usable_cores()
    # The processes are ended first, which frees the threads that wait on them.
    with ThreadPoolExecutor(size) as threads, closing(Processes(sys.path)) as processes:
        yield Pool(
            lambda task, scenario: threads.submit(processes.call, task, scenario), lambda: size
        )
