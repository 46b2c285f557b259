"""The figures of a comparison: by scan, and the means by selector or along the sweep."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from radarnet.studies.compare.results import Comparison, VariantResult
from radarnet.studies.output import drawing
from radarnet.studies.output.drawing import COST_LABEL, WIDTH, nth_style, short
from radarnet.studies.output.tables import point_text, value_text

MAX_PANELS = 12
MAX_LINES = 32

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


def cost_by_scan(comparison: Comparison) -> Figure:
    searching = any(result.gospa is not None for result in comparison.results)
    label = "Cost of the tracks held" if searching else COST_LABEL
    return _by_scan(comparison, comparison.results, lambda result: result, label)


def gospa_by_scan(comparison: Comparison) -> Figure:
    def curve(result: VariantResult) -> drawing.Series:
        return drawing.Series(result.gospa_by_scan or [], result.gospa_by_scan_ci95, result.warmup)

    searching = [result for result in comparison.results if result.gospa_by_scan]
    return _by_scan(comparison, searching, curve, "GOSPA (m)")


def _by_scan(
    comparison: Comparison,
    results: Sequence[VariantResult],
    curve: Callable[[VariantResult], drawing.Curve],
    name: str,
) -> Figure:
    """A panel for each point of the sweep or, with one selector, a line for each."""
    one_selector = len({result.selector for result in results}) == 1
    panels: dict[str, dict[str, VariantResult]] = {}
    for result in results:
        keys = list(result.values)
        in_legend = keys[-1:] if one_selector else []
        title = point_text({key: result.values[key] for key in keys if key not in in_legend})
        label = point_text({key: result.values[key] for key in in_legend}) or result.selector
        panels.setdefault(title, {})[label] = result
    titles = _thinned(list(panels), MAX_PANELS)
    labels = _thinned(list(panels[titles[0]]), MAX_LINES)
    columns = 1 if len(titles) == 1 else 2 if len(titles) in (2, 4) else 3
    rows = -(-len(titles) // columns)
    figure = Figure((WIDTH, 3.4 if columns == 1 else 0.6 + 2.0 * rows))
    for n, title in enumerate(titles):
        axes = figure.add_subplot(rows, columns, n + 1)
        shown = [panels[title][label] for label in labels]
        lines = drawing.draw_cost(axes, [(curve(r), nth_style(k)) for k, r in enumerate(shown)])
        drawing.scale_cost(axes, map(curve, results))  # one scale, to compare panels by eye
        ends = {result.recovery.fault_end for result in shown if result.recovery}
        for end in ends:
            axes.axvline(end, color="#888888", linewidth=0.7, linestyle=":")
        axes.set_title(short(title, 100 // columns))
        axes.set_xlabel("Scan" if n + columns >= len(titles) else "")
        axes.set_ylabel(name if n % columns == 0 else "")
    _title(figure, comparison, len(titles) < len(panels) or len(labels) < len(panels[titles[0]]))
    drawing.legend_below(figure, lines, labels)
    return figure


def means(comparison: Comparison) -> Figure:
    return (_along_sweep if comparison.results[0].values else _by_selector)(comparison)


KINDS = {"means": means, "cost": cost_by_scan, "gospa": gospa_by_scan}


def _by_selector(comparison: Comparison) -> Figure:
    results, measures = comparison.results, _measured(comparison.results)
    rows, columns = (1, len(measures)) if len(measures) <= 4 else (-(-len(measures) // 3), 3)
    figure = Figure((WIDTH, 0.3 + rows * (0.7 + 0.28 * len(results))))
    panels = _panels(figure, rows, columns, len(measures), sharey=True)
    for axes, (name, measure) in zip(panels, measures.items(), strict=True):
        values, halves = _columns(results, measure)
        for n in range(len(results)):
            style = nth_style(n)
            axes.errorbar(values[n], n, xerr=halves[n], fmt=style.marker, color=style.colour)
        drawing.log_scale_if_wide(axes.xaxis, values[np.isfinite(values)].tolist())
        if axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=3)
        else:
            axes.tick_params(axis="x", labelrotation=45)
        axes.set_xlabel(name)
    panels[0].set_yticks(range(len(results)), [short(r.selector, 36) for r in results])
    panels[0].set_ylim(len(results) - 0.5, -0.5)
    _title(figure, comparison)
    return figure


def _along_sweep(comparison: Comparison) -> Figure:
    """The first swept value that is a number runs along x. The others make the lines."""
    results, measures = comparison.results, _measured(comparison.results)
    ticks = {
        key: list(dict.fromkeys(value_text(result.values[key]) for result in results))
        for key in results[0].values
    }
    key = next((key for key in ticks if _numbers(ticks[key])), next(iter(ticks)))
    numbers = _numbers(ticks[key])
    place = dict(zip(ticks[key], numbers or range(len(ticks[key])), strict=True))
    lines: dict[str, list[VariantResult]] = {}
    for result in sorted(results, key=lambda result: place[value_text(result.values[key])]):
        others = point_text({k: value for k, value in result.values.items() if k != key})
        lines.setdefault(", ".join(filter(None, (result.selector, others))), []).append(result)
    labels = _thinned(list(lines), MAX_LINES)

    columns = 2 if len(measures) == 4 else min(len(measures), 3)
    rows = -(-len(measures) // columns)
    figure = Figure((WIDTH, 0.3 + 2.3 * rows))
    panels = _panels(figure, rows, columns, len(measures))
    for axes, (name, measure) in zip(panels, measures.items(), strict=True):
        handles = []
        for n, label in enumerate(labels):
            x = np.array([place[value_text(result.values[key])] for result in lines[label]], float)
            # Names have no order, so their marks stand side by side and are not joined.
            x += 0 if numbers else 0.5 * ((n + 0.5) / len(labels) - 0.5)
            colour, dash, marker = nth_style(n)
            style: dict[str, Any] = {
                "color": colour,
                "ls": dash if numbers else "",
                "marker": marker,
            }
            handles.append(axes.errorbar(x, *_columns(lines[label], measure), **style)[0])
        values = _columns(results, measure)[0]
        drawing.log_scale_if_wide(axes.yaxis, values[np.isfinite(values)].tolist())
        axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
        if numbers and len(numbers) <= 5:
            axes.set_xticks(numbers, [f"{number:g}" for number in numbers])
        elif not numbers:
            names = [short(tick, 24) for tick in place]
            slant: dict[str, Any] = {"rotation": 30, "ha": "right"}
            axes.set_xticks(range(len(names)), names, **(slant if len("".join(names)) > 20 else {}))
            axes.set_xlim(-0.5, len(names) - 0.5)
        unit = _split(ticks[key][-1])[1] if numbers else ""
        axes.set(xlabel=short(key, 36) + (f" ({unit})" if unit else ""), ylabel=name)
    _title(figure, comparison, len(labels) < len(lines))
    drawing.legend_below(figure, handles, labels)
    return figure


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


def _split(text: str) -> tuple[float | None, str]:
    match = re.fullmatch(r"(-?[\d]*\.?\d+(?:e[-+]?\d+)?) ?([^\d]*)", text)
    return (float(match[1]), match[2]) if match else (None, "")


def _numbers(texts: Sequence[str]) -> list[float]:
    """The values, if all are numbers in one unit, such as 0, 20% and 50%."""
    parts = [_split(text) for text in texts]
    numbers = [number for number, _ in parts if number is not None]
    units = {unit for number, unit in parts if number}
    return numbers if len(numbers) == len(texts) and len(units) <= 1 else []


def _thinned(items: list[str], most: int) -> list[str]:
    return [items[n] for n in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]


def _title(figure: Figure, comparison: Comparison, thinned: bool = False) -> None:
    spread = f"mean of {comparison.runs:,} runs, with 95% intervals"
    text = f"{short(comparison.scenario)}: {spread if comparison.runs > 1 else 'one run'}"
    figure.suptitle(text + (" (a sample of the grid)" if thinned else ""), fontsize=9.5)
