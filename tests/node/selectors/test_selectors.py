import json
from collections import Counter
from itertools import chain, pairwise

import numpy as np
import pytest
from scenes import DISTRIBUTED, beams_of, mean_of, radar, scene, scores, target
from support import REFERENCE

from radarnet import InputError, load_scenario, run
from radarnet.common.scenario.overrides import with_values

COSTS = json.loads((REFERENCE / "costs.json").read_text())["mean_cost"]
PARTLY_LINKED = ("partial-view", "ring")
# Cost as a ratio to `optimal`, from an independent covariance-only model.
RATIOS = {
    "lc-brd": dict(zip(COSTS, (1.22, 1.18, 1.29, 1.25, 1.32, 1.25, 1.19, 1.32), strict=True)),
    "regret-matching": dict(
        zip(COSTS, (1.01, 1.07, 1.04, 1.06, 1.16, 1.03, 1.04, 1.41), strict=True)
    ),
}


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("selector", ["standalone", "optimal"])
def test_costs_are_within_2_percent_of_the_reference(name, selector):
    cost = run(name, selector=selector).mean_cost
    assert cost == pytest.approx(COSTS[name][selector], rel=0.02)


@pytest.mark.parametrize("name", ["three-radars", "partial-view"])
def test_random_is_within_2_percent_of_the_reference(name):
    cost = mean_of("mean_cost", name, 12, selector="random")
    assert cost == pytest.approx(COSTS[name]["random"], rel=0.02)


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("selector", RATIOS)
def test_the_papers_selectors_reach_their_ratios(name, selector):
    cost = mean_of("mean_cost", name, 2, selector=selector)
    assert cost / COSTS[name]["optimal"] <= RATIOS[selector][name] + 0.05


@pytest.mark.parametrize("name", COSTS)
def test_team_is_close_to_optimal_also_on_another_draw(name):
    rng, given = np.random.default_rng(7), load_scenario(name)
    factors = {
        f"radars.{one.id}.range_factor": {t.id: rng.uniform(1, 4.5) for t in given.targets}
        for one in given.radars
    }
    for scenario in (given, with_values(given, factors)):
        team, optimal = (run(scenario, selector=s).mean_cost for s in ("team", "optimal"))
        assert team / optimal <= (1.02 if name in PARTLY_LINKED else 1.01)


def test_team_sends_nothing_extra_on_a_full_loss_free_graph():
    assert {link.sent for link in run("three-radars", selector="team", scans=20).links} == {20}


def test_team_covers_for_a_silent_neighbour_and_takes_it_back():
    two = scene(
        scans=60,
        radars=[radar("a", (-3000, 0)), radar("b", (3000, 0))],
        targets=[target("t1", (-3000, 2000), (0, 0)), target("t2", (3000, 2000), (0, 0))],
        faults=[{"kind": "crash", "radar": "b", "start": 20, "end": 39}],
    )
    beams = [beams_of(score) for score in scores(two)]
    assert {scan["a"] for scan in beams[25:39]} == {("t1",), ("t2",)}
    assert all(scan["a"] != scan["b"] for scan in beams[50:])


def test_team_plans_around_a_neighbour_that_runs_another_selector():
    mixed = scene(
        radars=[radar("a"), radar("b", (100, 0), selector="random", sees=["t1"])],
        targets=[target("t1"), target("t2")],
    )
    assert {beams_of(score)["a"] for score in scores(mixed)[2:]} == {("t2",)}


@pytest.mark.parametrize("selector", ["team", "optimal"])
def test_a_radar_that_seldom_detects_is_not_relied_on(selector):
    def unsure_radar(**sensor):
        radars = [radar("a", (0, 4000), **sensor), radar("b", (9000, 0))]
        pair = scene(scans=1, radars=radars, targets=[target("t1"), target("t2", (8000, 1000))])
        interest = {"radars.*.interest": {"t1": 5, "t2": 1}}
        return beams_of(scores(pair, selector=selector, values=interest)[0])["b"]

    assert unsure_radar() == ("t2",)
    assert unsure_radar(detection_probability=0.1) == ("t1",)


@pytest.mark.parametrize("selector", ["random(every=10)", "optimal(every=10)"])
def test_every_holds_a_choice(selector):
    beams = [beams_of(score) for score in scores("three-radars", selector=selector, scans=40)]
    assert [n + 2 for n, (a, b) in enumerate(pairwise(beams)) if a != b] == [11, 21, 31]


def test_lc_brd_spreads_the_beams_evenly():
    last = scores("three-radars", selector="lc-brd(restart_every=0)", scans=60)[20:]
    counts = [sorted(Counter(chain(*beams_of(score).values())).values()) for score in last]
    assert counts.count([1, 1, 1, 1, 2]) > len(counts) / 2


@pytest.mark.parametrize(
    ("plain", "varied"),
    [
        ("lc-brd", "lc-brd(alpha=0.9)"),
        ("lc-brd", "lc-brd(revert=true)"),
        ("lc-brd", "lc-brd(restart_every=4)"),
        ("epsilon-lc-brd", "epsilon-lc-brd(epsilon=0.5)"),
        ("regret-matching", "regret-matching(theta=1/k)"),
        ("regret-matching", "regret-matching(mu=1e6)"),
    ],
)
def test_every_option_has_an_effect(plain, varied):
    assert len({run("three-radars", selector=s).digest for s in (plain, varied)}) == 2


def test_regret_matching_runs_at_40_targets_and_refuses_far_more():
    def crowd(count):
        targets = {"count": count, "area": 9000}
        return scene(scans=5, radars=[radar(beams=4)], targets=[], random_targets=targets)

    assert len(run(crowd(40), selector="regret-matching").cost) == 5
    with pytest.raises(InputError, match=r"4 beams on 200 visible targets make 6.47e\+07"):
        run(crowd(200), selector="regret-matching")


EDGES = {
    "crosses azimuth pi": {"targets": [target(position=(-4000, 300), velocity=(0, -100))]},
    "sits on the radar": {
        "targets": [target(position=(0, 0), velocity=(0, 0))],
        "process_noise": 0,
    },
    "seen by nobody": {"radars": [radar(sees=[]), radar("r2", max_range=10)]},
    "more beams than targets": {"radars": [radar(beams=5), radar("r2", (50, 0), beams=3)]},
    "no interest": {"radars": [radar(interest={}), radar("r2", (50, 0))]},
    "no targets at times": {"targets": [target(appears=5, leaves=9, repeat_every=10)]},
    "no targets ever": {
        "targets": [],
        "radars": [radar(), radar("r2"), radar("r3")],
        "links": "line",
    },
}


@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("selector", [*DISTRIBUTED, "optimal"])
def test_edge_cases_give_finite_results(edge, selector):
    result = run(scene(**EDGES[edge]), selector=selector)
    json.dumps(result.to_dict(), allow_nan=False)
    assert len(result.cost) == 30
    assert (result.nees is None) == (edge == "no targets ever")


def test_a_change_switches_selector_and_interests_at_its_scan():
    change = {"radar": "r1", "start": 10, "selector": "lc-brd", "interest": {"t2": 1}}
    all_scans = scores(scene(targets=[target("t1"), target("t2")], changes=[change]))
    assert [all_scans[n].reports["r1"].selector for n in (8, 9)] == ["team", "lc-brd"]
    assert {beams_of(score)["r1"] for score in all_scans[9:]} == {("t2",)}
    assert all_scans[-1].total.cost == pytest.approx(all_scans[-1].tracks[0].covariances[1].trace())


@pytest.mark.parametrize("selector", ["team", "optimal"])
def test_a_target_that_only_seems_in_range_does_not_starve_the_others(selector):
    targets = [target("near", velocity=(0, 0)), target("beyond", (0, 21_000), (0, 0))]
    edge = scene(scans=100, radars=[radar(max_range=20_000)], targets=targets)
    wasted = [
        sum(
            beams_of(score)["r1"] == ("beyond",)
            for score in scores(edge, selector=selector, seed=seed)
        )
        for seed in range(1, 7)
    ]
    assert 0 < max(wasted) <= 7


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_lc_brd_reverts_only_to_beams_that_are_better_on_the_same_tracks(seed):
    cost = run("three-radars", selector="lc-brd(revert=true,restart_every=0)", seed=seed).mean_cost
    assert cost / COSTS["three-radars"]["optimal"] < 1.25
