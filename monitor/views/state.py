"""From a snapshot to what a client is shown: one track for each target, not all N × T."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.monitor.scoring.pairs import joined
from radarnet.monitor.scoring.snapshot import LinkRow, Setting, Snapshot
from radarnet.monitor.views.responses import LinkState, Pair, Paths, RadarState, TargetState, Track

RECENT_SCANS = 12
PATH_STEP = 4  # scans between the points of a path
PATH_POINTS = 60


def state_keys(
    setting: Setting,
    snapshot: Snapshot,
    earlier: Sequence[LinkRow],
    radar: int | None,
    target: str | None,
) -> dict[str, Any]:
    """The keys of a State that a snapshot decides. `earlier` are the links RECENT_SCANS ago."""
    table = _Table(snapshot)
    best = table.tracks(table.surest(radar))
    tracks = []
    if target in snapshot.targets:
        tracks = table.tracks(np.flatnonzero(table.all.target == snapshot.targets.index(target)))
    before = {link[:2]: link for link in earlier}
    return {
        "name": setting.name,
        "scan_period": setting.scan_period_s,
        "scan": snapshot.scan,
        "cost": snapshot.overall.cost,
        "position_rmse": snapshot.overall.position_rmse_m,
        "nees": snapshot.overall.nees,
        "radars": _radars(setting, snapshot),
        "links": [_link(link, before.get(link[:2])) for link in snapshot.links],
        "targets": [
            TargetState(id=name, position=(x, y), velocity=(vx, vy), track=track)
            for name, (x, y, vx, vy), track in zip(
                snapshot.targets, snapshot.truth.round(2).tolist(), best, strict=True
            )
        ],
        "tracks": tracks,
    }


def paths(moments: Iterable[tuple[Sequence[str], Floats]]) -> Paths:
    """From each moment's targets and true states. A path ends when its target leaves."""
    found: dict[str, list[Pair]] = {}
    for targets, truth in moments:
        found = {target: found.get(target, []) for target in targets}
        for path, (x, y) in zip(found.values(), truth[:, :2].round(1).tolist(), strict=True):
            path.append((x, y))
    return Paths(paths=found)


class _Table:
    """Every radar's tracks, end to end."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.all = joined(snapshot.tracks)
        self._snapshot = snapshot
        counts = [len(own.names) for own in snapshot.tracks]
        self._radar = np.repeat(np.arange(len(counts)), counts)

    def surest(self, radar: int | None) -> Ints:
        """For each target, the row of that radar's track, or else of the least variance.

        A dead radar's is taken only if all are dead.
        """
        P, target = self.all.covariances, self.all.target
        dead = np.array([row.status != "up" for row in self._snapshot.radars])[self._radar]
        rows = np.lexsort((P[:, 0, 0] + P[:, 1, 1], dead))
        if radar is not None:
            rows = rows[self._radar[rows] == radar]
        first: Ints = rows[np.unique(target[rows], return_index=True)[1]]
        return first

    def tracks(self, rows: Ints) -> list[Track]:
        position, P = self.all.states[rows, :2], self.all.covariances[rows]
        sigma = np.sqrt(np.abs(P[:, 0, 0] + P[:, 1, 1]))
        error = np.hypot(*(position - self._snapshot.truth[self.all.target[rows], :2]).T)
        # Millimetres are enough to draw from, and short numbers halve the size.
        numbers = np.column_stack([position, P[:, 0, 0], P[:, 0, 1], P[:, 1, 1], sigma, error])
        radars, interest = self._radar[rows].tolist(), self.all.interest[rows].tolist()
        return [
            Track(
                radar=self._snapshot.radars[n].radar,
                position=(x, y),
                covariance=(xx, xy, yy),
                sigma=sigma_m,
                error=error_m,
                interest=weight,
            )
            for n, (x, y, xx, xy, yy, sigma_m, error_m), weight in zip(
                radars, numbers.round(3).tolist(), interest, strict=True
            )
        ]


def _radars(setting: Setting, snapshot: Snapshot) -> list[RadarState]:
    return [
        RadarState(
            id=row.radar,
            alive=row.status == "up",
            status=row.status,
            selector=row.selector,
            position=(site.x_m, site.y_m),
            max_range=site.max_range_m,
            budget=site.budget,
            beams=tuple(beam.target for beam in beams if beam.target),
            cost=own.cost,
            position_rmse=own.position_rmse_m,
            nees=own.nees,
            busy_s=row.busy_s,
            overruns=row.overruns,
            too_old=row.too_old,
        )
        for site, row, beams, own in zip(
            setting.sites, snapshot.radars, snapshot.beams, snapshot.figures, strict=True
        )
    ]


def _link(now: LinkRow, before: LinkRow | None) -> LinkState:
    if before is None or before.sent > now.sent:  # its receiver has restarted
        before = LinkRow(now.sender, now.receiver)
    dropped = now.dropped - before.dropped
    settled = dropped + now.delivered - before.delivered
    return LinkState(
        **now._asdict(),
        recent_loss=round(dropped / settled, 3) if settled > 0 else None,
        recent_late=round((now.late - before.late) / settled, 3) if settled > 0 else None,
    )
