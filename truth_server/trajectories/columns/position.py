"""Which columns hold the position, by their names and by what is in them."""

import math
import re

from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Columns, setting
from radarnet.truth_server.trajectories.columns.angles import degrees, split_position
from radarnet.truth_server.trajectories.columns.names import ranked
from radarnet.truth_server.trajectories.columns.table import Table


def find_position(table: Table, wanted: Columns) -> dict[str, int]:
    """Columns by role: lat and lon, or position, or x and y."""
    given = {role: name for role, name in wanted if name}
    kinds = [("lat", "lon"), ("position",), ("x", "y")]
    for roles in [kind for kind in kinds if given.keys() & set(kind)] or kinds:
        found = {
            role: [table.given(role, given[role])] if role in given else _named(table, role)
            for role in roles
        }
        if all(found.values()):
            chosen = {
                role: table.the_only(role, options, len({(*table.values(n),) for n in options}) > 1)
                for role, options in found.items()
            }
            if len(set(chosen.values())) < len(roles):
                raise InputError(f"{' and '.join(roles)} are one column; use {setting('position')}")
            return chosen
    advice = f"give {setting('lat')} and {setting('lon')}, or --x and --y for metres"
    raise table.lacks("latitude and longitude", advice)


def _named(table: Table, role: str) -> list[int]:
    columns = next((tier for tier in ranked(role, table.header) if tier), [])
    if role != "position":
        return columns
    return [
        column
        for column in columns
        if any(math.isfinite(degrees(split_position(v)[1], "EW")) for v in table.glance(column))
    ]


def gather_angle(table: Table, column: int, role: str) -> None:
    """Loggers write an angle's minutes, and N or S, in columns of their own or in its name."""
    letters = "NS" if role == "lat" else "EW"
    keys = [re.sub("[^a-z]", "", heading.lower()) for heading in table.header]
    parts, sides = [column], []
    for unit in ("min(utes?)?", "sec(onds?)?"):
        parts += [n for n, key in enumerate(keys) if re.fullmatch(f"{role}[a-z]*{unit}", key)][:1]
    for other, key in enumerate(keys):
        if other == column + 1 or re.search(f"^{letters.lower()}|{role}|hem", key):
            values = {re.sub("(ORTH|OUTH|AST|EST)$", "", v.upper()) for v in table.glance(other)}
            if values and values <= set(letters) and not re.search("head|course|wind", key):
                sides.append(other)
    if any(re.search("[.,]0*[1-9]", value) for value in table.glance(column)):
        del parts[1:]  # only whole degrees go on in minutes
    if len(parts) > 1:
        table.rewrite(parts, lambda *texts: "°".join(texts))
    if sides:
        table.rewrite([column, sides[0]], lambda angle, side: f"{angle} {side[:1]}")
    elif re.search(
        rf"(?i)[(\[_ ](°|deg\w* )?({letters[1]}|south|west)[)\]]?$", table.header[column]
    ):
        table.rewrite([column], lambda angle: angle if "-" in angle else f"{angle} {letters[1]}")
