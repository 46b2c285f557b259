"""A State in Prometheus's text format. It is made when scraped, so it costs nothing till then."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from radarnet.monitor.asterix.sender import Counts
from radarnet.monitor.scoring.sums import LIVING
from radarnet.monitor.views.responses import State

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

# The metric's name, the attribute that it reads, and its help. A counter ends in `_total`.
_Table = Sequence[tuple[str, str, str]]
_FIGURES: _Table = (
    ("cost", "cost", "Sum of interest times the trace of each track's covariance."),
    ("position_rmse_meters", "position_rmse", "Position error against truth."),
    ("nees", "nees", "Mean NEES; 4 when the filter is consistent."),
    ("gospa", "gospa", "GOSPA on position, in metres."),
    ("held", "held", "Share of the scored targets that have a track."),
    ("false_tracks", "false_tracks", "Confirmed tracks with no target, for each radar."),
    ("switches", "switches", "Times that a target's track has changed name, for each radar."),
    ("time_to_track", "time_to_track", "Mean seconds from entering to a track, so far."),
    ("search_share", "search_share", "Share of the looks that search."),
    ("gospa_heard", "gospa_heard", "GOSPA of living radars, on the targets that they hear of."),
    ("held_heard", "held_heard", "Share of those targets that have a track."),
)
_NETWORK: _Table = (
    ("scan", "scan", "The last scan that was scored."),
    *_FIGURES,
    ("covered", "covered", "Share of the scored targets that a living radar could detect."),
    ("held_by_any", "held_by_any", "Share of the scored targets that a living radar holds."),
    ("peak_bits_per_s", "peak_bits_per_s", "On the busiest link, in its busiest second so far."),
)
_LIVING: _Table = [
    (name, key, f"{text} Over living radars.") for name, key, text in _FIGURES if key in LIVING
]
_CLOCK: _Table = (
    ("truth_alive", "truth_alive", "1 while the truth server is heard."),
    ("paused", "paused", "1 while the clock is paused."),
    ("speed", "speed", "Times real time."),
)
_RADAR: _Table = (
    ("alive", "alive", "1 while the radar reports and is not crashed."),
    *_FIGURES,
    ("busy_seconds", "busy_s", "Processor time spent on the last scan."),
    ("overruns_total", "overruns", "Scans that it did not finish in time."),
    ("too_old_total", "too_old", "Batches that came too late to be fused."),
    ("cut_detections_total", "cut_detections", "Detections over the bound on a look's."),
    ("cut_tracks_total", "cut_tracks", "Tracks over the bound on a radar's."),
)
_LINK: _Table = (
    ("sent_total", "sent", "Messages sent."),
    ("delivered_total", "delivered", "Messages delivered."),
    ("dropped_total", "dropped", "Messages lost."),
    ("late_total", "late", "Messages delivered after their scan."),
    ("duplicates_total", "duplicates", "Extra copies delivered."),
    ("invalid_total", "invalid", "Frames that were damaged or foreign."),
    ("bytes_total", "bytes", "Bytes sent."),
)
_ASTERIX: _Table = (
    ("sent_records_total", "sent", "Records sent."),
    ("failed_records_total", "failed", "Records that the system refused to send."),
    ("skipped_scans_total", "skipped", "Scans skipped, as too many were waiting."),
)


def exposition(
    state: State, invalid_frames: Mapping[str, int], asterix: Counts | None = None
) -> bytes:
    registry = CollectorRegistry()
    registry.register(_StateCollector(state, invalid_frames))
    if asterix:
        registry.register(_AsterixCollector(asterix))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class _StateCollector(Collector):
    def __init__(self, state: State, invalid_frames: Mapping[str, int]) -> None:
        self._state = state
        self._invalid_frames = invalid_frames

    def collect(self) -> Iterator[Metric]:
        state = self._state
        yield from _families("", _NETWORK, [], [([], state)])
        yield from _families("living_", _LIVING, [], [([], state.living)])
        if state.clock:
            yield from _families("", _CLOCK, [], [([], state.clock)])
        yield GaugeMetricFamily("radarnet_targets", "Targets in the air.", len(state.targets))
        in_force = sum(fault.get("start", 1) <= state.scan for fault in state.faults)
        yield GaugeMetricFamily("radarnet_faults", "Faults in force.", in_force)
        if state.recording:
            failed = state.recording.error is not None
            yield GaugeMetricFamily("radarnet_recording_failed", "1 once it has stopped.", failed)
        for service, count in self._invalid_frames.items():
            name = f"radarnet_{service}_invalid_total"
            yield CounterMetricFamily(name, "Frames that it dropped as damaged or foreign.", count)
        yield from _families("radar_", _RADAR, ["radar"], [([r.id], r) for r in state.radars])
        links = [([link.sender, link.receiver], link) for link in state.links]
        yield from _families("link_", _LINK, ["from", "to"], links)


class _AsterixCollector(Collector):
    def __init__(self, counts: Counts) -> None:
        self._counts = counts

    def collect(self) -> Iterator[Metric]:
        yield from _families("asterix_", _ASTERIX, [], [([], self._counts)])
        name = "radarnet_asterix_left_out_total"
        left_out = CounterMetricFamily(name, "Values out of their item's range.", labels=["item"])
        for item, count in self._counts.left_out.items():
            left_out.add_metric([item], count)
        yield left_out


def _families(
    prefix: str, table: _Table, labels: list[str], rows: Iterable[tuple[list[str], object]]
) -> Iterator[Metric]:
    for name, attribute, description in table:
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(f"radarnet_{prefix}{name}", description, labels=labels)
        for values, row in rows:
            if (value := getattr(row, attribute)) is not None and math.isfinite(value):
                family.add_metric(values, value)
        yield family
