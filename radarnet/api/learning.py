"""`radarnet.parallel_env`. Apart from its class, so that it can be named without the extra."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from radarnet.common.extras import require
from radarnet.common.scenario.python_values import require_flag
from radarnet.common.scenario.selector import SelectorSource
from radarnet.drivers.catalogue import ScenarioSource
from radarnet.drivers.runs import prepare
from radarnet.node.selectors.interface import MAX_TRACKS

if TYPE_CHECKING:
    from radarnet.api.environment import RadarEnv


def parallel_env(
    scenario: ScenarioSource,
    control: Iterable[str] | None = None,
    *,
    reward: Literal["team", "own"] = "team",
    max_tracks: int = MAX_TRACKS,
    worth: bool = False,
    selector: SelectorSource | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
) -> "RadarEnv":
    """A PettingZoo `ParallelEnv`, whose agents are the radars in `control`, by default all.

    The reward is minus the scan's cost or, with `sensing`, its GOSPA: the network's or the radar's
    own. An observation has rows for `max_tracks` tracks, and with `worth` a last column of what
    each is worth to `team`. The other arguments are as in `run`.
    """
    require("pettingzoo", "rl")
    from radarnet.api.environment import RadarEnv

    chosen = prepare(scenario, selector=selector, seed=seed, scans=scans, values=values)
    return RadarEnv(chosen, control, reward, max_tracks, require_flag("worth", worth))
