"""The HTTP application and its server, for a live network or a replay."""

import mimetypes
import socket
from collections.abc import Collection, Sequence
from importlib.metadata import version
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.types import Scope

from radarnet.common.errors import InputError, NetworkError
from radarnet.common.transport.addresses import BACKLOG
from radarnet.monitor.api.connections import Connection
from radarnet.monitor.api.guard import Guard, refusal
from radarnet.monitor.api.read_routes import read_routes
from radarnet.monitor.views.geography import Feature
from radarnet.monitor.views.source import NoSuchScan, Source

STATIC = Path(__file__).parent.with_name("static")
ACCEPTED_AT_ONCE = 8  # each takes a file before it is counted

_STATUS = {NoSuchScan: 404, InputError: 422, NetworkError: 503}
# The browser itself then refuses any outside request, inline script or framing.
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
}


def build_app(
    source: Source, token: str | None, hosts: Collection[str], shapes: Sequence[Feature]
) -> FastAPI:
    app = FastAPIOffline(
        title="radarnet",
        version=version("radarnet"),
        description="Reading is open. Every change needs the token. Numbers are SI.",
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        separate_input_output_schemas=False,
    )
    app.add_middleware(Guard, token=token, hosts=hosts)
    for kind in (*_STATUS, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    app.include_router(read_routes(source, shapes))
    mimetypes.add_type(
        "text/javascript", ".js"
    )  # some systems say text/plain, which modules refuse
    app.mount("/static", _Static(directory=STATIC))

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def dashboard() -> Response:
        return FileResponse(STATIC / "index.html", headers=_PAGE_HEADERS)

    return app


class Server(uvicorn.Server):
    """`run([listener])` serves until a signal, or until `should_exit` is set."""

    def __init__(self, app: FastAPI) -> None:
        config = uvicorn.Config(
            app,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            loop="asyncio",
            http=Connection,
            backlog=ACCEPTED_AT_ONCE,
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():  # asyncio has one number for the batch and for the queue
            listener.listen(BACKLOG)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # A stream never ends by itself, and a stalled client would be waited for.
        for server in self.servers:
            server.close()
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        self.force_exit = True
        await super().shutdown(sockets)


class _Static(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_PAGE_HEADERS)  # so an upgrade never mixes old and new modules
        return response


async def _refuse(_request: Request, error: Exception) -> Response:
    """Every refusal is {"detail": one text}. FastAPI's own would echo the input, NaN and all."""
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail, error.headers)
    if isinstance(error, RequestValidationError):
        return refusal(422, "\n".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors()))
    return refusal(next(s for kind, s in _STATUS.items() if isinstance(error, kind)), str(error))
