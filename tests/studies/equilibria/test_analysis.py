import json
from dataclasses import replace

import numpy as np
import pytest
from scenes import views_on
from support import REFERENCE, radarnet_json
from support import radarnet as command

import radarnet
from radarnet.common.errors import InputError, TooLargeError
from radarnet.common.scenario.expand import expand
from radarnet.node.selectors.optimal import game_of
from radarnet.studies.equilibria import correlated
from radarnet.studies.equilibria.normal_form import NormalForm

GAMES = json.loads((REFERENCE / "games.json").read_text())["games"]


def reference_game(entry):
    scenario = expand(radarnet.load_scenario(entry["scenario"]))
    names = [target.id for target in scenario.targets]
    x = np.array([[*target.position, *target.velocity] for target in scenario.targets])
    return game_of(views_on(scenario, names, x, np.array(entry["covariances"])))


def two_by_two(first, second):
    return NormalForm((np.eye(2, dtype=int),) * 2, np.array([first, second], float))


@pytest.mark.parametrize("entry", GAMES, ids=lambda entry: entry["scenario"])
def test_the_engine_reproduces_the_reference_games(entry):
    form = NormalForm.of(reference_game(entry))
    nash = form.pure_nash()
    assert len(form.welfare) == entry["profiles"]
    assert form.profile(form.welfare.argmax()).tolist() == entry["best_profile"]
    assert form.welfare.max() == pytest.approx(entry["best_welfare"], rel=1e-9)
    assert len(nash) == entry["pure_nash_count"]
    assert form.welfare[nash[-1]] == pytest.approx(entry["worst_nash_welfare"], rel=1e-9)


def test_a_radar_that_sees_nothing_has_one_empty_strategy():
    game = reference_game(GAMES[0])
    game = replace(game, visible=game.visible & np.array([[True], [False], [True]]))
    form = NormalForm.of(game)
    assert form.sizes == (15, 1, 15)
    for number in range(0, 225, 7):
        assert form.utilities[:, number] == pytest.approx(game.utilities(form.profile(number)))


def test_the_game_of_chicken_has_its_textbook_correlated_equilibria():
    best, worst = correlated.extremes(two_by_two([6, 2, 7, 0], [6, 7, 2, 0]))
    assert best == pytest.approx([1 / 2, 1 / 4, 1 / 4, 0])
    assert worst == pytest.approx([0, 2 / 5, 2 / 5, 1 / 5])


def test_matching_pennies_has_no_pure_equilibrium_but_a_correlated_one():
    form = two_by_two([1, 0, 0, 1], [0, 1, 1, 0])
    assert not len(form.pure_nash())
    assert correlated.extremes(form)[0] == pytest.approx([1 / 4] * 4)


def test_no_radar_gains_by_disobeying_a_correlated_equilibrium():
    game = reference_game(GAMES[1])
    form = NormalForm.of(game)
    for chances in correlated.extremes(form):
        gained = {}
        for number in np.flatnonzero(chances):
            told = form.profile(number)
            for radar, strategies in enumerate(form.strategies):
                for instead in strategies:
                    changed = told.copy()
                    changed[radar] = instead
                    gain = game.utilities(changed)[radar] - game.utilities(told)[radar]
                    key = radar, tuple(told[radar]), tuple(instead)
                    gained[key] = gained.get(key, 0) + chances[number] * gain
        assert max(gained.values()) < 1e-3


def test_the_command_gives_what_python_gives_and_the_welfares_are_in_order():
    found = radarnet.analyze("mixed-interests", 3, rounds=30)
    assert radarnet_json("analyze", "mixed-interests", "--scan", 3, "--rounds", 30) == (
        found.to_dict()
    )
    ladder = [found.worst_correlated.welfare, *[p.welfare for p in reversed(found.pure_nash)]]
    ladder += [found.best_correlated.welfare, found.best_welfare]
    assert (np.diff(ladder) > -1e-6 * found.best_welfare).all()
    assert found.price_of_anarchy == found.best_welfare / found.worst_nash_welfare
    assert not found.assumptions.common_interest
    assert [each.round for each in found.regret_matching] == [10, 20, 30]


def test_the_rest_is_given_where_only_the_linear_programme_is_too_large():
    done = command("analyze", "five-radars", "--scan", 1, "--rounds", 10)
    assert "759,375" in done.stdout
    assert "price of anarchy" in done.stdout
    assert "No correlated equilibria are given" in done.stdout


def test_a_game_too_large_is_refused_with_its_size_before_any_scan_is_run():
    never = {"selector": "missing.py:Selector"}
    with pytest.raises(TooLargeError, match="58,230,605,376,000 strategy profiles"):
        radarnet.analyze("many-targets", values=never)


def test_a_crashed_radar_is_no_player():
    crash = {"faults": [{"kind": "crash", "radar": "r2", "start": 2}]}
    found = radarnet.analyze("three-radars", 2, rounds=10, values=crash)
    assert list(found.best_profile) == ["r1", "r3"]
    assert "fault is in force" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scan": 0}, "scan must be"),
        ({"scan": 101}, "ends at scan 100"),
        ({"rounds": 0}, "rounds must be"),
        ({"scan": 1, "values": {"targets.*.appears": 5}}, "no targets"),
    ],
)
def test_a_scan_without_a_game_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        radarnet.analyze("three-radars", **options)
