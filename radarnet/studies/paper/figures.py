"""The paper's figures from our runs, and one that sums them up."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from radarnet.studies.output import drawing
from radarnet.studies.output.drawing import COST_LABEL, WIDTH, Style
from radarnet.studies.output.tables import runs_text
from radarnet.studies.paper.experiments import EXPERIMENTS, SPREAD_SCENARIO, name_of
from radarnet.studies.paper.reproduction import Reproduction

# A strategy styles the same in every figure.
_STYLES = {
    "a": Style("#888888", "-", "X"),
    "b": Style("#56B4E9", "--", "P"),
    "c": Style("#E69F00", "-", "v"),
    "d": Style("#D55E00", "-.", "s"),
    "e": Style("#CC79A7", "--", "^"),
    "f": Style("#882255", ":", "<"),
    "g": Style("#009E73", "-", "D"),
    "h": Style("#000000", ":", "|"),
    "team": Style("#0072B2", "-", "o"),
}
_SUMMED_UP = ("c", "d", "g", "team")
_CLOSE_UP = 2.0  # the highest ratio shown


def experiment(found: Reproduction, name: str) -> Figure:
    letters = [*EXPERIMENTS[name].drawn, "team", "h"]
    results = found.experiments[name]
    figure = Figure((WIDTH, 2.9))
    absolute, relative = figure.subplots(1, 2, sharex=True)
    lines = drawing.draw_cost(absolute, [(results[letter], _STYLES[letter]) for letter in letters])
    drawing.scale_cost(absolute, [results[letter] for letter in letters])
    absolute.set(xlabel="Scan", ylabel=COST_LABEL)
    # A closer style, since the weakest strategies leave the others in a heap.
    for letter in letters:
        if (results[letter].cost_ratio or 1) < _CLOSE_UP:
            ratio, style = np.divide(results[letter].cost, results["h"].cost), _STYLES[letter]
            relative.plot(np.arange(len(ratio)) + 1, ratio, color=style.colour, ls=style.dash)
    relative.set_ylim(0.95, min(relative.get_ylim()[1], _CLOSE_UP))
    relative.set(xlabel="Scan", ylabel="Ratio to (h), close up")
    figure.suptitle(f"{name}: {EXPERIMENTS[name].about} ({runs_text(found.runs)})", fontsize=9.5)
    drawing.legend_below(figure, lines, [name_of(letter) for letter in letters])
    return figure


def noise_spread(found: Reproduction) -> Figure:
    figure = Figure((WIDTH, 2.9))
    absolute, relative = figure.subplots(1, 2)
    spreads, handles = list(found.spreads), {}
    for letter in found.spreads[spreads[0]]:
        colour, dash, marker = _STYLES[letter]
        results = [found.spreads[spread][letter] for spread in spreads]
        for axes, pairs in (
            (absolute, [(r.mean_cost, r.ci95 or 0) for r in results]),
            (relative, [(r.cost_ratio, r.cost_ratio_ci95 or 0) for r in results]),
        ):
            bars = axes.errorbar(
                spreads, *np.array(pairs, float).T, color=colour, ls=dash, marker=marker
            )
            handles[name_of(letter)] = bars[0]
    drawing.log_scale_if_wide(absolute.yaxis, [])
    for axes, label in ((absolute, "Mean cost (SI units)"), (relative, "Cost ratio to (e)")):
        axes.set(xlabel="Noise spread, largest / smallest range σ", ylabel=label, xticks=spreads)
    absolute.set_title(f"{SPREAD_SCENARIO} ({runs_text(found.runs)})")
    drawing.legend_below(figure, list(handles.values()), list(handles))
    return figure


def fixed_mu(found: Reproduction) -> Figure:
    """Beside the strategies that the paper ranks it against, each with its 95% band."""
    mus = list(found.fixed_mu)
    names = list(found.fixed_mu[mus[0]])
    figure = Figure((WIDTH, 2.7))
    handles: dict[str, Artist] = {}
    for axes, name in zip(figure.subplots(1, len(names), sharey=True), names, strict=True):
        results = [found.fixed_mu[mu][name] for mu in mus]
        pairs = np.array([(r.cost_ratio, r.cost_ratio_ci95 or 0) for r in results], float)
        bars = axes.errorbar(mus, *pairs.T, color=_STYLES["g"].colour, marker=_STYLES["g"].marker)
        handles["(g) with a fixed μ"] = bars[0]
        for letter, dash in (("g", ":"), ("c", "--"), ("d", "-.")):
            result, colour = found.experiments[name][letter], _STYLES[letter].colour
            ratio, half = result.cost_ratio or 1, result.cost_ratio_ci95 or 0
            label = "(g) with the scaled μ" if letter == "g" else name_of(letter)
            handles[label] = axes.axhline(ratio, color=colour, ls=dash)
            axes.axhspan(ratio - half, ratio + half, color=colour, alpha=0.15, lw=0)
        axes.set(xscale="log", xlabel="μ", title=name)
        axes.set_xticks(mus, [f"{mu:,}" for mu in mus])
    figure.axes[0].set_ylabel("Cost ratio to (h)")
    figure.suptitle(f"Regret matching by μ ({runs_text(found.runs)})", fontsize=9.5)
    drawing.legend_below(figure, list(handles.values()), list(handles))
    return figure


def summary(found: Reproduction) -> Figure:
    figure = Figure((WIDTH, 3.0))
    axes = figure.add_subplot()
    names, width = list(found.experiments), 0.8 / len(_SUMMED_UP)
    handles = []
    for n, letter in enumerate(_SUMMED_UP):
        results = [found.experiments[name][letter] for name in names]
        excess = np.array([100 * ((result.cost_ratio or 1) - 1) for result in results])
        half = np.array([100 * (result.cost_ratio_ci95 or 0) for result in results])
        x = np.arange(len(names)) + (n + 0.5) * width - 0.4
        colour = _STYLES[letter].colour
        handles.append(axes.bar(x, excess, 0.9 * width, color=colour))
        axes.errorbar(x, excess, half, ls="", color="#333333", elinewidth=0.7)
        for at, value, top in zip(x, excess, np.maximum(excess + half, 0), strict=True):
            text = f"{value:.0f}" if abs(value) >= 9.95 else f"{value:z.1f}"
            axes.annotate(
                text, (at, top), (0, 2), textcoords="offset points", ha="center", fontsize=6.5
            )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_xticks(range(len(names)), [name.replace("-", "-\n") for name in names])
    axes.tick_params(axis="x", length=0)
    axes.grid(axis="x", visible=False)
    axes.spines["bottom"].set_visible(False)
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.set_ylabel("Cost above optimal (%)")
    spread = ", 95% intervals" if found.runs > 1 else ""
    axes.set_title(
        f"Distributed selectors against the centralised optimum ({runs_text(found.runs)}{spread})"
    )
    labels = [found.experiments[names[0]][letter].selector for letter in _SUMMED_UP]
    labels[_SUMMED_UP.index("g")] += ", scaled μ"
    drawing.legend_below(figure, handles, labels)
    return figure
