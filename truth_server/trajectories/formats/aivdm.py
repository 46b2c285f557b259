"""AIS as receivers log it, in !AIVDM sentences, by pyais."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from radarnet.common.errors import InputError
from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.columns.names import names_a_position
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source
from radarnet.truth_server.trajectories.time.stamps import parse_stamp

_SENTENCE = re.compile(r"![A-Z]{2}VD[MO],(\d),(\d),(\d?,\w?),(?:[^,]*,\d\*[0-9A-Fa-f]{2})?")
_TAGGED = re.compile(r"[\\,]c:(\d+(?:\.\d+)?)[,*]")
_EPOCH = re.compile(r"(?<![\w.:])1\d{9}(?:\d{3}|\.\d+)?(?![\w:])")
_GATEHOUSE = re.compile(r"\$PGHP,1,(\d{4}),(\d+),(\d+),(\d+),(\d+),(\d+),(\d+),")
_FIXED_STATIONS = (4, 17, 21)  # message types
_POSITIONS = (1, 2, 3, 9, 18, 19, 27)


def is_log(opening: str) -> bool:
    """A table of decoded positions may keep each sentence too, and is still a table."""
    lines = opening.splitlines()[:200]
    return any(map(_SENTENCE.search, lines)) and not any(
        names_a_position(re.split("[,;\t|]", line)[:1000])
        for line in lines
        if not _SENTENCE.search(line)
    )


def read(source: Source, spec: Recorded, ledger: Ledger) -> Table:
    rows = _rows(require("pyais", "formats"), source, ledger)
    first = list(islice(rows, 1))
    causes = "".join(f"; {ledger.describe(reason)}" for reason in ledger.dropped)
    empty = f"holds no AIS position of a vessel{causes}"
    table = make_table(["mmsi", "time", "lat", "lon"], chain(first, rows), empty)
    if not any(table.values(1)):
        raise InputError(
            "holds AIVDM sentences with no times; log them with tag blocks (\\c:1635731889*hh\\) "
            "or with a time on each line"
        )
    return table


def _rows(pyais: Any, source: Source, ledger: Ledger) -> Iterator[Row]:
    for number, time, parts in _messages(source, ledger):
        try:
            message = pyais.decode(*parts, error_if_checksum_invalid=True)
        except (pyais.exceptions.AISBaseException, ValueError):
            ledger.drop("damaged", 1, ledger.at(number))
            continue
        if message.msg_type in _FIXED_STATIONS:
            ledger.drop("not_a_vessel", 1)
            ledger.dropped_ids.add(str(message.mmsi))
        elif message.msg_type not in _POSITIONS or message.lat is None:
            ledger.drop("missing_position", 1)
        else:
            yield number, [str(message.mmsi), time, str(message.lat), str(message.lon)]


def _messages(source: Source, ledger: Ledger) -> Iterator[tuple[int, str, list[str]]]:
    """The first line, the time and the sentences of each message."""
    waiting: dict[str, tuple[int, str, list[str]]] = {}  # by sequence number and channel
    announced = ""
    for number, line in enumerate(source.lines(), 1):
        if not (sentence := _SENTENCE.search(line)):
            if stamp := _GATEHOUSE.search(line):
                announced = "{}-{}-{} {}:{:0>2}:{:0>2}.{:0>3}Z".format(*stamp.groups())
            elif "VDM" in line or "VDO" in line:
                ledger.drop("damaged", 1, ledger.at(number))
            continue
        total, part, key = sentence.groups()
        key = key if total != "1" else ""
        if part == "1":
            if key in waiting:
                ledger.drop("damaged", 1, ledger.at(waiting[key][0]))
            time = _time(line[: sentence.start()], line[sentence.end() :])
            waiting[key], announced = (number, time or announced, []), ""
        elif key not in waiting or len(waiting[key][2]) + 1 != int(part):
            ledger.drop("damaged", 1, ledger.at(number))
            continue
        waiting[key][2].append(sentence[0])
        if part == total:
            yield waiting.pop(key)
    for number, _, _ in waiting.values():
        ledger.drop("damaged", 1, ledger.at(number))


def _time(before: str, after: str) -> str:
    """From the tag block, or from what the logger wrote on either side of the sentence."""
    if tagged := _TAGGED.search(before):
        return tagged[1]
    for text in (re.sub(r"\\.*\\", "", before), after):
        fields = [field.strip(' "[]:') for field in re.split("[,;\t|]", text)]
        for written in (" ".join(fields).strip(), *fields):
            if ":" in written and parse_stamp(written):
                return written
        if epoch := _EPOCH.search(text):
            return epoch[0]
    return ""
