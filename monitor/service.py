"""The monitor's process: the feed in one thread, and HTTP in the other."""

import socket
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI

from radarnet.common.addresses import Address
from radarnet.common.hub import Hub
from radarnet.common.messages import Plan
from radarnet.common.scenario.model import Scenario
from radarnet.monitor.feed import Feed
from radarnet.monitor.result import Tally
from radarnet.monitor.scoring import Score


@dataclass(frozen=True)
class MonitorOptions:
    truth: Address
    radars: Mapping[str, Address]
    token: str
    lockstep: bool  # such a run ends, and so has a result
    record: Path | None
    yardstick_command: Sequence[str]
    announce: Callable[[dict[str, Any]], None]  # tells the launcher of each scan, and the result


def serve_monitor(
    hub: Hub, scenario: Scenario, listener: socket.socket, options: MonitorOptions
) -> None:
    tally = Tally(scenario) if options.lockstep else None

    def on_score(score: Score) -> None:
        if tally:
            tally.add(score)
        options.announce({"scan": score.scan})

    def on_plan(plan: Plan) -> None:
        if tally and plan.finished:
            options.announce({"result": tally.result().to_dict()})

    feed = Feed(hub, scenario, options.truth, options.radars, on_score, on_plan)
    app = FastAPI()
    app.get("/healthz")(lambda: {"status": "ok"})
    stop = threading.Event()
    thread = threading.Thread(target=feed.run, args=(stop,))
    thread.start()
    try:
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
    finally:
        stop.set()
        thread.join()
