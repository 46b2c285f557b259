"""A recording's tracks as a pcap file: the datagrams that a capture of loopback would hold."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from radarnet.common.errors import InputError
from radarnet.common.extras import require
from radarnet.monitor.asterix.cat062 import Encoder, Records
from radarnet.monitor.recording.playback import Playback

PORT = 8600  # where Wireshark looks for ASTERIX
_LOOPBACK = bytes([127, 0, 0, 1])
_END_OF_PCAP_TIME_S = 2**32


class Written(NamedTuple):
    records: int
    left_out: dict[str, int]  # by item


def write_capture(playback: Playback, path: Path, progress: Callable[[int, int], None]) -> Written:
    """A failure leaves the file as it was."""
    try:
        dpkt = require("dpkt", "formats")
    except InputError as error:
        raise InputError(f"--asterix {error}") from None
    encoder, count = Encoder(playback.setting), 0
    draft = path.with_name(f".radarnet-{os.getpid()}.pcap")
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with draft.open("wb") as file, playback.explained():
            writer = dpkt.pcap.Writer(file)
            for now, following in pairwise(chain(_scans(playback, encoder, progress), [None])):
                assert now
                for datagram, records in now.datagrams(last=now.ending(following)):
                    writer.writepkt(_frame(dpkt, datagram), now.time_s)
                    count += records
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return Written(count, {item: n for item, n in encoder.left_out.items() if n})


def _scans(
    playback: Playback, encoder: Encoder, progress: Callable[[int, int], None]
) -> Iterator[Records]:
    for done, snapshot in enumerate(playback.snapshots(), 1):
        records = encoder.encode(snapshot)
        if not 0 <= records.time_s < _END_OF_PCAP_TIME_S:
            raise InputError(
                f"{playback.path}: scan {snapshot.scan} is outside the years 1970 to 2106, "
                "which are all that a pcap file can hold"
            )
        yield records
        progress(done, playback.count)


def _frame(dpkt: Any, datagram: bytes) -> bytes:
    udp = dpkt.udp.UDP(sport=PORT, dport=PORT, ulen=8 + len(datagram), data=datagram)
    ip = dpkt.ip.IP(src=_LOOPBACK, dst=_LOOPBACK, p=dpkt.ip.IP_PROTO_UDP, data=udp)
    return bytes(dpkt.ethernet.Ethernet(data=ip))
