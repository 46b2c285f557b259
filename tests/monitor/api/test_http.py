import json
import socket

import httpx
import pytest
import zmq
from prometheus_client.parser import text_string_to_metric_families
from support import live, radarnet, radarnet_json, wait_for

from radarnet.monitor.api.read_routes import MAX_STREAMS

MARKUP = "<img src=x onerror=alert(1)>"
CHANGES = [
    ("POST", "/api/v1/faults"),
    ("DELETE", "/api/v1/faults"),
    ("DELETE", "/api/v1/faults/cut-1"),
    ("POST", "/api/v1/changes"),
    ("POST", "/api/v1/clock"),
]


@pytest.fixture(scope="module")
def running(hostile):
    with live(hostile, "--allow-host=Radar.example", "--allow-host=x") as network:
        network.wait_all_alive()
        yield network


@pytest.fixture
def network(running):
    yield running
    running.request("DELETE", "/api/v1/faults")


def post(network, path, body):
    return network.request("POST", f"/api/v1/{path}", json=body)


def get(network, path, **query):
    answer = network.request("GET", f"/api/v1/{path}", params=query, headers={})
    return json.loads(answer.text, parse_constant=pytest.fail)  # NaN and Infinity


def link(network, sender, receiver):
    return next(k for k in network.state()["links"] if (k["from"], k["to"]) == (sender, receiver))


def test_state_has_one_track_for_each_target_and_adds_up(network):
    state = get(network, "state")
    assert [radar["id"] for radar in state["radars"]] == ["r1", "r2", MARKUP]
    assert state["cost"] == pytest.approx(sum(radar["cost"] for radar in state["radars"]))
    assert (len(state["links"]), len(state["targets"]), state["tracks"]) == (6, 3, [])


def test_state_can_be_asked_for_one_radar_and_one_target(network):
    state = get(network, "state", radar=MARKUP, target="=1+1")
    assert {target["track"]["radar"] for target in state["targets"]} == {MARKUP}
    assert [track["radar"] for track in state["tracks"]] == ["r1", "r2", MARKUP]
    assert "did you mean 'r1'" in get(network, "state", radar="R1")["detail"]


@pytest.mark.parametrize(("method", "path"), CHANGES)
def test_a_change_needs_the_token_whatever_its_body(network, method, path):
    for given in (None, b"Bearer wrong", b"Basic test-token", b"Bearer \xff"):
        headers = {"Authorization": given} if given else {}
        answer = network.request(method, path, headers=headers, content="{")
        assert answer.status_code == 401 and "docker compose logs monitor" in answer.text


def test_only_the_allowed_hosts_and_loopback_are_answered(network):
    def status(host, method="GET", path="/healthz"):
        headers = {"Host": host, "Authorization": f"Bearer {network.token}"}
        return network.request(method, path, headers=headers).status_code

    for host in ("radar.example", "RADAR.example.:443", "localhost:1", "127.0.0.1", "[::1]:80"):
        assert status(host) == 200
    for host in ("other.example", "radar.example.other", "a.radar.example", "x:1@y", "[x", ""):
        assert status(host) == 400
    assert status("other.example", "DELETE", "/api/v1/faults") == 400
    assert status("other.example", path="/static/main.js") == 400


@pytest.mark.parametrize("path", ["/", "/healthz", "/metrics"])
def test_head_is_answered_as_get_is(network, path):
    head, whole = (network.request(method, path, headers={}) for method in ("HEAD", "GET"))
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == whole.headers["content-type"]


def test_junk_at_the_truth_servers_two_sockets_shows_in_the_metrics(network):
    def count():
        text = network.request("GET", "/metrics").text
        return float(text.partition("\nradarnet_truth_invalid_total ")[2].split()[0])

    assert count() == 0
    with zmq.Context() as context:
        for sent, word in enumerate(("--id=r1", "monitor"), 1):
            [flag] = (f for f in network.process(word).cmdline() if f.startswith("--truth="))
            with context.socket(zmq.DEALER) as client:
                client.linger = 0
                client.connect(flag.replace("--truth=", "tcp://"))
                client.send(b"junk")
                wait_for(lambda sent=sent: count() == sent, "the count")


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("faults", b"{", "not valid JSON"),
        ("faults", b"\xff\xfe\xfd", "not valid JSON"),
        ("faults", b"[" * 30_000, "not valid JSON"),
        ("faults", b"[" * 100 + b"]" * 100, "nested"),
        ("faults", b"", "required"),
        ("faults", b'{"kind": "los"}', "did you mean 'loss'"),
        ("faults", b'{"kind": "loss", "rate": NaN}', "rate: should be a finite number"),
        ("faults", b'{"kind": "loss", "rate": 2}', "rate: should be less"),
        ("faults", b'{"kind": "cut", "from": "r9"}', "unknown radar 'r9'"),
        ("faults", b'{"kind": "cut", "\\ud800": 1}', ""),
        ("changes", b'{"radar": "r1", "selector": "mine.py:Mine"}', "built-in"),
        ("changes", b'{"radar": "r1", "interest": {"t9": 1}}', "unknown target"),
        ("clock", b'{"speed": 0}', "speed"),
        ("clock", b'{"speed": Infinity}', "speed"),
        ("clock", b'{"paused": false, "steps": 1}', "paused"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_malformed_change_is_refused_with_its_cause(network, path, body, cause):
    answer = network.request("POST", f"/api/v1/{path}", content=body)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


def test_an_oversized_change_is_refused_even_in_chunks(network):
    for content in (b" " * 2_000_000, iter([b" " * 50_000] * 4)):
        assert network.request("POST", "/api/v1/faults", content=content).status_code == 413


def test_a_fault_acts_from_when_it_is_added_until_it_is_removed(network):
    answer = post(network, "faults", {"kind": "cut", "id": "a/b", "from": "r1", "to": "r2"})
    assert answer.status_code == 201
    assert get(network, "faults")["faults"] == [answer.json()]
    wait_for(lambda: link(network, "r1", "r2")["dropped"], "lost messages")
    assert link(network, "r1", "r2")["faults"] == ["a/b"]
    assert link(network, "r2", "r1")["faults"] == []

    [ended] = network.request("DELETE", "/api/v1/faults/a%2Fb").json()["faults"]
    assert get(network, "faults")["faults"] == []
    assert ended in get(network, "faults")["ended"]
    span = {key: ended[key] for key in ("id", "start", "end")}
    assert span in get(network, "history")["faults"]
    assert network.request("DELETE", "/api/v1/faults/none").status_code == 404


def test_a_crashed_radar_is_not_alive(network):
    post(network, "faults", {"kind": "crash", "radar": "r2"})
    wait_for(lambda: network.state()["radars"][1]["status"] == "crashed", "the crash")
    assert not network.alive()["r2"]


def test_a_paused_clock_moves_only_by_steps(network):
    assert post(network, "clock", {"paused": True}).json()["paused"]

    def next_scan():  # a fault tells where the truth server is, which the state may trail
        return post(network, "faults", {"kind": "duplicate", "rate": 0}).json()["start"]

    first = next_scan()
    post(network, "clock", {"steps": 2})
    wait_for(lambda: network.state()["scan"] == first + 1, "two steps")
    assert next_scan() == first + 2
    post(network, "clock", {"paused": False})


def test_a_radar_without_interests_scores_null_and_never_nan(network):
    body = {"radar": "r1", "selector": "random", "interest": {}}
    assert post(network, "changes", body).status_code == 204
    wait_for(lambda: get(network, "state")["radars"][0]["nees"] is None, "the change")
    wait_for(lambda: get(network, "state")["radars"][0]["selector"] == "random", "the selector")
    assert get(network, "history", radar="r1")["nees"][-1] is None
    assert "nan" not in network.request("GET", "/metrics").text.lower()
    post(network, "changes", {"radar": "r1", "interest": "all"})


def test_the_stream_pushes_scans_while_another_client_reads_nothing(network):
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        stalled.connect(("127.0.0.1", httpx.URL(network.url).port))
        # Far more than the kernel holds, so that the stream behind it cannot be written.
        large = b"GET /static-offline-docs/swagger-ui-bundle.js HTTP/1.1\r\nHost: x\r\n\r\n"
        stalled.sendall(large * 8 + b"GET /api/v1/stream HTTP/1.1\r\nHost: x\r\n\r\n")
        scans = set()
        with httpx.stream("GET", f"{network.url}/api/v1/stream", trust_env=False) as stream:
            lines = stream.iter_lines()
            while len(scans) < 3:
                if next(lines) == "event: state":
                    scans.add(json.loads(next(lines).removeprefix("data: "))["scan"])


def test_a_closed_stream_gives_its_place_back(network):
    def opens():
        with client.stream("GET", f"{network.url}/api/v1/stream") as stream:
            return stream.status_code == 200 and next(stream.iter_lines())

    with httpx.Client(trust_env=False, timeout=20) as client:
        for _ in range(MAX_STREAMS + 1):
            wait_for(opens, "a free place")


def test_metrics_keep_ids_as_labels(network):
    text = network.request("GET", "/metrics").text
    samples = [s for family in text_string_to_metric_families(text) for s in family.samples]
    assert {"radar": MARKUP} in [s.labels for s in samples if s.name == "radarnet_radar_alive"]
    assert sum(s.name == "radarnet_link_sent_total" for s in samples) == 6


def test_openapi_types_the_state_and_the_faults(network):
    schemas = network.request("GET", "/openapi.json").json()["components"]["schemas"]
    assert set(schemas["State"]["properties"]) == set(network.state())
    assert set(schemas["LinkState"]["properties"]) == set(network.state()["links"][0])
    assert len(schemas["FaultObject"]["oneOf"]) == 9


def test_rates_are_served_only_for_links_that_exist_and_ground_only_with_an_origin(network):
    [rates] = get(network, "links", **{"from": "r1", "to": MARKUP})["links"]
    assert (rates["from"], rates["to"]) == ("r1", MARKUP)
    assert "no link" in get(network, "links", **{"from": "r1", "to": "r1"})["detail"]
    assert "for each" in get(network, "links", **{"from": ["r1", "r2"], "to": "r2"})["detail"]
    assert "no geographic origin" in get(network, "geography")["detail"]


def test_a_real_time_run_has_no_result(network):
    assert network.request("GET", "/api/v1/result").status_code == 404


def test_the_fault_command_adds_lists_and_clears(network, nobody):
    env = {"RADARNET_URL": network.link, "http_proxy": f"http://{nobody}", "no_proxy": ""}
    loss = radarnet_json("fault", "add", "loss", "--rate", "20%", "--from", "r1", env=env)
    assert (loss["rate"], loss["from"]) == (0.2, "r1")
    radarnet("fault", "add", "{kind: partition, groups: [[r1], [r2]]}", env=env)
    assert "groups" in radarnet("fault", "list", env=env).stdout
    assert len(radarnet_json("fault", "clear", loss["id"], env=env)["faults"]) == 1
    radarnet("fault", "clear", "--url", network.url, "--token", network.token)
    assert radarnet_json("fault", "list", env=env)["faults"] == []


def test_the_fault_command_names_what_is_wrong(network, nobody):
    def error(*arguments, url=network.link, expect=2):
        env = {"RADARNET_TOKEN": ""}
        return radarnet("fault", *arguments, "--url", url, expect=expect, env=env).stderr

    assert "missing key 'rate'" in error("add", "loss")
    assert "needs the token" in error("add", "cut", url=network.url)
    assert "compose logs monitor" in error("add", "cut", url=f"{network.url}/#token=old")
    assert "unknown fault" in error("clear", "none")
    assert "expected http://HOST:PORT" in error("list", url="file:///x")
    assert "is not the monitor" in error("list", url=f"{network.url}/elsewhere", expect=1)
    assert "no monitor answers" in error("list", url=nobody, expect=1)


def test_a_saved_scenario_loses_the_same_messages_as_the_live_run(network, tmp_path):
    file, before = tmp_path / "saved.yaml", link(network, "r2", "r1")["dropped"]
    post(network, "faults", {"kind": "cut", "id": "saved", "from": "r2", "to": "r1"})
    wait_for(lambda: link(network, "r2", "r1")["dropped"] > before + 1, "lost messages")
    [cut] = network.request("DELETE", "/api/v1/faults/saved").json()["faults"]
    radarnet("fault", "save", file, "--url", network.url)
    hits = {fault["id"]: fault["hit"] for fault in radarnet_json("run", file)["faults"]}
    assert hits["saved"] == cut["end"] - cut["start"] + 1
    again = radarnet("fault", "list", "--save", file, "--url", network.url, expect=2)
    assert "already exists" in again.stderr
