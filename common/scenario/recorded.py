"""The `recorded` section: targets replayed from a trajectory file."""

from datetime import datetime

from radarnet.common.scenario.values import Distance, Latitude, Longitude, Section


class Columns(Section):
    """Which columns to read. Any that is left out is found from the file."""

    id: str | None = None
    time: str | None = None
    lat: str | None = None
    lon: str | None = None
    x: str | None = None
    y: str | None = None


class Recorded(Section):
    file: str
    """The trajectory file, relative to the scenario."""
    columns: Columns = Columns()
    origin: tuple[Latitude, Longitude] | None = None
    """Centre of the map. Default: the middle of the radars' locations, else of the fixes."""
    radius: Distance | None = None
    """Targets exist only within this distance of the origin."""
    start: datetime | None = None
    """The time of scan 0, in UTC unless it says otherwise. Default: the first fix."""
