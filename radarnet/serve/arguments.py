"""The services' flags. argparse rather than typer, which a radar's process does not load."""

import argparse
from pathlib import Path


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="radarnet serve", description="Run one service. They may start in any order."
    )
    roles = top.add_subparsers(dest="role", required=True)

    def role(name: str, description: str, listen: str, listen_help: str) -> argparse.ArgumentParser:
        sub = roles.add_parser(name, help=description, description=description)
        sub.add_argument("scenario", metavar="SCENARIO", help="the same for every service")
        sub.add_argument(
            "--listen", default=listen, metavar="HOST:PORT", help=f"{listen_help} (%(default)s)"
        )
        sub.add_argument("--keys", type=Path, metavar="FILE", help="this service's CURVE keys")
        sub.add_argument(
            "--heartbeat-file",
            type=Path,
            metavar="FILE",
            help="touched every second while the service runs, for health checks",
        )
        return sub

    truth = role("truth", "targets, sensors and the clock", "127.0.0.1:5550", "for radars")
    truth.add_argument(
        "--feed",
        default="127.0.0.1:5551",
        metavar="HOST:PORT",
        help="for the monitor (%(default)s)",
    )

    radar = role("radar", "one radar", "127.0.0.1:5560", "for neighbours and the monitor")
    radar.add_argument("--id", required=True, help="the radar's id in the scenario")
    radar.add_argument("--truth", required=True, metavar="HOST:PORT", help="truth's --listen")
    radar.add_argument(
        "--peer", action="append", default=[], metavar="ID=HOST:PORT", help="for each neighbour"
    )

    monitor = role("monitor", "scoring and the dashboard", "127.0.0.1:8000", "for HTTP")
    monitor.add_argument("--truth", required=True, metavar="HOST:PORT", help="truth's --feed")
    monitor.add_argument(
        "--radar", action="append", default=[], metavar="ID=HOST:PORT", help="for each radar"
    )
    monitor.add_argument(
        "--record", type=Path, metavar="PATH", help="a file, or a folder for one file per start"
    )
    monitor.add_argument(
        "--record-limit", metavar="SIZE", help="such as 2GB: record in parts, and delete the oldest"
    )
    monitor.add_argument(
        "--recording",
        type=_on_or_off,
        choices=["on", "off"],
        default="on",
        help="off overrides --record",
    )
    monitor.add_argument(
        "--allow-host", action="append", metavar="NAME", help="answer no other name; repeatable"
    )
    monitor.add_argument("--asterix", metavar="HOST:PORT", help="send tracks as CAT062, over UDP")
    monitor.add_argument("--geojson", type=Path, metavar="FILE", help="your shapes, for the map")
    monitor.add_argument(
        "--token-file", type=Path, metavar="FILE", help="keeps the random token across restarts"
    )

    for sub in (truth, monitor):
        sub.add_argument(
            "--lockstep", action="store_true", help="run the scenario's scans in lockstep"
        )
    return top


def _on_or_off(text: str) -> str:
    """As people write it in a variable."""
    word = text.strip().lower()
    return "on" if word in ("1", "true", "yes") else "off" if word in ("0", "false", "no") else word
