"""Where compiled code is kept between runs.

Numba's own cache misses a change to a function in another file, and ignores a folder that it
cannot write, such as a container's. So each state of the whole kernel has a folder of its own.
"""

import logging
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, codegen, config
from numba.core.runtime import rtsys

KEPT_FOLDERS = 8  # of other versions and other processors

_PARTS = ("common", "node", "truth_server", "monitor")
_MARKS = (b"@kernel.", b"import numba")

log = logging.getLogger(__name__)


def fingerprint() -> str:
    """Of all that decides the machine code: the kernel's source, the compiler and the processor."""
    processor = config.CPU_NAME or codegen.get_host_cpu_features()
    tools = sys.version_info[:2], numba.__version__, config.BOUNDSCHECK, processor
    found = blake2b(ascii(tools).encode(), digest_size=8)
    package = Path(__file__).parents[2]
    found.update((package / "common" / "arrays.py").read_bytes())
    for file in sorted(file for part in _PARTS for file in (package / part).rglob("*.py")):
        source = file.read_bytes()
        if any(mark in source for mark in _MARKS):
            found.update(source)
    return found.hexdigest()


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


def _has(folder: Path, pattern: str) -> bool:
    with suppress(OSError):
        return any(folder.glob(pattern))
    return False


class _Locator:
    def __init__(self, index_files: str) -> None:
        """The first folder that has this function or, failing that, one that can be written."""
        holding = (folder for folder in _folders() if _has(folder, index_files))
        self._folder = next(holding, None) or _writable_folder()

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(f"{Path(file).stem}.{function.__qualname__}-*.nbi")

    def get_cache_path(self) -> str:
        return str(self._folder or "")

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> int:
        return 0  # the folder's name stands for the source

    def get_disambiguator(self) -> str:
        return "0"


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = None
        if self.cache_path:
            try:
                # Numba's own would first import its whole compiler, which doubles a start.
                rtsys.initialize(context)
                found = self._load_overload(signature, context)
            except Exception:  # a file that a full disk cut short is only a miss
                with suppress(OSError):
                    self.flush()
        if found is None:
            _say_compiling()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.cache_path:
            with suppress(OSError):
                super().save_overload(signature, compiled)
