"""Trains a small policy with NumPy alone, and writes it to a file that runs as any selector does.

pip install 'radarnet[rl]'
python examples/train_policy.py
radarnet compare three-radars --selectors team,learned.py:Learned,lc-brd,random --seed 1000
radarnet run three-radars --selector learned.py:Learned --network
"""

import argparse
import inspect
from pathlib import Path

import numpy as np

import radarnet

CANDIDATES, BEST, EPISODES = 24, 6, 2  # in each generation


def act(observation, weights):
    """Score every row with the same weights, and fire at the best that the mask allows."""
    masks = observation["action_mask"]
    scores = np.where(masks[0], observation["observation"] @ weights, -np.inf)
    scores[0] = -1e9  # leave a beam unused only if there is nothing else
    return np.argsort(-scores, kind="stable")[: len(masks)]


def cost(env, weights, seed):
    """The mean logarithm, so that the large errors of the first scans do not drown the rest."""
    observations, _ = env.reset(seed=seed)
    logs = []
    while env.agents:
        actions = {agent: act(observations[agent], weights) for agent in env.agents}
        observations, rewards, *_ = env.step(actions)
        logs.append(np.log1p(-np.mean(list(rewards.values()))))
    return np.mean(logs)


def train(env, generations):
    """The cross-entropy method: draw candidates, and move the distribution to the best."""
    rng = np.random.default_rng(0)
    mean, spread = np.zeros(len(env.columns)), np.ones(len(env.columns))
    for generation in range(generations):
        seeds = range(generation * EPISODES, (generation + 1) * EPISODES)  # alike for all of them
        candidates = rng.normal(mean, spread, (CANDIDATES, len(mean)))
        costs = np.array([np.mean([cost(env, c, seed) for seed in seeds]) for c in candidates])
        best = candidates[np.argsort(costs)[:BEST]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.3 / (generation + 1)
        print(f"generation {generation + 1}: median cost {np.expm1(np.median(costs)):,.0f}")
    return mean


SELECTOR = '''"""Written by train_policy.py."""

import numpy as np

from radarnet import Selector

WEIGHTS = np.array({weights})


{act}

Learned = Selector.from_policy(lambda observation: act(observation, WEIGHTS))
'''

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenario", nargs="?", default="three-radars")
    parser.add_argument("--generations", type=int, default=8)
    parser.add_argument("--scans", type=int, default=60, help="of an episode")
    parser.add_argument("--out", type=Path, default=Path("learned.py"))
    args = parser.parse_args()
    weights = train(radarnet.parallel_env(args.scenario, scans=args.scans), args.generations)
    args.out.write_text(SELECTOR.format(weights=weights.tolist(), act=inspect.getsource(act)))
    print(f"Trained on seeds 0 to {args.generations * EPISODES - 1}. Use {args.out}:Learned")
