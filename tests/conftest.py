from radarnet import run


def pytest_configure():
    """Before any worker or command starts, or each of them would compile the kernel."""
    for values in ({}, {"sensing": {}}):
        run("airspace", scans=1, values=values)
