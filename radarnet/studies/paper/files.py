"""What `radarnet paper` prints and writes."""

import json
from functools import partial

from radarnet.studies.compare import tidy
from radarnet.studies.compare.results import VariantResult
from radarnet.studies.output import drawing, report
from radarnet.studies.output.tables import Table, runs_text, with_interval
from radarnet.studies.paper import figures
from radarnet.studies.paper.claims import Measure
from radarnet.studies.paper.experiments import (
    EXPERIMENTS,
    SPREAD_SCENARIO,
    SPREAD_STRATEGIES,
    STRATEGIES,
    name_of,
)
from radarnet.studies.paper.reproduction import Reproduction

_CAPTIONS = {
    "summary": "Mean cost above that of (h) optimal.",
    **{name: f"Cost in each scan of {name}, with 95% bands." for name in EXPERIMENTS},
    "noise-spread": f"Mean cost on {SPREAD_SCENARIO}, as its range errors are drawn together.",
}

NAMES = (
    *tidy.NAMES,
    *drawing.file_names(_CAPTIONS),
    *("noise-spread.csv", "claims.csv", "results.json", "report.html"),
)


def tables(found: Reproduction) -> list[Table]:
    ratios = [
        (name_of(letter), *(_ratio(results[letter]) for results in found.experiments.values()))
        for letter in STRATEGIES
    ]
    optimal = [results["h"] for results in found.experiments.values()]
    ratios.append(("mean cost of (h)", *(with_interval(r.mean_cost, r.ci95) for r in optimal)))
    spreads = [
        (f"{spread:g}", *map(_ratio, results.values())) for spread, results in found.spreads.items()
    ]
    claims = [
        (
            str(number),
            verdict.claim,
            "\n".join(map(_measure, verdict.measures)),
            verdict.rule,
            verdict.words,
        )
        for number, verdict in enumerate(found.verdicts, 1)
    ]
    return [
        Table(
            f"Cost ratio to (h) optimal, {runs_text(found.runs)}", ("", *found.experiments), ratios
        ),
        Table(
            f"Cost ratio to (e) on {SPREAD_SCENARIO}, by noise spread",
            ("spread", *map(name_of, SPREAD_STRATEGIES)),
            spreads,
        ),
        Table("The paper's claims", ("", "claim", "measured", "rule", "verdict"), claims),
    ]


def notes(found: Reproduction) -> list[str]:
    said = [
        "Intervals are 95%, from runs paired by seed. d/c is the mean cost of (d) over (c).",
        "A claim held if every interval lies wholly where its rule asks. If not, it is undecided "
        "unless one lies wholly outside. The margins are ours; the paper gives none.",
        "The paper does not give its range factors, views, links or interests, so the scenarios "
        "are draws that fit its description. A verdict is about these draws.",
    ]
    if found.quick:
        said.append("This is the quick version: its runs are too few and short to cite.")
    return said


def render(found: Reproduction) -> dict[str, bytes]:
    files = tidy.csv_files([r for each in found.experiments.values() for r in each.values()])
    swept = [result for results in found.spreads.values() for result in results.values()]
    files["noise-spread.csv"] = tidy.csv_files(swept)["results.csv"]
    files["claims.csv"] = tidy.as_csv(
        {"claim": v.claim, **vars(measure), "rule": v.rule, "held": v.held, "decided": v.decided}
        for v in found.verdicts
        for measure in v.measures
    )
    files["results.json"] = json.dumps(found.to_dict(), indent=1).encode()
    files |= drawing.figure_files(
        {
            "summary": partial(figures.summary, found),
            **{name: partial(figures.experiment, found, name) for name in EXPERIMENTS},
            "noise-spread": partial(figures.noise_spread, found),
        }
    )
    pictures = {caption: files[f"{name}.png"] for name, caption in _CAPTIONS.items()}
    title = "The paper's experiments, repeated"
    files["report.html"] = report.page(title, tables(found), notes(found), pictures, {})
    return files


def _ratio(result: VariantResult) -> str:
    return with_interval(result.cost_ratio, result.cost_ratio_ci95)


def _measure(measure: Measure) -> str:
    bounds = "unbounded" if measure.low is None else f"{measure.low:.3f} to {measure.high:.3f}"
    return f"{measure.what}: {measure.value:.3f} ({bounds})"
