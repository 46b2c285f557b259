"""Runs the command in a fork of a process that has its libraries loaded, to spare the wait."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

# No file of the kernel, as some commands choose to interpret it.
_LOADED = [
    *("numba", "numpy.random", "fastapi", "uvicorn", "zmq", "docker", "pyproj", "rich.progress"),
    *("scipy.special", "matplotlib.figure", "radarnet.cli.app", "radarnet.common.scenario.model"),
]
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(_LOADED)


def run(command, *, cwd, timeout):
    """As `subprocess.run`, with the output captured as text."""
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "out"), Path(folder, "err")
        given = command, str(cwd or Path.cwd()), dict(os.environ), files
        process = _CONTEXT.Process(target=_main, args=given)
        process.start()
        try:
            process.join(timeout)
            if process.is_alive():
                raise subprocess.TimeoutExpired(command, timeout)
        finally:
            process.kill()
            process.join()
        printed = (file.read_text(encoding="utf-8") for file in files)
        return subprocess.CompletedProcess(command, process.exitcode, *printed)


def _main(command, cwd, environment, files):
    from radarnet.cli.app import main

    for standard, file in enumerate(files, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), standard)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = command
    main()
