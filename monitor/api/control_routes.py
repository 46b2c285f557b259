"""The routes of a live network: its faults, its radars' settings, its clock and its result."""

import asyncio
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, HTTPException, Path, Query, Response
from fastapi.responses import PlainTextResponse
from fastapi.security import HTTPBearer
from pydantic import Field, RootModel, ValidatorFunctionWrapHandler, WrapValidator

from radarnet.common.protocol import messages as m
from radarnet.common.scenario.explain import explained
from radarnet.common.scenario.faults import Fault
from radarnet.common.scenario.files import as_yaml
from radarnet.common.scenario.model import Change
from radarnet.common.scenario.selector import BUILT_IN
from radarnet.common.scenario.values import MAX_ID_LENGTH, Id, Section, Whole, require_known
from radarnet.monitor.feed import Feed
from radarnet.monitor.recording.events import MAX_DETAIL, Entry, Posted
from radarnet.monitor.views.live import Live
from radarnet.monitor.views.responses import Clock, Event, FaultLog, Faults, Refusal


class FaultObject(RootModel[Fault]):
    """As in a scenario file."""  # FastAPI would strip a bare union of its discriminator


class ClockChange(Section):
    paused: bool | None = None
    speed: Annotated[float, Field(ge=0.01, le=100)] | None = None
    """Times real time."""
    steps: Annotated[Whole, Field(ge=0, le=10_000)] = 0
    """Pause, and then run this many scans."""


class NewEvent(Section):
    text: Annotated[str, Field(min_length=1, max_length=300)]
    radar: Id | None = None
    kind: Posted = "note"
    detail: Annotated[str, Field(max_length=MAX_DETAIL)] = ""
    """A longer text, for the log."""


class YamlResponse(PlainTextResponse):
    media_type = "application/yaml"


def _in_words(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Refuses a body with the sentence that the same mistake gets in a scenario file."""
    with explained(""):
        return validate(value)


_IdQuery = Annotated[
    str | None,
    Query(max_length=MAX_ID_LENGTH, description="For any id, even `..`, which no path can hold."),
]
_EXPLAINED = WrapValidator(_in_words)
_REFUSALS: dict[int | str, dict[str, Any]] = {
    401: {"model": Refusal, "description": "The token is missing or wrong"},
    413: {"model": Refusal, "description": "The body is too large"},
    422: {"model": Refusal, "description": "The request is malformed or cannot be carried out"},
    503: {"model": Refusal, "description": "The truth server does not answer"},
}
_NOT_FOUND: dict[int | str, dict[str, Any]] = {404: {"model": Refusal}}


def control_routes(live: Live, feed: Feed) -> APIRouter:
    router = APIRouter(prefix="/api/v1")
    reads = APIRouter(tags=["Read"])
    # This only describes the token. `Guard` checks it, before any body is read.
    token = Depends(HTTPBearer(auto_error=False))
    changes = APIRouter(tags=["Change"], dependencies=[token], responses=_REFUSALS)

    async def send(numbered: Callable[[int], m.Command], refusal: int = 422) -> list[Fault]:
        reply = await asyncio.wrap_future(feed.command(numbered))
        if reply.error:
            raise HTTPException(refusal, reply.error)
        return list(reply.faults)

    async def clear(name: str | None) -> Faults:
        cleared = await send(lambda n: m.ClearFaults(n, name), refusal=404)
        live.set_cleared(cleared)
        return Faults(faults=cleared)

    @reads.get("/faults", response_model_exclude_none=True)
    async def list_faults() -> FaultLog:
        """Every fault of the run, with its scans."""
        return live.fault_log()

    @changes.post("/faults", status_code=201, response_model_exclude_none=True)
    async def add_fault(
        fault: Annotated[FaultObject, _EXPLAINED, Body(examples=[{"kind": "loss", "rate": 0.2}])],
    ) -> Fault:
        """Add a fault, from the next scan or its `start`. The answer has its id."""
        return (await send(lambda n: m.AddFault(n, fault.root)))[0]

    @changes.delete("/faults", response_model_exclude_none=True, responses=_NOT_FOUND)
    async def clear_faults(id: _IdQuery = None) -> Faults:
        """End every fault, or only the one with `id`. The answer lists them."""
        return await clear(id)

    @changes.delete("/faults/{id:path}", response_model_exclude_none=True, responses=_NOT_FOUND)
    async def clear_fault(id: Annotated[str, Path(max_length=MAX_ID_LENGTH)]) -> Faults:
        """End one fault."""
        return await clear(id)

    @changes.post("/events", status_code=201)
    async def add_event(
        mark: Annotated[NewEvent, _EXPLAINED, Body(examples=[{"text": "antenna swapped"}])],
    ) -> Event:
        """Mark the current scan on the charts and in the recording."""
        with explained(""):
            radars = [site.radar for site in live.setting.sites]
            require_known("radar", [mark.radar] if mark.radar else [], radars, "radar")
        return live.mark(Entry(live.scan, mark.text, mark.radar, mark.kind, mark.detail))

    @reads.get("/selectors")
    async def list_selectors() -> dict[str, list[str]]:
        """The selectors that a running radar can switch to."""
        scenario = live.scenario_so_far()
        at_start = (*map(scenario.selector_of, scenario.radars), scenario.selector)
        names = [name for name, kind in BUILT_IN.items() if not kind.needs_centre]
        return {"selectors": names + sorted({spec.label for spec in at_start if spec.custom})}

    @changes.post("/changes", status_code=204)
    async def add_change(
        change: Annotated[Change, _EXPLAINED, Body(examples=[{"radar": "r1", "selector": "team"}])],
    ) -> None:
        """Give a radar one of `/selectors` or other interests, or change the sharing."""
        await send(lambda n: m.AddChange(n, change))

    @changes.post("/clock")
    async def set_clock(
        change: Annotated[ClockChange, _EXPLAINED, Body(examples=[{"paused": True}])],
    ) -> Clock:
        """Pause, resume, step or change speed."""
        if change.steps and change.paused is False:
            raise HTTPException(422, "steps: only a paused clock takes steps")
        paused = True if change.steps else change.paused
        await send(lambda n: m.SetClock(n, paused, change.speed, change.steps))
        return live.clock()

    @reads.get("/scenario", response_class=YamlResponse)
    def scenario() -> Response:  # not a coroutine: a large one takes long to write
        """A scenario file that replays the run so far, with the faults and changes made live."""
        return YamlResponse(as_yaml(live.scenario_so_far()))

    @reads.get("/result", responses=_NOT_FOUND)
    async def result() -> dict[str, Any]:
        """A finished lockstep run, as `radarnet run --json` prints it."""
        if live.result is None:
            raise HTTPException(404, "only a lockstep run has a result, once it has finished")
        return live.result

    router.include_router(reads)
    router.include_router(changes)
    return router
