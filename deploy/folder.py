"""Writes a deployment's folder, and replaces nothing that it was not asked to or did not write."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from radarnet.common.errors import InputError
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.keys import Keys
from radarnet.deploy.compose import Deployment, Image, MonitorSettings, compose_file, stack_file
from radarnet.deploy.image import CONTEXT, SCENARIO_FILE, write_context
from radarnet.deploy.keys import (
    KEY_FOLDER,
    existing_keys,
    generate_keys,
    make_mountable,
    write_keys,
)
from radarnet.deploy.names import COMPOSE_FILE, STACK_FILE, is_generated

log = logging.getLogger(__name__)


def write_folder(
    scenario: Scenario,
    out: Path,
    *,
    stack: bool,
    secure: bool,
    lockstep: bool,
    overwrite: bool,
    extra: str | None = None,
    monitor: MonitorSettings | None = None,
) -> Path:
    """Gives the Compose or stack file, beside which are `image/` and, with CURVE, `keys/`.

    `extra` is that of radarnet which it takes to read the trajectory file.
    """
    file, other = out / COMPOSE_FILE, out / STACK_FILE
    if stack:
        file, other = other, file
    context, expanded = out / CONTEXT, expand(scenario)
    with _writing(out):
        if is_generated(other):
            raise InputError(f"{out} already holds {other.name}; give {file.name} its own folder")
        _check_replaceable(file, overwrite)
        if os.path.lexists(context) and not is_generated(file):
            raise InputError(
                f"{context} is in the way, and is no deployment's; choose another --out"
            )
        keys = ensure_keys(expanded, out / KEY_FOLDER) if secure else {}
        if keys and not stack:
            make_mountable(out / KEY_FOLDER)
        out.mkdir(parents=True, exist_ok=True)
        # Made aside first, as the scenario's own files may be in the context that it replaces.
        with tempfile.TemporaryDirectory(dir=out, prefix=".") as aside:
            images = write_context(scenario, Path(aside, CONTEXT), extra)
            if context.exists():
                shutil.rmtree(context)
            Path(aside, CONTEXT).rename(context)
        deployment = Deployment(
            expanded, SCENARIO_FILE, *images, keys, lockstep, monitor or MonitorSettings()
        )
        file.write_text((stack_file if stack else compose_file)(deployment), newline="\n")
    return file


def write_for_checkout(
    name: str,
    scenario: Scenario,
    checkout: Path,
    *,
    lockstep: bool,
    overwrite: bool,
    monitor: MonitorSettings,
) -> Path:
    """The Compose file alone: it builds from the checkout, and runs the built-in called `name`."""
    file, image = checkout / COMPOSE_FILE, {"context": ".", "dockerfile": "deploy/Dockerfile"}
    with _writing(checkout):
        if not (checkout / image["dockerfile"]).is_file():
            raise InputError(f"--checkout: {checkout} is no checkout of radarnet")
        _check_replaceable(file, overwrite)
        deployment = Deployment(
            expand(scenario), name, Image("checkout", image), None, {}, lockstep, monitor
        )
        file.write_text(compose_file(deployment), newline="\n")
    return file


def ensure_keys(scenario: Scenario, folder: Path) -> dict[str, Keys]:
    """The keys in `folder` for an expanded scenario, made now if it has none."""
    with _writing(folder):
        if keys := existing_keys(scenario, folder):
            log.info("Keeping the keys in %s.", folder)
        else:
            keys = generate_keys(scenario)
            write_keys(scenario, keys, folder)
    return keys


def _check_replaceable(file: Path, overwrite: bool) -> None:
    if is_generated(file):
        if not overwrite:
            raise InputError(f"{file} already exists; --overwrite replaces the deployment")
    elif os.path.lexists(file):
        raise InputError(f"{file} was not written by radarnet; choose another --out")


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        where = f" ({error.filename})" if error.filename not in (None, str(folder)) else ""
        raise InputError(
            f"{folder}: cannot write there: {error.strerror or error}{where}"
        ) from None
