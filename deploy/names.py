"""What Docker calls a network's parts: service names, and the labels that find its containers."""

import hashlib
import re
import unicodedata
from pathlib import Path

from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.keys import MONITOR, TRUTH, radar_name

COMPOSE_FILE = "docker-compose.yml"
STACK_FILE = "stack.yml"
GENERATED = "# Written by `radarnet deploy"  # how both files begin

ROLE_LABEL = "radarnet.role"
RADAR_LABEL = "radarnet.radar"

_LONGEST = 16  # Swarm allows 63 letters for the stack's name and a service's or secret's together


def service_names(scenario: Scenario) -> dict[str, str]:
    """From each service's name in a key file to its name in Docker, which is also its host name."""
    radars = {radar_name(radar.id): radar_service(radar.id) for radar in scenario.radars}
    return {MONITOR: MONITOR, TRUTH: TRUTH, **radars}


def radar_service(radar: str) -> str:
    """An id that had to be cleaned gets its hash after `--`, which no clean id holds."""
    clean = plain(radar)
    return f"radar-{clean}" if clean == radar else f"radar-{clean}--{fingerprint(radar.encode())}"


def plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", letters))[:_LONGEST].strip("-") or "x"


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:10]


def is_generated(file: Path) -> bool:
    return file.is_file() and file.read_bytes().startswith(GENERATED.encode())
