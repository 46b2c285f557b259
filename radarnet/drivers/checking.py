"""Finds now what would end a run midway, without running it."""

from collections.abc import Callable

from radarnet.common.game import optimum
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Scenario
from radarnet.node.core import RadarCore
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic


def rehearse(scenario: Scenario, progress: Callable[[int, int], None] | None = None) -> Traffic:
    """Read the expanded scenario's trajectory file, and try each selector that can fail."""
    traffic = Traffic(scenario, progress=progress)
    tick, linked = TruthCore(scenario, traffic).advance(1).tick, neighbours(scenario)
    tried = set()
    for radar in scenario.radars:
        spec = scenario.selector_of(radar)
        if spec.kind.needs_centre:
            optimum.check_size([each.beams for each in scenario.radars], len(tick.targets))
            break
        if scenario.sensing and spec.kind.check_size:  # its first scan has no tracks
            spec.kind.check_size(traffic.most_at_once, radar.beams)
        kind_of_radar = spec.model_dump_json(), radar.beams, radar.sees, radar.max_range
        if (spec.is_users or spec.kind.check_size) and kind_of_radar not in tried:
            tried.add(kind_of_radar)
            core = RadarCore(scenario, radar.id, linked)
            core.predict(tick)
            core.aim()
    return traffic
