"""The figure of an analysis: how regret matching nears a correlated equilibrium."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from radarnet.studies.equilibria.learning import Regret
from radarnet.studies.output import drawing


def draw(title: str, regrets: Sequence[Regret], levels: dict[str, float | None]) -> Figure:
    """`levels` are welfares to compare with, by label."""
    figure = Figure((drawing.WIDTH, 3.0))
    left, right = figure.subplots(1, 2)
    rounds = [each.round for each in regrets]
    curves = (
        (left, "Among distinct targets", [each.regret for each in regrets]),
        (left, "Among all strategies", [each.regret_in_full_game for each in regrets]),
        (right, "Regret matching", [each.mean_welfare for each in regrets]),
    )
    for n, (axes, label, values) in enumerate(curves):
        colour, dash, marker = drawing.nth_style(n)
        axes.plot(rounds, values, color=colour, ls=dash, marker=marker, label=label)
    for n, (label, level) in enumerate(levels.items(), len(curves)):
        if level is not None:
            right.axhline(
                level, color=drawing.COLOURS[n], ls=drawing.nth_style(n).dash, label=label
            )
    for axes, name in ((left, "Largest conditional regret"), (right, "Mean welfare")):
        axes.set(xscale="log", xlabel="Round", ylabel=name)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter("")
        axes.legend()
    figure.suptitle(drawing.short(title), fontsize=9.5)
    return figure
