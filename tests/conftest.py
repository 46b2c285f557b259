import gc
import os

import pytest
from support import ROOT

from radarnet import run

# The slowest start first, so that no worker is left to end the run alone. The second image comes
# late enough to find the layers of the first, and not wait for them.
SLOWEST_FIRST = (
    "deploy/test_root_compose.py",
    "commands/",
    "starter/",
    "common/test_kernel.py",
    "released/",
    "studies/",
    "monitor/static/",
    "deploy/",
    "api/",
    "monitor/",
    "node/",
    "common/",
)


def pytest_configure():
    """Before any worker or command starts, or each of them would compile the kernel."""
    # Its usual place, but named, so that copies of the package find it too.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / "common/kernel/__pycache__"))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # a worker holds so many libraries that collections are slow
    for values in ({}, {"sensing": {}}):
        run("airspace", scans=1, values=values)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def place(item):
        found = (n for n, at in enumerate(SLOWEST_FIRST) if item.nodeid.startswith(f"tests/{at}"))
        return next(found, len(SLOWEST_FIRST))

    items.sort(key=place)
