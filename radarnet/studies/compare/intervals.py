"""Estimates from independent runs, with 95% intervals by Student's t unless they say so."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, stdtrit

from radarnet.common.arrays import Floats


class Estimate(NamedTuple):
    value: float
    ci95: float | None  # half the interval's width; None from one run, which shows no spread

    @property
    def low(self) -> float:
        return -math.inf if self.ci95 is None else self.value - self.ci95

    @property
    def high(self) -> float:
        return math.inf if self.ci95 is None else self.value + self.ci95


def half_width(samples: Floats) -> Floats:
    """Of the mean over the first axis, which has two or more runs."""
    runs = len(samples)
    half: Floats = stdtrit(runs - 1, 0.975) * samples.std(axis=0, ddof=1) / math.sqrt(runs)
    return half


def mean(samples: Sequence[float] | Floats) -> Estimate:
    values = np.asarray(samples, float)
    return Estimate(float(values.mean()), float(half_width(values)) if len(values) > 1 else None)


def root_mean_square(samples: Sequence[float]) -> Estimate:
    """By the delta method: the root of x has half the relative error of x."""
    square, half = mean(np.square(samples))
    root = math.sqrt(square)
    return Estimate(root, half and half / (2 * root))


def median_bounds(samples: Floats) -> tuple[float, float]:
    """Every median that a two-sided sign test accepts at 5%. It assumes nothing of the tails.

    Fewer than six runs bound nothing.
    """
    runs = len(samples)
    beyond = int(np.count_nonzero(bdtr(np.arange(runs), runs, 0.5) <= 0.025))
    ordered = np.sort(samples)
    return (
        (float(ordered[beyond - 1]), float(ordered[-beyond])) if beyond else (-math.inf, math.inf)
    )


def ratio_terms(top: Sequence[float], bottom: Sequence[float]) -> Floats:
    """One term for each pair of runs, whose mean is mean(top) / mean(bottom).

    Their spread is the ratio's, by the delta method. Noise that a pair shares cancels.
    """
    a, b = np.asarray(top, float), np.asarray(bottom, float)
    quotient = a.mean() / b.mean()
    terms: Floats = quotient + (a - quotient * b) / b.mean()
    return terms


def ratio(top: Sequence[float], bottom: Sequence[float]) -> Estimate:
    return Estimate(float(np.mean(top) / np.mean(bottom)), mean(ratio_terms(top, bottom)).ci95)


def ratio_bounds(top: Sequence[float], bottom: Sequence[float]) -> tuple[float, float]:
    """Fieller's interval: every r for which the mean of top − r · bottom may be 0.

    Unlike the delta method's, it stays true when `bottom` is itself poorly known, and has no
    bounds when that may be 0.
    """
    runs, a, b = len(top), float(np.mean(top)), float(np.mean(bottom))
    if runs < 2:
        return -math.inf, math.inf
    # About the quotient, so that a tight pairing is not lost to rounding.
    rest = np.asarray(top) - a / b * np.asarray(bottom)
    (rr, rb), (_, bb) = np.cov(rest, bottom) * stdtrit(runs - 1, 0.975) ** 2 / runs
    if (known := b * b - bb) <= 0:
        return -math.inf, math.inf
    root = math.sqrt(rb * rb + known * rr)
    return float(a / b - (rb + root) / known), float(a / b - (rb - root) / known)
