"""The routes that a live network and a replay have in common. All are open to read."""

import asyncio
import json
import math
import time
from collections.abc import AsyncIterator, Sequence
from functools import lru_cache
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import PlainTextResponse, StreamingResponse

from radarnet.common.errors import suggest
from radarnet.common.scenario.values import MAX_SCAN
from radarnet.monitor.api import metrics
from radarnet.monitor.views.geography import Feature, geography
from radarnet.monitor.views.link_history import link_series
from radarnet.monitor.views.responses import (
    Area,
    Body,
    Events,
    Health,
    LinkSeries,
    Paths,
    Refusal,
    Series,
    State,
)
from radarnet.monitor.views.source import Source

MAX_STREAMS = 64
MAX_LINKS_ASKED = 32
GROUND_M = (400e3, 5000e3)  # the least and most of it that is served about the origin
FRAME_GAP_S = 0.1  # however fast the network runs
# A large picture comes less often, as making and drawing it take time from the radars.
# That of 50 radars and 200 targets comes once a second.
BYTES_PER_S = 100_000
LOOK_EVERY_S = 0.025
PING_EVERY_S = 2.0

RadarQuery = Annotated[str | None, Query(description="As this radar has it.")]
TargetQuery = Annotated[str | None, Query(description="Fill `tracks` for this target.")]
ScanQuery = Annotated[
    int | None, Query(ge=0, le=MAX_SCAN, description="In a replay. Default: the last.")
]
WholeQuery = Annotated[bool, Query(description="The whole run, thinned.")]
SinceQuery = Annotated[int, Query(ge=0, le=MAX_SCAN, description="Default: the whole run.")]
SendersQuery = Annotated[list[str], Query(alias="from", max_length=MAX_LINKS_ASKED)]
ReceiversQuery = Annotated[list[str], Query(alias="to", description="One for each `from`.")]

_REFUSALS: dict[int | str, dict[str, Any]] = {404: {"model": Refusal}, 422: {"model": Refusal}}


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


def read_routes(source: Source, own_shapes: Sequence[Feature]) -> APIRouter:
    """The handlers are coroutines so that they run one at a time, and share each picture."""
    router = APIRouter(tags=["Read"])
    places = {site.radar: n for n, site in enumerate(source.setting.sites)}
    streams = 0

    def place_of(radar: str | None) -> int | None:
        if radar is not None and radar not in places:
            raise HTTPException(404, f"unknown radar {radar!r}{suggest(radar[:200], places)}")
        return None if radar is None else places[radar]

    @lru_cache(maxsize=8)
    def state_json(_revision: int, radar: int | None, target: str | None, scan: int | None) -> str:
        return _json(source.state(radar, target, scan))

    @lru_cache(maxsize=1)
    def ground_json(origin: tuple[float, float], reach_m: float) -> str:
        known = geography(origin, reach_m)
        return json.dumps(
            known | {"features": [*known["features"], *own_shapes]}, separators=(",", ":")
        )

    async def events(radar: int | None, target: str | None) -> AsyncIterator[str]:
        """Always the newest, so a client that is slow to read skips scans and queues none."""
        nonlocal streams
        if streams >= MAX_STREAMS:  # it was asked for in the same instant as the last
            return
        streams += 1
        try:
            state_sent, series_sent, sent_at = -1, 0, 0.0
            yield "retry: 1000\n\n"
            while True:
                revision, series_revision = source.revision, source.series_revision
                text, gap_s = "", LOOK_EVERY_S
                idle = time.monotonic() - sent_at > PING_EVERY_S
                # The yardstick's news waits for the next scan, rather than double the redraws.
                if revision != state_sent or (idle and series_revision != series_sent):
                    text = _event("history", _json(source.series(radar, series_sent)))
                if revision != state_sent:
                    picture = state_json(revision, radar, target, None)
                    text += _event("state", picture)
                    gap_s = min(max(len(picture) / BYTES_PER_S, FRAME_GAP_S), 2 * PING_EVERY_S)
                if text or idle:
                    yield text or _event("ping", "{}")
                    state_sent, series_sent, sent_at = revision, series_revision, time.monotonic()
                await asyncio.sleep(gap_s)
        finally:
            streams -= 1

    @router.head("/healthz", include_in_schema=False)
    @router.get("/healthz")
    async def health() -> Health:
        """Answers while the monitor runs, whatever the state of the network."""
        return Health()

    @router.get("/api/v1/state", response_model=State, responses=_REFUSALS)
    async def state(
        radar: RadarQuery = None, target: TargetQuery = None, scan: ScanQuery = None
    ) -> Response:
        """The whole picture of one scan."""
        text = state_json(source.revision, place_of(radar), target, scan)
        return Response(text, media_type="application/json")

    @router.get("/api/v1/history", response_model=Series, responses=_REFUSALS)
    async def history(radar: RadarQuery = None, whole: WholeQuery = False) -> Response:
        """Figures of merit: the last 1,200 scans, or that many spread over a recording."""
        series = source.whole_series if whole else source.series
        return Response(_json(series(place_of(radar))), media_type="application/json")

    @router.get("/api/v1/links", response_model=LinkSeries, responses=_REFUSALS)
    async def links(
        senders: SendersQuery, receivers: ReceiversQuery, since: SinceQuery = 0
    ) -> Response:
        """Loss, lateness and throughput over time. Repeat `from` and `to` for more links."""
        if len(senders) != len(receivers):
            raise HTTPException(422, "give one `to` for each `from`")
        asked = list(zip(senders, receivers, strict=True))
        for sender, receiver in asked:
            if (sender, receiver) not in source.links:
                raise HTTPException(404, f"there is no link from {sender!r} to {receiver!r}")
        series = link_series(asked, source.link_samples(asked, since), source.setting.scan_period_s)
        return Response(_json(series), media_type="application/json")

    @router.get("/api/v1/events")
    async def list_events() -> Events:
        """The newest 1,000 entries of the event log."""
        return Events(events=list(source.events))

    @router.get("/api/v1/paths", response_model=Paths, responses=_REFUSALS)
    async def paths(scan: ScanQuery = None) -> Response:
        """The targets' true paths over the last 240 scans."""
        return Response(_json(source.paths(scan)), media_type="application/json")

    @router.get("/api/v1/area")
    async def area() -> Area:
        """The outline of the scenario's `area`."""
        return Area(rings=source.setting.area)

    @router.get("/api/v1/geography", responses=_REFUSALS)
    async def ground() -> Response:
        """GeoJSON of the airports, land and borders about the origin, and of --geojson."""
        if (origin := source.state(None, None, None).origin) is None:
            raise HTTPException(404, "the scenario has no geographic origin, or has not begun")
        edge = max(math.hypot(s.x_m, s.y_m) + (s.max_range_m or 0) for s in source.setting.sites)
        reach_m = min(max(3 * edge, GROUND_M[0]), GROUND_M[1])
        text = await asyncio.to_thread(ground_json, origin, reach_m)
        return Response(text, media_type="application/json")

    @router.get("/api/v1/stream", response_class=EventStream, responses=_REFUSALS, status_code=200)
    async def stream(radar: RadarQuery = None, target: TargetQuery = None) -> Response:
        """Server-sent events: `state`, `history` from the first scan that changed, and `ping`."""
        if streams >= MAX_STREAMS:
            raise HTTPException(503, f"{MAX_STREAMS} streams are open, which is the limit")
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return EventStream(events(place_of(radar), target), headers=headers)

    @router.head("/metrics", include_in_schema=False)
    @router.get("/metrics", response_class=PlainTextResponse)
    async def prometheus() -> Response:
        """The last scan's figures and counters, for Prometheus."""
        asterix = source.asterix.counts() if source.asterix else None
        text = metrics.exposition(source.state(None, None, None), source.invalid_frames, asterix)
        return Response(text, media_type=metrics.MEDIA_TYPE)

    return router


def _json(answer: Body) -> str:
    return answer.model_dump_json(by_alias=True)


def _event(name: str, data: str) -> str:
    return f"event: {name}\ndata: {data}\n\n"
