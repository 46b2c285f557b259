"""Each link's loss, lateness and throughput over time.

The counters are running totals, so a sample now and then still accounts for every message.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.monitor.scoring.snapshot import LinkRow
from radarnet.monitor.views.responses import LinkRates, LinkSeries
from radarnet.monitor.views.thinned import Thinned

COUNTED = ("delivered", "dropped", "late", "bytes")
MAX_SAMPLES = 300
LEAST_STEP = 4  # scans between samples
LINKS_FOR_EACH_SCAN = 100  # more links are sampled more rarely, which bounds time and memory
MAX_LINKS_HELD = 100_000

Ends = tuple[str, str]


class Sample(NamedTuple):
    scan: int
    counts: Floats  # (links, COUNTED)


class LinkHistory:
    """One thread adds, and any may read."""

    def __init__(self, links: Sequence[Ends]) -> None:
        self._places = {ends: n for n, ends in enumerate(links)}
        self._step = max(LEAST_STEP, math.ceil(len(links) / LINKS_FOR_EACH_SCAN))
        self._most = min(MAX_SAMPLES, max(8, MAX_LINKS_HELD // max(len(links), 1)))
        self._recent: tuple[Sample, ...] = ()
        self._whole = Thinned[Sample](self._most)

    def add(self, scan: int, links: Sequence[LinkRow]) -> None:
        if self._recent and scan < self._recent[-1].scan:
            self._recent, self._whole = (), Thinned(self._most)
        if not self._recent or scan >= self._recent[-1].scan + self._step:
            counts = [(link.delivered, link.dropped, link.late, link.bytes) for link in links]
            sample = Sample(scan, np.array(counts, float).reshape(-1, len(COUNTED)))
            self._recent = (*self._recent, sample)[-self._most - 1 :]
            self._whole.add(sample)

    def samples(self, links: Sequence[Ends], since: int) -> list[Sample]:
        samples = self._recent
        if samples and samples[0].scan > since + self._step:
            samples = (*self._whole.items, samples[-1])
        rows = [self._places[ends] for ends in links]
        wanted = {scan: counts for scan, counts in samples if scan > since - self._step}
        return [Sample(scan, counts[rows]) for scan, counts in wanted.items()]


def link_series(links: Sequence[Ends], samples: Sequence[Sample], period_s: float) -> LinkSeries:
    scans = np.array([sample.scan for sample in samples], int)
    counts = np.array([sample.counts for sample in samples], float)
    steps = np.diff(counts.reshape(len(samples), len(links), len(COUNTED)), axis=0)
    steps[(steps < 0).any(axis=-1)] = np.nan  # its receiver has restarted
    delivered, dropped, late, size = steps.T
    with np.errstate(invalid="ignore", divide="ignore"):
        loss, lateness = dropped / (delivered + dropped), late / (delivered + dropped)
    throughput = size * np.nan_to_num(1 - loss) / (np.diff(scans) * period_s)
    return LinkSeries(
        scan=scans[1:].tolist(),
        links=[
            LinkRates(
                sender=sender,
                receiver=receiver,
                loss=loss[n].round(3).tolist(),
                late=lateness[n].round(3).tolist(),
                throughput=throughput[n].round(1).tolist(),
            )
            for n, (sender, receiver) in enumerate(links)
        ],
    )
