"""Validation errors as sentences that give the file, the line, the place and the cause."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.faults import KINDS
from radarnet.common.scenario.values import Problem
from radarnet.common.scenario.yaml_text import Place

_MOST_SHOWN = 8


@contextmanager
def explained(source: str, lines: Mapping[Place, int] | None = None) -> Iterator[None]:
    """Turns a ValidationError or a Problem into an InputError."""
    try:
        yield
    except ValidationError as error:
        # pydantic also calls a list too short when it has refused the items in it.
        details = [d for d in error.errors() if d["type"] != "too_short"] or error.errors()
        found = [_sentence(source, lines or {}, *_blame(d)) for d in details[:_MOST_SHOWN]]
        if len(details) > _MOST_SHOWN:
            found.append(f"and {len(details) - _MOST_SHOWN} more")
        raise InputError("\n".join(found)) from None
    except Problem as problem:
        raise InputError(_sentence(source, lines or {}, problem.at, str(problem))) from None


def _blame(detail: Mapping[str, Any]) -> tuple[Place, str]:
    place = tuple(part for n, part in enumerate(detail["loc"]) if not _is_tag(detail["loc"], n))
    context, given = detail.get("ctx", {}), detail["input"]
    if isinstance(error := context.get("error"), ValueError):
        return place + getattr(error, "at", ()), str(error)
    match detail["type"]:
        case "missing" if isinstance(place[-1], int):
            return place[:-1], "needs two values, as [a, b]"
        case "missing":
            return place[:-1], f"missing key {place[-1]!r}"
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            return place, f"unknown value {given!r}{suggest(str(given), choices)}"
        case "too_long":
            limit = context["max_length"]
            return place, f"has {len(given):,} items; the limit is {limit:,}"
        case "tuple_type":
            cause = "should be a list"
        case "model_type" | "dict_type" | "model_attributes_type":
            cause = "should be a mapping of keys to values"
        case _:
            cause = detail["msg"].removeprefix("Input ").removeprefix("String ")
    if given is None:
        return place, f"{cause}, but is empty"
    return place, cause if isinstance(given, dict | list) else f"{cause}, got {str(given)[:60]}"


def _is_tag(location: Place, n: int) -> bool:
    """Whether this part names the member of a union, which the user never wrote."""
    part = location[n]
    is_kind = part in KINDS and (n == 0 or isinstance(location[n - 1], int))
    return is_kind or part in ("<scalar>", "<list>", "<mapping>", "<fixed>", "<falling>", "[key]")


def _sentence(source: str, lines: Mapping[Place, int], place: Place, cause: str) -> str:
    known = (place[:length] for length in range(len(place), 0, -1) if place[:length] in lines)
    where = f"{source}, line {lines[nearest]}" if (nearest := next(known, None)) else source
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
    return ": ".join(filter(None, [where, path.lstrip("."), cause]))
