"""What `radarnet paper --out` writes."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from radarnet.studies.compare import tidy
from radarnet.studies.compare.results import VariantResult
from radarnet.studies.output import drawing, report
from radarnet.studies.paper import figures
from radarnet.studies.paper.experiments import EXPERIMENTS, SPREAD_SCENARIO
from radarnet.studies.paper.reproduction import Reproduction
from radarnet.studies.paper.tables import notes, tables
from radarnet.studies.paper.verdicts import Verdict

_CAPTIONS = {
    "summary": "Mean cost above that of (h) optimal.",
    **{name: f"Cost in each scan of {name}, with 95% bands." for name in EXPERIMENTS},
    "noise-spread": f"Mean cost on {SPREAD_SCENARIO}, as its range errors are drawn together.",
    "fixed-mu": "Regret matching with a fixed μ, as in the paper, and with our scaled one.",
}

NAMES = (
    *tidy.names(searching=False),
    *drawing.file_names(_CAPTIONS),
    *("noise-spread.csv", "claims.csv", "results.json", "report.html"),
    *("fixed-mu.csv", "fixed-mu-claims.csv"),
)


def render(found: Reproduction) -> dict[str, bytes]:
    files = tidy.csv_files(_listed(found.experiments))
    files["noise-spread.csv"] = tidy.csv_files(_listed(found.spreads))["results.csv"]
    files["fixed-mu.csv"] = tidy.csv_files(_listed(found.fixed_mu))["results.csv"]
    files["claims.csv"] = tidy.as_csv(row for v in found.verdicts for row in _claim_rows(v))
    files["fixed-mu-claims.csv"] = tidy.as_csv(
        {"mu": mu, **row}
        for mu, verdicts in found.fixed_mu_verdicts.items()
        for verdict in verdicts
        for row in _claim_rows(verdict)
    )
    files["results.json"] = json.dumps(found.to_dict(), indent=1).encode()
    files |= drawing.figure_files(
        {
            "summary": partial(figures.summary, found),
            **{name: partial(figures.experiment, found, name) for name in EXPERIMENTS},
            "noise-spread": partial(figures.noise_spread, found),
            "fixed-mu": partial(figures.fixed_mu, found),
        }
    )
    pictures = {caption: files[f"{name}.png"] for name, caption in _CAPTIONS.items()}
    title = "The paper's experiments, repeated"
    files["report.html"] = report.page(title, tables(found), notes(found), pictures, {})
    return files


def _listed(groups: Mapping[Any, Mapping[str, VariantResult]]) -> list[VariantResult]:
    return [result for group in groups.values() for result in group.values()]


def _claim_rows(verdict: Verdict) -> Iterator[tidy.Row]:
    by_seed = verdict.by_seed
    for of_means, of_seeds in zip(verdict.measures, by_seed.measures, strict=True):
        yield {
            "claim": verdict.claim,
            **vars(of_means),
            "rule": verdict.rule,
            "held": verdict.held,
            "decided": verdict.decided,
            "by_seed_median": of_seeds.value,
            "by_seed_low": of_seeds.low,
            "by_seed_high": of_seeds.high,
            "seeds_within": of_seeds.seeds_within,
            "by_seed_held": by_seed.held,
            "by_seed_decided": by_seed.decided,
        }
