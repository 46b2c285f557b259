"""The figure of one run."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from radarnet.monitor.scoring.result import Outcome
from radarnet.studies.output import drawing
from radarnet.studies.output.drawing import COLOURS, short

if TYPE_CHECKING:
    from pandas import DataFrame


def draw(run: Outcome, tables: Mapping[str, "DataFrame"] | None) -> Figure:
    figure = Figure((drawing.WIDTH, 3.2))
    axes = figure.add_subplot(1, 2 if tables else 1, 1)
    curve = drawing.Series(run.gospa_by_scan or run.cost, None, run.warmup)
    drawing.draw_cost(axes, [(curve, drawing.nth_style(0))])
    drawing.log_scale_if_wide(axes.yaxis, curve.cost)
    if run.warmup:
        axes.axvspan(0, run.warmup + 0.5, color="#eeeeee", zorder=0, label="Warm-up")
        axes.legend(loc="upper right")
    axes.set(xlabel="Scan", ylabel="GOSPA (m)" if run.gospa_by_scan else drawing.COST_LABEL)
    if tables:
        _map(figure.add_subplot(1, 2, 2), tables)
    figure.suptitle(f"{short(run.scenario)}: {short(run.selector)}, seed {run.seed}", fontsize=9.5)
    return figure


def _map(axes: Axes, tables: Mapping[str, "DataFrame"]) -> None:
    """Dots, not lines: a target may leave and come back elsewhere."""
    truth, tracks, radar = tables["truth"], tables["tracks"], tables["radars"].radar.iloc[0]
    own = tracks[(tracks.radar == radar) & (tracks.confirmed == 1)]
    layers = (truth, "Truth", "#c8c8c8", 5), (own, f"Tracks of {short(radar, 20)}", COLOURS[1], 1.2)
    for rows, label, colour, size in layers:
        x, y = rows.x_m / 1000, rows.y_m / 1000
        axes.plot(x, y, "o", color=colour, ms=size, mew=0, label=label, rasterized=True)
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, handlelength=1)
