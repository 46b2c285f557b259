"""The scenario: everything that decides a run. Plain numbers are SI."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from radarnet.common.scenario.faults import MAX_FAULTS, Fault
from radarnet.common.scenario.recorded import Recorded
from radarnet.common.scenario.selector import SelectorChoice, SelectorSpec
from radarnet.common.scenario.sensing import Sensing
from radarnet.common.scenario.values import (
    MAX_RADARS,
    MAX_SCAN,
    MAX_TARGETS,
    Acceleration,
    AlsoInSchema,
    Beams,
    BeamWidth,
    Chance,
    Coordinate,
    CrossSection,
    Decibels,
    Distance,
    Factor,
    Id,
    Latitude,
    Longitude,
    Period,
    Problem,
    ProcessNoise,
    Scan,
    Section,
    SigmaAngle,
    SigmaLength,
    SigmaSpeed,
    Speed,
    TurnRate,
    Velocity,
    Weight,
    Whole,
)

FORMAT_VERSION = 1
MAX_CHANGES = 1_000

Sharing = Literal["direct", "repair", "relay"]


def _shape(value: Any) -> str:
    """Picks the member of a union, so that an error speaks of that member alone."""
    if isinstance(value, dict | Section):
        return "<mapping>"
    return "<list>" if isinstance(value, list | tuple) else "<scalar>"


def _mapping_or_scalar(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict | Section) else "<scalar>"


class Hardware(Section):
    beams: Beams
    """Measurements that the radar can take in a scan."""
    sigma_range: SigmaLength
    sigma_azimuth: SigmaAngle
    max_range: Distance | None = None
    """Nothing further away is seen. Default: no limit."""
    detection_probability: Chance | None = None
    """Default: the scenario's."""
    beam_width: BeamWidth | None = None
    """Default: that in `sensing`."""
    snr_db: Decibels | None = None
    """Default: that in `sensing`."""


class Radar(Hardware):
    id: Id
    position: tuple[Coordinate, Coordinate] | None = None
    """[x, y]: east and north."""
    location: tuple[Latitude, Longitude] | None = None
    """[lat, lon], in place of `position`."""
    range_factor: Annotated[
        Annotated[Factor, Tag("<scalar>")] | Annotated[dict[Id, Factor], Tag("<mapping>")],
        Discriminator(_mapping_or_scalar),
    ] = 1.0
    """The paper's b, which multiplies `sigma_range`: one number, or one per target."""
    sees: tuple[Id, ...] | None = None
    """Targets that it can observe. Default: all."""
    interest: dict[Id, Weight] | None = None
    """The paper's w. Default: 1 for all; when given, unlisted targets get 0."""
    selector: SelectorChoice | None = None
    """Default: the scenario's."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.position is None) == (self.location is None):
            raise Problem("give either `position: [x, y]` or `location: [lat, lon]`")
        return self

    @property
    def site(self) -> tuple[float, float]:
        """Its `position`, which every radar has once the scenario is expanded."""
        assert self.position is not None
        return self.position

    def sigma_range_of(self, target: str | None) -> float:
        """With None, on a target that `range_factor` does not list."""
        factor = self.range_factor
        if isinstance(factor, dict):
            factor = 1.0 if target is None else factor.get(target, 1.0)
        return self.sigma_range * factor


class RadarGrid(Hardware):
    """Radars r1, r2, ... in rows on a square grid about the origin."""

    count: Annotated[Whole, Field(ge=1, le=MAX_RADARS)]
    spacing: Distance


class Turn(Section):
    rate: TurnRate
    """Positive to the left."""
    start: Scan = 1
    end: Scan = MAX_SCAN

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end < self.start:
            raise Problem(f"ends at scan {self.end}, before its start at {self.start}", "end")
        return self


class Target(Section):
    id: Id
    position: tuple[Coordinate, Coordinate]
    """Where it is one scan before it appears."""
    velocity: tuple[Velocity, Velocity]
    appears: Scan = 1
    """Its first scan."""
    leaves: Scan | None = None
    """Its last scan. Default: it stays."""
    turns: tuple[Turn, ...] = ()
    repeat_every: Scan | None = None
    """It flies again, as a new track, this many scans after it last appeared."""
    rcs: CrossSection | None = None
    """With `sensing`: its radar cross-section, which radars do not know. Default: 1 m²."""

    @model_validator(mode="after")
    def _leaves_after_it_appears(self) -> Self:
        if self.leaves is not None and self.leaves < self.appears:
            raise Problem(f"leaves before it appears at scan {self.appears}", "leaves")
        return self


class RandomTargets(Section):
    """Targets t1, t2, ... with places and headings drawn from the seed."""

    count: Annotated[Whole, Field(ge=1, le=MAX_TARGETS)]
    area: Distance
    """Side of the square about the origin in which they start."""
    speed: Speed = 200
    lifetime: Scan | None = None
    """Scans after which each starts over, which keeps a long run in the area."""


_LonLat = tuple[Annotated[float, Field(ge=-720, le=720)], Annotated[float, Field(ge=-90, le=90)]]


class MultiPolygon(Section):
    """GeoJSON's: each polygon is its outer ring and then its holes, in [lon, lat]."""

    type: Literal["MultiPolygon"]
    coordinates: tuple[tuple[tuple[_LonLat, ...], ...], ...]


class Area(Section):
    """A disc, or the polygons of a GeoJSON file."""

    position: tuple[Coordinate, Coordinate] | None = None
    """[x, y] of the disc's middle."""
    location: tuple[Latitude, Longitude] | None = None
    """[lat, lon], in place of `position`."""
    radius: Distance | None = None
    geojson: (
        Annotated[
            Annotated[str, Tag("<scalar>")] | Annotated[MultiPolygon, Tag("<mapping>")],
            Discriminator(_mapping_or_scalar),
        ]
        | None
    ) = None
    """The file, relative to the scenario. Once that is loaded, the file's polygons stand here."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"position", "radius"}, {"location", "radius"}, {"geojson"}):
            raise Problem(
                "give `radius` with either `position: [x, y]` or `location: [lat, lon]`; "
                "or give `geojson: FILE` alone"
            )
        return self


class Change(Section):
    """From scan `start` on: a radar's selector or interests, or the whole network's sharing."""

    radar: Id | None = None
    start: Scan = 1
    selector: SelectorChoice | None = None
    """A built-in, or one of your own that the scenario names at its start, as `mine.py:Mine`."""
    interest: (
        Annotated[
            Annotated[Literal["all"], Tag("<scalar>")]
            | Annotated[dict[Id, Weight], Tag("<mapping>")],
            Discriminator(_mapping_or_scalar),
        ]
        | None
    ) = None
    """As a radar's `interest`, or `all`."""
    sharing: Sharing | None = None
    """With no `radar`."""

    @model_validator(mode="after")
    def _is_allowed(self) -> Self:
        of_a_radar = self.selector is not None or self.interest is not None
        if self.sharing:
            if self.radar is not None or of_a_radar:
                raise Problem("is the whole network's, so give it in a change by itself", "sharing")
        elif not of_a_radar:
            raise Problem("give `radar` with `selector`, `interest` or both; or give `sharing`")
        elif self.radar is None:
            raise Problem("missing key 'radar'")
        if self.selector and self.selector.kind.needs_centre:
            raise Problem(
                "a running radar cannot switch to a selector that needs a centre", "selector"
            )
        return self


class Nearest(Section):
    nearest: Annotated[Whole, Field(ge=1, le=MAX_RADARS)]
    """Each radar links to this many nearest ones. Links go both ways, so some get more."""


class InitialSigma(Section):
    position: SigmaLength = 100
    velocity: SigmaSpeed = 100

    @property
    def per_axis(self) -> tuple[float, ...]:
        """Of x, y, vx and vy."""
        return tuple(map(float, (self.position, self.position, self.velocity, self.velocity)))


class FilterSpec(Section):
    name: Literal["ekf", "imm"]
    """The paper's EKF, or interacting multiple models, which follow hard turns."""
    max_acceleration: Acceleration | None = None
    """For `imm`: the hardest that the targets turn. Default: 6 m/s², which suits airliners."""

    @model_validator(mode="after")
    def _has_only_its_own_setting(self) -> Self:
        if self.name == "ekf" and self.max_acceleration is not None:
            raise Problem("is for `imm`; `ekf` is set by `process_noise`", "max_acceleration")
        return self

    @property
    def modes(self) -> int:
        return 4 if self.name == "imm" else 1


def _by_name(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _known_version(value: Any) -> Any:
    if str(value) not in ("1", "1.0"):
        raise ValueError(f"this radarnet reads scenario format {FORMAT_VERSION}, not {value}")
    return FORMAT_VERSION


class Scenario(Section):
    """A radarnet scenario."""

    version: Annotated[int, BeforeValidator(_known_version)] = FORMAT_VERSION
    name: Id = "scenario"
    seed: Annotated[Whole, Field(ge=0, lt=2**53)] = 1
    scans: Scan = 100
    warmup: Annotated[Whole, Field(ge=0)] = 0
    """Scans left out of the means."""
    scan_period: Period = 0.25
    process_noise: ProcessNoise = 25
    """The paper's σ_w², in m²/s³."""
    initial_sigma: InitialSigma = InitialSigma()
    """The error of a new target's cue."""
    filter: Annotated[FilterSpec, BeforeValidator(_by_name), AlsoInSchema("string")] = FilterSpec(
        name="ekf"
    )
    sensing: Sensing | None = None
    """Radars must find their targets; `{}` gives the defaults. Without it: the paper's world."""
    detection_probability: Chance = 1
    """Chance that a beam on a visible target gives a measurement."""
    selector: SelectorChoice = SelectorSpec(name="team")
    sharing: Sharing = "direct"
    window: Annotated[Whole, Field(ge=1, le=500)] = 40
    """Scans by which a measurement may be late and still be fused."""
    links: Annotated[
        Annotated[Literal["full", "ring", "line"], Tag("<scalar>")]
        | Annotated[tuple[tuple[Id, Id], ...], Tag("<list>")]
        | Annotated[Nearest, Tag("<mapping>")],
        Discriminator(_shape),
    ] = "full"
    origin: tuple[Latitude, Longitude] | None = None
    """[lat, lon] of position [0, 0]. Default: that in `recorded`, or amid the radars' locations."""
    radars: Annotated[tuple[Radar, ...], Field(max_length=MAX_RADARS)] = ()
    radar_grid: RadarGrid | None = None
    targets: Annotated[tuple[Target, ...], Field(max_length=MAX_TARGETS)] = ()
    random_targets: RandomTargets | None = None
    recorded: Recorded | None = None
    faults: Annotated[tuple[Fault, ...], Field(max_length=MAX_FAULTS)] = ()
    changes: Annotated[tuple[Change, ...], Field(max_length=MAX_CHANGES)] = ()
    area: Area | None = None
    """With `sensing`: where targets are scored and expected. Default: wherever a radar sees."""

    @model_validator(mode="before")
    @classmethod
    def _empty_lists(cls, value: Any) -> Any:
        """A list whose items are all commented out reads as null."""
        if not isinstance(value, dict):
            return value
        lists = ("radars", "targets", "faults", "changes")
        return value | {key: () for key in lists if value.get(key, ()) is None}

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.origin and self.recorded and self.recorded.origin not in (None, self.origin):
            raise Problem("differs from `recorded.origin`; give only one", "origin")
        return self

    @property
    def given_origin(self) -> tuple[float, float] | None:
        """Without one, only whoever reads the trajectory file knows where the map is."""
        return self.origin or (self.recorded.origin if self.recorded else None)

    def selector_of(self, radar: Radar) -> SelectorSpec:
        return radar.selector or self.selector

    def detection_of(self, radar: Radar) -> float:
        return radar.detection_probability or self.detection_probability

    def radars_after(self, changes: Iterable[Change]) -> dict[str, Radar]:
        radars = {radar.id: radar for radar in self.radars}
        for change in changes:
            if change.radar is None:
                continue
            values: dict[str, Any] = {}
            if change.selector:
                values["selector"] = self.switched_to(change.selector, change.radar)
            if change.interest is not None:
                values["interest"] = None if change.interest == "all" else change.interest
            radars[change.radar] = radars[change.radar].model_copy(update=values)
        return radars

    def switched_to(self, asked: SelectorSpec, radar: str | None) -> SelectorSpec | None:
        """A user's selector only as the scenario has it at the start; None if it has no such.

        Changes also arrive over the network, so the path and options in one are never used.
        """
        if not asked.is_users:
            return asked
        own_first = sorted(self.radars, key=lambda other: other.id != radar)
        for spec in (*map(self.selector_of, own_first), self.selector):
            if spec.is_users and asked.label in (spec.label, spec.short_name):
                return spec
        return None

    def allows(self, change: Change) -> bool:
        """Whether a change off the wire is one of this network's."""
        if change.radar is None:
            return True
        can_switch = change.selector is None or self.switched_to(change.selector, change.radar)
        return bool(can_switch) and any(radar.id == change.radar for radar in self.radars)

    def sharing_after(self, changes: Iterable[Change]) -> Sharing:
        return [self.sharing, *(change.sharing for change in changes if change.sharing)][-1]
