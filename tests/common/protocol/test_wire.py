import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import msgpack
from scenes import EVERY_FAULT, scores

from radarnet.common.errors import TooLargeError
from radarnet.common.protocol import messages as m
from radarnet.common.protocol import wire

FUZZ = settings(max_examples=250, deadline=None, derandomize=True)

SCORE = scores("three-radars", scans=12, values={"faults": EVERY_FAULT})[-1]
FOUND = m.Detection(5000.0, 0.5, 15.0, 0.002)
BATCH = m.Batch("r1", 3, (m.Look("t1", detections=(FOUND,)), m.Look("t2")))
SUMMARY = m.Summary(0, 1, {1: b"\x07"}, 0, (), m.Sketch(9, np.ones((5, 6), np.float32)))
SHARE = m.Share(0, (1, 5333, 4000, 2), 3, 90, (m.Passed(1, 2, (4,)),))
SAMPLES = [SCORE.truth, SCORE.truth.tick, SCORE.reports["r1"], SHARE, SUMMARY]

anything = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**64 - 1)
    | st.floats()
    | st.text()
    | st.binary(),
    lambda inner: st.lists(inner, max_size=9) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=15,
)


def sealed(unsealed):
    """With a right checksum, so that the damage reaches the parser."""
    return bytes(unsealed) + zlib.crc32(unsealed).to_bytes(4, "little")


def decodes_or_refuses(frame):
    with suppress(wire.MessageError):
        assert isinstance(wire.decode(frame), wire.KINDS)


@pytest.mark.parametrize("message", SAMPLES, ids=lambda message: type(message).__name__)
def test_a_message_survives_the_wire(message):
    frame = wire.encode(message, slot=6, sequence=2)
    assert wire.Frame(frame).header() == (type(message), 6, 2)
    assert wire.encode(wire.decode(frame), 6, 2) == frame


def test_any_flipped_byte_is_caught():
    frame = wire.encode(BATCH)
    for place in range(len(frame)):
        with pytest.raises(wire.MessageError):
            wire.decode(frame[:place] + bytes([frame[place] ^ 0x10]) + frame[place + 1 :])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_numbers_that_are_not_finite_are_refused_also_inside_arrays(bad):
    report = SCORE.reports["r1"]
    for message in (
        BATCH._replace(looks=(m.Look("t1", detections=(FOUND._replace(range_m=float(bad)),)),)),
        report._replace(tracks=report.tracks._replace(states=report.tracks.states * bad)),
        SUMMARY._replace(sketch=m.Sketch(9, np.full((1, 6), bad, np.float32))),
    ):
        with pytest.raises(wire.MessageError):
            wire.decode(wire.encode(message))


@pytest.mark.parametrize("bad", [("t" * 200,) * 5, (1, 2, 3, 4, 5), "abcde", None])
def test_a_bad_list_of_names_is_refused(bad):
    report, tick = SCORE.reports["r1"], SCORE.truth.tick
    for message in (
        tick._replace(live=bad),
        SCORE.truth._replace(tick=tick._replace(targets=bad)),
        report._replace(tracks=report.tracks._replace(names=bad)),
    ):
        with pytest.raises(wire.MessageError):
            wire.decode(wire.encode(message))


def test_another_version_is_named():
    with pytest.raises(wire.MessageError, match="version 1"):
        wire.decode(sealed(b"\x01" + wire.encode(BATCH)[1:-4]))


def test_an_oversized_message_is_not_sent():
    with pytest.raises(TooLargeError):
        wire.encode(m.Summary(0, 1, {1: bytes(wire.MAX_FRAME_BYTES)}))


@FUZZ
@given(st.binary(), st.integers(0, 20))
def test_random_bytes_raise_only_the_decoders_error(junk, kind):
    decodes_or_refuses(junk)
    decodes_or_refuses(sealed(bytes([wire.VERSION, 0x94, kind, 0, 0]) + junk))


@FUZZ
@given(
    st.sampled_from(SAMPLES), st.lists(st.tuples(st.integers(1), st.integers(0, 255)), max_size=4)
)
def test_damaged_messages_raise_only_the_decoders_error(message, damage):
    frame = bytearray(wire.encode(message)[:-4])
    for place, value in damage:
        frame[place % len(frame)] = value
    decodes_or_refuses(sealed(frame))


@FUZZ
@given(st.sampled_from(SAMPLES), anything, st.data())
def test_any_value_in_any_field_raises_only_the_decoders_error(message, value, data):
    frame = wire.encode(message)
    whole = msgpack.decode(frame[1:-4])
    part = whole[-1]
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (part[key] and isinstance(part[key], list | dict) and data.draw(st.booleans())):
            break
        part = part[key]
    part[key] = value
    decodes_or_refuses(sealed(frame[:1] + msgpack.encode(whole)))
