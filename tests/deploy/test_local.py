"""What the launcher's services have in common with their parent and each other, and what not."""

import os
import resource
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, ROOT, TOKEN, live, radarnet, wait_for, with_startup_code

from radarnet.drivers.network import local_network
from radarnet.drivers.runs import prepare

AWKWARD = "my 雷达 =1"

DRAWS = """
import random
import numpy as np

class Draws:
    def choose(self, view):
        self.log = open(f"{view.radar}.txt", "w")  # and never closed
        print(random.random(), np.random.random(), file=self.log)
        return []
"""


@pytest.fixture(scope="module")
def network():
    with live("three-radars", "--secure", "--set", f"radars.r3.id={AWKWARD}") as running:
        yield running


def test_each_service_shows_its_own_command_word_for_word(network):
    command = list(filter(None, network.process(f"--id={AWKWARD}").cmdline()))
    assert command[1:6] == ["-P", "-m", "radarnet.serve", "radar", "-"]
    assert command[-1].startswith("--peer=r2=127.0.0.1:")
    for word, count in {"truth": 1, "monitor": 1, "radar": 3, "--id=r1": 1}.items():
        assert sum(word in process.cmdline() for process in network.processes()) == count


def test_radars_give_way_to_the_clock_and_the_scoring(network):
    nice = [network.process(word).nice() - os.nice(0) for word in ("truth", "monitor", "--id=r1")]
    assert nice == [0, 0, 3]


@pytest.mark.skipif(sys.platform != "linux", reason="a policy of Linux's")
def test_services_take_turns_unless_the_user_chose_a_policy(network):
    own = os.sched_getscheduler(0)
    expected = os.SCHED_BATCH if own == os.SCHED_OTHER else own
    assert os.sched_getscheduler(network.process("--id=r1").pid) == expected


def test_no_environment_shows_the_token(network):
    def yardstick_runs():  # between its fork and its start it shows no environment
        started = (child.cmdline() for child in network.process("monitor").children())
        return any("radarnet.serve.yardstick" in command for command in started)

    wait_for(yardstick_runs, "the yardstick")
    for process in network.processes():
        assert process.environ()["PATH"] == os.environ["PATH"]
        assert TOKEN not in process.environ().values()
    assert network.request("DELETE", "/api/v1/faults").status_code == 200


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_restarted_radar_holds_no_pipe_or_socket_of_another_service(network):
    def held(process):
        links = set()
        for file in Path(f"/proc/{process.pid}/fd").iterdir():
            with suppress(FileNotFoundError):  # closed meanwhile
                links.add(file.readlink().name)
        return {link for link in links if link.startswith(("pipe:", "socket:"))}

    network.kill_and_await("r2")
    radar, stderr = network.process("--id=r2"), Path("/proc/self/fd/2").resolve().name
    parents = held(network.process("radarnet.serve.parent")) - {stderr}
    [lifeline] = [link for link in parents if link.startswith("pipe:")]  # it carries nothing
    for other in network.processes():
        if other != radar:
            assert held(radar) & held(other) <= {stderr, lifeline}
    assert radar.memory_full_info().uss < radar.memory_info().rss / 2


def test_the_parent_has_no_thread_to_lose_in_a_fork(network):
    assert network.process("radarnet.serve.parent").num_threads() == 1


def test_warming_up_leaves_no_part_of_the_kernel_for_a_service_to_compile():
    code = "import sys, radarnet.serve.warm as w; w.warm_up(search=True); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    kernel = {
        ".".join(["radarnet", *file.relative_to(ROOT).with_suffix("").parts])
        for part in ("common", "node", "truth_server", "monitor")
        for file in (ROOT / part).rglob("*.py")
        if b"\n@kernel.entry" in file.read_bytes()
    }
    assert kernel and kernel <= set(loaded)


def test_selectors_share_no_random_state_and_lose_no_file_at_the_end(tmp_path):
    (tmp_path / "draws.py").write_text(DRAWS)
    flags = ["--network", "--scans=1", f"--selector={tmp_path}/draws.py:Draws"]
    radarnet("run", "three-radars", *flags, cwd=tmp_path)
    assert len({draw for log in tmp_path.glob("*.txt") for draw in log.read_text().split()}) == 6


def test_a_network_outlives_the_thread_that_started_it():
    before = psutil.Process().children(recursive=True)
    with ExitStack() as stack:
        started = []

        def start():
            network = local_network(prepare("three-radars", scans=40), lockstep=True, port=0)
            started.extend(stack.enter_context(network))
            next(started[1])

        thread = threading.Thread(target=start)
        thread.start()
        thread.join()
        result = next(event["result"] for event in started[1] if "result" in event)
    assert result["interruptions"] == 0
    assert set(psutil.Process().children(recursive=True)) <= set(before)


def with_open_files(soft, hard, *arguments):
    return subprocess.run(
        [COMMAND, *arguments],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard)),
    )


def test_a_low_limit_on_open_files_is_raised_or_else_named_with_one_that_will_do():
    refused = with_open_files(16, 16, "up", "five-radars", "--port=0")
    assert refused.returncode == 2 and "ulimit -n" in refused.stderr
    needed = int(refused.stderr.partition(" need ")[2].split()[0])
    done = with_open_files(16, needed, "run", "five-radars", "--network", "--secure", "--scans=9")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr


def test_where_a_fork_cannot_be_renamed_it_starts_afresh(tmp_path):
    """The way that macOS takes."""
    code = "from radarnet.serve import linux\nlinux.show_command = lambda words: False\n"
    with live("three-radars", env=with_startup_code(tmp_path, code)) as afresh:
        afresh.wait_all_alive()
        assert all(afresh.process("--id=r1").cmdline())


@pytest.mark.parametrize("command", [["up"], ["run", "three-radars", "--network"]])
def test_a_system_that_is_not_posix_gets_advice(command):
    program = (
        "import os, sys; from radarnet.cli.app import main\n"
        "del os.fork; sys.modules['resource'] = sys.modules['fcntl'] = None; main()"
    )
    done = subprocess.run([sys.executable, "-c", program, *command], capture_output=True, text=True)
    assert done.returncode
    assert "on Windows use WSL" in done.stderr
    assert "Traceback" not in done.stderr
