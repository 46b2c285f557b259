"""Deployments on the real Docker engine, each under a name and a port of its own."""

import fcntl
import json
import os
import secrets
import shlex
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from support import Monitor, interfaces, skip_outside_ci, wait_for

from .base_image import base_image

BUILD_TIMEOUT_S = 1200  # a first build on a busy machine


def docker(*arguments, timeout=120):
    done = subprocess.run(["docker", *arguments], capture_output=True, text=True, timeout=timeout)
    assert done.returncode == 0, done.stderr
    return done.stdout


@cache
def compose_command():
    """Skips the test without an engine. RADARNET_TEST_COMPOSE picks another Compose."""
    if not shutil.which("docker") or not _succeeds("docker", "version"):
        skip_outside_ci("no Docker engine answers")
    chosen = os.environ.get("RADARNET_TEST_COMPOSE")
    for command in [shlex.split(chosen)] if chosen else (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]) and _succeeds(*command, "version"):
            return command
    skip_outside_ci("Docker Compose is not installed")


def _succeeds(*command):
    return subprocess.run(command, capture_output=True, timeout=60).returncode == 0


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Deployment(Monitor):
    def __init__(self, folder, token):
        port = free_port()
        super().__init__(f"http://127.0.0.1:{port}", token or "unknown")
        self.folder = folder
        self.project = f"radarnet-test-{secrets.token_hex(4)}"
        self.env = {
            "RADARNET_PORT": str(port),
            "RADARNET_TOKEN": token,
            "RADARNET_IMAGE": "radarnet-test",
        }

    def compose(self, *arguments):
        done = subprocess.run(
            [*compose_command(), "--project-name", self.project, *arguments],
            cwd=self.folder,
            env=os.environ | self.env,
            capture_output=True,
            text=True,
            timeout=BUILD_TIMEOUT_S,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def owned(self, *listing):
        """Ids from `docker LISTING`, of this deployment's alone."""
        return docker(
            *listing, "-q", f"--filter=label=com.docker.compose.project={self.project}"
        ).split()

    def containers(self):
        """As `docker inspect` gives them, by service: `truth`, `radar-west`, ..."""
        found = json.loads(docker("inspect", *self.owned("ps", "--all")))
        return {c["Config"]["Labels"]["com.docker.compose.service"]: c for c in found}

    def wait_healthy(self):
        def healthy():
            return all(
                c["State"]["Health"]["Status"] == "healthy" for c in self.containers().values()
            )

        wait_for(healthy, "every container to be healthy", timeout=120)

    def build_and_start(self, *, keep_images):
        # One worker at a time, so that the other finds the large layers in the cache.
        with Path(tempfile.gettempdir(), "radarnet-test-build.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.env["RADARNET_BASE_IMAGE"] = base_image()
            if not keep_images:
                # Named, the layers that all deployments share outlive this one's images.
                flags = [f"--build-arg=BASE_IMAGE={base_image()}", "--target=radarnet"]
                flags += ["--tag=radarnet-test:shared"]
                docker("build", *flags, self.folder / "image", timeout=BUILD_TIMEOUT_S)
            self.compose("up", "--detach", "--build")


@contextmanager
def deployed(folder, *, token="", only=None, keep_images=True):
    """`docker compose up` in a folder, or `only` one service whose image is already built.

    The images that are kept spare the next run a build.
    """
    compose_command()
    deployment = Deployment(folder, token)
    with interfaces(changing=True):
        try:
            if only:
                deployment.compose("up", "--detach", "--no-deps", only)
            else:
                deployment.build_and_start(keep_images=keep_images)
            yield deployment
        finally:
            deployment.compose("down", "--volumes", *([] if keep_images else ["--rmi", "all"]))
