"""A stand-in for python:3.11-slim, for engines that reach no registry.

It holds this machine's Python, the few programs that the image and tests run, and a folder of
wheels to which pip is pointed. So the Dockerfile under test is the one that users build.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import venv
import zipfile
from importlib.metadata import version
from pathlib import Path

from radarnet.deploy.requirements import to_install

PROJECT = Path(__file__).parents[2] / "pyproject.toml"
PROGRAMS = ("sh", "rm", "install", "stat")
# What a manylinux wheel may take for granted, beyond the libraries that Python itself needs.
LIBRARIES = r"lib(?:stdc\+\+|gcc_s|z|dl|rt|pthread|util|resolv|nss_dns|nss_files)\.so\.\d+"
UNNEEDED = ("site-packages", "dist-packages", "test", "config-*", "idlelib", "*.opt-?.pyc")


def base_image():
    """The image's name. It is made anew only when something that goes into it has changed."""
    wanted, settings = _requirements(), _settings()
    recipe = repr((wanted, settings, sys.version, sys.base_prefix, Path(__file__).read_text()))
    name = f"radarnet-test-base:{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
    if subprocess.run(["docker", "image", "inspect", name], capture_output=True).returncode:
        with tempfile.TemporaryDirectory() as folder:
            root, archive = Path(folder, "root"), Path(folder, "root.tar")
            _add_system(root)
            _add_pip(root, wanted)
            with tarfile.open(archive, "w") as tar:
                tar.add(root, ".", filter=_as_root)
            _run("docker", "import", *(f"--change=ENV {pair}" for pair in settings), archive, name)
    return name


def _requirements():
    """At the versions installed here, since digests are compared with this machine's."""
    project = tomllib.loads(PROJECT.read_text())
    named = [re.match(r"([\w.-]+)(\[.*\])?", line) for line in to_install(PROJECT)]
    pinned = [f"{name[0]}=={version(name[1])}" for name in named]
    return [*pinned, *project["build-system"]["requires"], "pip"]


def _settings():
    # The same BLAS kernels as outside, again for the digests.
    blas = [name for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE") if name in os.environ]
    return [
        *("PATH=/opt/python/bin:/bin", "LANG=C.UTF-8", "PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels"),
        *(f"{name}={os.environ[name]}" for name in blas),
    ]


def _add_system(root):
    python, library = Path(sys.executable).resolve(), Path(sysconfig.get_path("stdlib"))
    shutil.copytree(library, _within(root, library), ignore=shutil.ignore_patterns(*UNNEEDED))
    programs = {Path("/bin", name): shutil.which(name) for name in PROGRAMS} | {python: python}
    linked = _run("ldd", *programs.values(), *library.glob("lib-dynload/*.so"))
    shared = re.findall(r"(/\S+) \(0x", linked)
    shared += re.findall(rf"=> (/\S+/{LIBRARIES})$", _run("/sbin/ldconfig", "-p"), re.MULTILINE)
    for target, source in (programs | {Path(path): path for path in shared}).items():
        _within(root, target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, _within(root, target))
    for name in ("etc", "tmp"):
        (root / name).mkdir(exist_ok=True)
    shutil.copy("/etc/ld.so.cache", root / "etc")
    (root / "etc/nsswitch.conf").write_text("hosts: files dns\n")
    (root / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")


def _add_pip(root, wanted):
    wheels, home = root / "wheels", root / "opt/python"
    _run(sys.executable, "-m", "pip", "download", "--only-binary=:all:", "--dest", wheels, *wanted)
    venv.create(home, symlinks=True)
    python = Path(sys.executable).resolve()
    (home / "pyvenv.cfg").write_text(f"home = {python.parent}\n")
    for link in home.glob("bin/python*"):
        link.unlink()
        link.symlink_to(python)
    with zipfile.ZipFile(next(wheels.glob("pip-*.whl"))) as pip:
        pip.extractall(next(home.glob("lib/python*/site-packages")))


def _within(root, path):
    return root / path.relative_to("/")


def _as_root(entry):
    entry.uid = entry.gid = 0
    entry.mode = 0o1777 if entry.name == "./tmp" else 0o755
    return entry


def _run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


if __name__ == "__main__":
    print(base_image())
