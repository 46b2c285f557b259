"""A PettingZoo environment on `Simulation`: an agent is a radar, and a step is a scan."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from radarnet.api.simulation import ScanFigures, Simulation, controlled
from radarnet.common.errors import InputError, SelectorError, suggest
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Radar, Scenario
from radarnet.common.scenario.overrides import with_values
from radarnet.common.scenario.python_values import described
from radarnet.node.selectors import observation
from radarnet.node.selectors.observation import BOUND, COLUMNS, WITH_WORTH, Observation, Observer

REWARDS = ("team", "own")

_TRUTH_UNITS = np.array([10_000, 10_000, 100, 100])  # in m and m/s
_INFO = ("scan", "cost", "position_rmse", "nees", "gospa", "held", "false_tracks")

ByAgent = dict[str, Any]


class RadarEnv(ParallelEnv):  # type: ignore[misc]
    """docs/learning.md describes it."""

    metadata = {"name": "radarnet_v0", "render_modes": []}  # noqa: RUF012, as PettingZoo has it
    render_mode = None
    columns: tuple[str, ...] = COLUMNS

    def __init__(
        self,
        scenario: Scenario,
        control: Iterable[str] | None,
        reward: str,
        max_tracks: int,
        worth: bool,
    ) -> None:
        if reward not in REWARDS:
            raise InputError(f"unknown reward {reward!r}{suggest(str(reward), REWARDS)}")
        self._scenario = scenario  # not expanded, as random targets follow the seed
        self._reward, self._worth = reward, worth
        self.columns = WITH_WORTH if worth else COLUMNS
        self._max_tracks = observation.checked_max_tracks(max_tracks)
        self._next_seed = scenario.seed
        spelled_out = expand(scenario)
        self.possible_agents = controlled(spelled_out, control)
        if not self.possible_agents:
            raise InputError("control names no radar, so the environment would have no agent")
        self.agents: list[str] = []
        self._simulation = self._simulate(scenario)  # to fail now, if at all
        self._radars = {r.id: r for r in spelled_out.radars if r.id in self.possible_agents}
        self._sectors = {name: _sector_count(scenario, r) for name, r in self._radars.items()}
        self._observers: dict[str, Observer] = {}  # of the radars that are up
        self._tables: list[NDArray[np.float32]] = []

        self.observation_spaces, self.action_spaces = {}, {}
        for name, radar in self._radars.items():
            actions = self._actions(name)
            self.action_spaces[name] = spaces.MultiDiscrete([actions] * radar.beams)
            self.observation_spaces[name] = spaces.Dict(
                observation=spaces.Box(-BOUND, BOUND, (actions, len(self.columns)), np.float32),
                action_mask=spaces.Tuple(spaces.MultiBinary(actions) for _ in range(radar.beams)),
            )
        size = sum(map(self._actions, self._radars)) * len(self.columns) + 5 * self._max_tracks
        self.state_space = spaces.Box(-BOUND, BOUND, (size,), np.float32)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy needs a `reset`, as PettingZoo's own do. Vector wrappers copy by pickle."""
        settings = self._reward, self._max_tracks, self._worth
        return type(self), (self._scenario, self.possible_agents, *settings)

    def observation_space(self, agent: str) -> spaces.Dict:
        return self.observation_spaces[self._known(agent)]

    def action_space(self, agent: str) -> spaces.MultiDiscrete:
        return self.action_spaces[self._known(agent)]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Start the run with that seed. With none: the scenario's, or the last run's plus 1."""
        seeded = with_values(self._scenario, {"seed": self._next_seed if seed is None else seed})
        self._simulation = self._simulate(seeded)
        self._next_seed = seeded.seed + 1
        self._observers = {}
        self.agents = list(self.possible_agents)
        return self._observe(), {name: {} for name in self.agents}

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise InputError("no run is under way; call reset()")
        figures = self._simulation.step(self._beams(actions))
        own = {name: figures.radars[name] for name in self.agents}
        rewards = {name: _reward(own[name] if self._reward == "own" else figures) for name in own}
        infos = {name: {key: getattr(own[name], key) for key in _INFO} for name in own}
        observations, done = self._observe(), self._simulation.done
        if done:
            self.agents = []
        return observations, rewards, dict.fromkeys(own, False), dict.fromkeys(own, done), infos

    def state(self) -> NDArray[np.float32]:
        """Every agent's observation, and then the true targets, which no agent is shown."""
        if not self._tables:
            raise InputError("no run is under way; call reset()")
        true = self._simulation._true_states()[: self._max_tracks]
        targets = np.zeros((self._max_tracks, 5), np.float32)
        targets[: len(true), 0] = 1
        targets[: len(true), 1:] = np.clip(true / _TRUTH_UNITS, -BOUND, BOUND)
        return np.concatenate([table.ravel() for table in (*self._tables, targets)])

    def _simulate(self, scenario: Scenario) -> Simulation:
        return Simulation(scenario, self.possible_agents, searches=True)

    def _known(self, agent: str) -> str:
        if not isinstance(agent, str) or agent not in self._radars:
            raise InputError(f"unknown agent {agent!r}{suggest(str(agent), self._radars)}")
        return agent

    def _actions(self, name: str) -> int:
        return 1 + self._max_tracks + self._sectors[name]

    def _beams(self, actions: Mapping[str, Any]) -> dict[str, list[str]]:
        if not isinstance(actions, Mapping):
            raise InputError(f"give a dict of actions by agent, not {described(actions)}")
        for name in actions:
            self._known(name)
        beams = {}
        for name, observer in self._observers.items():
            try:
                beams[name] = observer.beams(actions.get(name))
            except SelectorError as error:
                raise InputError(f"agent {name!r}: {error}") from None
        return beams

    def _observe(self) -> dict[str, Observation]:
        """A radar that is down stays an agent, and sees nothing. It comes back with no memory."""
        views, found = self._simulation._views, {}
        self._observers = {
            name: self._observers.get(name) or Observer(self._max_tracks, self._worth)
            for name in views
        }
        for name, radar in self._radars.items():
            if name in views:
                found[name] = self._observers[name].observe(views[name])
            else:
                blank = observation.blank_table(self._max_tracks, self._sectors[name], self.columns)
                found[name] = observation.as_observation(blank, [], radar.beams)
        self._tables = [each["observation"].copy() for each in found.values()]
        return found


def _reward(figures: ScanFigures) -> float:
    """With `sensing`, cost falls as tracks are lost, so it would teach a radar to lose them."""
    return -(figures.cost if figures.gospa is None else figures.gospa)


def _sector_count(scenario: Scenario, radar: Radar) -> int:
    return scenario.sensing.sectors(radar.beam_width)[0] if scenario.sensing else 0
