"""The text of a first scenario: commented, and runnable as it is."""

import math
import os
from pathlib import Path
from typing import NamedTuple

import yaml
from pyproj import Geod

from radarnet.common.scenario.recorded import Recorded
from radarnet.starter.search_fit import fit_search
from radarnet.starter.siting import Site, choose_site, round_number
from radarnet.truth_server.trajectories.fixes import Fixes

_BEARINGS = {"north": 0, "east": 90, "south": 180, "west": 270}

_HEAD = """\
# A radarnet scenario. Give this file to `radarnet run`, or to `radarnet up` to watch it.
# Numbers may carry units; plain ones are metres, seconds and radians.
version: 1
name: {name}
seed: 1

# The length of a run, and the first scans that are left out of the means.
scans: {scans}
warmup: {warmup}
scan_period: {period:g} s

{world}
# How each radar chooses its beams. Others to try: standalone, random, lc-brd, regret-matching.
selector: team
# Who hears whom: full, ring, line, or a list of pairs.
links: full
"""

_CUED = """\
# How much the filter expects targets to manoeuvre, in m^2/s^3. Raise it if NEES is well above 4.
process_noise: {noise:g}
# The error of the first guess that the radars get for a new target.
initial_sigma: {{position: {position_sigma}, velocity: {velocity_sigma:g} m/s}}
"""

_SEARCH = """\
# The filter follows turns up to this hard. Raise it if NEES is well above 4, or tracks switch.
filter: {{name: imm, max_acceleration: {acceleration:g} m/s^2}}
# In m^2/s^3. It drives simulated targets, and `filter: ekf` if you choose that instead.
process_noise: {noise:g}

# The radars are told of no target. They must search, and can miss and lose what they find.
sensing:
  # What they expect of the traffic: its top speed, and how often a new target comes.
  max_speed: {speed:g} m/s
  arrivals_per_s: {arrivals:g}
  # False detections in each look. This makes about one in every ten searches.
  clutter_per_km2: {clutter:g}
  # In the scores, a track further than this from its target is a false one.
  cutoff: {cutoff}
  # A search spreads one beam over a sector, so a wider sector is a weaker look.
  beam_width: 2 deg
  search_sector: 15 deg
  # The echo of a 1 m^2 target at a radar's `max_range`, in the middle of the beam.
  snr_db: 22
"""

_SIMULATED = """
# Positions are [east, north]. Each beam measures one target's range and azimuth in a scan.
radars:
- {id: west, position: [-10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad}
- {id: east, position: [10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad}
- {id: north, position: [0, 15 km], beams: 1, sigma_range: 30 m, sigma_azimuth: 2 mrad}

# For real traffic instead of these, give `radarnet init` an ADS-B, AIS or GPS file.
targets:
- {id: t1, position: [-6 km, 4 km], velocity: [200 m/s, 40 m/s]}
- {id: t2, position: [5 km, 9 km], velocity: [-150 m/s, -60 m/s]}
- {id: t3, position: [1 km, -3 km], velocity: [0, 180 m/s]}
- {id: t4, position: [8 km, 5 km], velocity: [-220 m/s, 90 m/s]}
"""

_SIMULATED_SEARCH = """
# Positions are [east, north]. In a scan, each beam looks at one track or searches one sector.
radars:
- {id: west, position: [-10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}
- {id: east, position: [10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}
- {id: north, position: [0, 15 km], beams: 1, sigma_range: 30 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}

# For real traffic instead of these, give `radarnet init --search` an ADS-B, AIS or GPS file.
# `appears`, `leaves`, `start` and `end` are scans, and `rcs` is a target's size to a radar.
targets:
- {id: t1, position: [-25 km, 4 km], velocity: [200 m/s, 40 m/s]}
- {id: t2, position: [20 km, 19 km], velocity: [-150 m/s, -60 m/s], rcs: 0.3 m^2}
- id: t3
  position: [1 km, -15 km]
  velocity: [0, 180 m/s]
  turns: [{rate: 3 deg/s, start: 80, end: 140}]
- {id: t4, position: [38 km, -5 km], velocity: [-220 m/s, 90 m/s], appears: 60}
- {id: t5, position: [-12 km, 30 km], velocity: [60 m/s, -190 m/s], appears: 30, leaves: 170}
"""

_TAIL = """
# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
"""


class _Setup(NamedTuple):
    """What differs between the paper's world and search and track."""

    site: Site
    world: str
    warmup: int
    radar_distance: float
    max_range: float
    beams: int


def simulated_scenario(out: Path, search: bool = False) -> str:
    if search:
        world = _SEARCH.format(
            acceleration=10, noise=1, speed=250, arrivals=0.01, clutter=0.001, cutoff="300 m"
        )
        head = _HEAD.format(name=_name(out), scans=200, warmup=30, period=1, world=world)
        return head + _SIMULATED_SEARCH + _TAIL
    world = _CUED.format(noise=25, position_sigma="100 m", velocity_sigma=100)
    head = _HEAD.format(name=_name(out), scans=200, warmup=20, period=0.25, world=world)
    return head + _SIMULATED + _TAIL


def recorded_scenario(out: Path, spec: Recorded, fixes: Fixes, search: bool = False) -> str:
    site = choose_site(spec, fixes)
    sigma_range = 15 if site.reach > 20_000 else 5 if site.reach > 1000 else 1
    setup = (_searching if search else _cued)(site, sigma_range)
    site = setup.site
    head = _HEAD.format(
        name=_name(out),
        scans=site.scans,
        warmup=setup.warmup,
        period=site.scan_period,
        world=setup.world,
    )
    sections = [_recorded(out, site.recorded, fixes), _radars(setup, fixes.geodetic, sigma_range)]
    return head + "".join("\n" + "\n".join(lines) + "\n" for lines in sections) + _TAIL


def _cued(site: Site, sigma_range: float) -> _Setup:
    world = _CUED.format(
        noise=site.process_noise,
        position_sigma=_length(round_number(6 * sigma_range)),
        velocity_sigma=round_number(min(max(site.top_speed / 2, 1), 1e4)),
    )
    return _Setup(
        site=site,
        world=world,
        warmup=min(20, site.scans // 5),
        # Outside the area: a ship that passes within metres of a radar strains the filter.
        radar_distance=1.25 * site.reach,
        max_range=min(2 * site.reach, 1e8),
        # Together about one beam for every two targets, so that the choice of beams matters.
        beams=min(math.ceil(site.targets_at_once / (2 * len(_BEARINGS))), 16),
    )


def _searching(site: Site, sigma_range: float) -> _Setup:
    fit = fit_search(site, len(_BEARINGS), sigma_range)
    world = _SEARCH.format(
        acceleration=fit.max_acceleration,
        noise=site.process_noise,
        speed=fit.max_speed,
        arrivals=fit.arrivals_per_s,
        clutter=fit.clutter_per_km2,
        cutoff=_length(fit.cutoff),
    )
    return _Setup(
        site=fit.site,
        world=world,
        warmup=fit.warmup,
        radar_distance=fit.radar_distance,
        max_range=fit.max_range,
        beams=fit.beams,
    )


def _recorded(out: Path, spec: Recorded, fixes: Fixes) -> list[str]:
    first, last = (fixes.describe_time(time) for time in (fixes.time.min(), fixes.time.max()))
    lines = [
        f"# The file has {len(fixes.ids):,} id{'s' * (len(fixes.ids) > 1)}, {first} to {last}.",
        "recorded:",
        f"  file: {_yaml(_relative(Path(spec.file), out))}",
    ]
    if given := spec.columns.model_dump(exclude_none=True):
        lines.append(f"  columns: {_yaml(given)}")
    else:
        lines.append(f"  # Found by itself: columns: {_yaml(fixes.columns)}")
    placed = {"file", "columns", "origin", "radius", "start"}
    for key, value in spec.model_dump(exclude_none=True, exclude=placed).items():
        lines.append(f"  {key}: {_yaml(value)}")
    if spec.origin and spec.radius:
        lines += [
            "  # A busy part of the file. Targets exist only within `radius` of `origin`.",
            f"  origin: {_yaml(list(spec.origin))}",
            f"  radius: {_length(spec.radius)}",
        ]
    if spec.start:
        lines.append(f"  start: {fixes.describe_time(spec.start.timestamp())}")
    return lines


def _radars(setup: _Setup, geodetic: bool, sigma_range: float) -> list[str]:
    site, distance = setup.site, setup.radar_distance
    lines = [
        f"# Made-up radars around the area. Targets at a time: about {site.targets_at_once}.",
        "radars:",
    ]
    for name, bearing in _BEARINGS.items():
        if geodetic:
            lon, lat, _ = Geod(ellps="WGS84").fwd(*site.middle[::-1], bearing, distance)
            place = f"location: [{lat:.4f}, {lon:.4f}]"
        else:
            x = site.middle[0] + distance * math.sin(math.radians(bearing))
            y = site.middle[1] + distance * math.cos(math.radians(bearing))
            place = f"position: [{round(x)}, {round(y)}]"
        lines += [
            f"- id: {name}",
            f"  {place}",
            f"  beams: {setup.beams}",
            f"  sigma_range: {sigma_range} m",
            "  sigma_azimuth: 2 mrad",
            f"  max_range: {_length(setup.max_range)}",
        ]
    return lines


def _relative(file: Path, out: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), out.resolve().parent)).as_posix()
    except ValueError:  # on another Windows drive
        return str(file.resolve())


def _name(out: Path) -> str:
    return _yaml(out.stem[:100] if out.stem.isprintable() and out.stem.strip() else "scenario")


def _length(metres: float) -> str:
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


def _yaml(value: object) -> str:
    """On one line, and quoted only where it must be."""
    text = yaml.safe_dump(
        [value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=math.inf
    )
    return text.strip()[1:-1]
