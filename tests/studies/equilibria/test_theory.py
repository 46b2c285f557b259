"""The paper's propositions and theorems, on the product's own game and selectors."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import views_on

import radarnet
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.selector import LcBrdOptions
from radarnet.node.selectors.lc_brd import LcBrd
from radarnet.node.selectors.optimal import game_of
from radarnet.studies.equilibria.assumptions import Assumptions, assumptions_of
from radarnet.studies.equilibria.learning import play, regret_matching
from radarnet.studies.equilibria.normal_form import NormalForm

SHAPES = [(2, 1, 4), (2, 2, 5), (3, 1, 2), (3, 2, 4), (3, 2, 3)]  # radars, beams, targets


def still_game(radars, beams, targets, spread=0.0, seed=1):
    """Radars at one place and targets at another, so that only the range factors differ."""
    names = tuple(f"t{n}" for n in range(targets))
    factors = 1 + spread * np.random.default_rng(seed).random((radars, targets))
    sensor = {"position": [0, 0], "beams": beams, "sigma_range": 15, "sigma_azimuth": 0.002}
    scenario = Scenario(
        radars=[
            {"id": f"r{n}", "range_factor": dict(zip(names, row, strict=True)), **sensor}
            for n, row in enumerate(factors.tolist())
        ]
    )
    x = np.tile([3000.0, 4000, 0, 0], (targets, 1))
    P = np.tile(np.diag([400.0, 400, 100, 100]), (targets, 1, 1))
    views = views_on(scenario, names, x, P, seed)
    return game_of(views), views


def profiles_of(form):
    return [form.profile(number) for number in range(len(form.welfare))]


def balanced(profile):
    return np.ptp(profile.sum(axis=0)) <= 1


@pytest.mark.parametrize(("radars", "beams", "targets"), SHAPES)
def test_proposition_1_the_equilibria_are_the_balanced_profiles_and_all_are_best(
    radars, beams, targets
):
    game, _ = still_game(radars, beams, targets)
    assert assumptions_of(game) == Assumptions(True, True, "a", True)
    form = NormalForm.of(game)
    nash = form.pure_nash()
    assert set(nash) == {n for n, profile in enumerate(profiles_of(form)) if balanced(profile)}
    assert form.welfare[nash] == pytest.approx(form.welfare.max())
    if radars * beams <= targets:  # the paper counts ordered beams
        assert len(nash) * math.factorial(beams) ** radars == math.perm(targets, radars * beams)


@pytest.mark.parametrize(("radars", "beams", "targets"), SHAPES)
def test_proposition_2_equilibria_fill_the_levels_and_take_the_most_accurate_targets(
    radars, beams, targets
):
    game, _ = still_game(radars, beams, targets, spread=0.05)
    assert assumptions_of(game) == Assumptions(True, True, "b", True)
    form = NormalForm.of(game)

    def moves_of_one_beam(profile):
        for radar, source in np.argwhere(profile):
            for target in range(targets):
                moved = profile.copy()
                moved[radar, source] -= 1
                moved[radar, target] += 1
                yield moved

    def as_the_paper_describes(profile):
        others = filter(balanced, moves_of_one_beam(profile))
        limit = game.utilities(profile)[0] * (1 + 1e-9)
        return balanced(profile) and all(game.utilities(other)[0] <= limit for other in others)

    described = {
        n for n, profile in enumerate(profiles_of(form)) if as_the_paper_describes(profile)
    }
    assert set(form.pure_nash()) == described


def test_proposition_2_the_price_of_anarchy_can_exceed_1_but_need_not():
    game, _ = still_game(3, 2, 5, spread=0.05, seed=2)
    assert assumptions_of(game).case == "b"
    assert len(NormalForm.of(game).pure_nash()) == 1
    form = NormalForm.of(still_game(3, 2, 4, spread=0.05)[0])
    assert form.welfare.max() > form.welfare[form.pure_nash()[-1]] * (1 + 1e-6)


def test_a_good_radar_after_a_poor_one_breaks_assumption_2():
    game, _ = still_game(2, 1, 3)
    unequal = replace(game, effects=game.effects * np.array([1, 1e-3])[:, None])
    assert assumptions_of(unequal) == Assumptions(True, False, None, True)


def test_a_beam_that_adds_nothing_breaks_assumption_1():
    game, _ = still_game(2, 1, 3)
    useless = replace(game, effects=game.effects * np.array([1, 0])[:, None])
    assert not assumptions_of(useless).assumption_1


@pytest.mark.parametrize("spread", [0, 0.05], ids=["case a", "case b"])
@pytest.mark.parametrize("shape", [(2, 2, 5), (3, 2, 5), (3, 2, 4), (5, 1, 3)], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_theorem_1_lc_brd_with_step_4_settles_on_a_pure_equilibrium(seed, shape, spread):
    game, views = still_game(*shape, spread, seed)
    assert assumptions_of(game).case == ("b" if spread else "a")
    form = NormalForm.of(game)
    selectors = [LcBrd(LcBrdOptions(revert=True, restart_every=0)) for _ in views]
    *_, last = rounds = [profile.tolist() for profile in play(views, selectors, 70)]
    assert rounds[-10:] == [last] * 10
    digits = [each.tolist().index(beams) for each, beams in zip(form.strategies, last, strict=True)]
    number = np.dot(digits, form.strides)
    for radar, strategies in enumerate(form.strategies):
        gained = form.deviations(radar, np.array([number]))[0]
        assert gained[strategies.max(axis=1) == 1].max() < 1e-6
    # LC-BRD never doubles its own beams. In case (b) that may pay, once targets must be shared.
    radars, beams, targets = shape
    if not spread or beams == 1 or radars * beams <= targets:
        assert number in form.pure_nash()


@pytest.mark.parametrize("scenario", ["three-radars", "mixed-interests"])
def test_theorem_2_the_largest_conditional_regret_falls_toward_zero(scenario):
    history = radarnet.analyze(scenario, rounds=1000).regret_matching
    regret = {each.round: each.regret for each in history}
    assert regret[1000] < regret[100] < regret[10]
    assert regret[1000] < 0.05 * regret[10]


def test_regret_toward_doubled_beams_is_told_apart():
    game, views = still_game(1, 2, 3)
    # With one target worth all the rest, two beams on it beat any two distinct targets.
    game.interest[0, 1:] = 1e-3
    last = regret_matching(NormalForm.of(game), views, 500)[-1]
    assert last.regret < 0.1 * last.regret_in_full_game
