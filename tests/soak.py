"""Random scenarios and fault schedules in both worlds, with the invariants checked in every scan.

make soak                          250,000 scans, a fifth of them with `sensing`
python tests/soak.py --seed 17     that one scenario again, with its file and the traceback
"""

import argparse
import json
import math
import random
import sys
import traceback
from collections import Counter

import numpy as np
from scenes import DISTRIBUTED, scene

from radarnet.common.protocol import wire
from radarnet.common.protocol.link import MAX_IN_FLIGHT
from radarnet.common.scenario.faults import crashed_radars
from radarnet.common.scenario.files import as_yaml
from radarnet.drivers.simulator import Simulator
from radarnet.monitor.scoring.result import Tally

SCANS = 100
SHARING = ["direct", "repair", "relay"]


def spread(rng, low, high):
    """Even in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_scenario(seed):
    """Every fifth seed has `sensing`."""
    rng, searching = random.Random(seed), seed % 5 == 0
    size, period = spread(rng, 500, 100_000), rng.choice([0.025, 0.25, 1, 1, 5])
    speed = min(size * spread(rng, 0.001, 0.02) / period, 3000)
    targets = [random_target(rng, f"t{n}", size, speed) for n in range(rng.randint(0, 8))]
    names = [target["id"] for target in targets]
    radars = [random_radar(rng, f"r{n}", size, names, searching) for n in range(rng.randint(1, 4))]
    ids = [radar["id"] for radar in radars]
    keys = {
        "seed": seed,
        "scans": SCANS,
        "scan_period": period,
        "process_noise": rng.choice([0, 25, spread(rng, 0.01, 1000)]),
        "filter": rng.choice(["ekf", {"name": "imm", "max_acceleration": spread(rng, 0.1, 100)}]),
        "detection_probability": rng.choice([1, 1, 0.7]),
        "sharing": rng.choice(SHARING),
        "window": rng.choice([1, 4, 12, 40]),
        "links": rng.choice(["full", "full", "ring", "line"]),
        "selector": rng.choice([*DISTRIBUTED, "team", "lc-brd(revert=true)", "random(every=3)"]),
        "faults": [random_fault(rng, ids, period) for _ in range(rng.choice([0, 1, 2, 3, 6]))],
        "changes": [random_change(rng, ids) for _ in range(rng.choice([0, 0, 1, 3]))],
    }
    if searching:
        keys["sensing"] = {
            "beam_width": spread(rng, 0.005, 0.3),
            "search_sector": spread(rng, 0.1, 6.28),
            "snr_db": rng.uniform(10, 40),
            "clutter_per_km2": rng.choice([0, spread(rng, 0.1, 100) / (size / 1000) ** 2 / 10]),
            "arrivals_per_s": rng.choice([0, spread(rng, 0.01, 1)]),
            "max_speed": speed * spread(rng, 0.5, 3),
            "search_share": rng.choice([0, 0.3, 1]),
            "cutoff": size * spread(rng, 0.002, 0.1),
        }
        for target in targets:
            target["rcs"] = spread(rng, 0.01, 100)
    elif rng.random() < 0.1:
        keys |= {"selector": rng.choice(["optimal", "optimal(every=4)"]), "changes": []}
        radars = [radar | {"selector": None} for radar in radars]
    return scene(radars=radars, targets=targets, **keys)


def random_target(rng, name, size, speed):
    appears, heading = rng.choice([1, rng.randint(1, SCANS)]), rng.uniform(0, math.tau)
    return {
        "id": name,
        "position": [rng.choice([0, rng.uniform(-size, size)]) for _ in "xy"],
        "velocity": rng.choice(
            [[0, 0], *[[speed * math.cos(heading), speed * math.sin(heading)]] * 5]
        ),
        "appears": appears,
        "leaves": rng.choice([None, appears + rng.randint(0, SCANS)]),
        "repeat_every": rng.choice([None, None, rng.randint(1, SCANS)]),
        "turns": [{"rate": rng.uniform(-0.2, 0.2), "start": rng.randint(1, 2 * SCANS)}],
    }


def random_radar(rng, name, size, targets, searching):
    some = [target for target in targets if rng.random() < 0.7]
    reach = size * rng.uniform(0.3, 2)
    return {
        "id": name,
        "position": [rng.choice([0, rng.uniform(-size, size)]) for _ in "xy"],
        "beams": rng.randint(1, 3),
        "sigma_range": spread(rng, 0.1, 200),
        "sigma_azimuth": spread(rng, 1e-5, 0.05),
        "max_range": reach if searching or rng.random() < 0.4 else None,
        "range_factor": rng.choice([1, {target: rng.uniform(1, 5) for target in some}]),
        "sees": rng.choice([None, None, None, some]),
        "interest": None if searching else rng.choice([None, dict.fromkeys(some, 2)]),
        "selector": rng.choice([None] * 12 + DISTRIBUTED),
    }


def random_fault(rng, radars, period):
    rate, delay = rng.choice([1, *[rng.random()] * 5]), period * spread(rng, 0.1, 50)
    narrow = {"kind": "bandwidth", "bytes_per_second": spread(rng, 30, 3000) / period}
    fault = rng.choice(
        [
            *({"kind": kind, "rate": rate} for kind in ("loss", "duplicate", "corrupt")),
            {"kind": "burst", "rate": rate / 2, "length": rng.uniform(1, 9)},
            {"kind": "burst", "rate": rate * 0.9, "duration": delay},
            {"kind": "delay", "seconds": delay, "jitter": delay * rng.random()},
            narrow,
            narrow | {"max_wait": delay},
            {"kind": "cut"},
            {"kind": "partition", "groups": [rng.sample(radars, rng.randint(1, len(radars)))]},
            {"kind": "crash", "radar": rng.choice(radars)},
        ]
    )
    if fault["kind"] not in ("partition", "crash"):
        fault[rng.choice(["from", "to"])] = rng.choice([None, *radars])
    start = rng.randint(1, SCANS)
    return fault | {"start": start, "end": rng.choice([None, start + rng.randint(0, 40)])}


def random_change(rng, radars):
    of_a_radar = {"radar": rng.choice(radars), "selector": rng.choice(DISTRIBUTED)}
    return rng.choice([of_a_radar, {"sharing": rng.choice(SHARING)}]) | {
        "start": rng.randint(1, SCANS)
    }


@np.errstate(divide="raise", over="raise", invalid="raise")
def soak(scenario):
    simulator = Simulator(scenario)
    scenario, tally = simulator.scenario, Tally(simulator.scenario)
    specs = [*map(scenario.selector_of, scenario.radars), *(c.selector for c in scenario.changes)]
    all_share = all(spec.kind.shares for spec in specs if spec)
    hear_all = scenario.links == "full" and all_share and not scenario.faults
    for _ in range(SCANS):
        score = simulator.step()
        tally.add(score)
        for radar in scenario.radars:
            check_report(scenario, radar, score)
        check_figures(score)
        if hear_all:
            held = {(r.tracks.names, r.tracks.states.tobytes()) for r in score.reports.values()}
            assert len(held) == 1, "radars that hear the same hold the same tracks"
    json.dumps(tally.result().to_dict(), allow_nan=False)


def check_report(scenario, radar, score):
    report, tick = score.reports[radar.id], score.truth.tick
    tracks, P = report.tracks, report.tracks.covariances
    wire.decode(wire.encode(report))  # which refuses numbers that are not finite
    assert report.down == (radar.id in crashed_radars(tick.faults))
    assert len(report.looks) <= (0 if report.down else radar.beams)
    assert len(set(tracks.names)) == len(tracks.names)
    assert (P.mT == P).all()
    sigma = np.sqrt(P.diagonal(axis1=1, axis2=2))
    # Scaled to correlations, in which rounding is the same for every axis.
    assert (np.linalg.eigvalsh(P / sigma[:, :, None] / sigma[:, None, :]) > -1e-9).all()
    assert ((tracks.existence > 0) & (tracks.existence <= 1)).all()
    assert (tracks.existence[tracks.confirmed] > 0.3).all()
    if scenario.sensing:
        assert report.down or len(report.looks) == radar.beams, "a beam can always search"
    else:
        assert report.down or tracks.names == tick.targets
    can_corrupt = any(fault.kind == "corrupt" for fault in scenario.faults)
    for link in report.links:
        assert 0 <= link.sent - link.delivered - link.dropped <= MAX_IN_FLIGHT
        assert link.late <= link.delivered
        assert can_corrupt or not link.invalid


def check_figures(score):
    assert all(math.isfinite(value) and value >= 0 for value in score.total)
    for own, sums in zip(score.tracks, score.search, strict=True):
        paired = own.target[own.target >= 0].tolist()
        assert len(set(paired)) == len(paired)
        assert 0 <= sums.held <= sums.targets
        assert sums.false_tracks >= 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--scans", type=int, default=250_000)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--seed", type=int, help="only this one")
    args = parser.parse_args()
    if args.seed is not None:
        print(as_yaml(scenario := random_scenario(args.seed)), flush=True)
        return soak(scenario)
    scans, failed = Counter(), []
    for seed in range(args.first, args.first + math.ceil(args.scans / SCANS)):
        try:
            soak(scenario := random_scenario(seed))
            scans["with sensing" if scenario.sensing else "in the paper's world"] += SCANS
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"seed {seed} failed: {error!r:.200} at `{place.line}`", flush=True)
            failed.append(seed)
        if seed % 100 == 0:
            print(f"up to seed {seed}: {len(failed)} failed", flush=True)
    print(f"Scans that kept every invariant: {dict(scans)}. Seeds that failed: {failed or 'none'}")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
