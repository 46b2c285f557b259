"""Runs a scenario as local processes that talk ZeroMQ."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from radarnet.common.addresses import Address, address_of, listen
from radarnet.common.errors import InputError
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Scenario
from radarnet.common.token import dashboard_link, token_from_environment
from radarnet.deploy.local import LocalNetwork
from radarnet.node.selectors.build import check_live_selectors

USUAL_PORT = 8000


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

    With no `port`, the dashboard is on 8000 or, if that is busy, on any free one.
    """
    scenario = expand(scenario)
    check_live_selectors(scenario)
    token = token_from_environment()
    try:
        http = listen(str(Address(host, USUAL_PORT if port is None else port)))
    except InputError:
        if port is not None:
            raise
        http = listen(str(Address(host, 0)))
    with (
        http,
        LocalNetwork(scenario, http, token, lockstep=lockstep, secure=secure, record=record) as net,
    ):
        yield dashboard_link(address_of(http), token), net.events()
