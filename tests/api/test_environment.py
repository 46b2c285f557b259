import copy
import pickle
import runpy
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test
from scenes import EVERY_FAULT, radar, target
from support import ROOT

from radarnet import InputError, Selector, parallel_env, run

PAPER = {"faults": EVERY_FAULT, "scans": 48}
SEARCH = PAPER | {"sensing": {}, "radars.*.max_range": 20_000}
WORLDS = pytest.mark.parametrize("values", [PAPER, SEARCH], ids=["paper", "search"])


class Restless:
    """It has a memory, and every column of its observation sways it."""

    def __init__(self):
        self.calls = 0

    def __call__(self, observation):
        self.calls += 1
        table, masks = observation["observation"], observation["action_mask"]
        scores = np.sin(100 * table.sum(axis=1) + self.calls) + 2 * masks[0]
        return np.argsort(-scores)[: len(masks)]


@WORLDS
def test_pettingzoos_own_tests_pass(values):
    parallel_api_test(parallel_env("three-radars", values=values), 60)
    parallel_seed_test(lambda: parallel_env("three-radars", values=values))


@WORLDS
@pytest.mark.parametrize("max_tracks", [3, 32])
def test_a_policy_as_a_selector_repeats_its_episode(values, max_tracks):
    env = parallel_env("three-radars", values=values, max_tracks=max_tracks)
    (observations, _), policies, rewards = env.reset(seed=7), {}, []
    while env.agents:
        assert env.state_space.contains(env.state())
        assert all(env.observation_space(name).contains(observations[name]) for name in env.agents)
        up = [name for name in env.agents if observations[name]["observation"][0, 1:].any()]
        assert ("r2" in up) != (40 <= len(rewards) + 1 <= 45)
        policies = {name: policies.get(name) or Restless() for name in up}
        observations, reward, *_ = env.step({n: policies[n](observations[n]) for n in up})
        rewards.append(-reward["r1"])
    selector = Selector.from_policy(Restless, max_tracks)
    result = run("three-radars", selector=selector, values=values, seed=7)
    assert rewards == pytest.approx(result.gospa_by_scan or result.cost, rel=1e-12)


def test_own_rewards_add_up_to_the_teams():
    rewards = {}
    for kind in ("own", "team"):
        env = parallel_env("mixed-interests", reward=kind)
        env.reset()
        rewards[kind] = env.step({name: n % 5 + 1 for n, name in enumerate(env.agents)})[1]
    assert len(set(rewards["own"].values())) > 1
    assert sum(rewards["own"].values()) == pytest.approx(rewards["team"]["r1"])


def test_an_agent_sees_nothing_of_a_target_that_only_an_unheard_radar_has_found():
    def watched(speed):
        radars = [radar(max_range=9000), radar("r2", (50_000, 0), max_range=9000)]
        targets = [target(), target("far", (51_000, 4000), (speed, 0))]
        faults = [{"kind": "partition", "groups": [["r1"], ["r2"]]}]
        scene = {"scans": 30, "sensing": {}, "radars": radars, "targets": targets, "faults": faults}
        env, policy = parallel_env(scene, ["r1"]), Restless()
        seen = [env.reset()[0]["r1"]]
        while env.agents:
            seen.append(env.step({"r1": policy(seen[-1])})[0]["r1"])
        return np.array([each["observation"] for each in seen]), env.state()

    (slow, slow_state), (fast, fast_state) = watched(10), watched(200)
    assert (slow == fast).all()
    assert (slow_state != fast_state).any()


def test_a_track_keeps_its_row_and_one_out_of_view_is_masked():
    targets = [target("a", leaves=2), target("b"), target("c"), target("d", appears=4)]
    env = parallel_env({"radars": [radar(sees=["a", "b", "d"])], "targets": targets}, max_tracks=3)
    seen = [env.reset()[0], *(env.step({"r1": [3]})[0] for _ in range(3))]
    tracks = [each["r1"]["observation"][1:, env.columns.index("track")].tolist() for each in seen]
    masks = [each["r1"]["action_mask"][0][1:].tolist() for each in seen]
    assert tracks == [[1, 1, 1], [1, 1, 1], [0, 1, 1], [1, 1, 1]]
    assert masks == [[1, 1, 0], [1, 1, 0], [0, 1, 0], [1, 1, 0]]


def test_each_reset_without_a_seed_takes_the_next():
    env = parallel_env("three-radars", seed=5)
    first, second, again = (env.reset(seed)[0]["r1"]["observation"] for seed in (None, None, 6))
    assert (first != second).any()
    assert (second == again).all()


def test_a_pickled_environment_plays_the_same_episode():
    env = parallel_env("lossy-links", ["r2"], reward="own", max_tracks=6, selector="lc-brd")
    env.reset()
    rewards = []
    for each in (pickle.loads(pickle.dumps(env)), env):
        each.reset(seed=4)
        rewards.append([each.step({"r2": [1, 2]})[1] for _ in range(5)])
    assert rewards[0] == rewards[1]


def test_a_wrong_call_names_its_cause():
    for arguments, cause in [({"reward": "mine"}, "team, own"), ({"max_tracks": 0}, "max_tracks")]:
        with pytest.raises(InputError, match=cause):
            parallel_env("three-radars", **arguments)
    env = parallel_env("three-radars", ["r1"])
    with pytest.raises(InputError, match="call reset"):
        env.step({"r1": [1, 2]})
    env.reset()
    for action, cause in [([1], "2 whole"), ([0.5, 1], "2 whole"), ([-1, 1], "from 0 to 32")]:
        with pytest.raises(InputError, match=f"agent 'r1': .*{cause}"):
            env.step({"r1": action})


def test_the_recipe_for_vector_environments_gives_each_copy_its_own_episodes():
    manual = (ROOT / "docs/learning.md").read_text(encoding="utf-8")
    section, recipe = manual.partition("## Vector environments")[2], {}
    exec(section.partition("```python")[2].partition("```")[0], recipe)

    def episodes(env):
        """As vector wrappers do: copy i is seeded with the seed plus i, and then never again."""
        seen = []
        for i in range(4):
            own = copy.deepcopy(env)
            for seed in (1 + i, *[None] * 9):
                own.reset(seed=seed)
                seen.append(own.state().tobytes())
        return seen

    assert len(set(episodes(recipe["env"].unwrapped))) == 13
    assert len(set(wrapped := episodes(recipe["env"]))) == 40
    assert episodes(recipe["env"]) == wrapped


def test_the_example_writes_a_selector_that_runs_over_zeromq(tmp_path):
    script = ROOT / "examples" / "train_policy.py"
    subprocess.run(
        [sys.executable, script, "--generations=1", "--scans=5"], cwd=tmp_path, check=True
    )
    selector = f"{tmp_path}/learned.py:Learned"
    local, live = (run("three-radars", selector=selector, scans=9, network=on) for on in (0, 1))
    assert local == live


def test_the_weights_that_the_example_learns_beat_lc_brd_and_random_on_new_seeds():
    """Rounded from its full training. They hold only while the columns keep their meaning."""
    weights = [-1.09, -0.04, 0.09, 0.88, 0.36, 1.02, 0.03, 0.48, -0.04, 0.03, 1.95]
    weights += [-0.41, -0.01, 0.42, -0.54, 4.03, 0.87, 1.6, 1.75, -1.26, -0.39]
    act = runpy.run_path(ROOT / "examples" / "train_policy.py")["act"]
    learned = Selector.from_policy(partial(act, weights=np.array(weights)))
    for seed in (1000, 1001):
        selectors = learned, "lc-brd", "random"
        ours, *others = (run("three-radars", selector=s, seed=seed).mean_cost for s in selectors)
        assert ours < min(others)


def test_the_worth_column_ranks_rows_as_team_does_and_moves_no_other():
    plain, env = (parallel_env("search", ["west"], scans=150, worth=on) for on in (False, True))
    assert env.columns == (*plain.columns, "worth")
    existence, is_track = (env.columns.index(name) for name in ("existence", "track"))
    both, doubtful = [each.reset(seed=1)[0]["west"] for each in (plain, env)], []
    while env.agents:
        released, table = (each["observation"] for each in both)
        assert both[1] in env.observation_space("west")
        np.testing.assert_array_equal(table[:, :-1], released)
        best = table[:, -1].argsort()[::-1][:2]
        doubtful.append(table[best[0], is_track] and table[best[0], existence] < 0.1)
        both = [each.step({"west": best})[0]["west"] for each in (plain, env)]
    assert np.mean(doubtful) < 0.35
    greedy = Selector.from_policy(lambda o: o["observation"][:, -1].argsort()[-2:], worth=True)
    assert run("search", selector=greedy).gospa < run("search", selector="random").gospa
