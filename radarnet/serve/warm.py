"""Loads all that any service needs: for the warm parent, and to fill an image's kernel cache."""

from importlib import import_module

from radarnet.common import kernel

_MODULES = (
    "radarnet.serve.main",
    "radarnet.serve.yardstick",
    "radarnet.node.service",
    "radarnet.node.worlds.paper",
    "radarnet.truth_server.service",
    "radarnet.monitor.service",
    "numpy.random",
    "zmq.auth.thread",
)
# Kept apart, so that the first run in the paper's world need not wait for them to compile.
_FOR_SEARCH = (
    "radarnet.node.worlds.search",
    "radarnet.truth_server.search_sensor",
    "radarnet.monitor.scoring.by_assignment",
)


def warm_up(*, search: bool) -> None:
    """Starts no thread and makes no ZeroMQ context, as neither would survive a fork."""
    for name in (*_MODULES, *(_FOR_SEARCH if search else ())):
        import_module(name)
    kernel.load()


if __name__ == "__main__":
    warm_up(search=True)
