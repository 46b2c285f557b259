"""Runs on which a careless score favours the worse design."""

from dataclasses import asdict

import pytest
from scenes import radar, scene, searching, target

from radarnet import Simulation, compare, run

AREA = {"position": [0, 0], "radius": 6000}
SENSOR = {"beams": 2, "sigma_range": 15, "sigma_azimuth": 0.002}


def drones(**keys):
    """They close on two radars from 4 km."""
    sites = [radar(name, (x, 0), 2, max_range=5000) for name, x in (("a", -500), ("b", 500))]
    ways = enumerate([(1, 0), (0, 1), (-1, 0), (0, -1)])
    targets = [
        target(f"d{n}", (4000 * x, 4000 * y), (-20 * x, -20 * y), rcs=0.01) for n, (x, y) in ways
    ]
    sensing = {"snr_db": 36, "max_speed": 40, "cutoff": 100}
    return searching(sites, sensing, targets=targets, process_noise=0.2, **keys)


def islands(**keys):
    """Three radars in a line, each with a target that no other can see."""
    sites = [radar(name, (n * 30_000, 0), 2, max_range=9000) for n, name in enumerate("abc")]
    targets = [target(f"t{n}", (n * 30_000, 4000), (10, 0)) for n in range(3)]
    return searching(sites, **{"targets": targets, "links": "line", "process_noise": 1} | keys)


def last_scan(scenario):
    simulation = Simulation(scenario, control=[])
    while not simulation.done:
        figures = simulation.step()
    return figures, simulation.result()


def test_shorter_range_scores_better_with_a_warning_and_worse_on_an_area():
    sweep = {"radars.*.max_range": [5000, 2500]}
    misleading = compare(drones(), runs=2, sweep=sweep, workers=1)
    long, short = misleading.results
    assert short.gospa < long.gospa
    assert ["`area`" in warning for warning in misleading.warnings] == [True]

    fair = compare(drones(area=AREA), runs=2, sweep=sweep, workers=1)
    long, short = fair.results
    assert (fair.warnings, long.covered) == ([], 1)
    assert long.gospa < short.gospa
    assert short.covered < 0.3


@pytest.mark.parametrize(
    ("area", "sweep", "warns"),
    [
        (None, {"radars.a.position": [[0, 0], [900, 0]]}, True),
        (None, {"radars.*.beams": [1, 2]}, False),
        (AREA, {"area.radius": [3000, 6000]}, True),
    ],
)
def test_a_study_warns_when_its_rows_are_scored_on_different_targets(area, sweep, warns):
    study = compare(drones(area=area, scans=2), runs=1, sweep=sweep, workers=1)
    assert bool(study.warnings) == warns


def test_in_a_large_network_only_the_figures_heard_tell_selectors_apart():
    grid = {"count": 16, "spacing": 30_000, "max_range": 22_000, **SENSOR}
    world = {"sensing": {}, "scan_period": 1, "process_noise": 1, "scans": 90, "warmup": 60}
    traffic = {"targets": [], "random_targets": {"count": 40, "area": 110_000, "speed": 50}}
    large = scene(radars=[], radar_grid=grid, links={"nearest": 2}, **world, **traffic)
    good = run(large, selector="team")
    poor = run(large, selector="random", values={"sensing.search_share": 0.05})
    assert poor.gospa < 1.2 * good.gospa
    assert 2 * good.gospa_heard < poor.gospa_heard
    assert 80 < good.gospa_heard < 350 < 1500 < good.gospa
    assert good.held < 0.5 < 0.95 < good.held_heard <= 1


@pytest.mark.parametrize(
    ("keys", "held"),
    [
        ({}, [2, 3, 2]),
        ({"sharing": "relay"}, [3, 3, 3]),
        ({"selector": "standalone"}, [1, 1, 1]),
        ({"changes": [{"sharing": "relay", "start": 20}]}, [3, 3, 3]),
        ({"sharing": "relay", "changes": [{"radar": "b", "selector": "standalone"}]}, [1, 1, 1]),
        ({"sharing": "relay", "changes": [{"radar": "c", "selector": "standalone"}]}, [2, 2, 1]),
    ],
)
def test_a_radar_misses_only_what_the_links_and_sharing_in_force_can_bring_it(keys, held):
    scenario = islands(**keys)
    first, (last, _) = Simulation(scenario, control=[]).step(), last_scan(scenario)
    assert [round(3 * own.held) for own in last.radars.values()] == held
    assert (last.held_heard, last.held_by_any, first.held_heard) == (1, 1, 0)
    if all(change.start == 1 for change in scenario.changes):
        missed = [own.gospa_heard**2 / (500**2 / 2) for own in first.radars.values()]
        assert missed == pytest.approx(held)


def test_a_fault_excuses_no_miss_and_a_dead_radar_covers_nothing():
    last, result = last_scan(islands(faults=[{"kind": "crash", "radar": "c"}]))
    assert (last.covered, last.held_by_any, last.held_heard) == (2 / 3, 2 / 3, 4 / 5)
    assert (last.held, last.living.held, last.radars["c"].gospa_heard) == (4 / 9, 4 / 6, None)
    assert result.living.held == pytest.approx(1.5 * result.held)
    assert result.gospa_heard < result.living.gospa < result.gospa


def test_a_target_that_is_too_faint_or_hidden_is_not_covered():
    targets = [target("plain"), target("faint", rcs=1e-4), target("hidden")]
    sites = [radar(max_range=9000, sees=["plain", "faint"])]
    assert run(searching(sites, targets=targets, scans=3)).covered == 1 / 3


def test_the_living_figures_are_also_the_papers_and_are_null_when_all_are_dead():
    whole = run("three-radars", scans=10)
    assert (whole.living.cost, whole.living.nees) == (whole.mean_cost, whole.nees)
    crashed = run("crash")
    assert crashed.living.cost < crashed.mean_cost
    dead = run(searching([radar()], scans=5, faults=[{"kind": "crash", "radar": "r1"}]))
    assert {*asdict(dead.living).values(), dead.gospa_heard, dead.held_heard} == {None}
    assert (dead.covered, dead.held_by_any) == (0, 0)


def test_targets_that_pass_through_one_place_make_no_switch():
    head_on = [target("p", (-9000, 6000), (150, 0)), target("q", (9000, 6000), (-150, 0))]
    calm = {"scan_period": 0.5, "process_noise": 0.001, "filter": "imm", "scans": 160, "warmup": 80}
    for seed in (1, 2, 3, 4):
        result = run(searching(targets=head_on, seed=seed, **calm))
        assert (result.switches, result.held) == (0, 1)
        assert result.nees < 6


def test_the_time_to_track_is_of_the_targets_that_enter_after_the_warm_up():
    targets = [target("early"), target("late", (-3000, -7000), appears=30)]
    result = run(searching([radar()], targets=targets, warmup=1))
    early, late = result.by_target
    assert early.first_held_s > 1
    assert result.time_to_track == late.first_held_s - late.entered_s
    assert run(searching([radar()], targets=targets[:1], warmup=1)).time_to_track is None


def test_the_table_of_targets_has_a_row_for_each_flight_and_is_the_results():
    targets = [target("=again", repeat_every=40), target("far", (90_000, 0))]
    result = run(searching(targets=targets), keep=True)
    assert [(row.target, row.entered_s, row.inside_s) for row in result.by_target] == [
        ("=again", 1, 40),
        ("=again", 41, 40),
    ]
    table = result.tables["targets"].drop(columns=["scan", "time_s"])
    assert table.to_dict("records") == result.to_dict()["by_target"]
    assert result.held_by_any == pytest.approx(table["held_share"].mean())


@pytest.mark.parametrize(("period", "scans"), [(0.1, 10), (0.25, 4), (0.3, 4), (1, 1), (4, 1)])
def test_the_peak_is_of_the_scans_that_one_second_holds(period, scans):
    cut = {"kind": "cut", "from": "r1", "to": "r2", "start": 10, "end": 20}
    values = {"scan_period": period, "sharing": "repair", "faults": [cut]}
    result = run("three-radars", scans=40, values=values, keep=True)
    totals = result.tables["links"].pivot_table("bytes", "scan", ["from", "to"])
    in_a_second = totals - totals.shift(scans, fill_value=0)
    assert result.peak_bits_per_s == 8 * in_a_second.to_numpy().max()


def test_the_mean_delay_is_of_the_messages_that_were_delivered():
    def fault_of(*faults):
        result = run("three-radars", selector="random", values={"faults": faults})
        return result.faults[0], result.links[0]

    narrow, link = fault_of({"kind": "bandwidth", "bytes_per_second": 25, "queue": 1})
    assert link.dropped > link.delivered
    assert narrow.mean_delay == pytest.approx(link.bytes / link.sent / 25, rel=0.02)
    assert fault_of({"kind": "delay", "seconds": 1000})[0].mean_delay is None
    assert fault_of({"kind": "loss", "rate": 0.5})[0].mean_delay == 0
