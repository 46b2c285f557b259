import json
import subprocess
import sys

import numpy as np
import pytest

import radarnet
from radarnet.studies.paper.claims import CLAIMS, CLEARLY_BETTER, Claim, Ratio
from radarnet.studies.paper.experiments import (
    EXPERIMENTS,
    FIXED_MUS,
    STRATEGIES,
    noise_spread,
    with_fixed_mu,
    with_noise_spread,
)
from radarnet.studies.paper.verdicts import in_words, judge


@pytest.mark.parametrize(
    ("factors", "verdict"),
    [
        ([0.80, 0.81, 0.79, 0.80], "held"),
        ([0.98, 0.99, 0.97, 0.98], "not held"),
        ([0.80, 1.00, 0.85, 0.99], "not held (undecided)"),
        ([0.10], "not held (undecided)"),
    ],
)
def test_a_claim_holds_only_if_its_whole_interval_does(factors, verdict):
    bottom = np.array([100.0, 130, 90, 115])[: len(factors)]
    claim = Claim("x clearly beats y", CLEARLY_BETTER, [Ratio("x", "y", "here")])
    found = judge(claim, {("here", "x"): bottom * factors, ("here", "y"): bottom})
    assert in_words(found) == verdict


def test_a_claim_that_a_heavy_tail_leaves_undecided_is_decided_seed_by_seed():
    steady = np.linspace(100, 120, 12)
    wild = steady * [*[2] * 10, 0.5, 500]
    costs = {("here", "x"): steady, ("here", "y"): wild}
    found = judge(Claim("x clearly beats y", CLEARLY_BETTER, [Ratio("x", "y", "here")]), costs)
    assert (in_words(found), in_words(found.by_seed)) == ("not held (undecided)", "held")
    [measure] = found.by_seed.measures
    assert (measure.value, measure.seeds_within) == (0.5, 11)
    reverse = judge(Claim("y clearly beats x", CLEARLY_BETTER, [Ratio("y", "x", "here")]), costs)
    assert in_words(reverse.by_seed) == "not held"


def test_a_fixed_mu_costs_more_the_larger_it_is():
    selectors = ["optimal", STRATEGIES["g"], *map(with_fixed_mu, FIXED_MUS)]
    found = radarnet.compare("mixed-interests", selectors, runs=3)
    ratios = [result.cost_ratio for result in found.results[1:]]
    assert ratios == pytest.approx([1.04, 1.10, 1.29, 1.70], rel=0.04)


@pytest.mark.parametrize("spread", [1, 2.5])
def test_the_noise_sweep_gives_the_spread_asked_for(spread):
    scenario = with_noise_spread(radarnet.load_scenario("fast-scan"), spread)
    assert noise_spread(scenario) == spread


def test_the_quick_version_runs_every_experiment_and_judges_every_claim(tmp_path):
    (tmp_path / "three-radars").write_text("a file of the user's, not the built-in")
    shortened = (
        "from radarnet.cli.app import main; "
        "from radarnet.studies.paper import reproduction; "
        "reproduction.QUICK_VALUES['scans'] = 3; main()"
    )
    line = [sys.executable, "-c", shortened, "paper", "--quick", "--runs=1", "--out=out", "--json"]
    found = json.loads(subprocess.check_output(line, cwd=tmp_path))
    assert {(r["values"]["scenario"], r["selector"]) for r in found["results"]} == {
        (name, selector) for name in EXPERIMENTS for selector in STRATEGIES.values()
    }
    assert {r["values"]["noise_spread"] for r in found["noise_spread"]} == {1, 2, 3, 4.3}
    assert [claim["claim"] for claim in found["claims"]] == [claim.text for claim in CLAIMS]
    assert not any(claim["held"] for claim in found["claims"])  # on one run
    assert {tuple(r["values"].values()) for r in found["fixed_mu"]} == {
        (name, mu)
        for name in ("fast-scan", "shared-interests", "mixed-interests")
        for mu in FIXED_MUS
    }
    on_regret = [claim.text for claim in CLAIMS if "regret matching" in claim.text.lower()]
    assert [(claim["mu"], claim["claim"]) for claim in found["fixed_mu_claims"]] == [
        (mu, text) for mu in FIXED_MUS for text in on_regret
    ]
    ratio = found["fixed_mu"][-1]["cost_ratio"]
    assert found["fixed_mu_claims"][-1]["measures"][-1]["value"] == ratio
    figures = {*EXPERIMENTS, "summary", "noise-spread", "fixed-mu"}
    assert {file.stem for file in tmp_path.glob("out/*.pdf")} == figures
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count("<img") == len(figures)
