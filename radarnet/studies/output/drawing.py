"""The look that all figures share. They are drawn without pyplot, so a notebook's stay as is."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Protocol

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

WIDTH = 7.0  # inches: two columns of a journal page
COST_LABEL = "Cost, Σ w tr P (SI units)"

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = "osD^vPX"
DASHES = ("-", "--", "-.", ":")

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # a `$` in a user's name is a dollar
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "savefig.dpi": 200,
    "savefig.bbox": "tight",
}


class Curve(Protocol):
    """A cost by scan, such as one variant's in a comparison."""

    @property
    def cost(self) -> list[float]: ...

    @property
    def cost_ci95(self) -> list[float] | None: ...

    @property
    def warmup(self) -> int: ...


class Series(NamedTuple):
    """Any other figure by scan, to draw as a cost."""

    cost: list[float]
    cost_ci95: list[float] | None
    warmup: int


class Style(NamedTuple):
    colour: str
    dash: str
    marker: str


def nth_style(n: int) -> Style:
    """Each differs from its neighbours in more than colour, for print in grey."""
    dash = DASHES[(n + n // len(COLOURS)) % len(DASHES)]
    return Style(COLOURS[n % len(COLOURS)], dash, MARKERS[n % len(MARKERS)])


def file_names(figures: Iterable[str]) -> list[str]:
    return [f"{name}.{kind}" for name in figures for kind in ("png", "pdf")]


def figure_files(figures: Mapping[str, Callable[[], Figure]]) -> dict[str, bytes]:
    files = {}
    with _our_style():
        for name, draw in figures.items():
            figure = draw()
            for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
                figure.savefig(file := io.BytesIO(), format=kind, metadata=metadata)
                files[f"{name}.{kind}"] = file.getvalue()
    return files


def for_python(draw: Callable[[], Figure]) -> Figure:
    """A figure for a caller to keep. A notebook shows it even if pyplot was never imported."""
    with _our_style():
        figure = draw()
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
    return figure


def _as_png(figure: Figure) -> bytes:
    with _our_style():
        figure.savefig(file := io.BytesIO(), format="png", dpi=110)
    return file.getvalue()


@contextmanager
def _our_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # A letter that the font lacks shows as a box. The tables still have the name in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def short(text: str, most: int = 60) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def draw_cost(axes: Axes, curves: Sequence[tuple[Curve, Style]]) -> list[Artist]:
    """Mean cost by scan, in its 95% band. Gives the lines, for a legend."""
    lines: list[Artist] = []
    for result, style in curves:
        cost, scans = np.array(result.cost), np.arange(1, len(result.cost) + 1)
        marker = style.marker if len(cost) == 1 else ""
        lines += axes.plot(scans, cost, color=style.colour, linestyle=style.dash, marker=marker)
        if result.cost_ci95:
            half = np.array(result.cost_ci95)
            axes.fill_between(scans, cost - half, cost + half, color=style.colour, alpha=0.15, lw=0)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(0, max(len(result.cost) for result, _ in curves))
    return lines


def scale_cost(axes: Axes, results: Iterable[Curve]) -> None:
    """To the scans after the warm-up: the first ones would squeeze all differences out of sight."""
    settled = [cost for result in results for cost in result.cost[result.warmup :]]
    axes.set_ylim(0.85 * min(settled), 1.4 * max(settled) or 1)
    log_scale_if_wide(axes.yaxis, settled)


def log_scale_if_wide(axis: Axis, values: Sequence[float]) -> None:
    if values and min(values) > 0 and (span := max(values) / min(values)) > 5:
        (axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale)("log")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 300 else (1,)))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """The figure grows to make room for it."""
    labels = [short(label, 90) for label in labels]
    width, height = figure.get_size_inches()
    columns = max(1, min(len(labels), int(width / (0.65 + 0.062 * max(map(len, labels))))))
    rows = -(-len(labels) // columns)
    figure.set_size_inches(width, height + 0.19 * rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=-(-len(labels) // rows))
