"""Container faults as a person lists them: which radar, what, when and for how long."""

from pathlib import Path
from typing import Literal

from pydantic import Field, TypeAdapter

from radarnet.common.errors import InputError
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.values import Id, Problem, Seconds, Section
from radarnet.common.scenario.yaml_text import read_yaml

USUAL_DURATION_S = 10.0


class Outage(Section):
    action: Literal["kill", "pause", "restart", "disconnect"]
    radar: Id
    at: Seconds = 0
    """From the start of the schedule."""
    duration: Seconds | None = Field(None, alias="for")
    """Default: ten seconds, or none for a restart."""

    @property
    def duration_s(self) -> float:
        usual = 0.0 if self.action == "restart" else USUAL_DURATION_S
        return usual if self.duration is None else self.duration


def outages_now(action: str, radars: list[str], duration: str | None) -> list[Outage]:
    with explained("chaos"):
        return [
            Outage.model_validate({"action": action, "radar": radar, "for": duration})
            for radar in dict.fromkeys(radars)
        ]


def read_schedule(path: Path) -> list[Outage]:
    """In order of time."""
    data, lines = read_yaml(path)
    if not data or not isinstance(data, list):
        example = "- {at: 5 s, action: kill, radar: r1, for: 10 s}"
        raise InputError(f"{path}: expected a list of faults, such as `{example}`")
    with explained(str(path), lines):
        listed = enumerate(TypeAdapter(list[Outage]).validate_python(data))
        in_order = sorted(listed, key=lambda pair: pair[1].at)
        free_at: dict[str, float] = {}
        for n, outage in in_order:
            if outage.at < (until := free_at.get(outage.radar, 0)):
                raise Problem(f"{outage.radar!r} is under another fault until {until:g} s", n, "at")
            free_at[outage.radar] = round(outage.at + outage.duration_s, 6)
    return [outage for _, outage in in_order]
