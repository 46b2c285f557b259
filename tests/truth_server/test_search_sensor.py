"""Measured rates and errors, against the formulas written out anew."""

import math

import numpy as np
import pytest
from scenes import radar, searching, target

from radarnet.common.protocol.messages import Aim, Area, Look
from radarnet.common.scenario.limits import MAX_DETECTIONS
from radarnet.truth_server.core import TruthCore
from radarnet.truth_server.traffic import Traffic

B, RANGE = math.radians(2), 30_000


def fire(area, targets=(), scans=50, clutter=0.0, **sensor):
    """Fifty such looks a scan, from the origin."""
    sensing = {"clutter_per_km2": clutter}
    one = [radar(beams=50, **sensor)]
    scenario = searching(one, sensing, targets=targets, process_noise=0)
    truth, batches = TruthCore(scenario, Traffic(scenario)), []
    for scan in range(1, scans + 1):
        truth.advance(scan)
        batches.append(truth.measure(Aim("r1", scan, (Look(None, area),) * 50)))
    return [look.detections for batch in batches for look in batch.looks], batches


def still(range_m, azimuth, name="t1", **more):
    return target(name, (range_m * math.cos(azimuth), range_m * math.sin(azimuth)), (0, 0), **more)


@pytest.mark.parametrize(
    ("range_m", "off_deg", "width_deg", "rcs"),
    [(29_000, 0, 2, 1), (29_000, 3, 15, 1), (25_000, 1.5, 2, 1), (10_000, 8, 15, 0.1)],
)
def test_detections_and_their_errors_follow_the_formulas(range_m, off_deg, width_deg, rcs):
    off, width = math.radians(off_deg), math.radians(width_deg)
    beyond = max(0, off - (width - B) / 2) / B
    snr = 10**2.2 * rcs * (RANGE / range_m) ** 4 * B / width * 2 ** (-4 * beyond**2)
    sigma_azimuth = math.hypot(0.002, B / (1.6 * math.sqrt(2 * max(snr, 10))))

    looks, _ = fire(Area(3.1, width, 0.0, 1e6), [still(range_m, 3.1 + off, rcs=rcs)])
    found = np.array([look[0] for look in looks if look])
    assert len(found) / len(looks) == pytest.approx(1e-6 ** (1 / (1 + snr)), abs=0.025)
    np.testing.assert_allclose(np.median(found[:, 2:], axis=0), (15, sigma_azimuth), rtol=0.01)
    off_azimuth = (found[:, 1] - 3.1 - off + math.pi) % math.tau - math.pi
    errors = np.column_stack([found[:, 0] - range_m, off_azimuth]) / (15, sigma_azimuth)
    np.testing.assert_allclose(errors.mean(axis=0), 0, atol=0.12)
    np.testing.assert_allclose(errors.std(axis=0), 1, atol=0.08)


def test_nothing_is_seen_outside_the_look_the_range_or_the_list():
    outside = [still(9000, 0, "near"), still(30_100, 0, "far"), still(15_000, 1.01 * B, "aside")]
    targets = [*outside, still(15_000, 0, "hidden"), still(12_000, 0, "a"), still(11_000, 0, "b")]
    sees = ["near", "far", "aside", "a", "b"]
    looks, batches = fire(Area(0.0, B / 9, 10_000.0, 1e6), targets, scans=2, sees=sees)
    assert {round(found.range_m, -3) for look in looks for found in look} == {11_000, 12_000}
    assert all(look == tuple(sorted(look)) for look in looks)
    assert batches[0].looks[0].area == (0, B, 10_000, RANGE)


def test_a_detections_sigma_tells_nothing_that_its_place_does_not():
    looks, _ = fire(Area(0.0, 0.3, 0.0, 2e4), [still(15_000, 0)], scans=1, clutter=0.05)
    found = np.array([d for look in looks for d in look])
    snr = 10**2.2 * (RANGE / found[:, 0]) ** 4 * B / 0.3
    flat = np.abs(found[:, 1]) < (0.3 - B) / 2
    np.testing.assert_allclose(found[flat, 3], np.hypot(0.002, B / 1.6 / np.sqrt(2 * snr[flat])))


def test_the_scenarios_other_keys_still_act():
    sensor = {"detection_probability": 0.5, "range_factor": {"t1": 3}}
    looks, _ = fire(Area(0.0, B, 0.0, 1e6), [still(5000, 0)], **sensor)
    ranges = [look[0].range_m for look in looks if look]
    assert len(ranges) / len(looks) == pytest.approx(0.5, abs=0.03)
    assert np.std(ranges) == pytest.approx(45, rel=0.08)


def test_clutter_is_poisson_and_even_over_the_looks_area():
    looks, _ = fire(Area(1.0, 0.3, 10_000.0, 20_000.0), clutter=0.05)
    counts, found = [len(look) for look in looks], np.array([d for look in looks for d in look])
    assert [np.mean(counts), np.var(counts)] == pytest.approx([0.05 * 0.15 * 300] * 2, rel=0.07)
    quarters = [0.25, 0.5, 0.75]
    np.testing.assert_allclose(
        np.quantile((found[:, 0] ** 2 - 1e8) / 3e8, quarters), quarters, atol=0.02
    )
    np.testing.assert_allclose(
        np.quantile((found[:, 1] - 0.85) / 0.3, quarters), quarters, atol=0.02
    )


def test_a_look_keeps_a_bounded_number_and_counts_the_rest():
    looks, [batch] = fire(Area(0.0, 1.0, 0.0, 1e6), [still(5000, 0)], scans=1, clutter=10)
    assert {len(look) for look in looks} == {MAX_DETECTIONS}
    assert batch.cut / 50 + MAX_DETECTIONS == pytest.approx(10 * 0.5 * 900, rel=0.02)


def test_a_sector_meets_the_same_noise_whichever_beam_looks_at_it():
    scenario = searching([radar(beams=2)], {"clutter_per_km2": 0.05}, targets=[still(9000, 0)])
    here, there = (Look(None, Area(bearing, 0.3, 0.0, 3e4)) for bearing in (0.0, 2.0))
    found = []
    for looks in ((here, there), (there, here)):
        truth = TruthCore(scenario, Traffic(scenario))
        truth.advance(1)
        found.append(set(truth.measure(Aim("r1", 1, looks)).looks))
    assert found[0] == found[1]
