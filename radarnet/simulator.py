"""A whole network in one process, on the same cores that the services run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from radarnet.common.game import optimum
from radarnet.common.game.sites import Sites
from radarnet.common.game.utility import Game
from radarnet.common.protocol import wire
from radarnet.common.protocol.messages import Tick
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.selector import EveryOptions
from radarnet.monitor.scoring.scorer import Score, Scorer
from radarnet.node.core import RadarCore
from radarnet.node.selectors.view import RadarView
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.world import World


class Simulator:
    def __init__(
        self,
        scenario: Scenario,
        *,
        endless: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """`progress` follows the reading of a trajectory file."""
        self.scenario = scenario = expand(scenario)
        self._neighbours = neighbours(scenario)
        spec = scenario.selector_of(scenario.radars[0])
        self._optimal = None
        if spec.name == "optimal":
            self._optimal = _Optimal(scenario, self._neighbours, EveryOptions(**spec.options).every)
        self.world = World(scenario, endless=endless, progress=progress)
        self.truth = TruthCore(scenario, self.world)
        self.radars = {r.id: RadarCore(scenario, r.id, self._neighbours) for r in scenario.radars}
        self.views: dict[str, RadarView] = {}  # what each radar knew as it last chose
        self._scorer = Scorer(scenario)

    def step(self) -> Score:
        truth = self.truth.advance(self.truth.scan + 1)
        tick = truth.tick
        if tick.scan > 1 and any(radar.wants_cues for radar in self.radars.values()):
            truth = truth._replace(tick=self.truth.with_spare_cues(tick))
        self.views = {
            name: situation
            for name, radar in self.radars.items()
            if (situation := radar.predict(truth.tick if radar.wants_cues else tick))
        }
        orders = self._optimal.orders(tick, self.views) if self._optimal else {}
        for name, radar in self.radars.items():
            aim = radar.aim(self.views.get(name), orders.get(name))
            self._publish(name, radar.share(self.truth.measure(aim)))
        reports = {}
        for name, radar in self.radars.items():
            frame, reports[name] = radar.fuse()
            self._publish(name, frame)
        return self._scorer.score(truth, reports)

    def _publish(self, sender: str, frame: bytes) -> None:
        if wire.is_idle(frame):  # only lockstep processes need it, to know when to go on
            return
        for neighbour in self._neighbours[sender]:
            self.radars[neighbour].receive(sender, frame)


def game_of(
    scenario: Scenario,
    linked: Mapping[str, Sequence[str]],
    tick: Tick,
    views: Mapping[str, RadarView],
) -> Game:
    """The game among these radars, each valuing beams by its own predicted tracks."""
    radars = scenario.radars_after(tick.changes)
    sites = Sites(scenario, [radars[name] for name in views], tick.targets)
    x = np.stack([situation.states for situation in views.values()])
    P = np.stack([situation.covariances for situation in views.values()])
    visible = np.stack([situation.sees[situation.me] for situation in views.values()])
    return replace(Game.of(sites, linked, x, P), visible=visible)


class _Optimal:
    """The centre that a real network lacks. It knows of crashes, but takes links as perfect."""

    def __init__(self, scenario: Scenario, linked: Mapping[str, Sequence[str]], every: int) -> None:
        optimum.check_size([radar.beams for radar in scenario.radars], 1)
        self._scenario = scenario
        self._linked = linked
        self._every = every

    def orders(self, tick: Tick, views: Mapping[str, RadarView]) -> dict[str, Sequence[str]]:
        if not views:
            return {}
        if (tick.scan - 1) % self._every and all(_can_hold(view) for view in views.values()):
            return {name: view.previous for name, view in views.items()}
        profile = optimum.best_profile(game_of(self._scenario, self._linked, tick, views))
        return {
            name: [tick.targets[n] for n in np.repeat(np.arange(len(beams)), beams)]
            for name, beams in zip(views, profile, strict=True)
        }


def _can_hold(view: RadarView) -> bool:
    """Not if a target is gone, or if it has just come back and has no beams to hold."""
    return set(view.previous) <= set(view.visible) and bool(view.previous or not view.visible)
