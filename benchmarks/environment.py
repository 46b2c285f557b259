"""Steps a second of the PettingZoo environment, with every radar an agent that acts at random."""

import statistics
import time

import radarnet
from radarnet.cli.output import print_table


def steps_a_second(scenario, episodes=5, scans=200):
    """Of CPU time inside `reset` and `step`: choosing the actions is the learner's cost."""
    env = radarnet.parallel_env(scenario, scans=scans)
    for number, agent in enumerate(env.possible_agents):
        env.action_space(agent).seed(number)
    rates = []
    for seed in range(episodes):
        began = time.process_time()
        seen, _ = env.reset(seed=seed)
        seconds = time.process_time() - began
        while env.agents:
            actions = {a: env.action_space(a).sample(seen[a]["action_mask"]) for a in env.agents}
            began = time.process_time()
            seen, *_ = env.step(actions)
            seconds += time.process_time() - began
        rates.append(scans / seconds)
    return len(env.possible_agents), statistics.median(rates)


def main():
    rows = [(name, *steps_a_second(name)) for name in ("three-radars", "lossy-links", "search")]
    print_table(("scenario", "agents", "steps a second"), rows)
