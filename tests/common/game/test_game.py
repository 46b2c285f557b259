import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import fused, radar, scene, target, views_on

from radarnet.common.errors import TooLargeError
from radarnet.common.game import optimum
from radarnet.node.selectors.optimal import game_of


def random_game(seed, beams, targets, **sensor):
    rng = np.random.default_rng(seed)
    names = [f"t{n}" for n in range(targets)]
    radars = [
        radar(f"r{n}", rng.uniform(-9e3, 9e3, 2).tolist(), m, **sensor) for n, m in enumerate(beams)
    ]
    scenario = scene(radars=radars, targets=[target(name) for name in names])
    x = rng.uniform(-9e3, 9e3, (targets, 4))
    root = rng.normal(0, 15, (targets, 4, 4))
    P = root @ root.mT
    return game_of(views_on(scenario, names, x, P)), scenario.radars, x[0], P[0]


def test_the_closed_form_gain_is_the_filters_fall_in_trace():
    game, radars, x, P = random_game(1, [2, 1], 1)
    after = P
    for n in (0, 0, 1):
        dx, dy = x[:2] - radars[n].site
        _, after = fused(
            x, after, radars[n].site, np.hypot(dx, dy), np.arctan2(dy, dx), (15, 0.002)
        )
    assert game.utilities(np.array([[2], [1]])) == pytest.approx([np.trace(P - after)] * 2)


def test_a_beam_that_may_miss_gains_its_expected_share():
    sure, unsure = (random_game(2, [1], 1, detection_probability=p)[0] for p in (1, 0.6))
    one_beam = np.array([[1]])
    assert unsure.utilities(one_beam) == pytest.approx(0.6 * sure.utilities(one_beam))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(0, 10**6), st.lists(st.integers(1, 2), min_size=1, max_size=3), st.integers(1, 3)
)
def test_the_optimum_equals_brute_force(seed, beams, targets):
    game, *_ = random_game(seed, beams, targets)
    rng, shape = np.random.default_rng(seed), game.visible.shape
    game = replace(
        game,
        visible=rng.random(shape) < 0.8,
        interest=rng.random(shape) * (rng.random(shape) < 0.8),
        hears=(rng.random(game.hears.shape) < 0.6) | np.eye(len(beams), dtype=bool),
    )
    choices = [
        [s for s in itertools.product(*(range(m * seen + 1) for seen in row)) if sum(s) <= m]
        for m, row in zip(beams, game.visible, strict=True)
    ]
    best = max(game.utilities(np.array(p)).sum() for p in itertools.product(*choices))

    profile = optimum.best_profile(game)
    assert game.utilities(profile).sum() == pytest.approx(best)
    assert (profile.sum(axis=1) <= beams).all()
    assert not profile[~game.visible].any()


def test_too_large_an_optimum_is_refused_with_its_size():
    with pytest.raises(TooLargeError, match=r"10 radars with 40 beams in all .* need 10\^13 steps"):
        optimum.check_size([4] * 10, 50)
