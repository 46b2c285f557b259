"""What the HTTP API answers with. A number that is not finite goes out as null."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from radarnet.common.scenario.faults import Fault
from radarnet.monitor.recording.events import Kind
from radarnet.monitor.scoring.snapshot import Status
from radarnet.monitor.scoring.sums import Living
from radarnet.monitor.scoring.visits import TargetResult

Pair = tuple[float, float]


class Body(BaseModel):
    model_config = ConfigDict(
        use_attribute_docstrings=True, json_schema_mode_override="serialization"
    )


class Refusal(Body):
    detail: str
    """The cause, fit to show as it is."""


class Health(Body):
    status: Literal["ok"] = "ok"


class Merit(Body):
    """Figures of merit in one scan. From `gospa` on, they are null in the paper's world."""

    cost: float | None
    position_rmse: float | None
    nees: float | None
    gospa: float | None
    """In metres."""
    held: float | None
    """The share of the scored targets that have a confirmed track within the cutoff."""
    false_tracks: float | None
    """Confirmed tracks with no target, for each radar."""
    switches: float | None
    """Times that a target's track has changed its name so far, for each radar."""
    time_to_track: float | None
    """Mean seconds from entering to a confirmed track, so far."""
    search_share: float | None
    """Of the looks."""
    covered: float | None
    """The share of the scored targets that a living radar is likely to detect. Null for a radar."""
    held_by_any: float | None
    """The share that some living radar holds. Null for a radar."""
    gospa_heard: float | None
    """Over living radars. Each can miss only the targets that it, or a radar it hears, can see."""
    held_heard: float | None


class LookState(Body):
    """What one beam did, with `sensing`."""

    track: str | None
    """The name of the track that it was for; null for a search."""
    bearing: float
    """Radians from east, towards north."""
    width: float
    near: float
    far: float
    detections: list[Pair]
    """Metres east and north."""


class RadarState(Merit):
    id: str
    alive: bool
    status: Status
    """`crashed`: by a fault, or by its selector's error. `silent`: it has stopped reporting."""
    selector: str
    position: Pair
    """Metres east and north."""
    max_range: float | None
    budget: int
    """Beams that it may use in a scan."""
    beams: tuple[str, ...]
    """The target of each beam in this scan that has one."""
    looks: list[LookState]
    busy_s: float
    """Processor time spent on this scan."""
    overruns: int
    too_old: int
    """Batches of measurements that came too late to be fused."""
    cut_detections: int
    """Over the bound on a look's detections."""
    cut_tracks: int
    """Over the bound on its tracks."""


class LinkState(Body):
    """One directed link. The counters run from the start of its receiver."""

    sender: str = Field(serialization_alias="from")
    receiver: str = Field(serialization_alias="to")
    sent: int
    delivered: int
    dropped: int
    bytes: int
    late: int
    duplicates: int
    invalid: int
    faults: tuple[str, ...]
    """Ids of those in force on it."""
    recent_loss: float | None
    """Share of messages dropped in the last 12 scans; null if there were none."""
    recent_late: float | None
    """Share of them that came late."""


class Track(Body):
    radar: str
    position: Pair
    velocity: Pair
    covariance: tuple[float, float, float]
    """Of the position: xx, xy and yy, in m²."""
    sigma: float
    """The root of xx + yy, in metres."""
    error: float | None
    """Metres from the true position; null if it has no target."""
    interest: float
    """Its weight in the cost. With `sensing`: 1 if it is scored, and else 0."""


class FoundTrack(Track):
    """With `sensing`."""

    name: str
    existence: float
    """The chance that it is real."""
    confirmed: bool


class TargetState(Body):
    id: str
    position: Pair
    velocity: Pair
    in_range: bool
    """Of any radar. Always true in the paper's world."""
    held_by: int
    """Living radars that have a track of it."""
    track: FoundTrack | Track | None
    """That of the radar asked for or, with none, the surest in the network. Null if missed."""
    scored: bool
    """It is in the scenario's `area` or, with none, in range."""
    visit: TargetResult | None
    """Its row of the table `targets`, so far. Null in the paper's world, and until it is scored."""


class Area(Body):
    rings: list[list[Pair]]
    """In metres: anticlockwise round a polygon, clockwise round a hole. Empty with no `area`."""


class Clock(Body):
    paused: bool
    speed: float
    """Times real time."""
    finished: bool
    truth_alive: bool


class Recording(Body):
    file: str
    error: str | None = None
    skipped: int = 0
    """Scans left out because the disk was too slow."""
    scans: tuple[int, int] | None = None
    """In a replay: the first and the last."""


class State(Merit):
    name: str
    mode: Literal["real-time", "lockstep", "replay"]
    scan: int
    """The last that was scored; 0 before the first."""
    scan_period: float
    origin: Pair | None
    """The latitude and longitude of position (0, 0), if the scenario has one."""
    utc_s: float | None
    """The time in the trajectory file, in seconds since 1970, if that has dates."""
    sharing: str
    """In force: `direct`, `repair` or `relay`."""
    cutoff: float | None
    """GOSPA's c, in metres. Null in the paper's world."""
    living: Living
    peak_bits_per_s: int | None
    """On the busiest directed link, in its busiest second so far."""
    clock: Clock | None
    """Null in a replay."""
    recording: Recording | None
    radars: list[RadarState]
    links: list[LinkState]
    targets: list[TargetState]
    tracks: list[FoundTrack | Track]
    """Every radar's track of the target asked for."""
    strays: list[FoundTrack]
    """Tracks with no target: tentative, or false if scored. The surest of each name."""
    faults: list[dict[str, Any]]
    """Fault objects that are in force or still to come."""


class FaultSpan(Body):
    id: str
    start: int
    end: int | None


class Mark(Body):
    """On the timeline: a fault, a change, a radar that goes silent or returns, or a note."""

    scan: int
    text: str
    radar: str | None
    kind: Kind


class Event(Mark):
    detail: str
    """A longer text; may be empty."""


class Events(Body):
    events: list[Event]


class Series(Body):
    """Columns with one value for each scan."""

    scan: list[int]
    cost: list[float | None]
    position_rmse: list[float | None]
    nees: list[float | None]
    nees_low: list[float | None]
    """With `nees_high`, where a consistent filter lies in 95% of scans."""
    nees_high: list[float | None]
    yardstick: list[float | None]
    """The cost with no faults under `optimal` or, with `sensing`, `team`; if it is computed."""
    yardstick_gospa: list[float | None]
    gospa: list[float | None]
    held: list[float | None]
    false_tracks: list[float | None]
    switches: list[float | None]
    time_to_track: list[float | None]
    search_share: list[float | None]
    covered: list[float | None]
    held_by_any: list[float | None]
    gospa_heard: list[float | None]
    held_heard: list[float | None]
    peak_bits_per_s: list[float | None]
    faults: list[FaultSpan]
    events: list[Mark]


class LinkRates(Body):
    """One directed link. Each value is over the scans since the one before; null if unknown."""

    sender: str = Field(serialization_alias="from")
    receiver: str = Field(serialization_alias="to")
    loss: list[float | None]
    """The share of its messages."""
    late: list[float | None]
    throughput: list[float | None]
    """Bytes sent in a second, less the share that was lost."""


class LinkSeries(Body):
    scan: list[int]
    links: list[LinkRates]


class Paths(Body):
    paths: dict[str, list[Pair]]
    """Where each target has lately been, oldest first."""


class Faults(Body):
    faults: list[Fault]


class FaultLog(Body):
    faults: list[Fault]
    """In force or still to come."""
    ended: list[Fault]
