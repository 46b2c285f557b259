"""The figures of a comparison: by scan, and the means by selector or along the sweep."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from radarnet.studies.compare.results import Findings, VariantResult
from radarnet.studies.compare.swept import Swept, swept_keys
from radarnet.studies.output import drawing
from radarnet.studies.output.drawing import COST_LABEL, WIDTH, Style, nth_style, short, wrapped

MAX_PANELS = 12
MAX_LINES = 32
MAX_ROWS = 40
MOST_ERROR_BARS = 10  # along a line; more are drawn as a band

_Item = TypeVar("_Item")
_Measure = Callable[[VariantResult], tuple[float | None, float | None]]

_MEASURES: dict[str, _Measure] = {
    # With `sensing`, cost falls as tracks are lost.
    "Mean cost (SI units)": lambda r: (r.mean_cost, r.ci95) if r.gospa is None else (None, None),
    "GOSPA (m)": lambda r: (r.gospa, r.gospa_ci95),
    "Share of targets held": lambda r: (r.held, r.held_ci95),
    "False tracks": lambda r: (r.false_tracks, r.false_tracks_ci95),
    "Switches": lambda r: (r.switches, r.switches_ci95),
    "Time to track (s)": lambda r: (r.time_to_track, r.time_to_track_ci95),
    "Share of looks that search": lambda r: (r.search_share, r.search_share_ci95),
    "Position RMSE (m)": lambda r: (r.position_rmse, r.position_rmse_ci95),
    "Bytes per scan": lambda r: (r.bytes_per_scan, r.bytes_per_scan_ci95),
    "Scans to recover": lambda r: (
        (r.recovery.mean_scans, r.recovery.ci95) if r.recovery else (None, None)
    ),
}


class _Line(NamedTuple):
    label: str
    results: list[VariantResult]
    style: Style


def cost_by_scan(comparison: Findings) -> Figure:
    searching = any(result.gospa is not None for result in comparison.results)
    label = "Cost of the tracks held" if searching else COST_LABEL
    return _by_scan(comparison, comparison.results, lambda result: result, label)


def gospa_by_scan(comparison: Findings) -> Figure:
    def curve(result: VariantResult) -> drawing.Series:
        return drawing.Series(result.gospa_by_scan or [], result.gospa_by_scan_ci95, result.warmup)

    searching = [result for result in comparison.results if result.gospa_by_scan]
    return _by_scan(comparison, searching, curve, "GOSPA (m)")


def _by_scan(
    comparison: Findings,
    results: Sequence[VariantResult],
    curve: Callable[[VariantResult], drawing.Curve],
    name: str,
) -> Figure:
    """A panel for each point of the sweep or, with one selector, a line for each."""
    keys = _varied(results)
    results = _in_order(results, keys)
    in_legend = keys.pop() if keys and len(_selectors(results)) == 1 else None
    panels: dict[str, dict[str, VariantResult]] = {}
    for result in results:
        title = "\n".join(key.setting(result.values) for key in keys)
        label = in_legend.setting(result.values) if in_legend else result.selector
        panels.setdefault(title, {})[label] = result
    titles = _thinned(list(panels), MAX_PANELS)
    labels = _thinned(list(panels[titles[0]]), MAX_LINES)
    styles = drawing.styles(len(labels), ordered=bool(in_legend and in_legend.numbers))
    columns = 1 if len(titles) == 1 else 2 if len(titles) in (2, 4) else 3
    if len(keys) > 1 and len(keys[-1].values) <= 4 and len(titles) == len(panels):
        columns = len(keys[-1].values)  # so that the panels are the sweep's grid
    rows = -(-len(titles) // columns)
    figure = Figure((WIDTH, 3.4 if columns == 1 else 0.6 + 2.0 * rows))
    for n, axes in enumerate(_panels(figure, rows, columns, len(titles), sharey=True)):
        shown = [panels[titles[n]][label] for label in labels]
        lines = drawing.draw_cost(axes, list(zip(map(curve, shown), styles, strict=True)))
        ends = {result.recovery.fault_end for result in shown if result.recovery}
        for end in ends:
            axes.axvline(end, color="#888888", linewidth=0.7, linestyle=":")
        axes.set_title(wrapped(titles[n], 90 // columns), fontsize=8.5)
        axes.set_xlabel("Scan" if n + columns >= len(titles) else "")
        axes.set_ylabel(name if n % columns == 0 else "")
    drawing.scale_cost(axes, map(curve, results))  # one scale, to compare panels by eye
    thinned = len(titles) < len(panels) or len(labels) < len(panels[titles[0]])
    _title(figure, comparison, thinned)
    _legend(figure, lines, labels)
    return figure


def means(comparison: Findings) -> Figure:
    """The first swept key whose values are numbers runs along x. Names go down the side."""
    keys = _varied(comparison.results)
    along = next((key for key in keys if key.numbers), None)
    if along is None:
        return _by_name(comparison, keys)
    return _along_sweep(comparison, along, [key for key in keys if key is not along])


KINDS = {"means": means, "cost": cost_by_scan, "gospa": gospa_by_scan}


def _by_name(comparison: Findings, keys: Sequence[Swept]) -> Figure:
    """A row for each value of the first key or, with no sweep, for each selector."""
    results, measures = comparison.results, _measured(comparison.results)

    def row_of(result: VariantResult) -> str:
        return keys[0].value(result.values) if keys else result.selector

    every_row = list(dict.fromkeys(map(row_of, results)))
    every_line = _lines(results, keys[1:])
    names = _thinned(every_row, MAX_ROWS)
    lines = _thinned(every_line, MAX_LINES)
    ticks = [wrapped(name, 28) for name in names]
    in_a_row = len(lines) if keys else 1
    row_height = max(0.1 + 0.08 * in_a_row, *(0.12 + 0.15 * len(t.splitlines()) for t in ticks))
    rows, columns = _grid(len(measures))
    figure = Figure((WIDTH, 0.3 + rows * (0.75 + row_height * len(names))))
    panels = _panels(figure, rows, columns, len(measures), sharey=True)
    for n, (axes, (name, measure)) in enumerate(zip(panels, measures.items(), strict=True)):
        handles = []
        for k, line in enumerate(lines):
            shown = [result for result in line.results if row_of(result) in names]
            y = np.array([names.index(row_of(result)) for result in shown], float)
            y += 0.7 * ((k + 0.5) / in_a_row - 0.5) if keys else 0
            values, halves = _columns(shown, measure)
            look = drawing.with_error_bars(line.style._replace(dash=""))
            handles.append(axes.errorbar(values, y, xerr=halves, **look)[0])
        _scale(axes.xaxis, results, measure, name)
        drawing.fit_ticks(axes, (WIDTH - 0.3 - 0.07 * _widest(ticks)) / columns - 0.2)
        axes.set_xlabel(wrapped(name, 78 // columns))
        axes.set_ylabel(wrapped(keys[0].label, 24) if keys and n % columns == 0 else "")
        axes.grid(False, axis="y")
        for row in range(1, len(names), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f4f4f4", linewidth=0, zorder=0)
    panels[0].set_yticks(range(len(names)), ticks)
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    _title(figure, comparison, len(names) < len(every_row) or len(lines) < len(every_line))
    if keys:
        _legend(figure, handles, [line.label for line in lines])
    return figure


def _along_sweep(comparison: Findings, key: Swept, others: Sequence[Swept]) -> Figure:
    results, measures = comparison.results, _measured(comparison.results)
    every_line = _lines(results, others)
    lines = _thinned(every_line, MAX_LINES)
    rows, columns = _grid(len(measures))
    if len(measures) == 3:  # the first is the one that ranks, and gets the most room
        figure = Figure((WIDTH, 3.7))
        panels = list(figure.subplot_mosaic("ab;ac", width_ratios=(3, 2)).values())
        widths, lowest = [0.6 * WIDTH, 0.4 * WIDTH, 0.4 * WIDTH], panels[::2]
    else:
        figure = Figure((WIDTH, 0.4 + 2.1 * rows))
        panels = _panels(figure, rows, columns, len(measures))
        widths, lowest = [WIDTH / columns] * len(panels), panels[-columns:]
    for axes, width, (name, measure) in zip(panels, widths, measures.items(), strict=True):
        drawn = []
        for line in lines:
            ordered = _in_order(line.results, [key])
            x, (y, half) = [key.number(r.values) for r in ordered], _columns(ordered, measure)
            look = drawing.with_error_bars(line.style)
            if len(x) <= MOST_ERROR_BARS:
                drawn.append(axes.errorbar(x, y, half, **look))
            else:
                drawn.append(axes.errorbar(x, y, **look, markevery=-(-len(x) // 20), markersize=3))
                axes.fill_between(x, y - half, y + half, color=line.style.colour, alpha=0.15, lw=0)
        _scale(axes.yaxis, results, measure, name)
        drawing.scale_to_sweep(axes, key.numbers, width - 0.75)
        if len(key.numbers) <= MOST_ERROR_BARS and comparison.runs > 1:
            drawing.dodge(axes, drawn)
        axes.set_xlabel(wrapped(key.label, int(12 * width)) if axes in lowest else "")
        axes.set_ylabel(name)
    figure.align_ylabels()
    _title(figure, comparison, len(lines) < len(every_line))
    _legend(figure, [bars[0] for bars in drawn], [line.label for line in lines])
    return figure


def _lines(results: Sequence[VariantResult], keys: Sequence[Swept]) -> list[_Line]:
    """With several selectors and other keys too, colour is the selector and shape the rest."""
    selectors = _selectors(results)
    by_setting: dict[str, list[VariantResult]] = {}
    for result in _in_order(results, keys):
        setting = ", ".join(key.setting(result.values) for key in keys)
        by_setting.setdefault(setting, []).append(result)
    if len(selectors) == 1:
        styles = drawing.styles(len(by_setting), ordered=len(keys) == 1 and bool(keys[0].numbers))
        return [_Line(*line, style) for line, style in zip(by_setting.items(), styles, strict=True)]
    return [
        _Line(
            f"{selector}, {setting}" if keys else selector,
            [result for result in at_setting if result.selector == selector],
            nth_style(k if keys else n)._replace(colour=nth_style(n).colour),
        )
        for n, selector in enumerate(selectors)
        for k, (setting, at_setting) in enumerate(by_setting.items())
    ]


def _selectors(results: Sequence[VariantResult]) -> list[str]:
    return list(dict.fromkeys(result.selector for result in results))


def _varied(results: Sequence[VariantResult]) -> list[Swept]:
    return [key for key in swept_keys([r.values for r in results]) if len(key.values) > 1]


def _in_order(results: Sequence[VariantResult], keys: Sequence[Swept]) -> list[VariantResult]:
    """Numbers rising, and names as they were given."""

    def place(result: VariantResult) -> list[float]:
        return [
            key.number(result.values) if key.numbers else key.values.index(result.values[key.key])
            for key in keys
        ]

    return sorted(results, key=place)


def _grid(panels: int) -> tuple[int, int]:
    columns = 2 if panels == 4 else min(panels, 3)
    return -(-panels // columns), columns


def _scale(axis: Axis, results: Sequence[VariantResult], measure: _Measure, name: str) -> None:
    """An interval may reach below 0, or a share's above 1, where no value can be."""
    values = _columns(results, measure)[0]
    drawing.log_scale_if_wide(axis, values[np.isfinite(values)].tolist())
    low, high = axis.get_view_interval() if np.nansum(values) else (-1, 1)
    margin = 0.03 * (high - low)
    high = min(high, 1 + margin) if name.startswith("Share") else high
    set_limits = axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim
    set_limits(max(low, -margin), high)


def _widest(texts: Sequence[str]) -> int:
    return max(len(line) for text in texts for line in text.split("\n"))


def _panels(
    figure: Figure, rows: int, columns: int, count: int, sharey: bool = False
) -> list[Axes]:
    panels = list(figure.subplots(rows, columns, sharey=sharey, squeeze=False).flat)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def _measured(results: Sequence[VariantResult]) -> dict[str, _Measure]:
    return {
        name: of for name, of in _MEASURES.items() if any(of(r)[0] is not None for r in results)
    }


def _columns(results: Sequence[VariantResult], measure: _Measure) -> tuple[Any, Any]:
    """Values, with NaN where there is none, and half-widths, with 0."""
    values, halves = np.array([measure(result) for result in results], float).T
    return values, np.nan_to_num(halves)


def _thinned(items: list[_Item], most: int) -> list[_Item]:
    return [items[n] for n in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]


def _title(figure: Figure, comparison: Findings, thinned: bool = False) -> None:
    """It names what all the lines have in common."""
    results, selectors = comparison.results, _selectors(comparison.results)
    keys = swept_keys([result.values for result in results])
    fixed = [key.setting(results[0].values) for key in keys if len(key.values) == 1]
    common = map(short, [comparison.scenario, *(selectors if len(selectors) == 1 else []), *fixed])
    spread = f"mean of {comparison.runs:,} runs, with 95% intervals"
    text = f"{', '.join(common)}: {spread if comparison.runs > 1 else 'one run'}"
    text += " (a sample of the grid)" if thinned else ""
    figure.suptitle(wrapped(text, 96), fontsize=9.5)


def _legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    if len(labels) > 1:
        drawing.legend_below(figure, handles, labels)
