"""From a snapshot to what a client is shown."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from radarnet.common.arrays import Floats
from radarnet.monitor.scoring.snapshot import Beam, Figures, LinkRow, Setting, Site, Snapshot
from radarnet.monitor.scoring.sums import SearchFigures
from radarnet.monitor.views.responses import LinkState, LookState, Pair, Paths, RadarState
from radarnet.monitor.views.tracks import ShownTracks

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
    tracks = ShownTracks(snapshot, radar, searching=setting.cutoff_m is not None)
    before = {link[:2]: link for link in earlier}
    return {
        "name": setting.name,
        "scan_period": setting.scan_period_s,
        "scan": snapshot.scan,
        "origin": snapshot.origin,
        "utc_s": snapshot.utc_s,
        "sharing": snapshot.sharing,
        "cutoff": setting.cutoff_m,
        **_merit(snapshot.overall),
        "living": snapshot.living(),
        "peak_bits_per_s": snapshot.overall.peak_bits_per_s,
        "radars": _radars(setting, snapshot),
        "links": [_link(link, before.get(link[:2])) for link in snapshot.links],
        "targets": tracks.targets(setting.scan_period_s),
        "tracks": tracks.of(target),
        "strays": tracks.strays(),
    }


def paths(moments: Iterable[tuple[Sequence[str], Floats]]) -> Paths:
    """From each moment's targets and true states. A path ends when its target leaves."""
    found: dict[str, list[Pair]] = {}
    for targets, truth in moments:
        found = {target: found.get(target, []) for target in targets}
        for path, (x, y) in zip(found.values(), truth[:, :2].round(1).tolist(), strict=True):
            path.append((x, y))
    return Paths(paths=found)


def _merit(figures: Figures) -> dict[str, Any]:
    keys = {key: getattr(figures, key) for key in ("cost", "nees", *SearchFigures._fields)}
    return keys | {"position_rmse": figures.position_rmse_m}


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
            beams=tuple(filter(None, snapshot.aimed_at(n))),
            looks=[_look(site, beam) for beam in snapshot.beams[n] if beam.area],
            **_merit(own),
            busy_s=row.busy_s,
            overruns=row.overruns,
            too_old=row.too_old,
            cut_detections=row.cut_detections,
            cut_tracks=row.cut_tracks,
        )
        for n, (site, row, own) in enumerate(
            zip(setting.sites, snapshot.radars, snapshot.figures, strict=True)
        )
    ]


def _look(site: Site, beam: Beam) -> LookState:
    bearing, width, near, far = beam.area or ()
    return LookState(
        track=beam.track,
        bearing=round(bearing, 5),
        width=round(width, 5),
        near=round(near),
        far=round(far),
        detections=[
            (round(site.x_m + r * math.cos(azimuth)), round(site.y_m + r * math.sin(azimuth)))
            for r, azimuth, *_ in beam.detections
        ],
    )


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
