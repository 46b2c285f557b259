"""`radarnet.open_recording`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from radarnet.common.scenario.python_values import require_path
from radarnet.monitor.recording.frames import Tables

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Recording:
    path: Path
    tables: Mapping[str, "DataFrame"]
    """By name, as `radarnet export` writes them. Each is read when it is first asked for."""


def open_recording(path: str | os.PathLike[str]) -> Recording:
    """A file that `record` made. It is held open only while a table is being read."""
    file = Path(require_path("path", path))
    return Recording(file, Tables(file))
