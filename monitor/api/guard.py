"""Stands before every route. It checks the host, and a change's token and small body of JSON."""

import asyncio
import json
import secrets
from collections.abc import Collection, Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from radarnet.common.scenario.yaml_text import MAX_DEPTH
from radarnet.common.transport.hosts import is_answered
from radarnet.common.transport.token import WHERE_THE_TOKEN_IS

MAX_BODY_BYTES = 64 * 1024
BODY_TIMEOUT_S = 10


def refusal(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    # As ASCII, since a cause may quote half of a surrogate pair.
    return Response(json.dumps({"detail": detail}), status, headers, "application/json")


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, hosts: Collection[str]) -> None:
        """With no token, nothing can be changed. With no hosts, any is answered."""
        self._app = app
        self._token = token
        self._hosts = hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._hosts and scope["type"] == "http":
            host = Headers(scope=scope).get("host", "")
            if not is_answered(host, self._hosts, scope["server"][0]):
                cause = f"the host {host[:200]!r} is not among the monitor's --allow-host names"
                return await refusal(400, cause)(scope, receive, send)
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD", "OPTIONS"):
            return await self._app(scope, receive, send)
        try:
            self._check_token(Headers(scope=scope))
            body = await _read_body(Request(scope, receive))
            _check_json(body)
        except HTTPException as error:
            answer = refusal(error.status_code, error.detail, error.headers)
            return await answer(scope, receive, send)
        except ClientDisconnect:
            return None
        # It is JSON, whatever `curl -d` calls it.
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        return await self._app(scope, receive_again, send)

    def _check_token(self, headers: Headers) -> None:
        if self._token is None:
            raise HTTPException(405, "this is a replay, which cannot be changed", {"Allow": "GET"})
        scheme, _, given = headers.get("authorization", "").partition(" ")
        matches = secrets.compare_digest(given.strip().encode(), self._token.encode())
        if scheme.lower() != "bearer" or not matches:
            cause = "the token is wrong" if given else "a change needs Authorization: Bearer TOKEN"
            raise HTTPException(
                401, f"{cause}; {WHERE_THE_TOKEN_IS}", {"WWW-Authenticate": "Bearer"}
            )


async def _read_body(request: Request) -> bytes:
    """Counts what comes, since a chunked body declares no length."""
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise HTTPException(413, f"the body is over {MAX_BODY_BYTES:,} bytes")
    except TimeoutError:
        raise HTTPException(408, "the body did not arrive") from None
    return bytes(body)


def _check_json(body: bytes) -> None:
    try:
        level = [json.loads(body or b"{}")]
    except (ValueError, RecursionError) as error:
        raise HTTPException(422, f"the body is not valid JSON: {error}") from None
    for _ in range(MAX_DEPTH):
        nested = (
            v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list)
        )
        level = [item for items in nested for item in items]
    if level:
        raise HTTPException(422, f"the body is nested more than {MAX_DEPTH} deep")
