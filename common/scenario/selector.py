"""The registry of selectors: what each does, its options, and how a scenario names one."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    model_validator,
)

from radarnet.common.errors import TooLargeError, suggest
from radarnet.common.scenario.maker import PREFIX, Maker, label_in, maker_named, maker_of
from radarnet.common.scenario.python_values import described
from radarnet.common.scenario.values import (
    AlsoInSchema,
    Chance,
    Probability,
    Problem,
    Scan,
    Section,
    Whole,
)
from radarnet.common.scenario.yaml_text import Unquoted

MAX_STRATEGIES = 1_000_000  # of one radar under regret matching


class NoOptions(Section):
    pass


class EveryOptions(Section):
    every: Scan = 1
    """Scans for which a choice is held."""


class LcBrdOptions(Section):
    alpha: Probability = 0.5
    """Chance that a radar takes step s2 in a scan."""
    restart_every: Annotated[Whole, Field(ge=0)] = 10
    """Scans between restarts from a random choice; 0 for never."""
    revert: bool = False
    """Step s4: go back to the previous choice when utility fell."""


class EpsilonLcBrdOptions(LcBrdOptions):
    restart_every: Annotated[Whole, Field(ge=0)] = 0
    epsilon: Probability = 0.02
    """Chance of a random choice in place of step s2."""


class RegretOptions(Section):
    theta: Annotated[
        Annotated[Literal["1/k"], Tag("<falling>")] | Annotated[Chance, Tag("<fixed>")],
        Discriminator(lambda value: "<falling>" if value == "1/k" else "<fixed>"),
    ] = 0.5
    """Step size of the regret average, or `1/k` for the plain mean."""
    mu: Annotated[float, Field(gt=0)] | None = None
    """A fixed μ. Default: scaled each scan, so that the chance of switching is 0.95."""


def check_regret_size(targets: int, beams: int) -> None:
    if (count := math.comb(targets, beams)) > MAX_STRATEGIES:
        raise TooLargeError(
            f"too large for `regret-matching`: {beams} beams on {targets} visible targets make "
            f"{count:.3g} strategies; the limit is {MAX_STRATEGIES:,}. Use `team` or `lc-brd`, "
            "or limit `sees` or `max_range`"
        )


@dataclass(frozen=True, kw_only=True)
class SelectorKind:
    """What a selector does. Other code asks this, and never tests a selector's name."""

    code: str  # its module and class in node/selectors
    options: type[Section] = NoOptions
    shares: bool = True  # it sends its measurements, and fuses its neighbours'
    plans_jointly: bool = False  # with the neighbours that do too, to whom it sends sketches
    searches: bool = False  # under `sensing` it chooses sectors too, and needs no sweep
    needs_centre: bool = False  # which chooses for every radar at once, and so only in-process
    check_size: Callable[[int, int], None] | None = None  # given visible targets, and beams


BUILT_IN = {
    "standalone": SelectorKind(code="standalone:Standalone", shares=False, searches=True),
    "random": SelectorKind(code="random:Random", options=EveryOptions),
    "lc-brd": SelectorKind(code="lc_brd:LcBrd", options=LcBrdOptions),
    "epsilon-lc-brd": SelectorKind(code="lc_brd:EpsilonLcBrd", options=EpsilonLcBrdOptions),
    "regret-matching": SelectorKind(
        code="regret_matching:RegretMatching", options=RegretOptions, check_size=check_regret_size
    ),
    "team": SelectorKind(code="team:Team", plans_jointly=True, searches=True),
    "optimal": SelectorKind(code="optimal:Optimal", options=EveryOptions, needs_centre=True),
}
USERS_OWN = SelectorKind(code="custom:Custom")

_CUSTOM = re.compile(r"(.+\.py):(\w+)")
_WITH_OPTIONS = re.compile(r"(.+?)\(([^()]*)\)")


class SelectorSpec(Section):
    """A selector's name; every other key is one of its options."""

    model_config = ConfigDict(extra="allow")

    name: str
    """A built-in name, or `path/to/file.py:ClassName`."""
    _maker: Maker | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _type_options(cls, value: Any) -> Any:
        if not isinstance(value, dict) or not isinstance(name := value.get("name"), str):
            return value
        given = {key: option for key, option in value.items() if key != "name"}
        if name in BUILT_IN:
            options = BUILT_IN[name].options.model_validate(given)
            given = options.model_dump(exclude_unset=True, exclude_none=True)
        elif not _CUSTOM.fullmatch(name) and not name.startswith(PREFIX):
            hint = "; write it as file.py:ClassName" if ".py" in name else suggest(name, BUILT_IN)
            raise Problem(f"unknown selector {name!r}{hint}", "name")
        return {"name": str(name), **_typed(given)}

    @model_validator(mode="wrap")
    @classmethod
    def _hold_maker(cls, value: Any, validate: Callable[[Any], Self]) -> Self:
        maker = None
        if isinstance(value, dict) and "name" in value and not isinstance(value["name"], str):
            maker = maker_of(_usable(value["name"]))
            value = value | {"name": maker.name}
        spec = validate(value)
        spec._maker = spec._maker or maker or maker_named(spec.name)
        return spec

    @property
    def kind(self) -> SelectorKind:
        return BUILT_IN.get(self.name, USERS_OWN)

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def is_users(self) -> bool:
        return self.name not in BUILT_IN

    @property
    def maker(self) -> Maker | None:
        """Of a selector given in Python, if this process has it."""
        return self._maker

    @property
    def custom(self) -> tuple[str, str] | None:
        """The file and class of a user's selector, if it is in a file."""
        match = _CUSTOM.fullmatch(self.name)
        return (match[1], match[2]) if match else None

    @property
    def short_name(self) -> str:
        """With no folder and no options."""
        if custom := self.custom:
            return f"{PurePath(custom[0]).name}:{custom[1]}"
        return label_in(self.name)

    @property
    def label(self) -> str:
        """As shown in tables: `random(every=10)`, `mine.py:Greedy`."""
        options = ", ".join(f"{key}={value}" for key, value in self.options.items())
        return f"{self.short_name}({options})" if options else self.short_name

    def with_file(self, file: str) -> Self:
        assert self.custom is not None
        return self.model_copy(update={"name": f"{file}:{self.custom[1]}"})


def _usable(given: Any) -> Callable[..., Any]:
    if not isinstance(given, type) and hasattr(given, "choose"):
        name = type(given).__name__
        raise Problem(
            f"each radar needs its own selector, so give the class {name} and not an instance; "
            f"for arguments, `lambda: {name}(...)`"
        )
    if not callable(given):
        raise Problem(f"should be a selector's name or class, not {described(given)}")
    make: Callable[..., Any] = given
    return make


def _typed(value: Any) -> Any:
    """A user's selector declares no option types, so its options are typed by their look."""
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(item) for item in value]
    value = value.typed() if isinstance(value, Unquoted) else value
    # Options reach other processes as JSON, and must mean the same there.
    if not isinstance(value, str | int | float) or value in (math.inf, -math.inf) or value != value:
        raise Problem(f"an option must be text, a finite number or a flag, not {value}")
    return value


def _from_text(value: Any) -> Any:
    """`name` and `name(option=value, ...)` are short for the mapping, as is a class."""
    if not isinstance(value, str):
        return value if isinstance(value, dict | SelectorSpec | None) else {"name": value}
    if value.startswith(PREFIX):
        return {"name": value}
    match = _WITH_OPTIONS.fullmatch(value.strip())
    if match is None:
        return {"name": value.strip()}
    spec: dict[str, str] = {"name": match[1].strip()}
    for pair in filter(str.strip, match[2].split(",")):
        key, equals, text = pair.partition("=")
        if not equals:
            raise ValueError(f"expected option=value, got {pair.strip()!r}")
        spec[key.strip()] = Unquoted(text.strip())
    return spec


SelectorSource = str | Mapping[str, Any] | Callable[..., Any]
SelectorChoice = Annotated[SelectorSpec, BeforeValidator(_from_text), AlsoInSchema("string")]
