"""What the HTTP API answers with. A number that is not finite goes out as null."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from radarnet.common.scenario.faults import Fault
from radarnet.monitor.scoring.snapshot import Status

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
    """The share of the targets in range that have a confirmed track within the cutoff."""
    false_tracks: float | None
    """Confirmed tracks with no target, for each radar."""
    switches: float | None
    """Times that a target's track has changed its name so far, for each radar."""
    time_to_track: float | None
    """Mean seconds from coming into range to a confirmed track, so far."""
    search_share: float | None
    """Of the looks."""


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
    """`crashed` is under a crash fault; `silent` has stopped reporting."""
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
    sharing: str
    """In force: `direct`, `repair` or `relay`."""
    cutoff: float | None
    """GOSPA's c, in metres. Null in the paper's world."""
    clock: Clock | None
    """Null in a replay."""
    recording: Recording | None
    radars: list[RadarState]
    links: list[LinkState]
    targets: list[TargetState]
    tracks: list[FoundTrack | Track]
    """Every radar's track of the target asked for."""
    strays: list[FoundTrack]
    """Tracks with no target: tentative or, if confirmed, false. The surest of each name."""
    faults: list[dict[str, Any]]
    """Fault objects that are in force or still to come."""


class FaultSpan(Body):
    id: str
    start: int
    end: int | None


class Event(Body):
    """A mark on the timeline, such as a container that was killed."""

    scan: int
    text: str
    radar: str | None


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
    faults: list[FaultSpan]
    events: list[Event]


class Paths(Body):
    paths: dict[str, list[Pair]]
    """Where each target has lately been, oldest first."""


class Faults(Body):
    faults: list[Fault]


class FaultLog(Body):
    faults: list[Fault]
    """In force or still to come."""
    ended: list[Fault]
