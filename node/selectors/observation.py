"""A radar's view as arrays of a fixed size, and an action as beams: a learned policy's two ends.

The environment that trains a policy and the selector that runs it both use this, and nothing else.
Row n of an observation describes action n: row 0 is to leave a beam unused, then come the tracks,
and then the sectors. docs/learning.md gives the columns.
"""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from radarnet.common.arrays import Floats, Ints
from radarnet.common.errors import InputError, SelectorError
from radarnet.common.game import utility
from radarnet.common.scenario.python_values import described
from radarnet.common.scenario.selector import NoOptions
from radarnet.common.scenario.values import MAX_TARGETS
from radarnet.node.selectors.team import Team
from radarnet.node.selectors.view import RadarView

COLUMNS = (
    *("idle", "track", "sector", "east", "north", "own_beams", "heard_beams"),
    *("log_range", "vx", "vy", "log_sigma_position", "log_sigma_velocity"),
    *("log_interest", "existence", "seen_by"),
    *("log_gain", "gain", "gain_again", "gain_after_heard", "gain_after_all"),
    "expected_finds",
)
WITH_WORTH = (*COLUMNS, "worth")  # only if asked for, as a trained policy has a fixed number
BOUND = 100.0  # of every value, which real ones are far within

Observation = dict[str, Any]

_AT = {name: n for n, name in enumerate(COLUMNS)}


class Observer:
    """One radar's. A track keeps its row for as long as it is shown."""

    def __init__(self, max_tracks: int, worth: bool) -> None:
        self._team = Team(NoOptions()) if worth else None
        self._max_tracks = max_tracks
        self._rows: dict[str, int] = {}
        self._choices: dict[int, str] = {}  # by action, those that the mask allows
        self._shape = 0, 0  # beams, and actions

    def observe(self, view: RadarView) -> Observation:
        features, visible = _track_features(view), view.sees[:, view.me]
        of_tracks = features[:, _AT["log_gain"]]
        if self._team:
            of_tracks, of_sectors = self._team.worths(view)
        shown = self._place(view.targets, visible, of_tracks)
        rows = [self._rows[view.targets[track]] for track in shown]
        table = blank_table(self._max_tracks, len(view.sectors), COLUMNS)
        table[rows] = features[shown]
        table[0, _AT["own_beams"]] = view.beams
        table[0, _AT["heard_beams"]] = len(view.heard)
        self._choices = {
            row: view.targets[n] for row, n in zip(rows, shown, strict=True) if visible[n]
        }
        if view.sectors:
            table[1 + self._max_tracks :] = _sector_features(view)
            self._choices.update(enumerate(view.sectors, 1 + self._max_tracks))
        if self._team:
            table = np.column_stack([table, np.zeros(len(table))])
            table[rows, -1], table[1 + self._max_tracks :, -1] = of_tracks[shown], of_sectors
            table[:, -1] /= table[:, -1].max() or 1.0
        self._shape = view.beams, len(table)
        return as_observation(table, list(self._choices), view.beams)

    def beams(self, action: object) -> list[str]:
        """For the newest observation. A beam whose action the mask rules out is left unused."""
        chosen = checked_action(action, *self._shape)
        return [self._choices[number] for number in chosen if number in self._choices]

    def _place(self, names: Sequence[str], visible: Any, gains: Floats) -> list[int]:
        """Which tracks are shown. If not all fit: the visible first, and those that gain most."""
        shown = list(range(len(names)))
        if len(shown) > self._max_tracks:
            shown = sorted(np.lexsort((-gains, ~visible))[: self._max_tracks].tolist())
        kept = {names[n]: self._rows[names[n]] for n in shown if names[n] in self._rows}
        if len(kept) < len(shown):
            free = sorted(set(range(1, 1 + self._max_tracks)) - set(kept.values()))
            kept.update(zip([names[n] for n in shown if names[n] not in kept], free, strict=False))
        self._rows = kept
        return shown


def checked_max_tracks(given: object) -> int:
    if (
        isinstance(given, bool)
        or not isinstance(given, Integral)
        or not 1 <= int(given) <= MAX_TARGETS
    ):
        raise InputError(
            f"max_tracks must be a whole number from 1 to {MAX_TARGETS:,}, not {described(given)}"
        )
    return int(given)


def checked_action(action: Any, beams: int, actions: int) -> list[int]:
    try:
        chosen = np.atleast_1d(np.asarray(action))
    except ValueError:  # ragged
        chosen = np.empty(0)
    if chosen.shape != (beams,) or chosen.dtype.kind not in "iu":
        raise SelectorError(f"an action is {beams} whole numbers, not {described(action)}")
    numbers: list[int] = chosen.tolist()
    if min(numbers) < 0 or max(numbers) >= actions:
        raise SelectorError(f"an action's numbers are from 0 to {actions - 1}, not {numbers}")
    return numbers


def blank_table(max_tracks: int, sectors: int, columns: Sequence[str]) -> Floats:
    table = np.zeros((1 + max_tracks + sectors, len(columns)))
    table[0, _AT["idle"]] = 1
    return table


def as_observation(table: Floats, allowed: list[int], beams: int) -> Observation:
    """The mask is in the form that Gymnasium's MultiDiscrete takes: one for each beam."""
    masks = np.zeros((beams, len(table)), np.int8)
    masks[:, [0, *allowed]] = 1
    values = np.minimum(np.maximum(table, -BOUND), BOUND).astype(np.float32)
    return {"observation": values, "action_mask": tuple(masks)}


def _track_features(view: RadarView) -> Floats:
    """(T, columns). Each gain is a share of the best track's, so it means the same at any scale."""
    me, P = view.me, view.covariances
    offset = view.states[:, :2] - np.array(view.group.radars[me].position)
    distance = np.maximum(np.hypot(offset[:, 0], offset[:, 1]), 1.0)
    heard, none = view.counts(view.heard), np.zeros(view.sees.shape, np.intp)
    everyone = (view.sees & [radar in view.heard for radar in view.group.ids]).astype(np.intp)
    gain, again = _gains_on_top(view, none, 2)
    best = gain.max(initial=0.0) or 1.0
    columns = {
        "track": 1.0,
        "east": offset[:, 0] / distance,
        "north": offset[:, 1] / distance,
        "own_beams": view.counts({view.radar: view.previous})[:, me],
        "heard_beams": heard.sum(axis=1),
        "log_range": np.log10(distance / 1000),
        "vx": view.states[:, 2] / 100,
        "vy": view.states[:, 3] / 100,
        "log_sigma_position": np.log10(1 + np.sqrt(P[:, 0, 0] + P[:, 1, 1])),
        "log_sigma_velocity": np.log10(1 + np.sqrt(P[:, 2, 2] + P[:, 3, 3])),
        "log_interest": np.log2(1 + view.interest),
        "existence": view.existence,
        "seen_by": everyone.sum(axis=1) / max(len(view.heard), 1),
        "log_gain": np.log10(1 + gain),
        "gain": gain / best,
        "gain_again": again / best,
        "gain_after_heard": _gains_on_top(view, heard, 1)[0] / best,
        "gain_after_all": _gains_on_top(view, everyone, 1)[0] / best,
    }
    return _table(len(view.targets), columns)


def _gains_on_top(view: RadarView, counts: Ints, beams: int) -> list[Floats]:
    """What each of this radar's next `beams` on a track would add to its utility."""
    counts, hears = counts.copy(), view.group.hears[view.me]
    weights = view.interest * view.sees[:, view.me]
    before, added = utility.gains(view.moments, view.effects, counts, hears), []
    for _ in range(beams):
        counts[:, view.me] += 1
        after = utility.gains(view.moments, view.effects, counts, hears)
        added.append(weights * np.maximum(after - before, 0))
        before = after
    return added


def _sector_features(view: RadarView) -> Floats:
    bearings = np.arange(len(view.sectors)) * (2 * np.pi / len(view.sectors))
    columns = {
        "sector": 1.0,
        "east": np.cos(bearings),
        "north": np.sin(bearings),
        "own_beams": [view.previous.count(sector) for sector in view.sectors],
        "expected_finds": view.expected_finds,
    }
    return _table(len(view.sectors), columns)


def _table(rows: int, columns: dict[str, Any]) -> Floats:
    table = np.zeros((rows, len(COLUMNS)))
    for name, values in columns.items():
        table[:, _AT[name]] = values
    return table
