"""A table, and numbers as text: the same for the terminal and the report."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class TextTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "-" if value is None else str(value)


def value_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def point_text(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value_text(value)}" for key, value in values.items())


def with_interval(value: float | None, ci95: float | None) -> str:
    """`1.234 ± 0.012`: four figures, and more only where the interval would show as 0."""
    if value is None:
        return "-"
    places = 3 - math.floor(math.log10(abs(value))) if value else 0
    if ci95:
        places = min(max(places, -math.floor(math.log10(ci95))), places + 1)
    places = min(max(places, 0), 6)
    return f"{value:,.{places}f}" + (f" ± {ci95:,.{places}f}" if ci95 else "")


def runs_text(runs: int) -> str:
    return "1 run" if runs == 1 else f"{runs:,} runs"
