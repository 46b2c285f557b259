"""JSON: a list of records, one record a line, or a document with records somewhere in it."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import Recorded, setting
from radarnet.truth_server.trajectories.columns.names import ranked
from radarnet.truth_server.trajectories.columns.table import (
    MAX_COLUMNS,
    SAMPLE_ROWS,
    Table,
    make_table,
)
from radarnet.truth_server.trajectories.formats.json_shapes import records_in
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source, check_whole

_BETWEEN = re.compile(r"[\s,\[\]\0\x1a\x1e]*")
# Numbers stay as they are written: an id or a time in nanoseconds does not fit a float.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    named = frozenset(name.rpartition(".")[2] for _, name in spec.columns if name)
    records = chain.from_iterable(records_in(each, named, {}) for each in _objects(source, ledger))
    first = list(islice(records, SAMPLE_ROWS))
    paths = [path for path, _ in Counter(chain(*first)).most_common(MAX_COLUMNS)]
    paths = paths if spec.columns.time else _without_other_times(paths)
    rows = ([record.get(path, "") for path in paths] for record in chain(first, records))
    empty = 'is JSON with no records, such as {"time": ..., "lat": ..., "lon": ...}'
    return make_table(_header(paths, spec), enumerate(rows, 1), empty)


def _without_other_times(paths: list[str]) -> list[str]:
    """A time in a branch with no position is of something else, if the record has its own."""
    folders, leaves = ([path.rpartition(".")[part] for path in paths] for part in (0, 2))
    places = [n for role in ("lat", "x", "position") for n in chain(*ranked(role, leaves))]
    home = {"", *(folders[n] for n in places)}
    tiers = ranked("time", leaves)
    if not any(folders[n] in home and leaves[n].lower() != "date" for n in chain(*tiers[:3])):
        return paths
    others = {n for n in chain(*tiers) if folders[n] not in home}
    return [path for n, path in enumerate(paths) if n not in others]


def _header(paths: list[str], spec: Recorded) -> list[str]:
    """A nested field goes by its own name, unless one nearer the top has that name too."""
    names = {name: name for _, name in spec.columns if name in paths}
    for path in sorted(paths, key=lambda path: path.count(".")):
        leaf = path.rpartition(".")[2]
        is_taken = leaf.lower() in map(str.lower, names.values())
        names.setdefault(path, path if is_taken else leaf)
    return [names[path] for path in paths]


def _objects(source: Source, ledger: Ledger) -> Iterator[Any]:
    """The outermost objects one by one, so that a long list or log is never held whole."""
    blocks = source.text()
    is_list = source.opening().startswith("[")
    text, at, lines, ended, last = "", 0, 0, False, ""
    while True:
        between = _BETWEEN.match(text, at)
        assert between
        at, last = between.end(), between[0].strip(" \t\n\0\x1a")[-1:] or last
        try:
            value, at = _DECODER.raw_decode(text, at)
        except RecursionError:
            raise InputError("is JSON that is nested too deeply") from None
        except json.JSONDecodeError as error:
            # No value is cut short by the end of a block if a line ends after the fault.
            if ended or text.find("\n", error.pos) >= 0:
                if at == len(text):
                    break
                line_end = text.find("\n", at) % (len(text) + 1)
                # Of one record a line, a damaged one is dropped. Else no later one can be trusted.
                if is_list or not (source.records or text.startswith("{", line_end + 1)):
                    where = f"line {lines + error.lineno}, near {text[error.pos :][:20]!r}"
                    advice = f"; see {setting('encoding')}" * source.guessed_code_page
                    fault = f"damaged at {where}" if error.pos < len(text) else "cut short"
                    raise InputError(f"is JSON that is {fault} ({error.msg}){advice}") from None
                number = lines + 1 + text.count("\n", 0, at)
                ledger.drop("damaged", 1, f"line {number}")
                at = line_end
                continue
            lines += text.count("\n", 0, at)
            text, at = text[at:], 0
            check_whole(len(text))
            # At least as much again, so that a large document is parsed only a few times.
            more = list(islice(blocks, 1 + len(text) // 200_000))
            text, ended = "".join([text, *more]), not more
            check_whole(0, sum(map(text.count, ",[{")))
        else:
            source.records, last = source.records + 1, ""
            yield value
    if is_list and last != "]":
        ledger.notes.append("The file ends before its list of records does.")
