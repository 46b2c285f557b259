"""What the installed radarnet offers to programs, as lists of words that can only grow."""

import dataclasses
import inspect
import json
import re
import typing

import typer
from support import live, radarnet, radarnet_json, wait_for

import radarnet as package
from radarnet.cli.app import app
from radarnet.serve.arguments import parser

FAULT = {"kind": "loss", "rate": 0.2, "end": 8}
TRACKS = "id,time,x,y\n" + "".join(f"a,{t},{200 * t},9000\n" for t in range(40))


def python_names():
    words, seen = [], set()
    waiting = [(name, getattr(package, name)) for name in package.__all__]
    while waiting:
        name, thing = waiting.pop()
        words.append(name)
        if inspect.isfunction(thing):
            words += _parameters(name, thing)
        elif thing not in seen:
            seen.add(thing)
            own = [cls for cls in thing.__mro__ if cls.__module__.startswith("radarnet")]
            words += [f"{name} is a {cls.__name__}" for cls in own if cls.__name__ in dir(package)]
            members = {key: value for cls in own for key, value in vars(cls).items()}
            if not dataclasses.is_dataclass(thing):
                words += _parameters(name, members.get("__init__"))
            for key, member in members.items():
                if not key.startswith(("_", "model_")):
                    words.append(f"{name}.{key}")
                    words += _parameters(f"{name}.{key}", member)
            if dataclasses.is_dataclass(thing):
                hints = typing.get_type_hints(thing)
                for place, field in enumerate(dataclasses.fields(thing)):
                    words.append(f"{name}.{field.name} is field {place}")
                    inner = (hints[field.name], *typing.get_args(hints[field.name]))
                    waiting += [(c.__name__, c) for c in inner if dataclasses.is_dataclass(c)]
    return words


def _parameters(name, function):
    if not inspect.isfunction(function):
        return []
    return [
        f"{name}({'keyword' if one.kind is one.KEYWORD_ONLY else place}: {one.name}"
        f"{'' if one.default is one.empty else f'={one.default!r}'})"
        for place, one in enumerate(inspect.signature(function).parameters.values())
    ]


def flags():
    words, waiting = [], [("radarnet", typer.main.get_command(app))]
    while waiting:
        name, command = waiting.pop()
        words += [name, *(f"{name} {flag}" for one in command.params for flag in one.opts)]
        waiting += [(f"{name} {sub}", c) for sub, c in getattr(command, "commands", {}).items()]
    for role, sub in parser()._subparsers._group_actions[0].choices.items():
        words += [f"radarnet serve {role} {flag}" for flag in sub._option_string_actions]
    return words


def scenario_keys():
    schema = json.loads(radarnet("schema").stdout)
    parts = {"Scenario": schema, **schema["$defs"]}
    return [f"{name}.{key}" for name, part in parts.items() for key in part.get("properties", ())]


def command_keys(folder):
    (folder / "t.csv").write_text(TRACKS)
    faulty = ["three-radars", "--scans=30", f"--set=faults=[{json.dumps(FAULT)}]"]
    commands = [
        ["run", *faulty, f"--record={folder / 'run.db'}"],
        ["export", folder / "run.db"],
        ["compare", *faulty, "--selectors=random,team", "--runs=2", f"--out={folder / 'study'}"],
        ["analyze", "three-radars", "--rounds=10"],
        ["check", "three-radars"],
        ["scenarios"],
        ["tracks", folder / "t.csv"],
    ]
    words = [key for command in commands for key in _keys(command[0], radarnet_json(*command))]
    for file in (*folder.glob("study/[!.]*"), *folder.glob("run-csv/*")):
        name = f"{file.parent.name}/{file.name}"
        header = file.read_text().splitlines()[0].split(",") if file.suffix == ".csv" else ()
        words += [name, *(f"{name} column {n}: {column}" for n, column in enumerate(header))]
    searching = ["search", "--scans=70"]
    for command in (["run", *searching], ["compare", *searching, "--runs=2"]):
        words += _keys(f"{command[0]} search", radarnet_json(*command))
    return words + [f"built-in {one['name']}" for one in radarnet_json("scenarios")["scenarios"]]


def http_names():
    with live("three-radars") as network:
        words = _names_in_the_papers_world(network)
    with live("search") as network:
        return words + _names_with_sensing(network)


def _names_with_sensing(monitor):
    monitor.request("POST", "/api/v1/clock", json={"speed": 10})

    def whole_picture():
        state = monitor.request("GET", "/api/v1/state?target=liner-2").json()
        beams = [beam for radar in state["radars"] for beam in radar["beams"]]
        is_whole = state["tracks"] and state["strays"] and state["radars"][0]["looks"] and beams
        return is_whole and state

    words = _keys("GET state of search", wait_for(whole_picture, "a track and a stray"))
    return words + _metrics(monitor)


def _names_in_the_papers_world(monitor):
    routes = monitor.request("GET", "/openapi.json").json()["paths"]
    words = [
        f"{method.upper()} {path}{query}"
        for path, methods in routes.items()
        for method, route in methods.items()
        for query in ("", *(f"?{one['name']}" for one in route.get("parameters", ())))
    ]
    posts = {"faults": {"kind": "loss", "rate": 0.1}, "events": {"text": "a"}, "clock": {}}
    for path, body in posts.items():
        words += _keys(f"POST {path}", monitor.request("POST", f"/api/v1/{path}", json=body).json())

    def whole_picture():
        """A list shows its items' keys only while it has some, so this very answer is used."""
        state = monitor.request("GET", "/api/v1/state?target=t1").json()
        is_whole = (
            state["scan"] > 4
            and all(radar["alive"] and radar["beams"] for radar in state["radars"])
            and all(link["faults"] for link in state["links"])
        )
        return is_whole and state

    words += _keys("GET state?target=t1", wait_for(whole_picture, "a picture with the fault"))
    for path in ("history", "paths", "faults", "events", "selectors"):
        words += _keys(f"GET {path}", monitor.request("GET", f"/api/v1/{path}").json())
    return words + _metrics(monitor)


def _metrics(monitor):
    metrics = monitor.request("GET", "/metrics").text
    lines = re.findall(r"^(radarnet_\w+(?:{.*})?) ", metrics, re.MULTILINE)
    return [re.sub(r'="[^"]*"', "", line) for line in lines]


def _keys(path, value):
    if isinstance(value, list):
        return [key for item in value for key in _keys(f"{path}[]", item)]
    if isinstance(value, dict):
        return [
            path,
            *(key for name, item in value.items() for key in _keys(f"{path}.{name}", item)),
        ]
    return [path]
