"""Plays a list of faults on a deployment's containers, and undoes each however the run ends."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from radarnet.common.errors import InputError, NetworkError
from radarnet.deploy.containers import Deployment, Undo, begin_fault, condition, engine_errors
from radarnet.deploy.schedule import Outage
from radarnet.deploy.timeline import Timeline

_WORDS = {
    "kill": ("killed", "started again"),
    "pause": ("paused", "resumed"),
    "restart": ("stopped", "started again"),
    "disconnect": ("disconnected", "connected again"),
}
_LOOK_EVERY_S = 0.05


@dataclass(eq=False)
class _Held:
    outage: Outage
    until: float = 0.0
    undo: list[Undo] = field(default_factory=list)


class Chaos:
    def __init__(
        self, deployment: Deployment, timeline: Timeline, tell: Callable[[float, str], None]
    ) -> None:
        """`tell` gets each event, with its seconds from the start."""
        self._deployment = deployment
        self._timeline = timeline
        self._tell = tell
        self._held: list[_Held] = []
        self._began_at = time.monotonic()

    def play(self, outages: Sequence[Outage]) -> int | None:
        """`outages` are in order of time. Gives the signal that cut them short, if one did."""
        for outage in outages:
            self._check_running(outage.radar)
        coming = deque(outages)
        with _noting_signals() as signals:
            self._began_at = time.monotonic()
            try:
                while (coming or self._held) and not signals:
                    if over := [held for held in self._held if held.until <= time.monotonic()]:
                        self._release(over)
                    elif coming and self._is_due(coming[0]):
                        self._begin(coming.popleft())
                    else:
                        time.sleep(_LOOK_EVERY_S)
            finally:
                self._release(self._held[:])
        return signals[0] if signals else None

    def _is_due(self, outage: Outage) -> bool:
        """Docker takes time, so the radar's last fault may still be running out."""
        is_free = all(held.outage.radar != outage.radar for held in self._held)
        return is_free and time.monotonic() >= self._began_at + outage.at

    def _check_running(self, radar: str) -> None:
        """Undoing must never mend what someone else has done."""
        container = self._deployment.radar(radar)
        with engine_errors(f"find radar {radar!r}"):
            container.reload()
        if (found := condition(container)) != "running":
            raise InputError(f"the container of radar {radar!r} is already {found}")

    def _begin(self, outage: Outage) -> None:
        self._check_running(outage.radar)
        self._held.append(held := _Held(outage))
        with engine_errors(f"{outage.action} radar {outage.radar!r}"):
            begin_fault(self._deployment.radar(outage.radar), outage.action, held.undo)
        held.until = time.monotonic() + outage.duration_s
        self._announce(outage.radar, _WORDS[outage.action][0])

    def _release(self, faults: list[_Held]) -> None:
        """All are tried before any is announced, so that no failure leaves another in force."""
        undone, failures = [], []
        for held in faults:
            self._held.remove(held)
            try:
                with engine_errors(f"undo the {held.outage.action} of {held.outage.radar!r}"):
                    for step in held.undo:
                        step()
                undone += [held.outage] if held.undo else []
            except NetworkError as error:
                failures.append(str(error))
        for outage in undone:
            self._announce(outage.radar, _WORDS[outage.action][1])
        if failures:
            raise NetworkError("\n".join(failures))

    def _announce(self, radar: str, what: str) -> None:
        text, elapsed_s = f"container of {radar} {what}", time.monotonic() - self._began_at
        self._timeline.mark(text, radar)
        with suppress(OSError):  # the terminal or the pipe may be gone
            self._tell(elapsed_s, text)


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """An exception in the midst of a call to Docker would leave its outcome unknown."""
    noted: list[int] = []
    before = {
        number: signal.signal(number, lambda got, _: noted.append(got))
        for number in signal.Signals
        if number.name in ("SIGINT", "SIGTERM")
        or (number.name == "SIGHUP" and signal.getsignal(number) != signal.SIG_IGN)  # for nohup
    }
    try:
        yield noted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
