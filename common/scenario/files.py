"""Reading and writing scenario files, and the other files that they name."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from radarnet.common.errors import InputError
from radarnet.common.scenario.area import read_polygons
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.maker import Maker
from radarnet.common.scenario.model import Area, Scenario
from radarnet.common.scenario.python_values import plain
from radarnet.common.scenario.references import check_references
from radarnet.common.scenario.selector import SelectorSpec
from radarnet.common.scenario.values import Problem, Section
from radarnet.common.scenario.yaml_text import Place, read_yaml


def read_scenario(path: Path, *, need_files: bool = True) -> Scenario:
    """A checked scenario, its paths made absolute.

    A service that does not use the trajectory or selector files passes `need_files=False`.
    """
    data, lines = read_yaml(path)
    if not isinstance(data, dict):
        found = "is empty" if data is None else "is not a scenario"
        raise InputError(f"{path}: {found}; expected keys such as `radars` and `targets`")
    data.setdefault("name", path.stem[:100])
    with explained(str(path), lines):
        return _located(data, path.absolute().parent, need_files)


def scenario_from(given: Mapping[str, Any], *, need_files: bool = True) -> Scenario:
    """From the keys of a file. Paths start at the working directory."""
    with explained("scenario"):
        return _located(plain(given), Path.cwd(), need_files)


def _located(data: dict[str, Any], folder: Path, need_files: bool) -> Scenario:
    scenario = checked(data, folder)
    for place, file in named_files(scenario).items() if need_files else ():
        if not os.path.isfile(file):  # noqa: PTH113, as Path raises on a name too long
            raise Problem(f"no such file: {file}", *place)
    return scenario


def checked(data: dict[str, Any], folder: Path | None = None) -> Scenario:
    """With its paths made absolute, from `folder` or else from here. Call inside `explained`."""
    folder = folder or Path.cwd()
    scenario = Scenario.model_validate(data)
    if scenario.area and isinstance(file := scenario.area.geojson, str):
        # Taken in, so that it goes wherever the scenario does: to workers, images and recordings.
        area = Area(geojson=read_polygons(locate(file, folder)))
        scenario = scenario.model_copy(update={"area": area})
    check_references(scenario)
    return move_files(scenario, lambda file: locate(file, folder))


def as_data(section: Section) -> dict[str, Any]:
    """As it would stand in a file: plain JSON types, and only the keys that were given."""
    return section.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)


def as_yaml(scenario: Scenario) -> str:
    data = {"version": scenario.version, "name": scenario.name} | as_data(scenario)
    return yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None)


def locate(file: str, folder: Path) -> str:
    """The absolute path of a file named from `folder`, also when typed the Windows way."""
    path = folder / os.path.expanduser(file)  # noqa: PTH111, as Path raises on an unknown user
    if not os.path.exists(path):  # noqa: PTH110
        path = folder / file.replace("\\", "/")
    return os.path.normpath(path)


def named_files(scenario: Scenario) -> dict[Place, str]:
    """The trajectory file and the selector files, by where the scenario names them."""
    specs: dict[Place, SelectorSpec | None] = {("selector",): scenario.selector}
    specs |= {("radars", n, "selector"): radar.selector for n, radar in enumerate(scenario.radars)}
    files = {place: spec.custom[0] for place, spec in specs.items() if spec and spec.custom}
    if scenario.recorded:
        files["recorded", "file"] = scenario.recorded.file
    return files


def makers_of(scenario: Scenario) -> list[Maker]:
    """Of the selectors given in Python."""
    specs = (scenario.selector, *(radar.selector for radar in scenario.radars))
    return list(dict.fromkeys(spec.maker for spec in specs if spec and spec.maker))


def move_files(scenario: Scenario, move: Callable[[str], str]) -> Scenario:
    """The same scenario with `move(path)` in place of each path in it."""

    def moved(spec: SelectorSpec) -> SelectorSpec:
        return spec.with_file(move(spec.custom[0])) if spec.custom else spec

    changes: dict[str, Any] = {
        "selector": moved(scenario.selector),
        "radars": tuple(
            radar.model_copy(update={"selector": moved(radar.selector)})
            if radar.selector
            else radar
            for radar in scenario.radars
        ),
    }
    if recorded := scenario.recorded:
        changes["recorded"] = recorded.model_copy(update={"file": move(recorded.file)})
    return scenario.model_copy(update=changes)
