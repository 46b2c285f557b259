"""The wire, byte for byte. A change that fails here needs a new `wire.VERSION`.

`python tests/common/protocol/test_pinned.py` then writes frames.json again.
"""

import json
import re
import zlib
from pathlib import Path

import msgpack
import numpy as np
import pytest

from radarnet.common.protocol import messages as m
from radarnet.common.protocol import wire
from radarnet.common.scenario.faults import Loss
from radarnet.common.scenario.model import Change

FRAMES = Path(__file__).with_name("frames.json")
MANUAL = Path(__file__).parents[3] / "docs/protocol.md"

LOSS, CHANGE = Loss(kind="loss", id="l", rate=0.5), Change(sharing="relay", start=9)
CUE, STATES = {"t1": (1.0, 2.0, 3.0, 4.0)}, np.arange(4.0)[None]
TICK = m.Tick(7, ("t1",), CUE, {}, (LOSS,), (CHANGE,), (5,), (11, 12), ("r1",), 0.25, (("t1", 6),))
LOOK = m.Look("t1", m.Area(0.5, 0.25, 100.0, 900.0), (m.Detection(500.0, 0.5, 15.0, 0.125),))
TRACKS = m.Tracks(("t1",), STATES, np.eye(4)[None], np.ones(1), np.ones(1, bool))
LINK = m.LinkCount("r2", 1, 2, 3, 4, 5, 6, 7, {"l": m.FaultCount(1, 2, 3, 0.5, 4)})
PASSED, SKETCH = m.Passed(1, 3, (4,)), m.Sketch(9, np.ones((1, 6), np.float32))
CONTROLS = m.Controls(1, (LOSS,), (CHANGE,), True, 2.0, False, True, 3, 4.0, 5)
SAMPLES = [
    m.Idle(),
    m.Status("r1", 7, True),
    TICK,
    m.Aim("r1", 7, (LOOK._replace(detections=()),)),
    m.Batch("r1", 7, (LOOK,), 1, (("r1/2/1", "r2/1/1"),)),
    m.Share(0, (11, 5333, -4000), 2, 150, (PASSED,), bytes(2)),
    m.Summary(1, 40, {0: b"\x07"}, 2, (PASSED,), SKETCH, bytes(3)),
    m.Report("r1", 7, False, True, "team", (LOOK,), TRACKS, (LINK,), 1, 2, 3, ("t1",), "e", 0.5, 4),
    m.Truth(TICK, ("t1",), STATES, ("t1",), (51.5, 0.5), 1e9),
    CONTROLS,
    m.AddFault(1, LOSS),
    m.ClearFaults(2, "l"),
    m.AddChange(3, CHANGE),
    m.SetClock(4, True, 2.0, 5),
    m.Restore(0, CONTROLS),
    m.Reply(6, "e", (LOSS,)),
    m.Timed(8.0, b"command"),
]


def frames():
    return {type(sample).__name__: wire.encode(sample, 14, 3).hex() for sample in SAMPLES}


def test_every_kind_of_message_has_its_pinned_bytes():
    assert tuple(map(type, SAMPLES)) == wire.KINDS
    assert frames() == json.loads(FRAMES.read_text())


@pytest.mark.parametrize("number", range(len(SAMPLES)), ids=lambda n: wire.KINDS[n].__name__)
def test_the_msgpack_package_reads_each_frame_and_writes_one_that_we_read(number):
    frame = bytes.fromhex(json.loads(FRAMES.read_text())[wire.KINDS[number].__name__])
    *head, fields = msgpack.unpackb(frame[1:-4], strict_map_key=False)
    assert (frame[0], head, len(fields)) == (wire.VERSION, [number, 14, 3], len(SAMPLES[number]))
    theirs = frame[:1] + msgpack.packb([*head, fields])
    theirs += zlib.crc32(theirs).to_bytes(4, "little")
    assert wire.encode(wire.decode(theirs), 14, 3) == theirs == frame


def test_the_manual_lists_every_messages_number_and_fields():
    text = MANUAL.read_text(encoding="utf-8")
    assert f"Version {wire.VERSION}." in text
    rows = re.findall(r"^\| `(\w+)` \| (\d*) ?\| (.*) \|$", text, re.MULTILINE)
    listed = {name: (number, re.findall(r"`([a-zP_]+)`", fields)) for name, number, fields in rows}
    classes = [c for c in vars(m).values() if isinstance(c, type) and issubclass(c, tuple)]
    assert listed == {
        c.__name__: (str(wire.KINDS.index(c)) if c in wire.KINDS else "", list(c._fields))
        for c in classes
    }


if __name__ == "__main__":
    FRAMES.write_text(json.dumps(frames(), indent=1) + "\n")
