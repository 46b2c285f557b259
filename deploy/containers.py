"""One Compose deployment on the Docker engine, found by its labels, and faults on its radars."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import docker
from docker.context.config import get_current_context_name
from docker.errors import APIError, DockerException

from radarnet.common.errors import InputError, NetworkError, suggest
from radarnet.deploy.names import COMPOSE_FILE, RADAR_LABEL, ROLE_LABEL, is_generated

# Compose's own labels. Its project is what tells two runs of one file apart.
_PROJECT = "com.docker.compose.project"
_FOLDER = "com.docker.compose.project.working_dir"
_ONE_OFF = "com.docker.compose.oneoff"
_STACK = "com.docker.stack.namespace"

_PAUSE_TRIES = 5

Container = Any  # the SDK has no types
Undo = Callable[[], None]


@dataclass(frozen=True)
class Deployment:
    project: str
    radars: dict[str, Container]
    monitor: Container | None

    def radar(self, radar: str) -> Container:
        if radar not in self.radars:
            raise InputError(f"{self.project} has no radar {radar!r}{suggest(radar, self.radars)}")
        return self.radars[radar]


@contextmanager
def find_deployment(project: str | None) -> Iterator[Deployment]:
    """The project named; else the one started from this folder; else the engine's only one."""
    with closing(_connect_to_engine()) as client:
        with engine_errors("list the containers"):
            ours = client.containers.list(True, filters={"label": ROLE_LABEL}, ignore_removed=True)
        project = _choose(ours, project)
        members = [
            container
            for container in ours
            if container.labels.get(_PROJECT) == project
            and container.labels.get(_ONE_OFF) != "True"
        ]
        radars = {c.labels[RADAR_LABEL]: c for c in members if RADAR_LABEL in c.labels}
        monitor = next((c for c in members if c.labels[ROLE_LABEL] == "monitor"), None)
        yield Deployment(project, dict(sorted(radars.items())), monitor)


def _choose(containers: list[Container], project: str | None) -> str:
    folders = {
        c.labels[_PROJECT]: c.labels.get(_FOLDER) for c in containers if _PROJECT in c.labels
    }
    stacks = {c.labels[_STACK] for c in containers if _STACK in c.labels}
    if project in folders:
        return str(project)
    if project in stacks or (stacks and not project and not folders):
        raise InputError(
            "Swarm replaces a stack's containers by itself, so chaos acts only on Compose "
            "deployments; stop a stack's radar with `docker service scale STACK_radar-ID=0`"
        )
    if project:
        raise InputError(f"no deployment {project!r} on this engine{suggest(project, folders)}")
    names, where = sorted(folders), "on this engine"
    if is_generated(Path(COMPOSE_FILE)):
        names = [
            name for name in names if os.path.realpath(folders[name] or "/") == str(Path.cwd())
        ]
        where = "from this folder"
    if not names:
        raise InputError(f"no deployment is up {where}; run `docker compose up`, or give --project")
    if len(names) > 1:
        raise InputError(f"several deployments are up {where}; give --project: {', '.join(names)}")
    return str(names[0])


def _connect_to_engine() -> Any:
    """The one that the `docker` command would use."""
    if host := os.environ.get("DOCKER_HOST"):
        source = "DOCKER_HOST"
    else:
        name = os.environ.get("DOCKER_CONTEXT") or get_current_context_name()
        source = f"context {name!r}"
        try:
            context = docker.ContextAPI.get_context(name)
        except Exception as error:  # the SDK raises a bare one
            raise InputError(f"cannot read Docker's {source}: {error}") from None
        if context is None:  # the SDK would fall back on the local engine, and fault that one's
            raise InputError(f"Docker has no {source}; see `docker context ls`")
        host = context.Host
    over_ssh = str(host).startswith("ssh://")
    if over_ssh and not shutil.which("ssh"):
        raise NetworkError(f"the Docker engine at {host} ({source}) needs the `ssh` command")
    try:
        # The `ssh` command, unlike the SDK's own client, follows all of the user's settings.
        return docker.from_env(use_ssh_client=over_ssh)
    except DockerException as error:
        if "Permission denied" in str(error):
            raise NetworkError(
                "this user may not use the Docker engine; is it in the `docker` group?"
            ) from None
        raise NetworkError(
            f"no Docker engine answers at {host} ({source}); chaos needs one, with the deployment "
            "running on it"
        ) from None


@contextmanager
def engine_errors(task: str) -> Iterator[None]:
    try:
        yield
    except (DockerException, OSError) as error:
        cause = error.explanation if isinstance(error, APIError) else error
        raise NetworkError(f"Docker could not {task}: {cause}") from None


def condition(container: Container) -> str:
    """As last read from the engine: `running`, `paused`, `exited`, `disconnected`, ..."""
    cut_off = container.status == "running" and not _networks(container)
    return "disconnected" if cut_off else str(container.status)


def addresses(container: Container) -> list[str]:
    return [found["IPAddress"] for found in _networks(container).values() if found["IPAddress"]]


def _networks(container: Container) -> dict[str, Any]:
    return dict(container.attrs["NetworkSettings"]["Networks"] or {})


def begin_fault(container: Container, action: str, undo: list[Undo]) -> None:
    """Each step adds its reverse to `undo` as it succeeds, so half a fault can be undone too."""
    match action:
        case "kill" | "restart":
            # The engine takes either as meant, and holds back the restart policy.
            container.kill() if action == "kill" else container.stop()
            undo.append(container.start)
        case "pause":
            _pause(container)
            undo.append(partial(_unpause, container))
        case "disconnect":
            api = container.client.api
            for network, place in _networks(container).items():
                api.disconnect_container_from_network(container.id, network)
                undo.append(partial(_connect, container, network, place["Aliases"]))


def _pause(container: Container) -> None:
    """The kernel's freezer can give up on a process that is busy with the disk."""
    for tries_left in reversed(range(_PAUSE_TRIES)):
        try:
            container.pause()
            return
        except APIError as error:
            if not tries_left or "unable to freeze" not in str(error.explanation):
                raise


# Someone may have put the container right in the meantime, which is no error.


def _unpause(container: Container) -> None:
    container.reload()
    if container.status == "paused":
        container.unpause()


def _connect(container: Container, network: str, aliases: list[str] | None) -> None:
    """Without its aliases the container would come back nameless to its peers."""
    container.reload()
    if network not in _networks(container):
        container.client.api.connect_container_to_network(container.id, network, aliases=aliases)
