"""Loggers that stamp ten fixes with one second keep the rest of the time in another column."""

import numpy as np

from radarnet.common.arrays import Floats, Ints


def is_finer(time: Floats, other: Floats, target: Ints, place: Floats) -> bool:
    """Whether targets often move while `time` stands still and `other` goes on."""
    order = np.lexsort((other, time, target))
    moves = (np.diff(target[order]) == 0) & np.diff(place[order], axis=0).any(axis=1)
    between = moves & (np.diff(time[order]) == 0) & (np.diff(other[order]) > 0)
    return bool(between.sum() > moves.sum() / 4 and not (time % 1 > 0).any())


def joined(time: Floats, seconds: Floats, target: Ints) -> Floats | None:
    """The times, if `seconds` are the part that `time` leaves out, or a clock in step with it."""
    steps = np.diff(np.unique(time[np.isfinite(time)]))
    tick = float(np.median(steps)) if len(steps) else 1
    if (np.abs(seconds) < tick).mean() > 0.99 and np.nanmedian(seconds) > tick / 5:
        return time + seconds
    # A stamp is cut down to its tick, so the clock's zero is the latest that any row gives.
    np.fmax.at(zero := np.full(target.max() + 2, np.nan), target, time - seconds)
    exact: Floats = zero[target] + seconds
    return exact if (exact - time < 2 * tick).mean() > 0.9 else None
