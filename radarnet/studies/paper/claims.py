"""The paper's claims, in our words, each with a rule for some ratios of cost.

The paper speaks in words such as "clearly" and "closely", so the margins are ours.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

NARROWEST, WIDEST = "equal noise", "fast-scan"  # the settings at the ends of the noise sweep


class Rule(NamedTuple):
    words: str
    low: float
    high: float


BETTER = Rule("below 1", -math.inf, 1)
CLEARLY_BETTER = Rule("below 0.95", -math.inf, 0.95)
CLOSE = Rule("below 1.10", -math.inf, 1.10)
FAIRLY_CLOSE = Rule("below 1.25", -math.inf, 1.25)
ALIKE = Rule("within 0.90 to 1.10", 0.90, 1.10)
GREATER = Rule("above 0", 0, math.inf)


class Ratio(NamedTuple):
    """One strategy's mean cost over another's in a setting, less the same in another, if given."""

    top: str
    bottom: str
    setting: str
    less: str | None = None

    @property
    def words(self) -> str:
        text = f"{self.top}/{self.bottom} on {self.setting}"
        return f"{text} − on {self.less}" if self.less else text


class Claim(NamedTuple):
    text: str
    rule: Rule
    ratios: Sequence[Ratio]

    def settings_with(self, letter: str) -> list[str]:
        return [ratio.setting for ratio in self.ratios if letter in (ratio.top, ratio.bottom)]


def _each(tops: str, bottoms: str, *settings: str) -> list[Ratio]:
    return [Ratio(top, bottom, where) for where in settings for top in tops for bottom in bottoms]


_INTERESTS = ("shared-interests", "mixed-interests")

CLAIMS = (
    Claim(
        "A radar that shares nothing does worse than radars that share at random",
        BETTER,
        _each("bc", "a", "three-radars"),
    ),
    Claim(
        "Random selection is much better when redrawn every scan",
        CLEARLY_BETTER,
        _each("c", "b", "three-radars"),
    ),
    Claim(
        "LC-BRD beats standalone and random selection", BETTER, _each("d", "abc", "three-radars")
    ),
    Claim(
        "LC-BRD comes close to the centralised allocation that is held for 10 scans",
        CLOSE,
        _each("d", "e", "three-radars"),
    ),
    Claim(
        "With more targets and beams, the strategies rank as before",
        BETTER,
        [Ratio(top, bottom, "many-targets") for top, bottom in ("ba", "cb", "dc")],
    ),
    Claim("The ε and restarting forms of LC-BRD do alike", ALIKE, _each("f", "d", "many-targets")),
    Claim(
        "LC-BRD gains least over random selection where beams divide evenly among targets",
        GREATER,
        [
            Ratio("d", "c", "five-radars", s)
            for s in ("three-radars", "many-targets", "partial-view")
        ],
    ),
    Claim(
        "With fast scans, regret matching clearly beats the other distributed strategies",
        CLEARLY_BETTER,
        _each("g", "bcd", "fast-scan"),
    ),
    Claim(
        "LC-BRD is nearer the centralised allocation when measurements are alike in quality",
        GREATER,
        [Ratio("d", "e", WIDEST, NARROWEST)],
    ),
    Claim(
        "With limited view and links, LC-BRD clearly beats random selection",
        CLEARLY_BETTER,
        _each("d", "c", "partial-view"),
    ),
    Claim(
        "With limited view, LC-BRD does well for its simplicity",
        FAIRLY_CLOSE,
        _each("d", "h", "shared-interests"),
    ),
    Claim(
        "LC-BRD still does fairly well when interests differ",
        FAIRLY_CLOSE,
        _each("d", "h", "mixed-interests"),
    ),
    Claim("With limited view, regret matching beats LC-BRD", BETTER, _each("g", "d", *_INTERESTS)),
    Claim("Regret matching comes close to the optimum", CLOSE, _each("g", "h", *_INTERESTS)),
    Claim(
        "LC-BRD, too, comes close to the optimum (the paper's conclusion)",
        CLOSE,
        _each("d", "h", "three-radars", *_INTERESTS),
    ),
)
