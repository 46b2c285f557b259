"""Runs on a Dask cluster, whose machines need not share a file system with this one.

A Dask worker hands each run to a process of its own, as a local study does. So its threads run
in parallel, the numbers are the same, and a user's code does not stay loaded after the study.
"""

import logging
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from hashlib import blake2b
from importlib.metadata import version
from pathlib import Path
from typing import Any

import distributed
from dask import config

from radarnet.common.errors import InputError, NetworkError
from radarnet.common.scenario.files import makers_of, move_files, named_files
from radarnet.common.scenario.model import Scenario
from radarnet.deploy.selector_imports import follow_imports
from radarnet.studies.workers.pool import Pool, Processes, Task

CONNECT_TIMEOUT_S = 10

log = logging.getLogger(__name__)


class _Study(distributed.WorkerPlugin):
    """The scheduler keeps it, so a worker that joins late or restarts gets the files too."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self.name = f"radarnet-{uuid.uuid4().hex}"
        self._files = files
        self._version, self._python = version("radarnet"), _python()

    def setup(self, worker: distributed.Worker) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="radarnet-", dir=worker.local_directory))
        self._processes = Processes()
        for name, content in self._files.items():
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self._folder / name).write_bytes(content)

    def teardown(self, worker: distributed.Worker) -> None:
        self._processes.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def call(self, task: Task, scenario: Scenario) -> Any:
        if (here := version("radarnet")) != self._version:
            raise NetworkError(f"a Dask worker has radarnet {here}, not {self._version}")
        # A class from a script travels as bytecode, which crashes any other Python.
        if makers_of(scenario) and (python := _python()) != self._python:
            raise NetworkError(
                f"a Dask worker has Python {python}, not {self._python}, so it cannot run a class "
                "from a script; name it as file.py:Class instead"
            )
        moved = move_files(scenario, lambda name: str(self._folder / name))
        return self._processes.call(task, moved)


class _Janitor(distributed.SchedulerPlugin):
    """Withdraws the study if its client goes without a word: hung up on, killed or cut off."""

    def __init__(self, study: str, client: str) -> None:
        self.name = study
        self._client = client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


def _python() -> str:
    return "{}.{}".format(*sys.version_info)


def _call(study: str, task: Task, scenario: Scenario) -> Any:
    plugin = distributed.get_worker().plugins[study]
    assert isinstance(plugin, _Study)
    return plugin.call(task, scenario)


@contextmanager
def cluster_pool(address: str, scenarios: Sequence[Scenario]) -> Iterator[Pool]:
    study = _Study(_files_of(scenarios))
    with ExitStack() as stack:
        stack.enter_context(config.set({"distributed.comm.timeouts.connect": CONNECT_TIMEOUT_S}))
        dask_log = logging.getLogger("distributed.client")
        dask_log.addFilter(_has_no_traceback)
        stack.callback(dask_log.removeFilter, _has_no_traceback)
        client = stack.enter_context(_connect(address))
        # Also if registering fails: the scheduler keeps it even so, and no new worker could join.
        stack.callback(_withdraw, client, study.name)
        try:
            client.register_plugin(_Janitor(study.name, client.id))
            client.register_plugin(study)
        except Exception as error:  # a worker's comes as a bare Exception
            raise NetworkError(
                f"the cluster at {address} cannot take the study; its scheduler and workers need "
                f"radarnet {version('radarnet')}: {error}"
            ) from None
        if not client.nthreads():
            log.info("The scheduler at %s has no workers yet; waiting for one.", address)
        executor = client.get_executor(pure=False)

        def submit(task: Task, scenario: Scenario) -> Any:
            return executor.submit(_call, study.name, task, move_files(scenario, _shipped_name))

        try:
            yield Pool(submit, lambda: max(sum(client.nthreads().values()), 1))
        except distributed.KilledWorker:
            raise NetworkError("several Dask workers died on the same run") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise NetworkError(f"lost the Dask scheduler at {address}") from None


def _connect(address: str) -> Any:
    # Checked first: a client given a malformed address hangs as it tries to close.
    if not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d{1,5}", address):
        raise InputError(f"--scheduler: expected tcp://HOST:PORT, got {address!r}")
    try:
        return distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:  # Dask has no one class for a failure to connect
        raise NetworkError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs a long one when its scheduler goes, which our error says in a line."""
    return not record.exc_info


def _withdraw(client: Any, study: str) -> None:
    if client.status == "running":
        with suppress(Exception):  # from a scheduler or a worker that never took it
            client.unregister_worker_plugin(study)


def _files_of(scenarios: Sequence[Scenario]) -> dict[str, bytes]:
    """The files that the scenarios name, and the modules beside them that selectors import."""
    files = {}
    for file in {file for scenario in scenarios for file in named_files(scenario).values()}:
        named, folder = Path(file), Path(_shipped_name(file)).parent
        try:
            for path in follow_imports(named)[0]:
                files[(folder / path.relative_to(named.parent)).as_posix()] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{error.filename}: cannot read it: {error.strerror}") from None
    return files


def _shipped_name(file: str) -> str:
    """Files keep their names, which labels and readers go by, and their neighbours."""
    folder = blake2b(os.fsencode(Path(file).parent), digest_size=6).hexdigest()
    return f"{folder}/{Path(file).name}"
