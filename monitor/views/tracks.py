"""The few tracks that a client is shown: one for each target, and not all N × T."""

import numpy as np

from radarnet.common.arrays import Ints
from radarnet.monitor.scoring.pairs import joined
from radarnet.monitor.scoring.snapshot import Snapshot
from radarnet.monitor.scoring.visits import by_entry, target_result
from radarnet.monitor.views.responses import FoundTrack, TargetState, Track

MAX_STRAYS = 400


class ShownTracks:
    def __init__(self, snapshot: Snapshot, radar: int | None, *, searching: bool) -> None:
        """With a `radar`, `targets` and `strays` keep to its tracks."""
        self._snapshot, self._searching = snapshot, searching
        self._all = joined(snapshot.tracks)
        counts = [len(own.names) for own in snapshot.tracks]
        self._radar = np.repeat(np.arange(len(counts)), counts)
        self._alive = np.array([row.status == "up" for row in snapshot.radars])[self._radar]
        # The surest first. A dead radar's is taken only if all are dead.
        P = self._all.covariances
        rows = np.lexsort((P[:, 0, 0] + P[:, 1, 1], ~self._alive))
        self._rows = rows if radar is None else rows[self._radar[rows] == radar]

    def targets(self, period_s: float) -> list[TargetState]:
        snapshot, target = self._snapshot, self._all.target
        paired = self._rows[target[self._rows] >= 0]
        held, first = np.unique(target[paired], return_index=True)
        surest = dict(zip(held.tolist(), self._tracks(paired[first]), strict=True))
        holders = np.bincount(target[self._alive & (target >= 0)], minlength=len(snapshot.targets))
        columns = snapshot.truth.round(2), snapshot.in_range, snapshot.scored, holders
        begun = by_entry(snapshot.targets, snapshot.visits).items()
        visits = {name: target_result(name, visit, period_s) for (_, name), visit in begun}
        return [
            TargetState(
                id=snapshot.targets[n],
                position=(x, y),
                velocity=(vx, vy),
                in_range=in_range,
                held_by=held_by,
                track=surest.get(n),
                scored=scored,
                visit=visits.get(snapshot.targets[n]),
            )
            for n, ((x, y, vx, vy), in_range, scored, held_by) in enumerate(
                zip(*(column.tolist() for column in columns), strict=True)
            )
        ]

    def of(self, target: str | None) -> list[Track]:
        """Every radar's."""
        if target not in self._snapshot.targets:
            return []
        return self._tracks(
            np.flatnonzero(self._all.target == self._snapshot.targets.index(target))
        )

    def strays(self) -> list[Track]:
        """Radars that share hold the same track under one name, so it is shown once."""
        rows = self._rows[self._all.target[self._rows] < 0]
        rows = rows[np.argsort(-self._all.interest[rows], kind="stable")]  # the false ones first
        surest: dict[str, int] = {}
        for row in rows.tolist():
            surest.setdefault(self._all.names[row], row)
        return self._tracks(np.array(list(surest.values())[:MAX_STRAYS], np.intp))

    def _tracks(self, rows: Ints) -> list[Track]:
        every, snapshot = self._all, self._snapshot
        x, P, target = every.states[rows], every.covariances[rows], every.target[rows]
        sigma = np.sqrt(np.abs(P[:, 0, 0] + P[:, 1, 1]))
        error, paired = np.zeros(len(rows)), target >= 0
        error[paired] = np.hypot(*(x[paired, :2] - snapshot.truth[target[paired], :2]).T)
        # Millimetres are enough to draw from, and short numbers halve the size.
        numbers = np.column_stack([x, P[:, 0, 0], P[:, 0, 1], P[:, 1, 1], sigma, error]).round(3)
        tracks = [
            Track(
                radar=snapshot.radars[self._radar[row]].radar,
                position=(east, north),
                velocity=(round(vx, 1), round(vy, 1)),
                covariance=(xx, xy, yy),
                sigma=sigma_m,
                error=error_m if has_target else None,
                interest=every.interest[row],
            )
            for row, has_target, (east, north, vx, vy, xx, xy, yy, sigma_m, error_m) in zip(
                rows.tolist(), paired.tolist(), numbers.tolist(), strict=True
            )
        ]
        return list(map(self._found, tracks, rows.tolist())) if self._searching else tracks

    def _found(self, track: Track, row: int) -> Track:
        return FoundTrack(
            **vars(track),
            name=self._all.names[row],
            existence=round(float(self._all.existence[row]), 4),
            confirmed=bool(self._all.confirmed[row]),
        )
