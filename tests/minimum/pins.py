"""Prints every dependency of radarnet and of its users' extras, pinned to its stated minimum."""

import re
import tomllib
from pathlib import Path

FOR_DEVELOPERS = ("dev", "bench")


def pins():
    file = Path(__file__).parents[2] / "pyproject.toml"
    project = tomllib.loads(file.read_text(encoding="utf-8"))["project"]
    lists = project["optional-dependencies"] | {"always": project["dependencies"]}
    lines = {line for name in lists if name not in FOR_DEVELOPERS for line in lists[name]}
    lines = sorted(line for line in lines if not re.match(r"radarnet\[", line))
    if unbounded := [line for line in lines if ">=" not in line]:
        raise SystemExit(f"{file} gives no minimum for {', '.join(unbounded)}")
    return [line.replace(">=", "==", 1) for line in lines]


if __name__ == "__main__":
    print(*pins(), sep="\n")
