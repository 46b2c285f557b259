"""The fault objects of a scenario file, of /api/v1/faults and of `radarnet fault`."""

from collections.abc import Collection, Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from radarnet.common.errors import suggest
from radarnet.common.scenario.values import (
    ByteRate,
    Id,
    Period,
    Probability,
    Problem,
    Scan,
    Seconds,
    Section,
    Whole,
    require_known,
)

MAX_FAULTS = 1_000


class AnyFault(Section):
    kind: str
    id: Id | None = None
    """Names its counters and keys its random draws. Default: `loss-1`, `loss-2`, ..."""
    start: Scan | None = None
    """First scan in force. Default: from the beginning."""
    end: Scan | None = None
    """Last scan in force. Default: for ever."""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise Problem(f"ends at scan {self.end}, before its start at {self.start}", "end")
        return self

    def in_force(self, scan: int) -> bool:
        return (self.start or 0) <= scan <= (self.end or scan)


class _OnLinks(AnyFault):
    sender: Id | None = Field(None, alias="from")
    """The radar whose messages suffer. Default: every radar."""
    to: Id | None = None
    """The radar that they are on their way to. Default: every radar."""
    both_ways: bool = False
    """Also act in the opposite direction."""

    def touches(self, sender: str, receiver: str) -> bool:
        def matches(a: str, b: str) -> bool:
            return self.sender in (None, a) and self.to in (None, b)

        return matches(sender, receiver) or (self.both_ways and matches(receiver, sender))

    def radars_named(self) -> Iterator[tuple[str, str]]:
        for key, radar in (("from", self.sender), ("to", self.to)):
            if radar is not None:
                yield key, radar


class Loss(_OnLinks):
    """Each message is lost by itself."""

    kind: Literal["loss"]
    rate: Probability


class Burst(_OnLinks):
    """Gilbert-Elliott loss: a good state that loses nothing, and a bad one that loses all."""

    kind: Literal["burst"]
    rate: Annotated[Probability, Field(lt=1)]
    """Mean share of messages lost."""
    duration: Period | None = None
    """Mean seconds of an outage, which is then the same for every selector and sharing mode."""
    length: Annotated[float, Field(ge=1)] | None = None
    """In place of `duration`: mean messages lost in a row, so who sends more is out for less."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if (self.duration is None) == (self.length is None):
            raise Problem("give either `duration`, in seconds, or `length`, in messages")
        least = self.rate / (1 - self.rate)
        if self.length and least / self.length > 1 + 1e-12:
            raise Problem(f"losing {self.rate:.0%} needs bursts of {least:.3g} or more", "length")
        return self


class Delay(_OnLinks):
    kind: Literal["delay"]
    seconds: Seconds
    jitter: Seconds = 0
    """Each delay is uniform within this of `seconds`, so messages can overtake each other."""

    @model_validator(mode="after")
    def _is_causal(self) -> Self:
        if self.jitter > self.seconds:
            raise Problem(
                "must not exceed `seconds`: no message arrives before it is sent", "jitter"
            )
        return self


class Duplicate(_OnLinks):
    kind: Literal["duplicate"]
    rate: Probability


class Corrupt(_OnLinks):
    """A byte of the message is flipped."""

    kind: Literal["corrupt"]
    rate: Probability


class Bandwidth(_OnLinks):
    kind: Literal["bandwidth"]
    bytes_per_second: ByteRate
    queue: Annotated[Whole, Field(ge=1, le=256)] = 8
    """Messages that the link holds, with the one being sent. Further ones are lost."""
    max_wait: Seconds | None = None
    """In place of `queue`: a message that would wait longer for its turn is lost. The queue is then
    equally long in time for every selector and sharing mode."""

    @model_validator(mode="after")
    def _has_one_queue(self) -> Self:
        if self.max_wait is not None and self.queue != type(self).model_fields["queue"].default:
            raise Problem("give either `max_wait`, in seconds, or `queue`, in messages")
        return self


class Cut(_OnLinks):
    kind: Literal["cut"]


class Partition(AnyFault):
    kind: Literal["partition"]
    groups: Annotated[tuple[tuple[Id, ...], ...], Field(min_length=1)]
    """No message passes between groups. Radars that are not listed form one more."""

    @model_validator(mode="after")
    def _groups_are_apart(self) -> Self:
        seen = set()
        for _, radar in self.radars_named():
            if radar in seen:
                raise Problem(f"radar {radar!r} is listed twice", "groups")
            seen.add(radar)
        return self

    def touches(self, sender: str, receiver: str) -> bool:
        return any((sender in group) != (receiver in group) for group in self.groups)

    def radars_named(self) -> Iterator[tuple[str, str]]:
        return (("groups", radar) for group in self.groups for radar in group)


class Crash(AnyFault):
    """The radar stops, loses its tracks and its selector's memory, and returns after `end`."""

    kind: Literal["crash"]
    radar: Id

    def touches(self, sender: str, receiver: str) -> bool:
        return receiver == self.radar

    def radars_named(self) -> Iterator[tuple[str, str]]:
        yield "radar", self.radar


KINDS = ("loss", "burst", "delay", "duplicate", "corrupt", "bandwidth", "cut", "partition", "crash")


def _name_unknown_kind(value: Any) -> Any:
    if isinstance(value, dict) and (kind := value.get("kind")) not in KINDS:
        cause = "a fault needs a `kind`" if kind is None else f"unknown fault kind {kind!r}"
        raise Problem(cause + suggest(str(kind or ""), KINDS), "kind")
    return value


Fault = Annotated[
    Loss | Burst | Delay | Duplicate | Corrupt | Bandwidth | Cut | Partition | Crash,
    Field(discriminator="kind"),
    BeforeValidator(_name_unknown_kind),
]


def check_fault(fault: Fault, neighbours: dict[str, tuple[str, ...]], *at: str | int) -> None:
    """Raise Problem if the fault names a radar or a link that the network does not have."""
    for key, radar in fault.radars_named():
        require_known("radar", [radar], neighbours, *at, key)
    both_ends = isinstance(fault, _OnLinks) and fault.sender and fault.to
    if both_ends and not any(fault.touches(a, b) for a in neighbours for b in neighbours[a]):
        ends = " and ".join(repr(radar) for _, radar in fault.radars_named())
        raise Problem(f"there is no link between {ends}", *at, "to")


def with_ids(faults: Iterable[Fault], taken: Collection[str | None] = ()) -> list[Fault]:
    """Numbered within their kind, so that a fault of another kind changes no one's draws."""
    named = list(faults)
    used = {*taken, *(fault.id for fault in named)}
    for index, fault in enumerate(named):
        if fault.id is None:
            free = (f"{fault.kind}-{number}" for number in range(1, len(used) + 2))
            named[index] = fault.model_copy(update={"id": next(n for n in free if n not in used)})
            used.add(named[index].id)
    return named


def crashed_radars(in_force: Iterable[Fault]) -> set[str]:
    return {fault.radar for fault in in_force if isinstance(fault, Crash)}
