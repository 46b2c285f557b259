"""A build context that needs no checkout and no index entry: the package, and one scenario.

The scenario is built in rather than mounted, so that an image runs on any host of a swarm.
"""

import hashlib
import json
import logging
import shutil
import tomllib
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path

from radarnet.common.scenario.files import as_yaml, move_files, named_files
from radarnet.common.scenario.model import Scenario
from radarnet.deploy.compose import USER, Image
from radarnet.deploy.names import fingerprint, plain
from radarnet.deploy.requirements import for_services, name_of
from radarnet.deploy.selector_imports import follow_imports, visible_files

CONTEXT = "image"
SCENARIO_FILE = "/scenario/scenario.yaml"

_PARTS = ("common", "deploy", "monitor", "node", "truth_server")
_SCENARIO_STAGE = f"""
FROM radarnet AS scenario
COPY --chown={USER}:{USER} scenario /scenario
"""
_TRACKS_STAGE = f"""
# For the truth server and the monitor: no radar holds the true paths.
FROM scenario AS tracks
COPY --chown={USER}:{USER} tracks /tracks
"""
_PROJECT = """[build-system]
requires = ["setuptools>=69"]
build-backend = "setuptools.build_meta"

[project]
name = "radarnet"
version = "{version}"
dependencies = {dependencies}

[project.scripts]
radarnet = "radarnet.cli.app:main"

[tool.setuptools.packages.find]
include = ["radarnet*"]

[tool.setuptools.package-data]
"*" = ["**/*"]
"""

log = logging.getLogger(__name__)


def write_context(
    scenario: Scenario, folder: Path, extra: str | None
) -> tuple[Image, Image | None]:
    """Fill an empty folder. Gives the plain image and, with a trajectory file, one that has it."""
    for file, name in _package_files():
        _copy(file, folder / "package/radarnet" / name)
    selectors = {name: follow_imports(Path(name)) for name in _selector_files(scenario)}
    imported = {name for _, packages in selectors.values() for name in packages}
    dependencies = _dependencies(_home("radarnet"), extra, imported)
    project = _PROJECT.format(
        version=metadata.version("radarnet"), dependencies=json.dumps(dependencies, indent=4)
    )
    _write(folder / "package/pyproject.toml", project)

    recipe = Path(__file__).with_name("Dockerfile").read_text(encoding="utf-8").partition("\n")[2]
    recipe = recipe.replace("COPY . /source", "COPY package /source") + _SCENARIO_STAGE
    _write(folder / "Dockerfile", recipe + (_TRACKS_STAGE if scenario.recorded else ""))

    moves = _copy_selectors(selectors, folder / "scenario", dependencies)
    if scenario.recorded:
        tracks = Path(scenario.recorded.file)
        _copy(tracks, folder / "tracks" / tracks.name)
        moves[scenario.recorded.file] = f"../tracks/{tracks.name}"
    _write(folder / "scenario/scenario.yaml", as_yaml(move_files(scenario, moves.__getitem__)))

    # Compose 1.29 builds only an image that is missing, so new content needs a new tag.
    tag = f"{plain(scenario.name)}-{_fingerprint(folder)}"
    build = {"context": f"./{CONTEXT}"}
    with_tracks = Image(f"{tag}-tracks", build | {"target": "tracks"})
    return Image(tag, build | {"target": "scenario"}), with_tracks if scenario.recorded else None


def _home(package: str) -> Path:
    return Path(import_module(package).__path__[0])


def _package_files() -> Iterator[tuple[Path, Path]]:
    """Each with its name in the package. In a checkout the parts lie beside it, among a user's
    own files, and its links to them may be plain files."""
    top = _home("radarnet")
    for file in visible_files(top):
        if (name := file.relative_to(top)).parts[0] not in _PARTS:
            yield file, name
    for part in _PARTS:
        home = _home(f"radarnet.{part}")
        for file in visible_files(home):
            yield file, part / file.relative_to(home)


def _dependencies(package: Path, extra: str | None, imported: set[str]) -> list[str]:
    """A checkout's own list comes first: an editable install's metadata may be older."""
    extras = ["maps", extra] if extra else ["maps"]
    if (file := package.with_name("pyproject.toml")).is_file():
        project = tomllib.loads(file.read_text(encoding="utf-8")).get("project", {})
        if project.get("name") == "radarnet":
            optional = (project["optional-dependencies"][name] for name in extras)
            return for_services(project["dependencies"], *optional, imported=imported)
    lines = metadata.requires("radarnet") or []
    marks = [f'; extra == "{name}"' for name in extras]
    return for_services(
        (line for line in lines if "extra ==" not in line),
        (line.removesuffix(mark) for line in lines for mark in marks if line.endswith(mark)),
        imported=imported,
    )


def _selector_files(scenario: Scenario) -> list[str]:
    named = named_files(scenario)
    named.pop(("recorded", "file"), None)
    return list(dict.fromkeys(named.values()))


def _copy_selectors(
    selectors: dict[str, tuple[set[Path], set[str]]], folder: Path, dependencies: list[str]
) -> dict[str, str]:
    """Gives each file's new path. Files from different folders stay apart, as names may clash."""
    homes: dict[Path, str] = {}
    moves = {}
    for name, (files, packages) in selectors.items():
        selector = Path(name)
        home = homes.setdefault(selector.parent, f"selectors/{len(homes) + 1}")
        for file in files:
            _copy(file, folder / home / file.relative_to(selector.parent))
        moves[name] = f"{home}/{selector.name}"
        if lacking := _not_among(dependencies, packages):
            log.warning(
                "warning: %s imports %s, which the image lacks; add what it needs to "
                "`dependencies` in %s/package/pyproject.toml before you build",
                *(selector.name, ", ".join(lacking), CONTEXT),
            )
    return moves


def _not_among(dependencies: list[str], packages: set[str]) -> list[str]:
    installed = set(map(name_of, dependencies))
    others = sorted(name for name in packages if name_of(name) not in installed)
    providers = metadata.packages_distributions() if others else {}  # slow: `zmq` is in pyzmq
    return [name for name in others if installed.isdisjoint(map(name_of, providers.get(name, ())))]


def _fingerprint(folder: Path) -> str:
    parts = []
    for file in visible_files(folder):
        with file.open("rb") as opened:
            content = hashlib.file_digest(opened, "sha256").hexdigest()
        parts.append((file.relative_to(folder).as_posix(), content))
    return fingerprint(json.dumps(parts).encode())


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _write(target: Path, text: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8", newline="\n")
