"""Runs a scenario as local processes that talk ZeroMQ."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from radarnet.common.errors import NetworkError
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import address_of, listen_for_browser
from radarnet.common.transport.token import dashboard_link, token_from_environment
from radarnet.deploy.flags import as_flags
from radarnet.node.selectors.build import check_live_selectors


@contextmanager
def local_network(
    scenario: Scenario,
    *,
    lockstep: bool,
    host: str = "127.0.0.1",
    port: int | None = None,
    secure: bool = False,
    **monitor: object,
) -> Iterator[tuple[str, Iterator[dict[str, Any]]]]:
    """Yields the dashboard's link and the monitor's events: `scan`, and at the end `result`.

    The services start when the first event is asked for. `monitor` has further flags of
    `radarnet serve monitor`, as `as_flags` takes them.
    """
    if not hasattr(os, "fork"):
        raise NetworkError(
            "a network of processes needs a POSIX system; on Windows use WSL, or containers "
            "(`radarnet deploy compose`), or run in-process"
        )
    from radarnet.deploy.local import LocalNetwork

    scenario = expand(scenario)
    check_live_selectors(scenario)
    token, flags = token_from_environment(), as_flags(**monitor)
    with (
        listen_for_browser(host, port) as http,
        LocalNetwork(
            scenario, http, token, lockstep=lockstep, secure=secure, monitor_flags=flags
        ) as net,
    ):
        yield dashboard_link(address_of(http), token), net.events()
