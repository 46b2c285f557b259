"""Generates the CURVE keys of a whole network, and keeps them in files."""

from pathlib import Path

import zmq

from radarnet.common.errors import InputError
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.keys import MONITOR, TRUTH, Keys, radar_name, read_keys
from radarnet.deploy.names import service_names

KEY_FOLDER = "keys"


def generate_keys(scenario: Scenario) -> dict[str, Keys]:
    """By service name, for an expanded scenario. Each gets only its own secret."""
    linked = neighbours(scenario)
    radars = [radar_name(radar) for radar in linked]
    peers = {TRUTH: [MONITOR, *radars], MONITOR: [TRUTH, *radars]}
    for radar, others in linked.items():
        peers[radar_name(radar)] = [TRUTH, MONITOR, *map(radar_name, others)]
    pairs = {name: [key.decode() for key in zmq.curve_keypair()] for name in peers}
    return {
        name: Keys(public=public, secret=secret, peers={p: pairs[p][0] for p in peers[name]})
        for name, (public, secret) in pairs.items()
    }


def key_file(service: str) -> str:
    return f"{service}.key"


def existing_keys(scenario: Scenario, folder: Path) -> dict[str, Keys] | None:
    """The keys in `folder`, if it has any. They may be in use, so none is ever replaced."""
    if not any(folder.glob(key_file("*"))):
        return None
    files = {name: folder / key_file(host) for name, host in service_names(scenario).items()}
    if all(file.exists() for file in files.values()):
        found = {name: read_keys(file) for name, file in files.items()}
        if all(
            found[name].peers == {peer: found[peer].public for peer in wanted.peers}
            for name, wanted in generate_keys(scenario).items()
        ):
            return found
    raise InputError(
        f"{folder} holds keys for other radars or links; delete them to have new ones made, "
        "and then restart every service"
    )


def write_keys(scenario: Scenario, keys: dict[str, Keys], folder: Path) -> None:
    """One file for each service, in a folder that only its owner can enter."""
    if folder.is_dir() and any(file.name != ".gitignore" for file in folder.iterdir()):
        raise InputError(f"{folder} is not empty; keys need a private folder of their own")
    folder.mkdir(0o700, parents=True, exist_ok=True)
    folder.chmod(0o700)
    (folder / ".gitignore").write_text("*\n")
    for name, host in service_names(scenario).items():
        file = folder / key_file(host)
        file.write_text(keys[name].model_dump_json(indent=1) + "\n", encoding="utf-8")
        file.chmod(0o600)


def make_mountable(folder: Path) -> None:
    """Compose mounts a file as it is, and the container's user is not its owner.

    The folder alone then keeps the host's other users out.
    """
    folder.chmod(0o700)
    for file in folder.glob(key_file("*")):
        file.chmod(0o644)
