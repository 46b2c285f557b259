"""A network of radars that choose their beams by game theory, with no centre.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from radarnet.catalogue import load_scenario
    from radarnet.common.errors import InputError, RadarnetError
    from radarnet.common.scenario.model import Scenario
    from radarnet.learning import parallel_env
    from radarnet.node.selectors.interface import Selector, View
    from radarnet.recordings import open_recording
    from radarnet.run_result import RunResult
    from radarnet.runs import run
    from radarnet.simulation import Simulation
    from radarnet.studies.compare.comparison import Comparison, compare
    from radarnet.studies.equilibria.analysis import Analysis, analyze

__all__ = [
    "Analysis",
    "Comparison",
    "InputError",
    "RadarnetError",
    "RunResult",
    "Scenario",
    "Selector",
    "Simulation",
    "View",
    "analyze",
    "compare",
    "load_scenario",
    "open_recording",
    "parallel_env",
    "run",
]

# Imported on first use, so that `--help` and a radar's process load only what they need.
_HOMES = {
    "catalogue": ("load_scenario",),
    "common.errors": ("InputError", "RadarnetError"),
    "common.scenario.model": ("Scenario",),
    "learning": ("parallel_env",),
    "node.selectors.interface": ("Selector", "View"),
    "recordings": ("open_recording",),
    "run_result": ("RunResult",),
    "runs": ("run",),
    "simulation": ("Simulation",),
    "studies.equilibria.analysis": ("Analysis", "analyze"),
    "studies.compare.comparison": ("Comparison", "compare"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"radarnet.{home}"), name)
    raise AttributeError(f"module 'radarnet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
