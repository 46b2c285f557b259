"""Finds a scenario by path or by built-in name."""

import os
from pathlib import Path

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.files import read_scenario
from radarnet.common.scenario.model import Scenario

ScenarioSource = Scenario | str | os.PathLike[str]


def builtin_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("scenarios/*.yaml"))}


def scenario_path(source: str | os.PathLike[str]) -> Path:
    """A file wins over a built-in of the same name; a folder, such as a study's, does not."""
    name, builtins = os.fspath(source), builtin_paths()
    if name in builtins and not Path(name).is_file():
        return builtins[name]
    if not os.path.exists(name):  # noqa: PTH110, as Path raises on a name too long
        raise InputError(f"{name}: no such file or built-in scenario{suggest(name, builtins)}")
    return Path(name)


def load_scenario(source: ScenarioSource) -> Scenario:
    """Read and check a scenario file, or a built-in by its name."""
    return source if isinstance(source, Scenario) else read_scenario(scenario_path(source))


def describe(path: Path) -> dict[str, object]:
    """A built-in in a few words. Its file begins with a one-line comment that says what it is."""
    scenario = expand(read_scenario(path))
    about = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
    counts = {"radars": len(scenario.radars), "targets": len(scenario.targets)}
    return {"name": path.stem, **counts, "about": about}
