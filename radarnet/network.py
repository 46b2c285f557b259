"""Runs a scenario as local processes that talk ZeroMQ."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import address_of, listen_for_browser
from radarnet.common.transport.token import dashboard_link, token_from_environment
from radarnet.deploy.local import LocalNetwork
from radarnet.node.selectors.build import check_live_selectors


@contextmanager
def local_network(
    scenario: Scenario,
    *,
    lockstep: bool,
    host: str = "127.0.0.1",
    port: int | None = None,
    secure: bool = False,
    record: Path | None = None,
) -> Iterator[tuple[str, Iterator[dict[str, Any]]]]:
    """Yields the dashboard's link and the monitor's events: `scan`, and at the end `result`.

    The services start when the first event is asked for.
    """
    scenario = expand(scenario)
    check_live_selectors(scenario)
    token = token_from_environment()
    with (
        listen_for_browser(host, port) as http,
        LocalNetwork(scenario, http, token, lockstep=lockstep, secure=secure, record=record) as net,
    ):
        yield dashboard_link(address_of(http), token), net.events()
