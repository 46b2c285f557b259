"""The text of a first scenario: commented, and runnable as it is."""

import math
import os
from pathlib import Path

import yaml
from pyproj import Geod

from radarnet.common.scenario.recorded import Recorded
from radarnet.siting import Site, choose_site, round_number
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

# How much the filter expects targets to manoeuvre, in m^2/s^3. Raise it if NEES is well above 4.
process_noise: {noise:g}
# The error of the first guess that the radars get for a new target.
initial_sigma: {{position: {position_sigma}, velocity: {velocity_sigma:g} m/s}}

# How each radar chooses its beams. Others to try: standalone, random, lc-brd, regret-matching.
selector: team
# Who hears whom: full, ring, line, or a list of pairs.
links: full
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

_TAIL = """
# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
"""


def simulated_scenario(out: Path) -> str:
    head = _HEAD.format(
        name=_name(out),
        scans=200,
        warmup=20,
        period=0.25,
        noise=25,
        position_sigma="100 m",
        velocity_sigma=100,
    )
    return head + _SIMULATED + _TAIL


def recorded_scenario(out: Path, spec: Recorded, fixes: Fixes) -> str:
    site = choose_site(spec, fixes)
    sigma_range = 15 if site.reach > 20_000 else 5 if site.reach > 1000 else 1
    head = _HEAD.format(
        name=_name(out),
        scans=site.scans,
        warmup=min(20, site.scans // 5),
        period=site.scan_period,
        noise=site.process_noise,
        position_sigma=_length(round_number(6 * sigma_range)),
        velocity_sigma=round_number(min(max(site.top_speed / 2, 1), 1e4)),
    )
    sections = [_recorded(out, site.recorded, fixes), _radars(site, fixes.geodetic, sigma_range)]
    return head + "".join("\n" + "\n".join(lines) + "\n" for lines in sections) + _TAIL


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


def _radars(site: Site, geodetic: bool, sigma_range: float) -> list[str]:
    # Together about one beam for every two targets, so that the choice of beams matters.
    beams = min(math.ceil(site.targets_at_once / (2 * len(_BEARINGS))), 16)
    lines = [
        f"# Made-up radars around the area. Targets at a time: about {site.targets_at_once}.",
        "radars:",
    ]
    # Outside the area: a ship that passes within metres of a radar breaks the EKF's linearisation.
    distance = 1.25 * site.reach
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
            f"  beams: {beams}",
            f"  sigma_range: {sigma_range} m",
            "  sigma_azimuth: 2 mrad",
            f"  max_range: {_length(min(2 * site.reach, 1e8))}",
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
