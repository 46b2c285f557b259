"""`radarnet chaos` finds the engine that `docker` would. The engine here is a stand-in."""

import json
import os
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingUnixStreamServer

import pytest
from support import radarnet, radarnet_json, skip_outside_ci

CONTAINER = {
    "Id": "1",
    "Name": "/far-radar-r1-1",
    "State": {"Status": "paused"},
    "NetworkSettings": {"Networks": {}},
    "Config": {"Labels": {"com.docker.compose.project": "far", "radarnet.role": "radar"}},
}
CONTAINER["Config"]["Labels"]["radarnet.radar"] = "r1"


class Engine(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        answers = {"/version": {"ApiVersion": "1.41"}, "/v1.41/containers/json": [CONTAINER]}
        body = json.dumps(answers.get(self.path.partition("?")[0], CONTAINER)).encode()
        self.send_response(200)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def engine(tmp_path, monkeypatch):
    if not shutil.which("docker"):
        skip_outside_ci("the docker command is not installed")
    for name in ("DOCKER_HOST", "DOCKER_CONTEXT"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path))
    with ThreadingUnixStreamServer(str(tmp_path / "s"), Engine) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever).start()
        yield f"unix://{tmp_path}/s"
        server.shutdown()


def use_context(host):
    for command in (["create", "far", f"--docker=host={host}"], ["use", "far"]):
        subprocess.run(["docker", "context", *command], check=True, capture_output=True)


def test_the_current_context_is_followed_and_an_unknown_one_refused(engine):
    use_context(engine)
    assert radarnet_json("chaos", "list", "-p", "far")["radars"][0]["state"] == "paused"
    done = radarnet("chaos", "list", env={"DOCKER_CONTEXT": "fra"}, expect=2)
    assert "no context 'fra'" in done.stderr


def test_an_ssh_address_goes_through_the_users_ssh_command(engine, tmp_path):
    ssh, host = tmp_path / "ssh", "ssh://me@127.0.0.1:2222"
    ssh.write_text(
        f'#!/bin/sh\necho "$@" > "$0.called"\nfor last; do :; done\nDOCKER_HOST={engine} exec $last'
    )
    ssh.chmod(0o755)
    env = {"DOCKER_HOST": host, "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    assert radarnet_json("chaos", "list", "-p", "far", env=env)["radars"][0]["state"] == "paused"
    assert (tmp_path / "ssh.called").read_text().startswith("-l me -p 2222 -- 127.0.0.1 ")

    ssh.write_text("#!/bin/sh\nexit 255")
    assert f"answers at {host}" in radarnet("chaos", "list", env=env, expect=1).stderr
