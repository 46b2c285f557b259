"""A picture's two steps in a scan, each as one call into the kernel. Neither changes the picture
that it is given."""

import numpy as np

from radarnet.common import kernel
from radarnet.common.tracking import imm
from radarnet.common.tracking.assignment import best_pairs
from radarnet.common.tracking.imm import MODE
from radarnet.common.tracking.measurement import Measurements
from radarnet.common.tracking.motion import AXES
from radarnet.node.tracking import life, unfound
from radarnet.node.tracking.association import Scratch, settle, weigh
from radarnet.node.tracking.looks import FiredLook, FiredLooks
from radarnet.node.tracking.picture import LIFE, Picture, Priors
from radarnet.node.tracking.unfound import KINDS, Unfound


@kernel.entry
def predict(before: Picture, priors: Priors) -> Picture:
    count, weights = len(before.lives), np.empty(len(priors.first_chances))
    picture = _with_rows(before, count)
    unfound.age(picture.unfound, priors.arrivals, life.STAYS_IN_A_SCAN)
    for track in range(count):
        picture.lives[track] = before.lives[track]
        picture.lives[track].existence *= life.STAYS_IN_A_SCAN
        imm.predict(before.states[track], priors.motion, picture.states[track], weights)
        imm.estimate(picture.states[track], picture.x[track], picture.P[track], weights)
    return _first(picture, life.review(picture, count, priors), 0)


@kernel.entry
def update(
    before: Picture, looks: FiredLooks, found: Measurements, room: int, priors: Priors
) -> Picture:
    """Take the looks in turn. `found` has their detections end to end; `room` is for new tracks."""
    count, first, cut = len(before.lives), 0, 0
    picture = _with_rows(before, count + min(len(found), room))
    for track in range(count):
        life.copy(before, track, picture, track)
    scratch = Scratch(
        np.empty(len(picture.lives)),
        np.empty(len(priors.first_chances)),
        np.empty(1, MODE),
        np.empty(len(found)),
        np.empty((len(found), KINDS)),
    )
    for n in range(len(looks)):
        look: FiredLook = looks[n]
        its = found[first : first + look.detections]
        ratios = np.empty((len(its), count))
        weigh(picture, look, its, priors, scratch, ratios)
        count, no_room = settle(
            picture, count, look, its, priors, scratch, ratios, best_pairs(ratios)
        )
        first, cut = first + look.detections, cut + no_room
    return _first(picture, life.review(picture, count, priors), cut)


@kernel.allocating
def _with_rows(like: Picture, rows: int) -> Picture:
    """Blank tracks, and a copy of the rest."""
    expected, found, due = like.unfound
    return Picture(
        np.empty(rows, LIFE),
        np.empty((rows, like.states.shape[1]), MODE),
        np.empty((rows, AXES)),
        np.empty((rows, AXES, AXES)),
        Unfound(expected.copy(), found.copy(), due.copy()),
        like.cut,
    )


@kernel.allocating
def _first(picture: Picture, count: int, more_cut: int) -> Picture:
    lives, states, x, P, rest, cut = picture
    return Picture(lives[:count], states[:count], x[:count], P[:count], rest, cut + more_cut)
