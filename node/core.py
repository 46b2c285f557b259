"""One radar, with no I/O and no clock: it is handed events and returns messages.

A driver calls, for each scan: `predict`, `aim`, `share`, `fuse`. It calls `receive` whenever a
neighbour's frame comes. The ZeroMQ service and the in-process simulator are both such drivers.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.game.sites import Sites
from radarnet.common.game.utility import who_hears
from radarnet.common.protocol import wire
from radarnet.common.protocol.link import Link
from radarnet.common.protocol.messages import Aim, Batch, Echo, Idle, Report, Share, Summary, Tick
from radarnet.common.scenario.faults import Fault, crashed_radars
from radarnet.common.scenario.model import Change, Scenario
from radarnet.node.selectors.build import build_selector
from radarnet.node.selectors.view import Chooser, RadarView
from radarnet.node.sharing.exchange import Memory


class RadarCore:
    def __init__(
        self, scenario: Scenario, radar: str, neighbours: Mapping[str, tuple[str, ...]]
    ) -> None:
        """`scenario` is expanded, and `neighbours` are its links."""
        self.id = radar
        self.scan = 0
        self.wants_cues = True
        self.links = {
            other: Link(scenario.seed, other, radar, scenario.scan_period)
            for other in neighbours[radar]
        }
        self._scenario = scenario
        self._neighbours = neighbours
        self._group = [r.id for r in scenario.radars if r.id == radar or r.id in self.links]
        self._hears = who_hears(self._group, neighbours)
        # Where all hear exactly the same radars, they hold the same tracks until one misses some.
        self._same_tracks = all({n, *neighbours[n]} == set(self._group) for n in self._group)
        self._memory: Memory | None = None  # None is a radar that is down or has just started
        self._selector: Chooser | None = None
        self._spec = scenario.selector
        self._faults: Sequence[Fault] = ()
        self._beams: tuple[str, ...] = ()
        self._echoes: tuple[Echo, ...] = ()
        self._sequence = self._too_old = 0
        self._rejoined = False
        self._apply(())

    def receive(self, sender: str, frame: bytes) -> None:
        self.links[sender].accept(frame, 2 * self.scan if self.scan else None)

    def predict(self, tick: Tick) -> RadarView | None:
        """Begin a scan. None while a crash fault holds the radar down."""
        self._rejoined = tick.scan != self.scan + 1
        if not self._rejoined:
            self._deliver(2 * self.scan + 1)
        else:
            # It has missed ticks, and perhaps cues with them, so no track can be trusted.
            self._memory = None
            for link in self.links.values():
                link.restart_clock(2 * tick.scan)
        self.scan, self._faults = tick.scan, tick.faults
        if tick.changes != self._changes:
            self._apply(tick.changes)
        if self.id in crashed_radars(tick.faults):
            self._memory, self.wants_cues = None, True
            return None
        if self._memory is None:
            self._memory = Memory(self._scenario, self.id, self._neighbours, tick.scan)
            self._selector, self._beams = None, ()
        return self._situation(self._memory, tick)

    def aim(self, situation: RadarView | None, orders: Sequence[str] | None = None) -> Aim:
        """Choose beams. `orders` come only from the in-process yardstick, `optimal`."""
        if situation is not None and orders is None:
            self._selector = self._selector or build_selector(self._spec)
            orders = self._selector.choose(situation)
        self._beams = tuple(orders or ())
        return Aim(self.id, self.scan, self._beams)

    def share(self, own: Batch) -> bytes:
        """Take the measurements, and give the frame for the neighbours."""
        self._echoes = own.echoes
        share = self._memory.measured(own) if self._memory else None
        return self._frame(share, 2 * self.scan)

    def fuse(self) -> tuple[bytes, Report]:
        """Fuse what has arrived. Gives the second frame for the neighbours, and the report."""
        self._deliver(2 * self.scan)
        targets: tuple[str, ...] = ()
        x: Floats = np.empty((0, 4))
        P: Floats = np.empty((0, 4, 4))
        summary = None
        if memory := self._memory:
            targets, (x, P) = memory.tracker.turnover.targets, memory.fuse()
            differs = not self._same_tracks or memory.links_are_lossy()
            summary = memory.summary(P if differs and self._teammates - {self.id} else None)
        links = tuple(link.count() for link in self.links.values())
        report = Report(
            radar=self.id,
            scan=self.scan,
            down=memory is None,
            rejoined=self._rejoined,
            selector=self._label,
            echoes=self._echoes,
            targets=targets,
            states=x,
            covariances=P,
            links=links,
            too_old=self._too_old,
        )
        return self._frame(summary, 2 * self.scan + 1), report

    def _apply(self, changes: tuple[Change, ...]) -> None:
        radars = self._scenario.radars_after(changes)
        specs = {name: self._scenario.selector_of(radars[name]) for name in self._group}
        if self._selector and specs[self.id] != self._spec:
            self._selector = None
        self._changes = changes
        self._spec, self._label = specs[self.id], specs[self.id].label
        self._teammates = frozenset(name for name in specs if specs[name].name == "team")
        self._alone = frozenset(name for name in specs if specs[name].name == "standalone")
        self._sites_for = partial(Sites, self._scenario, [radars[name] for name in self._group])
        self._sites: tuple[tuple[str, ...], Sites] | None = None

    def _situation(self, memory: Memory, tick: Tick) -> RadarView:
        x, P = memory.predict(tick, self._alone)
        targets = memory.tracker.turnover.targets
        self.wants_cues = len(targets) < len(tick.targets)
        if self._sites is None or self._sites[0] is not targets:
            self._sites = targets, self._sites_for(targets)
        return RadarView(
            seed=self._scenario.seed,
            scan=tick.scan,
            radar=self.id,
            targets=targets,
            rows=memory.tracker.rows,
            states=x,
            covariances=P,
            sites=self._sites[1],
            hears=self._hears,
            previous=self._beams,
            heard=memory.heard(),
            teammates=self._teammates,
            digests=memory.digests,
            resting=memory.out_of_range.resting(tick, memory.tracker.rows, x, P),
        )

    def _deliver(self, slot: int) -> None:
        take = partial(self._take, slot)
        for link in self.links.values():
            link.deliver(slot, self._faults, take)

    def _take(self, slot: int, message: Share | Summary, scan: int) -> None:
        if self._memory and self.id not in self._alone:
            self._too_old += self._memory.take(message, scan, is_late=slot > 2 * scan)

    def _frame(self, message: Share | Summary | None, slot: int) -> bytes:
        if message is None or self.id in self._alone:
            return wire.encode(Idle(), slot)
        self._sequence = self._sequence % 0xFFFFFFFF + 1
        return wire.encode(message, slot, self._sequence)
