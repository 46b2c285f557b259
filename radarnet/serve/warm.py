"""Loads all that any service needs: for the warm parent, and to fill an image's kernel cache."""

from importlib import import_module

from radarnet.common import kernel

_MODULES = (
    "radarnet.serve.main",
    "radarnet.serve.yardstick",
    "radarnet.node.service",
    "radarnet.truth_server.service",
    "radarnet.monitor.service",
    "numpy.random",
    "zmq.auth.thread",
)


def warm_up() -> None:
    """Starts no thread and makes no ZeroMQ context, as neither would survive a fork."""
    for name in _MODULES:
        import_module(name)
    kernel.load()


if __name__ == "__main__":
    warm_up()
