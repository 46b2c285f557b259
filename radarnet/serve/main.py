"""Starts one service, and ends it cleanly on a signal or an error."""

import logging
import signal
import socket
import sys
from argparse import Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from radarnet.common.errors import InputError, RadarnetError, Signalled, suggest
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.common.scenario.files import read_scenario
from radarnet.common.scenario.model import Scenario
from radarnet.common.transport.addresses import Address, address_of, listen
from radarnet.common.transport.keys import read_keys
from radarnet.common.transport.loop import SocketLoop
from radarnet.drivers.catalogue import scenario_path
from radarnet.serve.arguments import parser
from radarnet.serve.launched import Launcher

log = logging.getLogger("radarnet")


def main(argv: Sequence[str]) -> int:
    args = parser().parse_args(argv)
    name = f"radar {args.id}" if args.role == "radar" else args.role
    logging.basicConfig(format=f"{name.replace('%', '%%')}: %(message)s")
    log.setLevel(logging.INFO)
    launcher = None
    try:
        with _until_signalled():
            launcher = Launcher() if args.scenario == "-" else None
            _serve(args, launcher)
    except RadarnetError as error:
        if launcher:
            launcher.fail(error)
        else:
            log.error("error: %s", error)
        return error.exit_code
    except SystemExit as end:
        if launcher and args.role == "radar" and end.code == 0:
            launcher.end_radar()
        raise
    return 0


def _serve(args: Namespace, launcher: Launcher | None) -> None:
    if launcher:
        scenario, keys = launcher.scenario, launcher.keys
    else:
        scenario = expand(read_scenario(scenario_path(args.scenario), need_files=False))
        keys = read_keys(args.keys) if args.keys else None
    with SocketLoop(keys) as loop:
        if args.heartbeat_file:
            loop.chores.append(_Heartbeat(args.heartbeat_file))
        _ROLES[args.role](loop, scenario, args, launcher)


@contextmanager
def _until_signalled() -> Iterator[None]:
    """SIGTERM or SIGINT exits the block. After the block they do nothing: an exit that is under
    way, for whatever cause, would only be spoilt by a second."""
    heeded = {signal.SIGTERM, signal.SIGINT}

    def end(number: int, _frame: object) -> None:
        if number in heeded:
            # A launcher's death brings two, and the second must not cut short a recording's close.
            heeded.discard(signal.SIGTERM)
            raise Signalled(0)

    for number in tuple(heeded):
        signal.signal(number, end)
    try:
        yield
    finally:
        heeded.clear()


# Each role imports its own part, so a radar's container loads neither FastAPI nor the truth.


def _radar(
    loop: SocketLoop, scenario: Scenario, args: Namespace, launcher: Launcher | None
) -> None:
    from radarnet.node.selectors.build import build_selector
    from radarnet.node.service import RadarService

    radars = {radar.id: radar for radar in scenario.radars}
    if args.id not in radars:
        raise InputError(f"--id: unknown radar {args.id!r}{suggest(args.id, radars)}")
    # A launcher has tried it, and an error here would end its network at a radar's restart.
    if not launcher:
        build_selector(scenario.selector_of(radars[args.id]))  # to fail now, not at the first tick
    peers = _addresses("--peer", args.peer, neighbours(scenario)[args.id], radars)
    truth = Address.parse(args.truth)
    listener = listen(args.listen)
    _say_started(scenario, launcher, listener)
    RadarService(loop, scenario, args.id, listener, truth, peers).run()


def _truth(
    loop: SocketLoop, scenario: Scenario, args: Namespace, launcher: Launcher | None
) -> None:
    from radarnet.truth_server.service import TruthService
    from radarnet.truth_server.traffic import Traffic

    listeners = listen(args.listen), listen(args.feed)
    traffic = Traffic(scenario, endless=not args.lockstep)
    for note in traffic.notes:
        log.info("%s", note)
    _say_started(scenario, launcher, *listeners)
    TruthService(loop, scenario, traffic, listeners, lockstep=args.lockstep).run()


def _monitor(
    loop: SocketLoop, scenario: Scenario, args: Namespace, launcher: Launcher | None
) -> None:
    from radarnet.common.transport.hosts import allowed_hosts
    from radarnet.common.transport.token import dashboard_link, token_from_environment
    from radarnet.common.transport.udp import destination
    from radarnet.monitor.feed import Kept
    from radarnet.monitor.recording.limit import read_limit
    from radarnet.monitor.service import MonitorOptions, serve_monitor
    from radarnet.monitor.views.own_shapes import read_shapes

    def announce(event: dict[str, Any]) -> None:
        if launcher:
            launcher.tell(event)

    radars = [radar.id for radar in scenario.radars]
    options = MonitorOptions(
        truth=Address.parse(args.truth),
        radars=_addresses("--radar", args.radar, radars, radars),
        lockstep=args.lockstep,
        record=args.record if args.recording == "on" else None,
        record_limit=read_limit(args.record_limit, scenario, records=bool(args.record)),
        asterix=destination("--asterix", args.asterix),
        hosts=allowed_hosts(args.allow_host),
        shapes=read_shapes(args.geojson, has_origin=bool(scenario.origin or scenario.recorded)),
        token=(launcher and launcher.token) or token_from_environment(args.token_file),
        yardstick_command=[sys.executable, "-P", "-m", "radarnet.serve.yardstick"],
        announce=announce,
        kept=Kept(launcher.scan, launcher.controls) if launcher else Kept(),
    )
    listener = listen(args.listen)
    _say_started(scenario, launcher, listener)
    if not launcher:
        print(f"Dashboard: {dashboard_link(address_of(listener), options.token)}", flush=True)
    serve_monitor(loop, scenario, listener, options)


_ROLES = {"radar": _radar, "truth": _truth, "monitor": _monitor}


def _say_started(scenario: Scenario, launcher: Launcher | None, *listeners: socket.socket) -> None:
    if not (launcher and launcher.lockstep):  # `run --network` is over in moments
        places = " and ".join(str(Address(*each.getsockname()[:2])) for each in listeners)
        log.info("started for scenario %r, listening on %s", scenario.name, places)


def _addresses(
    flag: str, given: Sequence[str], needed: Collection[str], radars: Collection[str]
) -> dict[str, Address]:
    """More may be given than are needed, so that every radar can have the same flags."""
    addresses = {}
    for text in given:
        radar, equals, address = text.rpartition("=")
        if not equals:
            raise InputError(f"{flag}: expected ID=HOST:PORT, got {text!r}")
        if radar not in radars:
            raise InputError(f"{flag}: unknown radar {radar!r}{suggest(radar, radars)}")
        addresses[radar] = Address.parse(address)
    if missing := [radar for radar in needed if radar not in addresses]:
        raise InputError(f"give {flag} ID=HOST:PORT for {', '.join(map(repr, missing))}")
    return addresses


class _Heartbeat:
    """Run from the service's own loop, so that a stuck loop shows as a stale file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._due = 0.0
        try:
            path.touch()
            path.unlink()  # it is not healthy until its loop turns
        except OSError as error:
            raise InputError(f"--heartbeat-file {path}: {error.strerror}") from None

    def __call__(self, now: float) -> None:
        if now >= self._due:
            self._due = now + 1
            with suppress(OSError):  # the health check will say so; the service runs on
                self._path.touch()
