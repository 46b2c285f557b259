import csv
import json
import re

import numpy as np
import pytest
from support import radarnet as command

import radarnet
from radarnet.studies.compare import recovery, tables
from radarnet.studies.output.folder import Folder

PARTITION = {"kind": "partition", "groups": [["r1"]], "start": 8, "end": 16}
LOSS = {"kind": "loss", "rate": 0.1}


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_run_i_is_the_plain_run_with_the_seed_plus_i_on_any_number_of_workers():
    def study(workers):
        return radarnet.compare(
            "three-radars", "random,optimal", 3, seed=7, scans=6, workers=workers
        )

    found = study(1)
    assert found == study(3)
    random, optimal = found.results
    alone = [radarnet.run("three-radars", selector="random", seed=7 + i, scans=6) for i in range(3)]
    assert [run.digest for run in random.runs] == [run.digest for run in alone]
    costs = [run.mean_cost for run in alone]
    assert random.mean_cost == pytest.approx(np.mean(costs))
    assert random.ci95 == pytest.approx(4.302653 * np.std(costs, ddof=1) / 3**0.5)
    assert random.cost == pytest.approx(np.mean([run.cost for run in alone], axis=0))
    assert random.cost_ratio == pytest.approx(random.mean_cost / optimal.mean_cost)
    assert (found.baseline, optimal.cost_ratio) == ("optimal", 1)
    assert "seed 8 would repeat 2 of them. For a replication, start from seed 10" in "".join(
        tables.notes(found)
    )


def test_without_selectors_a_mixed_network_stays_mixed_and_one_run_claims_no_interval():
    found = radarnet.compare("three-radars", runs=1, scans=3, values={"radars.r1.selector": "team"})
    [result] = found.results
    assert (result.selector, result.ci95, result.cost_ci95) == ("team + lc-brd", None, None)
    assert "no interval" in tables.notes(found)[0]


def test_recovery_is_counted_against_the_same_seed_with_only_the_lasting_faults():
    values = {"faults": [PARTITION, LOSS], "selector": "team"}
    found = radarnet.compare("three-radars", runs=2, sweep={"scans": [17, 35]}, values=values)
    cut_short, whole = found.results
    assert (cut_short.recovery.never_recovered, cut_short.recovery.mean_scans) == (2, None)
    assert "never in 2 of 2 runs" in tables.tables(found)[0].rows[0]
    hit = radarnet.run("three-radars", scans=35, values=values).cost
    calm = radarnet.run("three-radars", scans=35, values=values | {"faults": [LOSS]}).cost
    back = max(scan for scan in range(17, 36) if hit[scan - 1] > 1.1 * calm[scan - 1]) + 1
    assert whole.runs[0].scans_to_recover == back - 16
    assert whole.recovery.never_recovered == 0


def test_a_run_that_leaves_the_margin_again_has_not_recovered_yet():
    [result] = radarnet.compare("partition", "lc-brd", runs=1, seed=2).results
    hit, calm = (
        np.array(radarnet.run("partition", selector="lc-brd", seed=2, values=values).cost)
        for values in ({}, {"faults": []})
    )
    within = (hit <= 1.1 * calm)[result.recovery.fault_end :]
    scans = result.runs[0].scans_to_recover
    assert within[: scans - 2].any()
    assert not within[scans - 2]
    assert within[scans - 1 :].all()


@pytest.mark.parametrize(("cost", "scans"), [([9, 1, 1], 1), ([9, 2, 1], 2), ([9, 1, 2], None)])
def test_recovery_at_the_ends_of_a_run(cost, scans):
    assert recovery.by_cost(np.array(cost), np.ones(3), 1) == scans


def test_a_mean_that_one_run_rules_is_pointed_out():
    found = radarnet.compare("three-radars", ["team", "random(every=10)"], 3, seed=2, workers=1)
    assert "the median under random(every=10). " in " ".join(tables.notes(found))


NARROW = {"kind": "bandwidth", "bytes_per_second": 250}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"values": {"faults": [{"kind": "burst", "rate": 0.3, "length": 5}]}}, "`duration`"),
        ({"values": {"faults": [{"kind": "burst", "rate": 0.3, "duration": 1}]}}, None),
        ({"values": {"faults": [NARROW]}}, "`max_wait`"),
        ({"values": {"faults": [NARROW | {"max_wait": 1}]}}, None),
        ({"sweep": {"seed": [1, 2]}}, "share 1 of their 2 runs"),
        ({"sweep": {"seed": [1, 3]}}, None),
    ],
)
def test_a_comparison_that_would_mislead_is_warned_of(options, words, caplog):
    found = radarnet.compare("three-radars", "team", 2, scans=2, workers=1, **options)
    assert [words in warning for warning in found.warnings] == ([True] if words else [])
    assert caplog.messages == found.to_dict()["warnings"]
    assert set(found.warnings) <= set(tables.notes(found))


def test_a_grid_is_written_out_and_users_text_stays_text(tmp_path):
    markup = "<img src=x onerror=alert(1)> $\\nosuch$ 雷达"
    (tmp_path / "notes.txt").write_text("mine")
    found = radarnet.compare(
        "lossy-links",
        "team",
        2,
        sweep={"name": [markup, "=1+1"], "faults.loss.rate": np.array([0, 0.5])},
        scans=4,
        out=tmp_path,
    )
    assert [list(result.values.values()) for result in found.results] == [
        [name, rate] for name in (markup, "=1+1") for rate in (0, 0.5)
    ]
    results = rows_of(tmp_path / "results.csv")
    assert [row["name"] for row in results] == [markup, markup, "'=1+1", "'=1+1"]
    assert [float(row["mean_cost"]) for row in results] == [r.mean_cost for r in found.results]
    assert (len(rows_of(tmp_path / "runs.csv")), len(rows_of(tmp_path / "scans.csv"))) == (8, 16)
    for figure in ("means", "cost"):
        assert (tmp_path / f"{figure}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in report
    assert "&lt;img src=x" in report
    assert set(re.findall(r'(?:src|href)="(.{5})', report)) == {"data:"}
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_the_command_sweeps_and_says_why_relay_wins(tmp_path):
    sweeps = "--sweep", "sharing=direct,relay", "--sweep", "scan_period=0.5"
    done = command("compare", "ring", *sweeps, "--runs", 1, "--scans", 3, "--out", tmp_path)
    assert "relay wins by hearing more" in done.stdout
    direct, relay = json.loads((tmp_path / "results.json").read_text())["results"]
    assert relay["values"] == {"sharing": "relay", "scan_period": 0.5}
    assert relay["bytes_per_scan"] > direct["bytes_per_scan"]


def test_a_folder_gives_up_an_earlier_studys_files_but_no_others(tmp_path):
    Folder(tmp_path, ["a", "b"]).write({"a": b"1", "b": b"1"})
    Folder(tmp_path, ["a"]).write({"a": b"2"})
    assert not (tmp_path / "b").exists()
    (tmp_path / "a").write_text("edited")
    with pytest.raises(radarnet.InputError, match="in the way"):
        Folder(tmp_path, ["a"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 0}, "runs must be"),
        ({"runs": 10**9}, "the limits are"),
        ({"workers": 0}, "workers must be"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"scheduler": "8786"}, "expected tcp://HOST:PORT"),
        ({"selectors": []}, "empty"),
        ({"selectors": "team,teem"}, "did you mean 'team'"),
        ({"selectors": "team,team"}, "twice"),
        ({"sweep": {"sharing": ["direct", "gossip"]}}, "gossip"),
        ({"sweep": {"sharing": "direct"}}, "needs a list"),
        ({"sweep": {"sharing": []}}, "no values"),
        ({"sweep": {"selector": ["team"]}}, "--selectors"),
        ({"sweep": {"scans": [5]}, "scans": 6}, "both swept and set"),
        ({"out": __file__}, "not a folder"),
        ({"out": f"{__file__}/below"}, "cannot write"),
        ({"selectors": "team,missing.py:Mine"}, "missing.py"),
        ({"selectors": "team,optimal", "sweep": {"radars.*.beams": [1, 30]}}, "too large"),
    ],
)
def test_bad_input_is_refused_before_the_first_run(options, cause):
    with pytest.raises(radarnet.InputError, match=cause):
        radarnet.compare("three-radars", **options, progress=lambda *_: pytest.fail("it ran"))


def test_optimal_is_refused_at_once_for_targets_that_appear_later():
    late = [
        {"id": f"t{n}", "position": [n, 5000], "velocity": [0, 0], "appears": 1 if n < 6 else 90}
        for n in range(1, 900)
    ]
    values = {"targets": late, "radars.*.beams": 11}
    with pytest.raises(radarnet.InputError, match=r"too large.* 899 targets(?!.*seed)"):
        radarnet.compare("three-radars", "optimal", values=values)
