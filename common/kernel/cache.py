"""Where compiled code is kept between runs.

Numba's own cache misses a change to a function in another file, and ignores a folder that it
cannot write, such as a container's. So each state of the whole kernel has a folder of its own.
Nor does Numba check its files, and damaged machine code crashes. So ours have a checksum.

That takes some of Numba's private parts. Where they are missing, its public cache serves instead.
"""

import logging
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numba
from llvmlite import binding
from numba import config

KEPT_FOLDERS = 8  # of other versions and other processors

_PARTS = ("common", "node", "truth_server", "monitor")
_MARKS = (b"@kernel.", b"import numba")
_CHECKSUM_BYTES = 16
_PRIVATE = (
    "numba.core.compiler:CompileResult._reduce",
    "numba.core.compiler:CompileResult._rebuild",
    "numba.core.serialize:dumps",
    "numba.core.runtime:rtsys.initialize",
)

log = logging.getLogger(__name__)


def fingerprint() -> str:
    """Of all that decides the machine code: the kernel's source, the compiler and the processor."""
    processor = config.CPU_NAME or _features()
    tools = sys.version_info[:2], numba.__version__, config.BOUNDSCHECK, processor
    found = blake2b(ascii(tools).encode(), digest_size=8)
    package = Path(__file__).parents[2]
    found.update((package / "common" / "arrays.py").read_bytes())
    for file in sorted(file for part in _PARTS for file in (package / part).rglob("*.py")):
        source = file.read_bytes()
        if any(mark in source for mark in _MARKS):
            found.update(source)
    return found.hexdigest()


def _features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot list them on every system
        return str(binding.get_host_cpu_name())


@cache
def _folders() -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [Path(__file__).with_name("__pycache__"), Path(home)]
    if config.CACHE_DIR:
        places = [Path(config.CACHE_DIR)]
    name = fingerprint()
    return [place / "radarnet-kernel" / name for place in places]


@cache
def _writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            by_age = sorted(folder.parent.iterdir(), key=lambda other: other.stat().st_mtime)
            for old in by_age[:-KEPT_FOLDERS]:
                shutil.rmtree(old, ignore_errors=True)
            return folder
    return None


@cache
def _say_compiling() -> None:
    if _writable_folder():
        log.warning("Compiling radarnet's kernel. This happens once, and takes some seconds.")
    else:
        log.warning(
            "Compiling radarnet's kernel. To keep it for the next run, set NUMBA_CACHE_DIR to a "
            "folder that can be written."
        )


def kept(function: Callable[..., Any], **settings: Any) -> Any:
    """Numba's form of it, which is compiled when first needed, and then kept."""
    compiled = numba.njit(function, **settings)
    with suppress(ImportError, AttributeError):
        if hasattr(compiled._cache, "load_overload"):
            compiled._cache = _CheckedFile(function, *map(resolve_name, _PRIVATE))
            return compiled
    if (folder := _writable_folder()) is None:
        return compiled
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return numba.njit(function, cache=True, **settings)
    finally:
        config.CACHE_DIR = theirs


class _CheckedFile:
    """In place of Numba's cache of one function, which has one signature."""

    cache_path = None

    def __init__(self, function: Callable[..., Any], *private: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}.code"
        self._reduce, self._rebuild, self._dumps, self._start_runtime = private

    def load_overload(self, _signature: Any, context: Any) -> Any:
        for folder in _folders():
            with suppress(Exception):  # whatever is wrong with a file, it is only a miss
                whole = (folder / self._name).read_bytes()
                if whole[:_CHECKSUM_BYTES] == _checksum(data := whole[_CHECKSUM_BYTES:]):
                    # Numba's own would first import its whole compiler, which doubles a start.
                    self._start_runtime(context)
                    return self._rebuild(context, *pickle.loads(data))
        _say_compiling()
        return None

    def save_overload(self, _signature: Any, compiled: Any) -> None:
        if (folder := _writable_folder()) is None:
            return
        partial = folder / f"{self._name}.{os.getpid()}"  # so that nobody reads half of it
        try:
            data = self._dumps(self._reduce(compiled))
            partial.write_bytes(_checksum(data) + data)
            partial.replace(folder / self._name)
        except Exception as error:
            log.warning("%s could not be kept, and will be compiled again: %s", self._name, error)
            with suppress(OSError):
                partial.unlink()


def _checksum(data: bytes) -> bytes:
    return blake2b(data, digest_size=_CHECKSUM_BYTES).digest()
