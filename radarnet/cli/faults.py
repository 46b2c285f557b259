"""`radarnet fault add`, `list`, `clear` and `save`."""

import json as json_text
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from radarnet.cli.output import JsonFlag, print_json, print_table
from radarnet.common.errors import InputError

if TYPE_CHECKING:
    from radarnet.common.transport.http_client import HttpClient

fault_app = typer.Typer(help="Link faults on a running network.", no_args_is_help=True)

USUAL_URL = "http://127.0.0.1:8000"

UrlOption = Annotated[
    str,
    typer.Option(
        "--url", envvar="RADARNET_URL", metavar="URL", help="The monitor, or the dashboard's link."
    ),
]
TokenOption = Annotated[
    str | None,
    typer.Option("--token", envvar="RADARNET_TOKEN", metavar="TOKEN", help="If the URL has none."),
]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace an existing file.")]


def _key(name: str, metavar: str, description: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=description)


@fault_app.command()
def add(
    fault: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="loss, burst, delay, duplicate, corrupt, bandwidth, cut, partition or crash; "
            "or a whole fault, such as '{kind: loss, rate: 0.2}'.",
        ),
    ],
    sender: Annotated[str | None, _key("from", "RADAR", "Default: every radar.")] = None,
    to: Annotated[str | None, _key("to", "RADAR", "Default: every radar.")] = None,
    both_ways: Annotated[bool, typer.Option("--both-ways", help="And the way back.")] = False,
    rate: Annotated[str | None, _key("rate", "P", "loss, burst, duplicate, corrupt: 20%.")] = None,
    duration: Annotated[str | None, _key("duration", "T", "burst: mean seconds of one.")] = None,
    length: Annotated[str | None, _key("length", "N", "burst: or mean messages in one.")] = None,
    seconds: Annotated[str | None, _key("seconds", "T", "delay: 0.75 or '750 ms'.")] = None,
    jitter: Annotated[str | None, _key("jitter", "T", "delay: this much either way.")] = None,
    bytes_per_second: Annotated[str | None, _key("bytes-per-second", "N", "bandwidth.")] = None,
    max_wait: Annotated[str | None, _key("max-wait", "T", "bandwidth: longest wait.")] = None,
    queue: Annotated[str | None, _key("queue", "N", "bandwidth: or messages held.")] = None,
    group: Annotated[list[str] | None, _key("group", "A,B", "partition. Repeatable.")] = None,
    radar: Annotated[str | None, _key("radar", "RADAR", "crash.")] = None,
    start: Annotated[str | None, _key("start", "SCAN", "Default: the next.")] = None,
    end: Annotated[str | None, _key("end", "SCAN", "Default: until cleared.")] = None,
    name: Annotated[str | None, _key("id", "ID", "Default: loss-1, loss-2, ...")] = None,
    url: UrlOption = USUAL_URL,
    token: TokenOption = None,
    json: JsonFlag = False,
) -> None:
    """Add a fault. For example: radarnet fault add loss --rate 20% --from r1"""
    flags = {
        **{"from": sender, "to": to, "both_ways": both_ways or None, "radar": radar},
        **{"rate": rate, "duration": duration, "length": length},
        **{"seconds": seconds, "jitter": jitter},
        **{"bytes_per_second": bytes_per_second, "max_wait": max_wait, "queue": queue},
        **{"start": start, "end": end, "id": name},
        "groups": [[r.strip() for r in text.split(",")] for text in group] if group else None,
    }
    body = _parse(fault) | {key: value for key, value in flags.items() if value is not None}
    added = _client(url, token).json("POST", "faults", body, key="kind")
    print_json(added) if json else _print_faults([added], "Added")


@fault_app.command("list")
def list_faults(
    save: Annotated[Path | None, _key("save", "FILE", "Also do as `fault save` does.")] = None,
    overwrite: OverwriteFlag = False,
    url: UrlOption = USUAL_URL,
    token: TokenOption = None,
    json: JsonFlag = False,
) -> None:
    """List the run's faults with their scans."""
    client = _client(url, token)
    log = client.json("GET", "faults", key="ended")
    if save:
        _save(client, save, overwrite)
    if json:
        print_json(log)
        return
    _print_faults(log["faults"], "In force or to come", "No fault is in force.")
    if log["ended"]:
        print()
        _print_faults(log["ended"], "Ended")


@fault_app.command()
def clear(
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help="Default: all.")] = None,
    url: UrlOption = USUAL_URL,
    token: TokenOption = None,
    json: JsonFlag = False,
) -> None:
    """End one fault, or all of them."""
    from urllib.parse import quote

    if name == "":  # an unset variable in a script must not clear them all
        raise InputError("the fault's id is empty; give none to clear every fault")
    path = "faults" if name is None else f"faults/{quote(name, safe='', errors='replace')}"
    answer = _client(url, token).json("DELETE", path, key="faults")
    print_json(answer) if json else _print_faults(answer["faults"], "Cleared", "Nothing to clear.")


@fault_app.command()
def save(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new YAML file.")],
    overwrite: OverwriteFlag = False,
    url: UrlOption = USUAL_URL,
    token: TokenOption = None,
    json: JsonFlag = False,
) -> None:
    """Save a scenario that replays the run so far, with its live faults and changes."""
    _save(_client(url, token), file, overwrite)
    if json:
        print_json({"file": str(file)})


def _client(url: str, token: str | None) -> "HttpClient":
    from radarnet.common.transport.http_client import HttpClient

    return HttpClient(url, token)


def _parse(text: str) -> dict[str, Any]:
    if ":" not in text and "{" not in text:
        return {"kind": text}
    from radarnet.common.scenario.yaml_text import parse_yaml

    data, _ = parse_yaml(text, "the fault")
    if not isinstance(data, dict):
        raise InputError(f"expected a fault such as '{{kind: loss, rate: 0.2}}', got {text!r}")
    return data


def _save(client: "HttpClient", file: Path, overwrite: bool) -> None:
    client.json("GET", "faults", key="ended")  # so that another server's page is never saved
    text = client.text("GET", "scenario")
    try:
        with file.open("w" if overwrite else "x", encoding="utf-8") as opened:
            opened.write(text)
    except FileExistsError:
        raise InputError(
            f"{file} already exists; choose another name, or pass --overwrite"
        ) from None
    except OSError as error:
        raise InputError(f"{file}: cannot write it: {error.strerror}") from None
    print(f"Saved. To replay it: radarnet run {file}", file=sys.stderr)


def _print_faults(faults: list[dict[str, Any]], title: str, if_none: str = "") -> None:
    if not faults:
        print(if_none)
        return
    own = ("id", "kind", "start", "end")

    def values(fault: dict[str, Any]) -> str:
        return ", ".join(
            f"{key}: {v if isinstance(v, str) else json_text.dumps(v, ensure_ascii=False)}"
            for key, v in fault.items()
            if key not in own and v is not False
        )

    print_table(
        (*own, "values"), ([*map(fault.get, own), values(fault)] for fault in faults), title
    )
