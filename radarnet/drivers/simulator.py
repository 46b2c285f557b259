"""A whole network in one process, on the same cores that the services run."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module

from radarnet.common.game import optimum
from radarnet.common.protocol.messages import Truth
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.scoring.scorer import Score, Scorer
from radarnet.node.core import Frames, RadarCore
from radarnet.node.front_end import FrontEnd
from radarnet.node.selectors.build import build_centre
from radarnet.node.selectors.view import RadarView
from radarnet.node.worlds.interface import world_class
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic


class Simulator:
    """A scan is `observe` and then `act`, so a caller can choose beams between them."""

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
        self._centre = build_centre(scenario)
        if self._centre:
            optimum.check_size([radar.beams for radar in scenario.radars], 1)
        self.traffic = Traffic(scenario, endless=endless, progress=progress)
        self.truth = TruthCore(scenario, self.traffic)
        self.radars: dict[str, RadarCore] = {}
        sibling = None
        for name in self._neighbours:
            sibling = self.radars[name] = RadarCore(scenario, name, self._neighbours, sibling)
        self.front_ends: dict[str, FrontEnd] = dict.fromkeys(self.radars, self.truth)
        self.views: dict[str, RadarView] = {}  # of the radars that are up, in the newest scan
        self._scorer = Scorer(scenario)
        self.begun: Truth | None = None  # between `observe` and `act`

    def step(self) -> Score:
        self.observe()
        return self.act()

    def observe(self) -> dict[str, RadarView]:
        """Begin a scan, and give what each radar that is up knows as it chooses."""
        if self.begun:
            raise RuntimeError("the simulator was told to observe when it had to act")
        truth = self.truth.advance(self.truth.scan + 1)
        tick = truth.tick
        if tick.scan > 1 and any(radar.wants_cues for radar in self.radars.values()):
            truth = truth._replace(tick=self.truth.with_spare_cues(tick))
        self.begun = truth
        self.views = {
            name: view
            for name, radar in self.radars.items()
            if (view := radar.predict(truth.tick if radar.wants_cues else tick))
        }
        return self.views

    def act(self, orders: Mapping[str, Sequence[str]] | None = None) -> Score:
        """End the scan. Radars with `orders` fire those, and the others ask their selectors."""
        truth, self.begun = self.begun, None
        if truth is None:
            raise RuntimeError("the simulator was told to act when it had to observe")
        chosen = self._centre.orders(truth.tick.scan, self.views) if self._centre else {}
        chosen.update(orders or ())
        aims = [radar.aim(chosen.get(name)) for name, radar in self.radars.items()]
        for batch in [self.front_ends[aim.radar].measure(aim) for aim in aims]:
            self._publish(batch.radar, self.radars[batch.radar].share(batch))
        reports = {}
        for name, radar in self.radars.items():
            frames, reports[name] = radar.fuse()
            self._publish(name, frames)
        return self._scorer.score(truth, reports)

    def _publish(self, sender: str, frames: Frames) -> None:
        for neighbour, frame in frames.items():
            self.radars[neighbour].receive(sender, frame)


def load_kernel(scenario: Scenario) -> None:
    """All that a run of this scenario needs of it, compiled now if it has to be."""
    if scenario.sensing:
        import_module("radarnet.truth_server.search_sensor")
    world_class(scenario)
