"""The look that all figures share. They are drawn without pyplot, so a notebook's stay as is."""

import io
import textwrap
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
from matplotlib.colors import to_hex
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from radarnet.common.arrays import Floats

WIDTH = 7.0  # inches: two columns of a journal page
COST_LABEL = "Cost, Σ w tr P (SI units)"

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = "osD^vPX"
DASHES = ("-", "--", "-.", ":")

_DIGIT_WIDTH = 0.075  # inches, in a tick's label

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
    "figure.constrained_layout.wspace": 0.04,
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


def styles(count: int, ordered: bool) -> list[Style]:
    """Lines for many values of one number go from dark to light."""
    if not ordered or count <= 4:
        return [nth_style(n) for n in range(count)]
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count))
    return [nth_style(n)._replace(colour=to_hex(c), dash="-") for n, c in enumerate(shades)]


def with_error_bars(style: Style) -> dict[str, Any]:
    """Arguments for `Axes.errorbar`."""
    line = {"color": style.colour, "linestyle": style.dash, "marker": style.marker}
    return line | {"markeredgewidth": 0.7, "elinewidth": 0.7, "capsize": 1.5}


def dodge(axes: Axes, lines: Sequence[ErrorbarContainer]) -> None:
    """Moves the lines a few points apart, so that no bar hides another. Their data stay true."""
    step = min(2, 9 / len(lines)) / 72
    for n, line in enumerate(lines):
        aside = ScaledTranslation(step * (n - (len(lines) - 1) / 2), 0, axes.figure.dpi_scale_trans)
        for part in line.get_children():
            part.set_transform(axes.transData + aside)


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


def wrapped(text: str, width: int) -> str:
    return "\n".join(textwrap.fill(short(line, 3 * width), width) for line in text.split("\n"))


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
    curves = list(results)
    settled = [cost for result in curves for cost in result.cost[result.warmup :]]
    least = min(settled + [cost for result in curves for cost in result.cost if cost])
    axes.set_ylim(0.85 * least, 1.4 * max(settled) or 1)
    log_scale_if_wide(axes.yaxis, settled)


def log_scale_if_wide(axis: Axis, values: Sequence[float]) -> None:
    if values and min(values) > 0 and (span := max(values) / min(values)) > 5:
        (axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale)("log")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 300 else (1,)))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(_tick_text))


def scale_to_sweep(axes: Axes, values: Sequence[float], width: float) -> None:
    """The x axis, `width` inches long, with a tick at each value if their labels have room."""
    x = np.unique(values)
    positive = x[x > 0]
    if x[0] >= 0 and len(x) > 2 and _suits_a_log_scale(positive):
        if x[0] > 0:
            axes.set_xscale("log")
        else:  # linear from 0 to the first value, and logarithmic beyond
            share = np.log10(x[-1] / x[1]) / 6
            axes.set_xscale("symlog", linthresh=x[1], linscale=share)
        axes.xaxis.set_minor_formatter(NullFormatter())
    scale = axes.xaxis.get_transform()
    first, last = scale.transform(x[[0, -1]])
    margin = 0.08 * (last - first) or 1
    axes.set_xlim(*scale.inverted().transform(np.array([first - margin, last + margin])))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick_text))
    are_round = all(float(f"{value:.4g}") == value for value in x)
    if len(x) <= 8 and are_round and _have_room(axes, x, width):
        axes.set_xticks(x)
        axes.set_xticks([], minor=True)
    else:
        fit_ticks(axes, width, whole=bool((x % 1 == 0).all()))


def fit_ticks(axes: Axes, width: float, whole: bool = False) -> None:
    """The most round ticks whose labels have room on an x axis that is `width` inches long."""
    low, high = axes.get_xlim()
    scale = axes.xaxis.get_transform()
    options: list[Any] = []
    if axes.get_xscale() != "linear":
        least = getattr(scale, "linthresh", low)
        decades = 10.0 ** np.arange(np.floor(np.log10(least)), np.log10(high))
        options = [np.outer(decades, steps).ravel() for steps in ((1, 2, 5), (1, 3), (1,))]
        options += [decades[decades >= least][::step] for step in range(2, len(decades))]
        options = [np.append(0, ticks[ticks >= least]) for ticks in options]
    for count in range(6, 0, -1):
        locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=whole)
        options.append(np.array(locator.tick_values(low, high)))
    for ticks in options:
        ticks = ticks[(low <= ticks) & (ticks <= high)]
        if len(ticks) > 1 and _have_room(axes, ticks, width):
            break
    else:
        ticks = ticks[:1]
    axes.set_xticks(ticks)


def _suits_a_log_scale(x: Floats) -> bool:
    """If the values span a decade or more, and are spread more evenly on it."""
    if len(x) < 2 or x[-1] < 10 * x[0]:
        return False
    log_gap, gap = (np.diff(each).max() / np.ptp(each) for each in (np.log(x), x))
    return bool(log_gap <= gap)


def _have_room(axes: Axes, ticks: Floats, width: float) -> bool:
    scale = axes.xaxis.get_transform()
    places = scale.transform(ticks) * width / np.ptp(scale.transform(np.array(axes.get_xlim())))
    widths = _DIGIT_WIDTH * np.array([len(_tick_text(tick)) + 0.8 for tick in ticks])
    return bool((np.diff(places) >= (widths[1:] + widths[:-1]) / 2).all())


def _tick_text(value: float, _: object = None) -> str:
    return f"{value:,.10g}".replace("-", "−")


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """The figure grows to make room for it."""
    labels = [short(label, 90) for label in labels]
    width, height = figure.get_size_inches()
    columns = max(1, min(len(labels), int(width / (0.65 + 0.062 * max(map(len, labels))))))
    rows = -(-len(labels) // columns)
    figure.set_size_inches(width, height + 0.19 * rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=-(-len(labels) // rows))
