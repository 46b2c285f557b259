"""Every message that crosses a socket. `wire` packs them; docs/protocol.md tells the story.

They are named tuples: free to build in-process, compact in msgpack, and checked against these
annotations only when they come off the wire. Fields go by position, so any change to one needs
a new `wire.VERSION`.
"""

from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, cast

import numpy as np
from msgspec import Meta, Raw

from radarnet.common.scenario.limits import MAX_DETECTIONS
from radarnet.common.scenario.model import Change
from radarnet.common.scenario.values import (
    MAX_BEAMS,
    MAX_ID_LENGTH,
    MAX_RADARS,
    MAX_SCAN,
    MAX_TARGETS,
)

if TYPE_CHECKING:
    from radarnet.common.scenario.faults import Fault
else:  # msgspec takes no union of classes that are not its own
    from radarnet.common.scenario.faults import AnyFault as Fault

MAX_ERROR_LENGTH = 1000
MAX_ROOM = 528
MAX_PACKED = 1e36  # fits single precision, and its products fit double

Name = Annotated[str, Meta(max_length=MAX_ID_LENGTH)]
Names = tuple[Name, ...]
TrackName = Annotated[str, Meta(min_length=1, max_length=MAX_ID_LENGTH + 20)]
if TYPE_CHECKING:
    Roster = tuple[str, ...]
    Numbers = tuple[int, ...]
else:  # long lists that seldom change, so `wire` keeps the last few that it read
    Roster = Numbers = Raw
Count = Annotated[int, Meta(ge=0)]
ScanNumber = Annotated[int, Meta(ge=0, le=MAX_SCAN)]
Place = Annotated[int, Meta(ge=0, lt=MAX_RADARS)]  # a radar's, in the scenario
TargetNumber = Annotated[int, Meta(ge=0, lt=2 * MAX_TARGETS)]  # simulated, and then recorded
Age = Annotated[int, Meta(ge=0, le=MAX_SCAN)]  # scans before the message's own
Number = Annotated[float, Meta(ge=-1e15, le=1e15)]
Sigma = Annotated[float, Meta(ge=1e-6, le=1e12)]
Range = Annotated[float, Meta(ge=0, le=1e9)]
Speed = Annotated[float, Meta(ge=0.01, le=100)]  # times real time
Cues = dict[Name, tuple[Number, Number, Number, Number]]
# Arrays travel as raw bytes, and `wire` reads their shape and type from here.
States = np.ndarray[tuple[int, Literal[4]], np.dtype[np.float64]]
Covariances = np.ndarray[tuple[int, Literal[4], Literal[4]], np.dtype[np.float64]]
Chances = np.ndarray[tuple[int], np.dtype[np.float64]]
Flags = np.ndarray[tuple[int], np.dtype[np.bool_]]
Moments = np.ndarray[tuple[int, Literal[6]], np.dtype[np.float32]]


class Idle(NamedTuple):
    """Says that the sender is there, or that it has nothing to send in this slot."""


# Between a radar and the truth server


class Status(NamedTuple):
    """A radar's or the monitor's hello and heartbeat, and the end of a scan where that matters."""

    name: Name
    scan: ScanNumber  # the last that it finished
    wants_cues: bool = False


class Tick(NamedTuple):
    scan: ScanNumber
    targets: Roster  # these three are empty under `sensing`
    cues: Cues  # first guesses, for one scan ago, of targets that are new or start over
    spare_cues: Cues  # the same for every target, sent to whoever asked
    faults: tuple[Fault, ...]  # in force
    changes: tuple[Change, ...]  # in force
    numbers: Numbers = ()  # of the `targets`, which stand for them between radars
    fingerprint: tuple[Count, ...] = ()  # of the truth server's scenario
    live: Roster = ()  # radars whose processes take part in this scan
    interval_s: Annotated[float, Meta(ge=0, le=1e15)] = 0.0  # until the next tick; 0 in lockstep
    cued_at: tuple[tuple[Name, ScanNumber], ...] = ()  # recent cues, for whoever missed their ticks


class Detection(NamedTuple):
    """All that a filter needs, given the place of the radar."""

    range_m: Number
    azimuth: Number
    sigma_range: Sigma
    sigma_azimuth: Sigma


class Area(NamedTuple):
    """Where a look points."""

    bearing: Annotated[float, Meta(ge=-4, le=4)]  # from east, towards north
    width: Annotated[float, Meta(ge=1e-4, le=6.2831854)]
    near_m: Range
    far_m: Range


class Look(NamedTuple):
    """What one beam does in one scan, and what it finds, in order of range."""

    # The track that it is for; None for a search. In the paper's world, a target's id.
    track: TrackName | None
    area: Area | None = None  # None in the paper's world, where the name is enough
    detections: Annotated[tuple[Detection, ...], Meta(max_length=MAX_DETECTIONS)] = ()


Looks = Annotated[tuple[Look, ...], Meta(max_length=MAX_BEAMS)]


class Aim(NamedTuple):
    radar: Name
    scan: ScanNumber
    looks: Looks  # with no detections yet


class Batch(NamedTuple):
    """All of one radar's looks in one scan: the unit that is shared, repaired and relayed."""

    radar: Name
    scan: ScanNumber
    looks: Looks
    cut: Count = 0  # detections over a look's bound
    # A name that the radar has heard for one of its tracks, and the older one that it has.
    renames: Annotated[tuple[tuple[TrackName, TrackName], ...], Meta(max_length=MAX_BEAMS)] = ()


# From a radar to its neighbours


# A batch as whole numbers; node/sharing/packing.py has their meaning.
Packed = tuple[Annotated[int, Meta(ge=-(2**62), le=2**62)], ...]


# What a link carries; node/sharing/room.py has the meaning. 0 if there is nothing to tell.
Room = Annotated[int, Meta(ge=0, le=MAX_ROOM)]


class Passed(NamedTuple):
    """A batch that is repeated or relayed."""

    radar: Place
    age: Age
    batch: Packed


class Share(NamedTuple):
    """Sent before fusing: this scan's batch, and any that a neighbour still lacks."""

    radar: Place
    batch: Packed
    missed: Age = 0  # when it last went without a neighbour's batch; 0 if not lately
    room: Room = 0  # on the link towards it
    others: tuple[Passed, ...] = ()
    padding: bytes = b""  # tries whether the link has room for what is still waiting


class Sketch(NamedTuple):
    """A radar's covariances, predicted to the next scan and cut down to what a gain needs."""

    targets_crc: Count  # stands for the list of targets, which both ends already have
    moments: Moments


class Summary(NamedTuple):
    """Sent after fusing, when there is need of it."""

    radar: Place
    oldest: Age = 0  # of the earliest scan whose batches it can still use
    # By origin: bit n is set if it lacks the batch of n scans ago. It lacks all of an origin that
    # is not here. None if it asks for no repeats.
    lacks: dict[Place, bytes] | None = None
    late: Age = 0  # by how many scans the receiver's last share missed its fusing
    others: tuple[Passed, ...] = ()  # that the share had no room for
    sketch: Sketch | None = None
    padding: bytes = b""


# To the monitor


class FaultCount(NamedTuple):
    seen: Count  # messages that met the fault
    hit: Count  # messages that it lost, delayed, doubled or damaged
    bursts: Count  # runs of hits
    delay_s: Number  # summed over the next
    timed: Count  # its hits; but of a fault that delays, only those that were then delivered


class LinkCount(NamedTuple):
    """One directed link, as its receiver counts it."""

    sender: Name
    sent: Count
    delivered: Count
    dropped: Count
    bytes: Count
    late: Count  # delivered after the scan that it was meant for
    duplicates: Count
    invalid: Count  # damaged, or no message of ours
    faults: dict[Name, FaultCount]

    def counters(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in COUNTERS}


COUNTERS = ("sent", "delivered", "dropped", "bytes", "late", "duplicates", "invalid")


class Tracks(NamedTuple):
    """One radar's, with a row for each in every array."""

    names: Roster
    states: States
    covariances: Covariances
    existence: Chances  # that it is real; in the paper's world 1
    confirmed: Flags


NO_TRACKS = Tracks(
    names=(),
    states=cast(States, np.empty((0, 4))),
    covariances=cast(Covariances, np.empty((0, 4, 4))),
    existence=np.empty(0),
    confirmed=np.empty(0, bool),
)


class Report(NamedTuple):
    radar: Name
    scan: ScanNumber
    down: bool  # under a crash fault, or after an error
    rejoined: bool  # the process is new or was long away, and began afresh in this scan
    selector: str
    looks: Looks
    tracks: Tracks
    links: tuple[LinkCount, ...]
    too_old: Count  # batches that came after the window had closed
    cut_detections: Count = 0  # by the bound on a look's
    cut_tracks: Count = 0  # by the bound on a radar's
    recued: Names = ()  # tracks that are no more than the cue that a restart gave them
    error: Annotated[str, Meta(max_length=MAX_ERROR_LENGTH)] | None = None  # that holds it down
    busy_s: Number = 0.0  # processor time spent on this scan
    overruns: Count = 0

    @property
    def beams(self) -> tuple[str | None, ...]:
        return tuple(look.track for look in self.looks)


class Truth(NamedTuple):
    tick: Tick
    targets: Names
    states: States
    new: Names  # those that appear in this scan, or start over
    origin: tuple[Number, Number] | None = None  # the latitude and longitude of the map's centre
    utc_s: Number | None = None  # the time in the trajectory file, if that has dates


class Controls(NamedTuple):
    """What operators have asked for: the scenario's faults and changes, and those made live."""

    epoch: Count  # a truth server starts with a new one, and takes that of a Restore
    faults: tuple[Fault, ...]
    changes: tuple[Change, ...]
    paused: bool
    speed: Speed
    lockstep: bool
    finished: bool
    invalid: Count  # frames that the truth server has dropped
    clock_s: Number = 0.0  # its own monotonic time, as it sent this
    lost_at: ScanNumber = 0  # the scan from which a restarted server went on with no Restore


# From the monitor to the truth server


class AddFault(NamedTuple):
    number: Count  # returns in the Reply
    fault: Fault


class ClearFaults(NamedTuple):
    number: Count
    id: Name | None  # None for all


class AddChange(NamedTuple):
    number: Count
    change: Change


class SetClock(NamedTuple):
    number: Count
    paused: bool | None
    speed: Speed | None
    steps: Annotated[int, Meta(ge=0, le=10_000)]  # scans to run while paused


class Restore(NamedTuple):
    """Gives a restarted truth server the controls of the one before it."""

    number: Count
    controls: Controls


class Reply(NamedTuple):
    number: Count
    error: str | None
    faults: tuple[Fault, ...]  # those added or cleared, with their scans


Command = AddFault | ClearFaults | AddChange | SetClock | Restore


class Timed(NamedTuple):
    """A command that is void after some time, as whoever gave it is then told that it failed."""

    expires_s: Number  # by the truth server's clock, as the hosts' may differ
    command: bytes
