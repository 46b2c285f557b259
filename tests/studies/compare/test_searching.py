"""Comparisons with `sensing`."""

import csv
import json
from operator import attrgetter

import numpy as np
import pytest
from scenes import radar, scene, target

import radarnet
from radarnet.monitor.scoring.sums import SearchFigures
from radarnet.studies.compare import recovery, tables

CRASH = {"kind": "crash", "radar": "r1", "start": 20, "end": 30}


def searching(**keys):
    radars = [radar("r1", (0, 0), 2, max_range=9000), radar("r2", (6000, 0), 2, max_range=9000)]
    targets = [target("t1"), target("t2", (4000, -4000), (0, 50), appears=12)]
    world = {"sensing": {}, "scan_period": 0.5, "scans": 60, "warmup": 10}
    return scene(**{**world, "radars": radars, "targets": targets, **keys})


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    return radarnet.compare(searching(faults=[CRASH]), "team,random", 2, workers=1, out=out), out


def test_each_figure_is_the_mean_of_the_runs_and_the_ratio_is_of_gospa(study):
    team, random = study[0].results
    alone = [radarnet.run(searching(faults=[CRASH]), selector="random", seed=n) for n in (1, 2)]
    for name in SearchFigures._fields:
        a, b = (getattr(run, name) for run in alone)
        assert [getattr(run, name) for run in random.runs] == [a, b]
        assert getattr(random, name) == pytest.approx((a + b) / 2)
        assert getattr(random, f"{name}_ci95") == pytest.approx(12.706205 * abs(a - b) / 2)
    assert random.gospa_by_scan == pytest.approx(np.mean([r.gospa_by_scan for r in alone], axis=0))
    for find in (attrgetter("living.gospa"), attrgetter("peak_bits_per_s")):
        assert find(random) == pytest.approx(np.mean(list(map(find, alone))))
    assert [run.by_target for run in random.runs] == [run.by_target for run in alone]
    assert random.gospa_ratio == pytest.approx(random.gospa / team.gospa)
    assert random.cost_ratio is None
    assert not [
        name for table in tables.tables(study[0]) for name in table.header if "cost" in name
    ]


def test_the_files_hold_the_figures(study):
    found, out = study
    last = found.results[-1]
    summaries = json.loads((out / "results.json").read_text())["results"][-1]
    for name in SearchFigures._fields:
        assert (
            summaries[name] == float(rows_of(out / "results.csv")[-1][name]) == getattr(last, name)
        )
        assert float(rows_of(out / "runs.csv")[-1][name]) == getattr(last.runs[-1], name)
    assert float(rows_of(out / "scans.csv")[-1]["gospa"]) == last.gospa_by_scan[-1]
    living = float(rows_of(out / "results.csv")[-1]["living_held"])
    assert living == summaries["living"]["held"] == last.living.held > last.held
    targets = [row["target"] for row in rows_of(out / "targets.csv")]
    assert targets == list(found.to_frame("targets")["target"]) == ["t1", "t2"] * 4
    assert (out / "gospa.png").read_bytes().startswith(b"\x89PNG")
    assert "GOSPA in each scan" in (out / "report.html").read_text(encoding="utf-8")


def test_recovery_goes_by_gospa(study):
    hit, calm = (np.array(radarnet.run(searching(faults=f)).gospa_by_scan) for f in ([CRASH], []))
    scans = study[0].results[0].runs[0].scans_to_recover
    assert scans == recovery.by_gospa(hit, calm, CRASH["end"])
    # The restarted radar lacks a target, which costs at least half the cutoff, and then has both.
    assert hit[CRASH["end"]] >= 250 > hit[CRASH["end"] + scans - 1 :].max()


def test_a_run_that_scatters_as_the_undisturbed_one_does_has_recovered():
    calm = np.array([*[1] * 4, *[1, 1, 1, 1, 2, 2] * 5, *[1] * 3])
    hit = np.array([9, 9, 9, 1, *[1, 1, 2, 2, 1, 1] * 5, 1, 2, 2])
    assert recovery.by_gospa(hit, calm, 1) == 3


@pytest.mark.parametrize(
    ("gospa", "scans"),
    [
        ([3, 3, *[1] * 20, 1.5, 1, 1], 3),
        ([3, 3, 1, 1, 3, 3, 1, 1], 7),
        ([3, 3, 1, 1, 3, 3], None),
        ([1, 1], 1),
    ],
    ids=["a chance miss", "a relapse", "never", "at once"],
)
def test_a_relapse_delays_recovery_but_a_noisy_scan_does_not(gospa, scans):
    assert recovery.by_gospa(np.array([9, *gospa]), np.ones(len(gospa) + 1), 1) == scans


def test_a_sweep_may_cross_from_the_papers_world_and_may_have_no_targets(tmp_path):
    sweep = {"sensing": [None, {}], "targets.*.appears": [1, 99]}
    found = radarnet.compare(searching(scans=12), runs=2, sweep=sweep, workers=1, out=tmp_path)
    cued, _, search, empty = (result.to_dict() for result in found.results)
    assert {cued[name] for name in (*SearchFigures._fields, "gospa_ratio")} == {None}
    assert (search["cost_ratio"], search["gospa_ratio"]) == (None, None)
    assert (empty["gospa"], empty["held"]) == (0, None)
