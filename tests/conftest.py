from importlib import import_module

from radarnet.common import kernel


def pytest_configure():
    """Before any worker or command starts, or each of them would compile the kernel."""
    import_module("radarnet.simulator")
    kernel.load()
