import json
import subprocess
import sys

import numpy as np
import pytest

import radarnet
from radarnet.studies.paper.claims import CLAIMS, CLEARLY_BETTER, Claim, Ratio, judge
from radarnet.studies.paper.experiments import (
    EXPERIMENTS,
    STRATEGIES,
    noise_spread,
    with_noise_spread,
)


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
    assert judge(claim, {("here", "x"): bottom * factors, ("here", "y"): bottom}).words == verdict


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
    figures = {*EXPERIMENTS, "summary", "noise-spread"}
    assert {file.stem for file in tmp_path.glob("out/*.pdf")} == figures
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count("<img") == len(figures)
