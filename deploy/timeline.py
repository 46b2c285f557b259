"""Marks container faults on the monitor's timeline."""

import logging
import os
import re
from urllib.parse import unquote

from radarnet.common.errors import NetworkError, RadarnetError
from radarnet.common.transport.addresses import Address
from radarnet.common.transport.http_client import HttpClient
from radarnet.common.transport.token import TOKEN_VARIABLE
from radarnet.deploy.containers import Container, engine_errors

TIMEOUT_S = 2.0

log = logging.getLogger(__name__)


class Timeline:
    """A fault matters more than its mark, so a failure here is only a warning."""

    def __init__(self, monitor: Container | None, url: str | None) -> None:
        self._monitor = monitor
        self._url = url
        self._complaint = ""

    def mark(self, text: str, radar: str) -> None:
        try:
            event = {"text": text, "radar": radar, "kind": "container"}
            self._client().text("POST", "events", event)
        except RadarnetError as error:
            if str(error) != self._complaint:
                self._complaint = str(error)
                log.warning("warning: not marked on the monitor's timeline: %s", error)

    def _client(self) -> HttpClient:
        if self._monitor is None:
            raise NetworkError("the deployment has no monitor")
        # Looked up each time, as a restarted monitor may have another port or token.
        with engine_errors("read the monitor's port and token"):
            self._monitor.reload()
            if self._monitor.status != "running":
                raise NetworkError(f"its container is {self._monitor.status}")
            url, token = self._url or _published_url(self._monitor), _token(self._monitor)
        return HttpClient(url, token, TIMEOUT_S)


def _published_url(monitor: Container) -> str:
    for bindings in monitor.ports.values():
        for binding in bindings or ():
            host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(binding["HostIp"], binding["HostIp"])
            return f"http://{Address(host, int(binding['HostPort']))}"
    raise NetworkError("its container publishes no port; give --url")


def _token(monitor: Container) -> str:
    """The one that it was given, else the one in the link that it printed."""
    settings = dict(pair.partition("=")[::2] for pair in monitor.attrs["Config"]["Env"])
    if given := settings.get(TOKEN_VARIABLE, "").strip():
        return str(given)
    # Its standard output holds only such links, one for each start.
    printed = re.findall(rb"#token=(\S+)", monitor.logs(stderr=False))
    return unquote(printed[-1]) if printed else os.environ.get(TOKEN_VARIABLE, "").strip()
