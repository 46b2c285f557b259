"""What the routes read from: a live network or a recording."""

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

from radarnet.monitor.asterix.sender import Sender
from radarnet.monitor.scoring.snapshot import Setting
from radarnet.monitor.views.link_history import Ends, Sample
from radarnet.monitor.views.responses import Event, Paths, Series, State


class NoSuchScan(LookupError):
    """The message says which scans there are."""


class Source(Protocol):
    """`radar` is a place in `setting.sites`. With no `scan`, each method means the last."""

    @property
    def setting(self) -> Setting: ...

    @property
    def links(self) -> Collection[Ends]: ...

    @property
    def events(self) -> Sequence[Event]: ...

    @property
    def invalid_frames(self) -> Mapping[str, int]:
        """How many the truth server and the monitor have dropped."""

    @property
    def asterix(self) -> Sender | None: ...

    @property
    def revision(self) -> int:
        """Changes whenever `state` would."""

    @property
    def series_revision(self) -> int:
        """Grows whenever `series` has news."""

    def state(self, radar: int | None, target: str | None, scan: int | None) -> State: ...

    def series(self, radar: int | None, after_revision: int = 0) -> Series: ...

    def whole_series(self, radar: int | None) -> Series: ...

    def link_samples(self, links: Sequence[Ends], since: int) -> list[Sample]: ...

    def paths(self, scan: int | None) -> Paths: ...
