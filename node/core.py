"""One radar, with no I/O and no clock: it is handed events and returns messages.

The ZeroMQ service and the in-process simulator both drive it, by the calls in `NEXT_CALL`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from radarnet.common.protocol import wire
from radarnet.common.protocol.link import Link
from radarnet.common.protocol.messages import (
    MAX_ERROR_LENGTH,
    NO_TRACKS,
    Aim,
    Batch,
    Look,
    Report,
    Share,
    Summary,
    Tick,
)
from radarnet.common.scenario.faults import Fault, crashed_radars
from radarnet.common.scenario.model import Scenario
from radarnet.node.failures import Failures
from radarnet.node.group import Group
from radarnet.node.selectors.sweep import Sweep
from radarnet.node.selectors.view import Choice, Chooser, RadarView
from radarnet.node.sharing.exchange import Exchange
from radarnet.node.sharing.packing import Packing, packing_for
from radarnet.node.worlds.interface import RadarWorld, world_maker

# One scan. `receive` is outside this order: a neighbour's frame may come at any time.
NEXT_CALL = {
    "predict": "aim",  # takes the tick; gives what the radar knows
    "aim": "share",  # gives the looks, for the truth server
    "share": "fuse",  # takes their detections; gives the first frames for the neighbours
    "fuse": "predict",  # gives the second frames, and the report
}


Frames = dict[str, wire.Frame]  # by neighbour, for those that get one


@dataclass(slots=True)
class _Running:
    """All that a radar loses when it crashes."""

    world: RadarWorld
    exchange: Exchange
    view: RadarView
    selector: Chooser | None = None  # made when first asked, as a centre's radar has none
    choices: tuple[str, ...] = ()


class RadarCore:
    def __init__(
        self,
        scenario: Scenario,
        radar: str,
        neighbours: Mapping[str, tuple[str, ...]],
        sibling: "RadarCore | None" = None,
    ) -> None:
        """`scenario` is expanded, and `neighbours` are its links.

        A `sibling` is a radar of the same process. They unpack and filter the same batches once.
        """
        self.id = radar
        self.scan = 0
        self.wants_cues = True
        self._packing: Packing = sibling._packing if sibling else packing_for(scenario)
        self.links = {
            other: Link(
                scenario.seed, other, self._packing.places[other], radar, scenario.scan_period
            )
            for other in neighbours[radar]
        }
        self._scenario = scenario
        self._neighbours = neighbours
        self._new_world: Callable[[Group], RadarWorld] = (
            sibling._new_world if sibling else world_maker(scenario)
        )
        self._group = Group(scenario, radar, neighbours)
        self._running: _Running | None = None  # None while it is down
        self.failures = Failures(scenario.scan_period)
        self._due = "predict"
        self._faults: Sequence[Fault] = ()
        self._looks: tuple[Look, ...] = ()
        self._sequences = dict.fromkeys(self.links, 0)
        self._too_old = self._cut_detections = 0
        self._cut_tracks = 0  # before it last stopped
        self._rejoined = False

    def receive(self, sender: str, frame: wire.Frame) -> None:
        self.links[sender].accept(frame, 2 * self.scan if self.scan else None)

    def predict(self, tick: Tick) -> RadarView | None:
        """Begin a scan. None while a crash fault or a failure holds the radar down."""
        self._enter("predict")
        self._packing.learn(tick)
        self._rejoined = tick.scan != self.scan + 1
        if not self._rejoined:
            self._deliver(2 * self.scan + 1)
        else:
            # It has missed ticks, and perhaps cues with them, so no track can be trusted.
            self._stop()
            for link in self.links.values():
                link.restart_clock(2 * tick.scan)
        self.scan, self._faults = tick.scan, tick.faults
        if tick.changes != self._group.changes:
            self._regroup(tick)
        is_crashed = tick.faults and self.id in crashed_radars(tick.faults)
        if is_crashed or self.failures.cause_at(tick.scan):
            self._stop()
            return None
        if running := self._running:
            neighbours = running.exchange.neighbours
            running.view = running.world.view(tick, self._group, running.choices, neighbours)
        else:
            running = self._running = self._start(tick)
        running.exchange.advance(tick.scan, self._group)
        self.wants_cues = len(running.view.targets) < len(tick.targets)
        return running.view

    def coast(self, tick: Tick) -> None:
        """The whole of a scan that it has missed: it fires nothing and says nothing."""
        self.predict(tick)
        self._deliver(2 * self.scan)
        self._due = "predict"

    def shown(self) -> RadarView | None:
        """Between `predict` and `aim`: what its selector will be shown."""
        if (running := self._running) is None:
            return None
        selector = self._selector(running)
        return selector.shown(running.view) if isinstance(selector, Sweep) else running.view

    def aim(self, orders: Sequence[Choice] | None = None) -> Aim:
        """Choose beams, unless a caller in the same process gives `orders` that it has checked."""
        self._enter("aim")
        looks: tuple[Look, ...] = ()
        if running := self._running:
            if orders is None:
                orders = self._selector(running).choose(running.view)
            running.choices = tuple([choice for choice in orders if isinstance(choice, str)])
            looks = running.world.looks(running.view, orders)
        return Aim(self.id, self.scan, looks)

    def fail(self, cause: str) -> bool:
        """After `aim` has raised: go down for a while, then start afresh. Whether it is news."""
        self._stop()
        text = cause.encode(errors="replace").decode()[:MAX_ERROR_LENGTH]  # fit to send
        return self.failures.note(text, self.scan)

    def share(self, own: Batch) -> Frames:
        self._enter("share")
        self._looks = own.looks
        self._cut_detections += own.cut
        running = self._running
        shares = running.exchange.shares(running.world.completed(own)) if running else {}
        return self._frames(shares, 2 * self.scan)

    def fuse(self) -> tuple[Frames, Report]:
        self._enter("fuse")
        self._deliver(2 * self.scan)
        tracks, summaries = NO_TRACKS, {}
        if running := self._running:
            tracks = running.world.tracks()
            summaries = running.exchange.summaries(self._group, running.world.sketch)
        report = Report(
            radar=self.id,
            scan=self.scan,
            down=running is None,
            rejoined=self._rejoined,
            selector=self._group.label,
            looks=self._looks,
            tracks=tracks,
            links=tuple([link.count() for link in self.links.values()]),
            too_old=self._too_old,
            error=self.failures.cause_at(self.scan),
            cut_detections=self._cut_detections,
            cut_tracks=self._cut_tracks + (running.world.cut if running else 0),
            recued=running.world.recued if running else (),
        )
        return self._frames(summaries, 2 * self.scan + 1), report

    def _enter(self, call: str) -> None:
        if call != self._due:
            raise RuntimeError(f"radar {self.id!r} was told to {call} when it had to {self._due}")
        self._due = NEXT_CALL[call]

    def _selector(self, running: _Running) -> Chooser:
        running.selector = running.selector or running.world.selector(self._group)
        return running.selector

    def _start(self, tick: Tick) -> _Running:
        world = self._new_world(self._group)
        exchange = Exchange(
            self._scenario,
            self.id,
            self._neighbours,
            tick.scan,
            self._packing,
            world.tracker,
            world.note,
        )
        return _Running(world, exchange, world.view(tick, self._group, (), exchange.neighbours))

    def _stop(self) -> None:
        self._cut_tracks += self._running.world.cut if self._running else 0
        self._running, self.wants_cues = None, True

    def _regroup(self, tick: Tick) -> None:
        before = self._group
        self._group = Group(self._scenario, self.id, self._neighbours, tick.changes)
        if self._group.selector != before.selector:
            self.failures.forget()
            if self._running:
                self._running.selector = None

    def _deliver(self, slot: int) -> None:
        for link in self.links.values():
            if link.waiting or link.in_flight:
                link.deliver(slot, self._faults, self._take)

    def _take(self, message: Share | Summary, head: wire.Header, came: int, size: int) -> None:
        if self._running and self.id not in self._group.loners:
            self._too_old += self._running.exchange.take(message, head, came, size)

    def _frames(self, messages: Mapping[str, Share | Summary], slot: int) -> Frames:
        """Neighbours that are sent the same get the very same frame."""
        frames, last, frame = {}, None, wire.Frame(b"")
        if self.id not in self._group.loners:
            for name, message in messages.items():
                sequence = self._sequences[name] = self._sequences[name] % wire.MAX_SEQUENCE + 1
                if (message, sequence) != last:
                    last, frame = (message, sequence), wire.Frame.of(message, slot, sequence)
                frames[name] = frame
        return frames
