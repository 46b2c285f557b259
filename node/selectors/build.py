"""From a selector's name and options to the selector."""

from radarnet.common.errors import SelectorError
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.selector import (
    EpsilonLcBrdOptions,
    EveryOptions,
    LcBrdOptions,
    RegretOptions,
    SelectorSpec,
)
from radarnet.node.selectors.custom import Custom
from radarnet.node.selectors.lc_brd import LcBrd
from radarnet.node.selectors.random import Random
from radarnet.node.selectors.regret_matching import RegretMatching
from radarnet.node.selectors.standalone import Standalone
from radarnet.node.selectors.team import Team
from radarnet.node.selectors.view import Chooser


def build_selector(spec: SelectorSpec) -> Chooser:
    match spec.name:
        case "standalone":
            return Standalone()
        case "random":
            return Random(EveryOptions(**spec.options))
        case "lc-brd":
            return LcBrd(LcBrdOptions(**spec.options))
        case "epsilon-lc-brd":
            options = EpsilonLcBrdOptions(**spec.options)
            return LcBrd(options, options.epsilon)
        case "regret-matching":
            return RegretMatching(RegretOptions(**spec.options))
        case "team":
            return Team()
        case "optimal":
            raise SelectorError(
                "`optimal` is a centralised yardstick that needs every radar's tracks at once, so "
                "a live network cannot run it. Run it in-process, or use `team`"
            )
    return Custom(spec)


def check_live_selectors(scenario: Scenario) -> None:
    """Raise now what a live network's radars would raise as they start."""
    specs = {spec.label: spec for spec in map(scenario.selector_of, scenario.radars)}
    for spec in specs.values():
        build_selector(spec)
