"""The root docker-compose.yml on a real engine, and `radarnet chaos` on its containers."""

import re
import signal
import subprocess
from contextlib import contextmanager

import pytest
from support import COMMAND, ROOT, radarnet, radarnet_json, wait_for

from .engine import BUILD_TIMEOUT_S, deployed, docker

pytestmark = pytest.mark.timeout(BUILD_TIMEOUT_S)

RADARS = {"west", "north", "east", "south"}
SCANS = 16  # longer than the silence after which a link is rebuilt


@pytest.fixture(scope="module")
def started():
    with deployed(ROOT) as deployment:
        deployment.wait_healthy()
        yield deployment


@pytest.fixture
def network(started):
    started.wait_all_alive()
    return started


@contextmanager
def holding(network, action, *radars, until=signal.SIGINT):
    """A fault that is in force for the whole block, and is then ended by a signal."""
    command = [COMMAND, "chaos", action, *radars, "--for=1h", "--project", network.project]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as chaos:
        try:
            for radar in radars:
                assert f"container of {radar} " in chaos.stdout.readline()
            yield
        finally:
            chaos.send_signal(until)
            chaos.communicate(timeout=120)
    assert chaos.returncode == 128 + until


def listed(network, key):
    found = radarnet_json("chaos", "list", "--project", network.project)
    return {radar["radar"]: radar[key] for radar in found["radars"]}


def delivered(state):
    return {(link["from"], link["to"]): link["delivered"] for link in state["links"]}


def assert_others_keep_pace(network, out):
    """The clock waits for nobody, so a radar keeps its rate if it reports the clock's scans."""
    wait_for(lambda: not network.alive()[out], f"{out} to be missed")
    seen = {}

    def watch():
        state = network.state()
        seen[state["scan"]] = {radar["id"] for radar in state["radars"] if radar["alive"]}
        return len(seen) >= SCANS

    wait_for(watch, f"{SCANS} scans")
    assert not any(out in alive for alive in seen.values())
    for radar in RADARS - {out}:
        assert sum(radar in alive for alive in seen.values()) >= 0.75 * SCANS, seen


def assert_whole_again(network):
    """Every radar reports, and every link carries messages."""
    network.wait_all_alive()
    least = delivered(network.state())
    assert len(least) == 10

    def all_flow():
        now = delivered(network.state())
        for link, count in now.items():
            least[link] = min(least[link], count)  # a restarted radar counts from zero
        return all(count >= least[link] + 4 for link, count in now.items())

    wait_for(all_flow, "messages on every link")


def test_comes_up_healthy_with_every_radar_alive_and_scans_advancing(network):
    assert set(network.containers()) == {"monitor", "truth", *(f"radar-{r}" for r in RADARS)}
    assert set(network.alive()) == RADARS
    network.wait_scans(4)
    assert_whole_again(network)


def test_the_printed_link_opens_the_dashboard(network):
    [link] = re.findall(r"Dashboard: (\S+)", docker("logs", network.containers()["monitor"]["Id"]))
    url, token = link.split("/#token=")
    assert url == network.url
    assert network.request("GET", "/").status_code == 200
    headers = {"Authorization": f"Bearer {token}"}
    assert network.request("DELETE", "/api/v1/faults", headers=headers).status_code == 200


def test_containers_are_confined_and_only_the_dashboard_is_published(network):
    for name, container in network.containers().items():
        host = container["HostConfig"]
        assert container["Config"]["User"] == "10001:10001"
        assert host["ReadonlyRootfs"] and host["CapDrop"] == ["ALL"]
        assert host["RestartPolicy"]["Name"] == "unless-stopped"
        published = [
            bound["HostIp"] for port in (host["PortBindings"] or {}).values() for bound in port
        ]
        mounts = [(mount["Type"], mount["Destination"]) for mount in container["Mounts"]]
        if name == "monitor":
            assert (published, mounts) == (["127.0.0.1"], [("volume", "/recordings")])
        else:
            assert (published, mounts) == ([], [])


def test_no_container_compiles_the_kernel_or_any_bytecode(network):
    def history():
        return network.request("GET", "/api/v1/history").json()

    wait_for(lambda: any(history()["yardstick"]), "the yardstick's first cost")
    monitor = network.containers()["monitor"]["Id"]
    assert "Compiling" not in network.compose("logs")
    imports = docker("exec", monitor, "sh", "-c", "python -v -m radarnet.serve.warm 2>&1")
    assert "kernel/__pycache__" in imports
    assert re.findall("could not create.*", imports) == []


def test_the_monitor_records_to_its_volume(network):
    monitor = network.containers()["monitor"]["Id"]
    recording = network.state()["recording"]
    assert recording["error"] is None
    assert recording["file"] in docker("exec", monitor, "sh", "-c", "echo /recordings/*")
    assert "--record-limit=2GB" in network.containers()["monitor"]["Config"]["Cmd"]


def test_each_service_tells_once_of_its_start(network):
    log = network.compose("logs")
    for name in ("monitor", "truth", *(f"radar {radar}" for radar in RADARS)):
        assert log.count(f"{name}: started for scenario 'airspace'") == 1


@pytest.mark.parametrize(
    ("action", "state", "ended_by"),
    [("kill", "exited", signal.SIGINT), ("pause", "paused", signal.SIGTERM)],
)
def test_the_others_keep_pace_and_the_radar_rejoins(network, action, state, ended_by):
    with holding(network, action, "north", until=ended_by):
        assert_others_keep_pace(network, "north")
        assert listed(network, "state") == dict.fromkeys(RADARS, "running") | {"north": state}
    assert_whole_again(network)


def test_radars_that_swap_addresses_find_each_other(network):
    """The old address then answers, but with the wrong radar's voice.

    Docker hands out the lowest free address, so this goes before any test that leaves a gap.
    """
    before = listed(network, "address")
    low, high = sorted(("west", "south"), key=lambda r: int(before[r].rpartition(".")[2]))
    with holding(network, "kill", low):
        radarnet("chaos", "restart", high, "-p", network.project)
        assert listed(network, "address")[high] == before[low]
        wait_for(lambda: not network.alive()[low] and network.alive()[high], f"{high} alone")
        network.wait_scans(SCANS)
    assert_whole_again(network)


def test_a_disconnected_radar_rejoins_from_a_new_address(network):
    before = network.containers()["radar-north"]
    [(links, place)] = before["NetworkSettings"]["Networks"].items()
    squatter = None
    try:
        with holding(network, "disconnect", "north"):
            # Docker hands out the lowest free address, so this takes the radar's.
            idle = ["--entrypoint=python", before["Image"], "-c", "import signal; signal.pause()"]
            squatter = docker("run", "--detach", f"--network={links}", *idle).strip()
            assert_others_keep_pace(network, "north")
        assert listed(network, "address")["north"] not in (place["IPAddress"], None)
        assert_whole_again(network)
        assert network.containers()["radar-north"]["State"]["Pid"] == before["State"]["Pid"]
    finally:
        if squatter:
            docker("rm", "--force", squatter)


def test_a_radar_that_dies_is_restarted_by_the_engine(network):
    east = network.containers()["radar-east"]
    # Its own process, which is the only child of the container's init.
    end_it = "read child < /proc/1/task/1/children; kill -KILL $child"
    subprocess.run(["docker", "exec", east["Id"], "sh", "-c", end_it], capture_output=True)
    wait_for(lambda: network.containers()["radar-east"]["RestartCount"] == 1, "a restart")
    assert_whole_again(network)


def test_a_schedule_is_followed(network, tmp_path):
    (tmp_path / "faults.yaml").write_text(
        "- {at: 500 ms, action: restart, radar: west}\n"
        "- {at: 0, action: pause, radar: west, for: 0.5 s}\n"
    )
    done = radarnet("chaos", "schedule", tmp_path / "faults.yaml", "-p", network.project)
    expected = [f"container of west {w}" for w in ("paused", "resumed", "stopped", "started again")]
    times, texts = zip(*re.findall(r"([\d.]+) s  \S+ (.+)", done.stdout), strict=True)
    assert list(texts) == expected
    assert float(times[1]) - float(times[0]) >= 0.4


def test_each_event_is_marked_on_the_timeline(network):
    done = radarnet("chaos", "pause", "east", "--for=0", "-p", network.project)
    assert done.stderr == ""
    events = network.request("GET", "/api/v1/events").text
    assert "container of east paused" in events and "container of east resumed" in events


def test_a_fault_works_without_the_timeline_and_says_so(network):
    elsewhere = f"--url={network.url}/nowhere"
    done = radarnet("chaos", "pause", "east", "--for=0", "-p", network.project, elsewhere)
    assert "resumed" in done.stdout
    assert done.stderr.count("not marked on the monitor's timeline") == 1


def test_an_unknown_radar_is_refused_before_any_fault(network):
    done = radarnet("chaos", "kill", "east", "nort", "-p", network.project, expect=2)
    assert "did you mean 'north'?" in done.stderr
    assert done.stdout == ""


def test_another_deployment_of_the_same_file_is_left_alone(network):
    with deployed(ROOT, only="radar-north") as other:
        done = radarnet("chaos", "list", expect=2, cwd=ROOT)
        assert network.project in done.stderr and other.project in done.stderr
        # While it loads its libraries, the kernel may fail to freeze it.
        wait_for(lambda: "started for scenario" in other.compose("logs"), "the other radar")
        with holding(other, "pause", "north"):
            assert listed(other, "state") == {"north": "paused"}
            assert set(listed(network, "state").values()) == {"running"}


def test_the_token_outlives_a_restart_of_the_monitor(network):
    monitor = network.containers()["monitor"]["Id"]
    docker("restart", monitor)
    network.wait_all_alive()
    before, after = re.findall(r"#token=(\S+)", docker("logs", monitor))
    assert before == after
    assert docker("exec", monitor, "stat", "-c", "%a", "/recordings/.token").strip() == "600"


def test_stops_promptly_and_leaves_nothing_behind(started):
    """Last in the file, as it ends the network."""
    started.compose("stop")
    # After its grace period the engine would have killed it, which gives 137.
    assert {c["State"]["ExitCode"] for c in started.containers().values()} == {0}
    started.compose("down")
    assert started.owned("ps", "--all") == started.owned("network", "ls") == []
    assert len(started.owned("volume", "ls")) == 1  # the recordings
