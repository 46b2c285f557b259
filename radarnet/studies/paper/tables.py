"""The paper's experiments and claims, in words and tables."""

from collections.abc import Iterator

from radarnet.studies.compare.cautions import has_heavy_tail, of_heavy_tails
from radarnet.studies.compare.results import VariantResult
from radarnet.studies.output.tables import TextTable, runs_text, with_interval
from radarnet.studies.paper.experiments import (
    SPREAD_SCENARIO,
    SPREAD_STRATEGIES,
    STRATEGIES,
    name_of,
)
from radarnet.studies.paper.reproduction import Reproduction
from radarnet.studies.paper.verdicts import Measure, Verdict, in_words

_CLAIM_HEADER = ("", "claim", "measured", "rule", "verdict")


def tables(found: Reproduction) -> list[TextTable]:
    every = [_ratios(found), _spreads(found), _mus(found), *_claims(found)]
    return [table for table in every if table.rows]


def notes(found: Reproduction) -> list[str]:
    said = [
        "Intervals are 95%, from runs paired by seed. d/c is the cost of (d) over that of (c).",
        "A claim held if every interval lies wholly where its rule asks. If not, it is undecided "
        "unless one lies wholly outside. The margins are ours; the paper gives none.",
        "By means: the ratio of the mean costs, with Fieller's interval (for a difference of "
        "ratios, the delta method's). This is the test of the claim as the paper makes it.",
        "Seed by seed: the median of each seed's own ratio, with the interval of a paired sign "
        "test, which needs 6 runs. It speaks of the typical run, whatever the rare ones cost. It "
        "is shown where the means leave a claim undecided, or the two tests differ.",
        "Unless a fixed μ is named, (g) scales its μ in each scan, which is our choice. The "
        "paper's μ is fixed, at a value that it does not give.",
        "The paper does not give its range factors, views, links or interests, so the scenarios "
        "are draws that fit its description. A verdict is about these draws.",
    ]
    said += of_heavy_tails(
        [
            f"({letter}) on {name}"
            for name, results in found.experiments.items()
            for letter, result in results.items()
            if has_heavy_tail(result)
        ]
    )
    if found.quick:
        said.append("This is the quick version: its runs are too few and short to cite.")
    return said


def _ratios(found: Reproduction) -> TextTable:
    rows = [
        (name_of(letter), *(_ratio(results[letter]) for results in found.experiments.values()))
        for letter in STRATEGIES
    ]
    optimal = [results["h"] for results in found.experiments.values()]
    rows.append(("mean cost of (h)", *(with_interval(r.mean_cost, r.ci95) for r in optimal)))
    title = f"Cost ratio to (h) optimal, {runs_text(found.runs)}"
    return TextTable(title, ("", *found.experiments), rows)


def _spreads(found: Reproduction) -> TextTable:
    rows = [(f"{spread:g}", *map(_ratio, each.values())) for spread, each in found.spreads.items()]
    title = f"Cost ratio to (e) on {SPREAD_SCENARIO}, by noise spread"
    return TextTable(title, ("spread", *map(name_of, SPREAD_STRATEGIES)), rows)


def _mus(found: Reproduction) -> TextTable:
    names = list(next(iter(found.fixed_mu.values())))
    rows = [("scaled", *(_ratio(found.experiments[name]["g"]) for name in names))]
    rows += [(f"{mu:,}", *map(_ratio, each.values())) for mu, each in found.fixed_mu.items()]
    return TextTable(f"Cost ratio of {name_of('g')} to (h), by μ", ("μ", *names), rows)


def _claims(found: Reproduction) -> Iterator[TextTable]:
    scaled = [(str(number), verdict) for number, verdict in enumerate(found.verdicts, 1)]
    fixed = [
        (f"{number}, μ = {mu:,}", verdict)
        for number, first in scaled
        for mu, verdicts in found.fixed_mu_verdicts.items()
        for verdict in verdicts
        if verdict.claim == first.claim
    ]
    for title, verdicts in (
        ("The paper's claims, by means", scaled),
        ("The claims on regret matching with a fixed μ, by means", fixed),
    ):
        yield TextTable(title, _CLAIM_HEADER, [(name, *_by_means(v)) for name, v in verdicts])
    rows = [
        (name, *_by_seed(verdict, found.runs))
        for name, verdict in scaled + fixed
        if not verdict.decided or in_words(verdict) != in_words(verdict.by_seed)
    ]
    yield TextTable("Claims seed by seed, by the sign test", _CLAIM_HEADER, rows)


def _by_means(verdict: Verdict) -> tuple[str, ...]:
    measured = "\n".join(map(_measure, verdict.measures))
    return verdict.claim, measured, verdict.rule, in_words(verdict)


def _by_seed(verdict: Verdict, runs: int) -> tuple[str, ...]:
    measured = "\n".join(
        f"{_measure(measure)}, met in {measure.seeds_within:,} of {runs:,}"
        for measure in verdict.by_seed.measures
    )
    return verdict.claim, measured, verdict.rule, in_words(verdict.by_seed)


def _ratio(result: VariantResult) -> str:
    return with_interval(result.cost_ratio, result.cost_ratio_ci95)


def _measure(measure: Measure) -> str:
    bounds = "unbounded" if measure.low is None else f"{measure.low:.3f} to {measure.high:.3f}"
    return f"{measure.what}: {measure.value:.3f} ({bounds})"
