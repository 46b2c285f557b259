import json
import socket
from contextlib import closing

import dpkt
import pytest
from prometheus_client.parser import text_string_to_metric_families
from scenes import radar, scene, target
from support import live, radarnet, wait_for
from wireshark import assert_same_tracks, decoded, rows_of

from radarnet.common.errors import InputError
from radarnet.common.scenario.files import as_data
from radarnet.common.transport.udp import Destination, destination
from radarnet.monitor.asterix.sender import Sender
from radarnet.monitor.recording.playback import Playback


def capture(datagrams, path):
    with path.open("wb") as file:
        writer = dpkt.pcap.Writer(file)
        for data in datagrams:
            udp = dpkt.udp.UDP(dport=8600, ulen=8 + len(data), data=data)
            ip = dpkt.ip.IP(src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", p=17, data=udp)
            writer.writepkt(bytes(dpkt.ethernet.Ethernet(data=ip)), 0)
    return path


def test_tshark_decodes_the_live_datagrams_to_the_recorded_tracks(tmp_path):
    visitor = target("visitor", (-4000, -3000), (-50, 0), leaves=3, repeat_every=5)
    scenario = scene(
        radars=[radar("a"), radar("b", (5000, 0))], targets=[target(), visitor], origin=[41, 2]
    )
    (file := tmp_path / "scene.json").write_text(json.dumps(as_data(scenario)))
    with socket.socket(type=socket.SOCK_DGRAM) as display:
        display.bind(("127.0.0.1", 0))
        display.settimeout(60)
        flag = f"--asterix=localhost:{display.getsockname()[1]}"
        with live(file, flag, "--record", tmp_path / "run.db") as network:
            datagrams = [display.recv(2000) for _ in range(30)]
            network.wait_scans(2)
            text = network.request("GET", "/metrics").text

    records = decoded(capture(datagrams, tmp_path / "live.pcap"))
    whole = [record for record in records if record["070"] < records[-1]["070"]]
    rows = [row for row in rows_of(tmp_path / "run.db") if row[1] < records[-1]["070"]]
    assert_same_tracks([record for record in whole if not record["080_TSE"]], rows)
    ends = [record for record in whole if record["080_TSE"]]
    assert ends and all(end["100_X"] < -2000 for end in ends)
    for end in ends:
        own = [r for r in records if (r["010_SIC"], r["040"]) == (end["010_SIC"], end["040"])]
        assert own[-1] is end and own[-2]["070"] == end["070"]

    counts = {
        (sample.name.removeprefix("radarnet_asterix_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert counts["sent_records_total",] >= len(whole)
    assert counts["left_out_total", "500/ATV"] == sum("500_ATV_X" not in r for r in whole) == 0
    assert counts["failed_records_total",] == counts["skipped_scans_total",] == 0


def test_a_send_that_hangs_or_fails_is_counted_and_holds_nobody_up(recorded, tmp_path, monkeypatch):
    """Unlike UDP on loopback, a Unix socket makes its sender wait once it is full."""
    monkeypatch.chdir(tmp_path)  # such a socket's path must be short
    with closing(Playback(recorded[0])) as playback:
        snapshot = playback.snapshot(30)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as deaf:
        deaf.bind("deaf")
        sender = Sender(Destination(socket.AF_UNIX, "deaf"), playback.setting)
        sender.add(snapshot)
        wait_for(lambda: sender.counts().sent == 9, "the first scan")
        for _ in range(5000):
            sender.add(snapshot)
        assert sender.counts().skipped > 4000
    scans = 5001 - sender.counts().skipped
    wait_for(lambda: sender.counts().sent + sender.counts().failed == 9 * scans, "every record")
    assert sender.counts().failed > 0
    sender.close()
    wait_for(lambda: sender.counts().sent + sender.counts().failed == 9 * (scans + 1), "the ends")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("", "HOST:PORT"),
        ("8600", "HOST:PORT"),
        ("127.0.0.1:0", "from 1 to"),
        ("127..1:8600", "no host's name"),
    ],
)
def test_a_bad_address_is_named(address, cause):
    with pytest.raises(InputError, match=f"^--asterix: .*{cause}"):
        destination("--asterix", address)


def test_a_bad_address_stops_up_before_it_replaces_a_recording(tmp_path):
    (file := tmp_path / "run.db").write_text("earlier")
    done = radarnet("up", "--asterix=8600", "--record", file, "--overwrite", expect=2)
    assert "--asterix" in done.stderr and file.read_text() == "earlier"
