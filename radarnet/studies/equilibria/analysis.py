"""`radarnet.analyze`: the equilibria of one scan's game."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from radarnet.common import kernel
from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError, RadarnetError
from radarnet.common.game.sites import Sites
from radarnet.common.game.utility import Game
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.faults import crashed_radars
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.references import NEEDS_NAMES
from radarnet.common.scenario.selector import SelectorSource
from radarnet.drivers.catalogue import ScenarioSource
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.scoring.sums import effective_warmup
from radarnet.node.selectors.optimal import game_of
from radarnet.node.selectors.view import RadarView
from radarnet.studies.equilibria import learning
from radarnet.studies.equilibria.assumptions import assumptions_of
from radarnet.studies.equilibria.normal_form import NormalForm, check_size
from radarnet.studies.equilibria.solution import Correlated, Profile, Solution
from radarnet.studies.equilibria.tables import tables
from radarnet.studies.output import report
from radarnet.studies.workers.monte_carlo import require_count
from radarnet.truth_server.traffic import Traffic

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LISTED = 1_000


@dataclass(frozen=True)
class Analysis(Solution):
    def plot(self) -> "Figure":
        """Regret matching's regret and welfare, by round."""
        from radarnet.studies.equilibria import figure  # matplotlib is slow to import
        from radarnet.studies.output import drawing

        levels = {"Best profile": self.best_welfare, "Worst pure Nash": self.worst_nash_welfare}
        title = f"{self.scenario}, scan {self.scan}"
        return drawing.for_python(lambda: figure.draw(title, self.regret_matching, levels))

    def _repr_html_(self) -> str:
        return report.fragment(tables(self), self.notes)


def analyze(
    scenario: ScenarioSource,
    scan: int | None = None,
    *,
    rounds: int = 2000,
    selector: SelectorSource | None = None,
    seed: int | None = None,
    values: Mapping[str, Any] | None = None,
) -> Analysis:
    """Run a scenario up to `scan`, by default the first after its warm-up, and solve that game.

    `rounds` of regret matching are played on it. `selector`, `seed` and `values` are as in `run`,
    and decide the tracks that the radars hold by then.
    """
    chosen = expand(prepare(scenario, selector=selector, seed=seed, values=values))
    if chosen.sensing:
        raise InputError(f"{chosen.name}: `analyze` {NEEDS_NAMES}")
    scan = effective_warmup(chosen) + 1 if scan is None else scan
    require_count("scan", scan)
    require_count("rounds", rounds)
    if scan > chosen.scans:
        raise InputError(f"{chosen.name} ends at scan {chosen.scans}, so it has no scan {scan}")
    game, views = _game_at(chosen, scan)
    form = NormalForm.of(game)
    from radarnet.studies.equilibria import (
        correlated,  # only now, as SciPy's import would delay a refusal
    )

    def profile(number: int) -> Profile:
        rows = zip(views.items(), form.profile(number), strict=True)
        beams = {name: np.repeat(view.targets, row).tolist() for (name, view), row in rows}
        return Profile(beams, float(form.welfare[number]))

    def mixture(chances: Floats) -> Correlated:
        used = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > 1e-12)]
        profiles = [profile(number) for number in used.tolist()]
        return Correlated(float(chances @ form.welfare), chances[used].tolist(), profiles)

    nash, best = form.pure_nash(), profile(int(form.welfare.argmax()))
    worst_nash = float(form.welfare[nash[-1]]) if len(nash) else None
    assumptions = assumptions_of(game)
    notes = []
    if not assumptions.common_interest:
        notes.append("The radars differ in view or utility, so Propositions 1 and 2 do not apply.")
    if any(fault.in_force(scan) for fault in chosen.faults):
        notes.append("A fault is in force. The game omits crashed radars, and has perfect links.")
    highest = lowest = None
    try:
        highest, lowest = map(mixture, correlated.extremes(form))
    except RadarnetError as error:
        notes.append(f"No correlated equilibria are given: {error}.")
    return Analysis(
        scenario=chosen.name,
        scan=int(scan),
        profiles=len(form.welfare),
        best_profile=best.beams,
        best_welfare=best.welfare,
        pure_nash_count=len(nash),
        worst_nash_welfare=worst_nash,
        price_of_anarchy=best.welfare / worst_nash if worst_nash else None,
        assumptions=assumptions,
        best_correlated=highest,
        worst_correlated=lowest,
        pure_nash=[profile(number) for number in nash[:MAX_LISTED].tolist()],
        regret_matching=learning.regret_matching(form, views, rounds),
        notes=notes,
    )


def _game_at(scenario: Scenario, scan: int) -> tuple[Game, dict[str, RadarView]]:
    _check_by_truth(scenario, scan)
    simulator = Simulator(scenario)
    for _ in range(scan):
        simulator.step()
    return game_of(simulator.views), simulator.views


def _check_by_truth(scenario: Scenario, scan: int) -> None:
    """Where the targets really are gives the game's size, without a run that might take long."""
    moment = Traffic(scenario).advance_to(scan)
    down = crashed_radars(fault for fault in scenario.faults if fault.in_force(scan))
    radars = [radar for radar in scenario.radars if radar.id not in down]
    if not radars or not moment.targets:
        cause = "there are no targets" if radars else "every radar is down"
        raise InputError(f"{scenario.name} has no game in scan {scan}: {cause}. Try another --scan")
    kernel.load()
    sites = Sites(scenario, radars, moment.targets)
    _, sees = sites.beams_on(moment.states, np.zeros((len(moment.targets), 4, 4)))
    check_size(tuple(radar.beams for radar in radars), sees.T)
