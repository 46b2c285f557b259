"""AIS as receivers log it, in !AIVDM sentences, by pyais."""

import re
from collections.abc import Iterator

from radarnet.common.extras import require
from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.columns.names import names_a_position
from radarnet.truth_server.trajectories.columns.table import Row, Table, make_table
from radarnet.truth_server.trajectories.ledger import Ledger
from radarnet.truth_server.trajectories.source import Source
from radarnet.truth_server.trajectories.time.stamps import parse_stamp

_SENTENCE = re.compile(r"[!$][A-Z][A-Z0-9]VD[MO],(\d),(\d),(\d?,\w?),(?:[^,]*,\d\*[0-9A-Fa-f]{2})?")
_TAGGED = re.compile(r"[\\,]c:(\d+(?:\.\d+)?)[,*]")
_EPOCH = re.compile(r"(?<![\w.:])1\d{9}(?:\d{3}|\.\d+)?(?![\w:])")
# Sentences that time those after them: Gatehouse's, and a GPS receiver's RMC and ZDA.
_CLOCKS = {
    r"PGHP,1,(\d{4}),(\d+),(\d+),(\d+),(\d+),(\d+),(\d+),": "{}-{}-{} {}:{:0>2}:{:0>2}.{:0>3}Z",
    r"..RMC,(\d\d)(\d\d)([\d.]+),(?:[^,]*,){7}(\d\d)(\d\d)(\d\d),": "20{5}-{4}-{3} {0}:{1}:{2}Z",
    r"..ZDA,(\d\d)(\d\d)([\d.]+),(\d+),(\d+),(\d{4})": "{5}-{4}-{3} {0}:{1}:{2}Z",
    r"..(?:RMC|ZDA),": "",  # the receiver has lost the time
}
_UNTIMED = "a sentence with no times beside it; log tag blocks, as in \\c:1635731889*hh\\"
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
    empty = "holds no AIS position of a vessel with a time"
    return make_table(["mmsi", "time", "lat", "lon"], _rows(source, ledger), empty, ledger.causes)


def _rows(source: Source, ledger: Ledger) -> Iterator[Row]:
    pyais = require("pyais", "formats")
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
        elif not time:
            ledger.drop("missing_time", 1, f"line {number}, {_UNTIMED}")
        else:
            yield number, [str(message.mmsi), time, str(message.lat), str(message.lon)]


def _messages(source: Source, ledger: Ledger) -> Iterator[tuple[int, str, list[str]]]:
    """The first line, the time and the sentences of each message, whole or not."""
    waiting: dict[tuple[str, str], tuple[int, str, list[str]]] = {}
    announced = ""
    for number, line in enumerate(source.lines(), 1):
        clocks = ((re.search(rf"\${form}", line), _CLOCKS[form]) for form in _CLOCKS)
        if sentence := _SENTENCE.search(line):
            total, part, sequence = sentence.groups()
            if (key := (total, sequence)) in waiting and int(part) != len(waiting[key][2]) + 1:
                yield waiting.pop(key)
            time = _time(line[: sentence.start()], line[sentence.end() :]) or announced
            waiting.setdefault(key, (number, time, []))[2].append(sentence[0])
            if part == total:
                yield waiting.pop(key)
        elif times := [spelling.format(*clock.groups()) for clock, spelling in clocks if clock]:
            announced = times[0]
        elif "VDM" in line or "VDO" in line:
            ledger.drop("damaged", 1, ledger.at(number))
    yield from waiting.values()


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
