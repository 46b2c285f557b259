"""A radar and its neighbours, as the scenario and the changes in force make them."""

from collections.abc import Mapping

from radarnet.common.game.utility import who_hears
from radarnet.common.scenario.model import Change, Scenario


class Group:
    """R radars, in the scenario's order."""

    def __init__(
        self,
        scenario: Scenario,
        radar: str,
        links: Mapping[str, tuple[str, ...]],
        changes: tuple[Change, ...] = (),
    ) -> None:
        members = {radar, *links[radar]}
        self.changes = changes
        self.sharing = scenario.sharing_after(changes)
        # Relayed batches may still be on their way after a change.
        self.may_relay = self.sharing == "relay" or any(change.sharing for change in changes)
        self.radars = [r for r in scenario.radars_after(changes).values() if r.id in members]
        self.ids = tuple(member.id for member in self.radars)
        self.me = self.ids.index(radar)
        self.beams = tuple(member.beams for member in self.radars)
        self.hears = who_hears(self.ids, links)  # (R, R)
        # Where all hear exactly the same radars, they hold the same tracks until one misses some.
        self.hear_alike = all({name, *links[name]} == members for name in self.ids)

        specs = {member.id: scenario.selector_of(member) for member in self.radars}
        self.selector = specs[radar]
        self.label = self.selector.label
        self.teammates = frozenset(n for n in specs if n != radar and specs[n].kind.plans_jointly)
        self.loners = frozenset(name for name in specs if not specs[name].kind.shares)
