"""The text of a Compose file, for Compose 1.29 and later, and of a Swarm stack file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.keys import MONITOR, TRUTH, Keys, radar_name
from radarnet.common.transport.token import TOKEN_VARIABLE
from radarnet.deploy.keys import KEY_FOLDER, key_file
from radarnet.deploy.names import (
    GENERATED,
    RADAR_LABEL,
    ROLE_LABEL,
    STACK_FILE,
    fingerprint,
    service_names,
)

TRUTH_PORT, FEED_PORT, RADAR_PORT = 5550, 5551, 5560
# The same inside and outside, so that the link which the monitor prints is right.
DASHBOARD_PORT = "${RADARNET_PORT:-8000}"
USER = "10001"  # as in the Dockerfile
HEARTBEAT = "/tmp/heartbeat"
RECORD_LIMIT = "2GB"

_MERGE = "<<"
_ASK_HEALTH = (
    f"import http.client as h; c = h.HTTPConnection('127.0.0.1', {DASHBOARD_PORT}); "
    "c.request('GET', '/healthz'); assert c.getresponse().status == 200"
)

_RECORDING_NOTE = (
    "# RADARNET_RECORD_LIMIT bounds the recordings, and RADARNET_RECORDING=off makes none."
)
_COMPOSE_HEADER = f"""{GENERATED} compose`.
#
#   docker compose up      prints the dashboard's link
#   docker compose down    with --volumes, also deletes the recordings and the token
#
{_RECORDING_NOTE}
# Optional: RADARNET_PORT, RADARNET_TOKEN, RADARNET_BASE_IMAGE, RADARNET_IMAGE.
"""
_STACK_HEADER = f"""{GENERATED} stack`.
#
#   export RADARNET_IMAGE=registry.example.com/radarnet    one that every node can reach
#   docker compose -f {STACK_FILE} build && docker compose -f {STACK_FILE} push
#   docker stack deploy -c {STACK_FILE} radarnet
#   docker service logs radarnet_monitor                   has the dashboard's token
#
# Swarm publishes the dashboard on every address of its node, and reading it needs no token.
{_RECORDING_NOTE}
# Optional: RADARNET_PORT, RADARNET_TOKEN, RADARNET_BASE_IMAGE.
"""


@dataclass(frozen=True)
class Image:
    tag: str
    build: dict[str, str]  # Compose's `build` section


@dataclass(frozen=True)
class MonitorSettings:
    record_limit: str = RECORD_LIMIT  # unless the variable says otherwise
    flags: Sequence[str] = ()  # any others of `radarnet serve monitor`


@dataclass(frozen=True)
class Deployment:
    scenario: Scenario  # expanded
    source: str  # the services' SCENARIO argument
    image: Image
    tracks_image: Image | None  # the same plus the trajectory file, which no radar gets
    keys: Mapping[str, Keys]  # empty without CURVE
    lockstep: bool
    monitor: MonitorSettings


def compose_file(deployment: Deployment) -> str:
    shared: dict[str, Any] = _shared(deployment) | {
        "restart": "unless-stopped",
        "security_opt": ["no-new-privileges:true"],
        "tmpfs": ["/tmp:size=64m"],
    }
    services = _services(deployment, shared)
    builders = [name for name, service in services.items() if "build" in service]
    for name, service in services.items():
        service["pull_policy"] = "build" if name in builders else "never"
        if name not in builders:  # it waits only for its image; any start order works
            service["depends_on"] = [builders[0 if name == TRUTH else -1]]
    services[MONITOR]["ports"] = [f"127.0.0.1:{DASHBOARD_PORT}:{DASHBOARD_PORT}"]
    return _COMPOSE_HEADER + _as_text(_document(deployment, shared, services))


def stack_file(deployment: Deployment) -> str:
    scratch = {"type": "tmpfs", "target": "/tmp", "tmpfs": {"size": 64 << 20}}
    shared: dict[str, Any] = _shared(deployment) | {
        "volumes": [scratch],
        # A name leads straight to its container: with one replica there is nothing to balance.
        "deploy": {"endpoint_mode": "dnsrr", "restart_policy": {"condition": "any", "delay": "1s"}},
    }
    services = _services(deployment, shared)
    for service in services.values():
        service["secrets"][0] |= {"uid": USER, "gid": USER, "mode": 0o400}
    monitor = services[MONITOR]
    monitor["volumes"].append(scratch)
    monitor["ports"] = [{"target": DASHBOARD_PORT, "published": DASHBOARD_PORT, "mode": "host"}]
    # Its address and its volume are those of its node, so it must not wander.
    monitor["deploy"] = shared["deploy"] | {"placement": {"constraints": ["node.role == manager"]}}
    return _STACK_HEADER + _as_text({"version": "3.8"} | _document(deployment, shared, services))


def _shared(deployment: Deployment) -> dict[str, Any]:
    return {
        "image": _image_name(deployment.image),
        "init": True,
        "read_only": True,
        "cap_drop": ["ALL"],
        # By default Docker keeps a log for ever, and a selector may print in every scan.
        "logging": {"driver": "json-file", "options": {"max-size": "10m", "max-file": "3"}},
        "networks": ["links"],
        # Docker still answers for the services, but asks no outside server for a stopped one.
        "dns": ["127.0.0.1"],
        "environment": {"RES_OPTIONS": "timeout:1 attempts:1"},
        # Passes only if the service's loop has made the file again since the last check.
        "healthcheck": _health_check(deployment, "rm", HEARTBEAT),
    }


def _services(deployment: Deployment, shared: dict[str, Any]) -> dict[str, dict[str, Any]]:
    hosts, linked = service_names(deployment.scenario), neighbours(deployment.scenario)
    at = {radar: f"{_literal(radar)}={hosts[radar_name(radar)]}:{RADAR_PORT}" for radar in linked}
    mode = ["--lockstep"] if deployment.lockstep else []
    heartbeat = f"--heartbeat-file={HEARTBEAT}"

    def service(name: str, role: str, port: int | str, *flags: str) -> dict[str, Any]:
        command = [role, deployment.source, f"--listen=0.0.0.0:{port}", *flags]
        made: dict[str, Any] = {
            _MERGE: shared,
            "command": command,
            "labels": [f"{ROLE_LABEL}={role}"],
        }
        if deployment.keys:
            command.append("--keys=/run/secrets/keys")
            made["secrets"] = [
                {"source": _secret(hosts[name], deployment.keys[name]), "target": "keys"}
            ]
        return made

    watch = [f"--truth={TRUTH}:{FEED_PORT}", *(f"--radar={at[radar]}" for radar in linked)]
    keep = [
        "--record=/recordings",
        f"--record-limit=${{RADARNET_RECORD_LIMIT:-{deployment.monitor.record_limit}}}",
        "--recording=${RADARNET_RECORDING:-on}",
        "--token-file=/recordings/.token",
    ]
    chosen = map(_literal, deployment.monitor.flags)
    monitor = service(MONITOR, "monitor", DASHBOARD_PORT, *watch, *keep, *chosen, *mode)
    monitor |= {
        # One service builds each image: several at once would race for its tag.
        "build": _build(deployment.tracks_image or deployment.image),
        "environment": shared["environment"] | {TOKEN_VARIABLE: f"${{{TOKEN_VARIABLE}:-}}"},
        "healthcheck": _health_check(deployment, "python", "-IS", "-c", _ASK_HEALTH),
        "networks": ["links", "dashboard"],
        "volumes": ["recordings:/recordings"],
    }
    truth = service(TRUTH, "truth", TRUTH_PORT, f"--feed=0.0.0.0:{FEED_PORT}", heartbeat, *mode)
    services = {MONITOR: monitor, TRUTH: truth}
    for radar, peers in linked.items():
        name = radar_name(radar)
        flags = [f"--id={_literal(radar)}", f"--truth={TRUTH}:{TRUTH_PORT}"]
        flags += [f"--peer={at[peer]}" for peer in peers]
        services[hosts[name]] = service(name, "radar", RADAR_PORT, *flags, heartbeat)
        services[hosts[name]]["labels"].append(f"{RADAR_LABEL}={_literal(radar)}")
    if deployment.tracks_image:  # the monitor reads the file too, for its centralised yardstick
        monitor["image"] = truth["image"] = _image_name(deployment.tracks_image)
        services[hosts[radar_name(deployment.scenario.radars[0].id)]]["build"] = _build(
            deployment.image
        )
    return services


def _document(
    deployment: Deployment, shared: dict[str, Any], services: dict[str, Any]
) -> dict[str, Any]:
    document = {
        "x-service": shared,
        "services": services,
        # A port cannot be published from an internal network, hence the monitor's second one.
        "networks": {"links": {"internal": True}, "dashboard": {}},
        "volumes": {"recordings": {}},
    }
    if deployment.keys:
        document["secrets"] = {
            _secret(host, deployment.keys[name]): {"file": f"./{KEY_FOLDER}/{key_file(host)}"}
            for name, host in service_names(deployment.scenario).items()
        }
    return document


def _health_check(deployment: Deployment, *command: str) -> dict[str, Any]:
    # Each takes seconds of processor time to start, and all may share one core.
    start_s = 60 + 3 * len(deployment.scenario.radars)
    timing = {"interval": "5s", "timeout": "5s", "retries": 6, "start_period": f"{start_s}s"}
    return {"test": ["CMD", *command], **timing}


def _image_name(image: Image) -> str:
    return f"${{RADARNET_IMAGE:-radarnet}}:{image.tag}"


def _build(image: Image) -> dict[str, Any]:
    return {**image.build, "args": {"BASE_IMAGE": "${RADARNET_BASE_IMAGE:-python:3.11-slim}"}}


def _secret(host: str, keys: Keys) -> str:
    """Named for its key: Swarm cannot change a secret, and Compose would not notice a change."""
    return f"{host[:22].rstrip('-')}-{fingerprint(keys.public.encode())}"


def _literal(text: str) -> str:
    return text.replace("$", "$$")


class _Dumper(yaml.SafeDumper):
    """Writes what the services share once, under an anchor, and everything else in full."""

    def ignore_aliases(self, data: Any) -> bool:
        return not (isinstance(data, dict) and "read_only" in data)

    def generate_anchor(self, node: yaml.Node) -> str:
        return "service"

    def represent_text(self, text: str) -> yaml.ScalarNode:
        kind = "merge" if text == _MERGE else "str"
        return self.represent_scalar(f"tag:yaml.org,2002:{kind}", text)


_Dumper.add_representer(str, _Dumper.represent_text)


def _as_text(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, width=math.inf)
