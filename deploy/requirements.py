"""The libraries in the services' image. The Dockerfile runs this before any is installed."""

import re
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

# Only `chaos` and the studies need these.
_UNUSED = {"docker", "matplotlib", "scipy"}


def for_services(
    required: Iterable[str], *extras: Iterable[str], imported: Iterable[str] = ()
) -> list[str]:
    """`imported` are the packages that a user's selectors import."""
    unused = _UNUSED.difference(imported)
    used = [line for line in required if name_of(line) not in unused]
    return sorted([*used, *(line for extra in extras for line in extra)])


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def to_install(file: Path) -> list[str]:
    """Of a pyproject.toml. A deployment's has no extras, and lists just what its user wants."""
    project = tomllib.loads(file.read_text(encoding="utf-8"))["project"]
    if extras := project.get("optional-dependencies"):
        return for_services(project["dependencies"], extras["maps"])
    return sorted(project["dependencies"])


if __name__ == "__main__":
    print(*to_install(Path(sys.argv[1])), sep="\n")
