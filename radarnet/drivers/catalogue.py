"""Finds a scenario by path or by built-in name, or makes it from a dict."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.files import read_scenario, scenario_from
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.python_values import described, require_path

ScenarioSource = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def builtin_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parents[1].glob("scenarios/*.yaml"))}


def scenario_path(source: str | os.PathLike[str]) -> Path:
    """A file wins over a built-in of the same name; a folder, such as a study's, does not."""
    name, builtins = os.fspath(source), builtin_paths()
    if name in builtins and not Path(name).is_file():
        return builtins[name]
    if not os.path.exists(name):  # noqa: PTH110, as Path raises on a name too long
        raise InputError(f"{name}: no such file or built-in scenario{suggest(name, builtins)}")
    return Path(name)


def load_scenario(source: ScenarioSource) -> Scenario:
    """Read and check a scenario: a file, a built-in by its name, or a dict with a file's keys."""
    return find_scenario(source, need_files=True)


def find_scenario(source: ScenarioSource, *, need_files: bool) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return scenario_from(source, need_files=need_files)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"scenario must be a built-in's name, a path, a dict or a Scenario, "
            f"not {described(source)}"
        )
    return read_scenario(scenario_path(require_path("scenario", source)), need_files=need_files)


def describe(path: Path) -> dict[str, object]:
    """A built-in in a few words. Its file begins with a one-line comment that says what it is."""
    scenario = expand(read_scenario(path))
    about = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
    counts = {"radars": len(scenario.radars), "targets": len(scenario.targets)}
    return {"name": path.stem, **counts, "about": about}
