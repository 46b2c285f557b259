"""A network of radars that choose their beams by game theory, with no centre.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from radarnet.api.learning import parallel_env
    from radarnet.api.recordings import open_recording
    from radarnet.api.run import run
    from radarnet.api.run_result import RunResult
    from radarnet.api.simulation import Simulation
    from radarnet.common.errors import InputError, RadarnetError
    from radarnet.common.scenario.model import Scenario
    from radarnet.drivers.catalogue import load_scenario
    from radarnet.node.selectors.interface import Selector, View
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
    "api.learning": ("parallel_env",),
    "api.recordings": ("open_recording",),
    "api.run": ("run",),
    "api.run_result": ("RunResult",),
    "api.simulation": ("Simulation",),
    "common.errors": ("InputError", "RadarnetError"),
    "common.scenario.model": ("Scenario",),
    "drivers.catalogue": ("load_scenario",),
    "node.selectors.interface": ("Selector", "View"),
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
