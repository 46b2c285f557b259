"""From a snapshot to what a client is shown: one track for each target, not all N × T."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats, Ints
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
    radars, targets = len(snapshot.radars), len(snapshot.targets)
    shown = _surest(snapshot) if radar is None else np.full(targets, radar)
    best = _tracks(snapshot, shown, np.arange(targets))
    tracks = []
    if target in snapshot.targets:
        tracks = _tracks(
            snapshot, np.arange(radars), np.full(radars, snapshot.targets.index(target))
        )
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


def _surest(snapshot: Snapshot) -> Ints:
    """For each target, the radar with the least position variance; a dead one only if all are."""
    variance = snapshot.covariances[..., 0, 0] + snapshot.covariances[..., 1, 1]
    if any(up := [row.status == "up" for row in snapshot.radars]):
        variance[np.logical_not(up)] = np.inf
    surest: Ints = variance.argmin(axis=0)
    return surest


def _tracks(snapshot: Snapshot, radars: Ints, targets: Ints) -> list[Track]:
    position, P = snapshot.states[radars, targets, :2], snapshot.covariances[radars, targets]
    sigma = np.sqrt(np.abs(P[:, 0, 0] + P[:, 1, 1]))
    error = np.hypot(*(position - snapshot.truth[targets, :2]).T)
    # Millimetres are enough for a picture, and short numbers halve its size.
    rows = np.column_stack([position, P[:, 0, 0], P[:, 0, 1], P[:, 1, 1], sigma, error]).round(3)
    return [
        Track(
            radar=snapshot.radars[n].radar,
            position=(x, y),
            covariance=(xx, xy, yy),
            sigma=sigma_m,
            error=error_m,
            interest=weight,
        )
        for n, (x, y, xx, xy, yy, sigma_m, error_m), weight in zip(
            radars.tolist(), rows.tolist(), snapshot.interest[radars, targets].tolist(), strict=True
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
            beams=tuple(beam.target for beam in beams),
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
