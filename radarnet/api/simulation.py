"""`radarnet.Simulation`: a run that its caller plays scan by scan, choosing some radars' beams."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from radarnet.api.run_result import RunResult
from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError, SelectorError, suggest
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.python_values import described, plain, require_flag
from radarnet.common.scenario.selector import SelectorSource, SelectorSpec
from radarnet.drivers.catalogue import ScenarioSource
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.scoring.result import Tally
from radarnet.monitor.scoring.scorer import Score
from radarnet.monitor.scoring.sums import (
    Living,
    SearchFigures,
    Sums,
    added,
    effective_warmup,
    living_of,
)
from radarnet.node.selectors.custom import legal_beams
from radarnet.node.selectors.interface import View
from radarnet.node.selectors.view import RadarView


@dataclass(frozen=True, kw_only=True)
class ScanFigures:
    """Of the network, or of one radar, in one scan. They mean what a `RunResult`'s do."""

    scan: int
    cost: float
    position_rmse: float | None
    nees: float | None
    gospa: float | None
    """None in the paper's world, like the next two."""
    held: float | None
    false_tracks: float | None
    radars: dict[str, "ScanFigures"] = field(default_factory=dict, repr=False)
    """The network's figures also have each radar's, by id."""
    gospa_heard: float | None = None
    """None in the paper's world and for a radar that is down, like the next."""
    held_heard: float | None = None
    covered: float | None = None
    """Only the network's figures have this and the rest."""
    held_by_any: float | None = None
    living: Living | None = field(default=None, repr=False)
    peak_bits_per_s: int | None = None
    """So far."""


class Simulation:
    """The caller is the selector of the radars in `control`, by default all of them.

    To the rest of the network they are radars with a user's selector, and `searches` is that
    selector's. The other arguments are as in `run`.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        control: Iterable[str] | None = None,
        *,
        searches: bool = False,
        selector: SelectorSource | None = None,
        seed: int | None = None,
        scans: int | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> None:
        chosen = expand(prepare(scenario, selector=selector, seed=seed, scans=scans, values=values))
        self._control = controlled(chosen, control)
        self._caller = _Caller(require_flag("searches", searches))
        self._simulator = Simulator(_under(chosen, self._control, self._caller))
        self._scenario = self._simulator.scenario
        self._tally = Tally(self._scenario)
        self._scan = 0
        self._broken = False
        self._views = self._observe()

    @property
    def views(self) -> dict[str, View]:
        """What each controlled radar knows before the next scan. One that is down is left out."""
        return {} if self.done else dict(self._views)

    @property
    def done(self) -> bool:
        return self._scan >= self._scenario.scans

    def step(self, beams: Mapping[str, Sequence[str]] | None = None) -> ScanFigures:
        """Play a scan, with these beams for each radar in `views`. Refused beams change nothing."""
        if self._broken:
            raise InputError("this simulation was stopped within a scan; make a new one")
        if self.done:
            raise InputError(f"the run ended with scan {self._scan}; give more `scans`")
        self._caller.beams = self._checked({} if beams is None else beams)
        self._broken = True
        score = self._simulator.act()
        self._tally.add(score)
        self._scan = score.scan
        self._views = self._observe()
        self._broken = False
        return self._figures(score)

    def result(self) -> RunResult:
        """As `run` gives it, for the scans played so far."""
        if self._scan <= (warmup := effective_warmup(self._scenario)):
            raise InputError(
                f"there is no result before scan {warmup + 1}, as the means start there; "
                f"{self._scan} have been played"
            )
        return RunResult._of(self._tally.result())

    def _observe(self) -> dict[str, RadarView]:
        """Also after the last scan, as a learner wants to see where a cut-off run would go."""
        self._simulator.observe()
        radars = self._simulator.radars
        return {name: view for name in self._control if (view := radars[name].shown())}

    def _true_states(self) -> Floats:
        assert self._simulator.begun
        return self._simulator.begun.states

    def _checked(self, beams: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        if not isinstance(beams, Mapping):
            raise InputError(f"give a dict of beams by radar id, not {described(beams)}")
        for name in beams:
            if name not in self._control:
                hint = suggest(str(name), self._control)
                raise InputError(f"radar {name!r} is not under control{hint}")
        legal = {}
        for name, view in self._views.items():
            if name not in beams:
                raise InputError(f"no beams for radar {name!r} in scan {view.scan}; [] fires none")
            try:
                legal[name] = legal_beams(view, beams[name])
            except SelectorError as error:
                raise InputError(f"radar {name!r} in scan {view.scan}: {error}") from None
        return legal

    def _figures(self, score: Score) -> ScanFigures:
        each = zip(self._scenario.radars, score.sums, score.search, strict=True)
        sums = list(compress(score.sums, score.living))
        search = list(compress(score.search, score.living))
        return _figures(
            score.scan,
            score.total,
            added(score.search).figures(1, score.network),
            radars={r.id: _figures(score.scan, own, found.figures(1)) for r, own, found in each},
            living=living_of(added(sums), added(search), 1) if sums else Living(),
            peak_bits_per_s=score.peak_bits_per_s,
        )


def controlled(scenario: Scenario, control: Iterable[str] | None) -> list[str]:
    """In the order of the expanded scenario."""
    ids = [radar.id for radar in scenario.radars]
    if control is None:
        return ids
    control = plain(control)
    if isinstance(control, str) or not isinstance(control, Iterable):
        raise InputError(f"control must be a list of radar ids, not {described(control)}")
    for name in (listed := list(control)):
        if name not in ids:
            raise InputError(f"control: unknown radar {name!r}{suggest(str(name), ids)}")
    return [name for name in ids if name in listed]


class _Caller:
    """Stands as the controlled radars' selector, so that they run as a user's selector has them."""

    def __init__(self, searches: bool) -> None:
        self.searches = searches
        self.beams: dict[str, list[str]] = {}

    def choose(self, view: View) -> list[str]:
        return self.beams[view.radar]


def _under(scenario: Scenario, control: Sequence[str], caller: _Caller) -> Scenario:
    def stepped() -> _Caller:
        return caller

    spec = SelectorSpec.model_validate({"name": stepped})
    others = [scenario.selector_of(r) for r in scenario.radars if r.id not in control]
    if control and others and others[0].kind.needs_centre:
        raise InputError(
            f"`{others[0].name}` allocates every radar's beams, so it cannot run beside controlled "
            "radars; give another `selector`"
        )
    radars = tuple(
        radar.model_copy(update={"selector": spec}) if radar.id in control else radar
        for radar in scenario.radars
    )
    # A switch of selector would take a radar out of the caller's hands.
    changes = tuple(
        change.model_copy(update={"selector": None}) if change.radar in control else change
        for change in scenario.changes
        if change.radar not in control or change.interest is not None
    )
    return scenario.model_copy(update={"radars": radars, "changes": changes})


def _figures(scan: int, sums: Sums, found: SearchFigures, **networks: Any) -> ScanFigures:
    return ScanFigures(
        scan=scan,
        cost=sums.cost,
        position_rmse=sums.position_rmse,
        nees=sums.nees,
        gospa=found.gospa,
        held=found.held,
        false_tracks=found.false_tracks,
        gospa_heard=found.gospa_heard,
        held_heard=found.held_heard,
        covered=found.covered,
        held_by_any=found.held_by_any,
        **networks,
    )
