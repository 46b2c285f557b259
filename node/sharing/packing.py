"""A batch as a few small whole numbers, which is how it crosses a link.

It leaves out whatever the scenario tells the receiver, and counts each value in sixteenths of
its σ, which adds 0.03% to its variance. A radar's own tracker gets the unpacked batch too, so that
all hold the same tracks. docs/protocol.md has the layout.

A radar that measures more, such as range rate, has more numbers for each detection, and both ends
know that from the scenario. Whatever belongs to no look follows a negative mark.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import lru_cache

from radarnet.common.protocol.messages import Area, Batch, Detection, Look, Packed, Tick
from radarnet.common.protocol.wire import MessageError
from radarnet.common.scenario.limits import MAX_DETECTIONS
from radarnet.common.scenario.model import Scenario
from radarnet.common.scenario.values import MAX_BEAMS
from radarnet.node.tracking.names import first_of, names_of, parts_of

STEPS = 16  # in a σ, in a beam's width, and in a doubling of σ
WINDOW_STEP_M = 50.0

_FARTHEST_M = 1e15
_RENAME = -1
_SIGMA_CODES = 512  # of azimuth, which is more than its bounds need


class Packing(ABC):
    """The radars of one process may share one, and so the work of unpacking."""

    def __init__(self, scenario: Scenario) -> None:
        self.places = {radar.id: place for place, radar in enumerate(scenario.radars)}
        self.radars = scenario.radars
        self.unpack = lru_cache(4 * len(self.radars) + 32)(self._checked)

    def learn(self, tick: Tick) -> None:  # noqa: B027, as only one world needs it
        """Takes every tick."""

    @abstractmethod
    def pack(self, batch: Batch) -> Packed: ...

    @abstractmethod
    def _unpack(self, place: int, scan: int, numbers: Iterator[int]) -> Batch: ...

    def _checked(self, place: int, scan: int, packed: Packed) -> Batch:
        """The kernel checks no bounds, so nothing that is out of them may pass."""
        try:
            batch = self._unpack(place, scan, iter(packed))
        except (StopIteration, IndexError, OverflowError, ValueError):
            raise MessageError("a batch that is cut short, or of no known radar") from None
        if len(batch.looks) > self.radars[place].beams or len(batch.renames) > MAX_BEAMS:
            raise MessageError("a batch that is over its radar's budget")
        return batch


def packing_for(scenario: Scenario) -> Packing:
    return (_OfSearch if scenario.sensing else _OfPaper)(scenario)


def _detection(
    range_m: float, azimuth: float, sigma_range: float, sigma_azimuth: float
) -> Detection:
    if not (abs(range_m) <= _FARTHEST_M and 5e-7 <= sigma_range <= 2e12 and sigma_azimuth <= 1e3):
        raise ValueError
    return Detection(range_m, math.remainder(azimuth, math.tau), sigma_range, sigma_azimuth)


class _OfPaper(Packing):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._last: tuple[int, ...] = ()
        self._targets: dict[int, str] = {}
        self._numbers: dict[str, int] = {}

    def learn(self, tick: Tick) -> None:
        if tick.numbers is not self._last and tick.numbers != self._last:
            self._last = tick.numbers
            self._targets.update(zip(tick.numbers, tick.targets, strict=False))
            self._numbers = {target: number for number, target in self._targets.items()}

    def pack(self, batch: Batch) -> Packed:
        numbers: list[int] = []
        for target, _, detections in batch.looks:
            numbers.append(2 * self._numbers[target or ""] + len(detections))
            for range_m, azimuth, sigma_range, sigma_azimuth in detections:
                numbers += (
                    round(range_m / sigma_range * STEPS),
                    round(azimuth / sigma_azimuth * STEPS),
                )
        return tuple(numbers)

    def _unpack(self, place: int, scan: int, numbers: Iterator[int]) -> Batch:
        # Every radar unpacks every neighbour's looks, so this makes its tuples the quick way.
        radar, looks, new = self.radars[place], [], tuple.__new__
        sigma_range, sigma_azimuth = radar.sigma_range_of(None), radar.sigma_azimuth
        by_target = isinstance(radar.range_factor, dict)
        for first in numbers:
            # None for a target that came and went in ticks that this radar missed.
            target = self._targets.get(first >> 1)
            if not first & 1:
                looks.append(Look(target))
                continue
            sigma = radar.sigma_range_of(target) if by_target else sigma_range
            range_m, azimuth = next(numbers) * sigma / STEPS, next(numbers) * sigma_azimuth / STEPS
            if abs(range_m) > _FARTHEST_M or abs(azimuth) > math.tau:
                raise ValueError
            found = new(Detection, (range_m, azimuth, sigma, sigma_azimuth))
            looks.append(new(Look, (target, None, (found,))))
        return Batch(radar.id, scan, tuple(looks))


class _OfSearch(Packing):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        sensing = scenario.sensing
        assert sensing is not None
        self._names = names_of(tuple(self.places))
        self._most_beams = max(radar.beams for radar in self.radars)
        self._sigmas = [(r.sigma_range_of(None), r.sigma_azimuth) for r in self.radars]
        self._far_m = [float(radar.max_range or 0) for radar in self.radars]
        self._angle = [(r.beam_width or sensing.beam_width) / STEPS for r in self.radars]
        self._slice = [math.tau / sensing.slices(radar.beam_width) for radar in self.radars]
        self._sector = [sensing.sectors(radar.beam_width)[1] for radar in self.radars]

    def pack(self, batch: Batch) -> Packed:
        place, numbers = self.places[batch.radar], []
        base_range, base_azimuth = self._sigmas[place]
        for track, area, detections in batch.looks:
            assert area is not None
            bearing, width, near_m, far_m = area
            numbers.append(2 * len(detections) + (track is not None))
            if track is None:
                step = self._slice[place]
                where = [round(2 * bearing % (2 * math.tau) / step), int(width / step + 1e-3)]
                bearing, near_m = where[0] * step / 2, 0.0
            else:
                near, step = int(near_m / WINDOW_STEP_M), self._angle[place]
                depth = max(math.ceil(far_m / WINDOW_STEP_M) - near, 1)
                where = [round(bearing / step), round(width / step), near, depth]
                bearing, near_m = where[0] * step, near * WINDOW_STEP_M
                numbers += self._packed_name(track, batch.scan)
            numbers += where
            for range_m, azimuth, sigma_range, sigma_azimuth in detections:
                along = round(STEPS * math.log2(sigma_range / base_range))
                across = round(STEPS * math.log2(sigma_azimuth / base_azimuth))
                off = math.remainder(azimuth - bearing, math.tau)
                numbers += (
                    _SIGMA_CODES * along + across,
                    round((range_m - near_m) * STEPS / (base_range * 2 ** (along / STEPS))),
                    round(off * STEPS / (base_azimuth * 2 ** (across / STEPS))),
                )
        for younger, older in batch.renames:
            numbers += _RENAME, *self._packed_name(younger, batch.scan)
            numbers += self._packed_name(older, batch.scan)
        return tuple(numbers)

    def _unpack(self, place: int, scan: int, numbers: Iterator[int]) -> Batch:
        (base_range, base_azimuth), looks, renames = self._sigmas[place], [], []
        for first in numbers:
            if first == _RENAME:
                renames.append((self._name(numbers, scan), self._name(numbers, scan)))
                continue
            if not 0 <= first >> 1 <= MAX_DETECTIONS:
                raise ValueError
            if first & 1:
                track: str | None = self._name(numbers, scan)
                where = next(numbers), next(numbers), next(numbers), next(numbers)
                area = self._window(place, *where)
            else:
                track, area = None, self._search(place, next(numbers), next(numbers))
            found = []
            for _ in range(first >> 1):
                along, across = divmod(next(numbers), _SIGMA_CODES)
                sigma_range = base_range * 2 ** (along / STEPS)
                sigma_azimuth = base_azimuth * 2 ** (across / STEPS)
                range_m = area.near_m + next(numbers) * sigma_range / STEPS
                azimuth = area.bearing + next(numbers) * sigma_azimuth / STEPS
                found.append(_detection(range_m, azimuth, sigma_range, sigma_azimuth))
            looks.append(Look(track, area, tuple(found)))
        return Batch(self.radars[place].id, scan, tuple(looks), 0, tuple(renames))

    def _search(self, place: int, half_slices: int, slices: int) -> Area:
        step = self._slice[place]
        width = min(max(slices * step, self._sector[place]), math.tau)
        return Area(
            math.remainder(half_slices * step / 2, math.tau), width, 0.0, self._far_m[place]
        )

    def _window(self, place: int, bearing: int, width: int, near: int, depth: int) -> Area:
        step, far_m = self._angle[place], min((near + depth) * WINDOW_STEP_M, self._far_m[place])
        if near < 0 or depth < 1:
            raise ValueError
        return Area(
            math.remainder(bearing * step, math.tau),
            min(max(width, STEPS) * step, math.tau),
            min(near * WINDOW_STEP_M, far_m),
            far_m,
        )

    def _packed_name(self, text: str, now: int) -> tuple[int, int]:
        scan, radar, look, detection = parts_of(self._names.number(text))
        return now - scan, (detection * self._most_beams + look) * len(self.radars) + radar

    def _name(self, numbers: Iterator[int], now: int) -> str:
        scan = now - next(numbers)
        rest, radar = divmod(next(numbers), len(self.radars))
        detection, look = divmod(rest, self._most_beams)
        if not (0 < scan <= now and 0 <= detection < MAX_DETECTIONS):
            raise ValueError
        return self._names.text(first_of(scan, radar, look) + detection)
