"""What was dropped from a file, or assumed about it."""

from collections import Counter
from dataclasses import dataclass, field

REASONS = {
    "malformed": "with too many or too few fields",
    "damaged": "that could not be decoded",
    "missing_position": "with no position",
    "unreadable_position": "whose position is not a number",
    "not_available": "whose position means 'not available' (91, 181 or 0, 0)",
    "out_of_range": "whose position is out of range",
    "not_a_vessel": "from base stations and aids to navigation",
    "not_an_aircraft": "marked as a field monitor, a test or simulated target, or no detection",
    "missing_id": "with no id",
    "missing_time": "with no time",
    "unreadable_time": "with no readable time",
    "duplicate": "repeating an id, time and position",
    "same_time": "giving a second position for the same id and time",
    "stale": "repeating a stale position of a moving target",
    "jump": "making an impossible jump",
}


@dataclass
class Ledger:
    dropped: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    dropped_ids: set[str] = field(default_factory=set)
    row_name: str = "line"
    """What the format calls the things that it numbers."""

    def at(self, number: int) -> str:
        return f"{self.row_name} {number}"

    def drop(self, reason: str, count: int, example: str = "") -> None:
        if count:
            self.dropped[reason] += int(count)
            self.examples.setdefault(reason, example)

    def causes(self) -> str:
        """The end of a refusal: the commonest reasons to drop a row."""
        return "".join(f"; {self.describe(reason)}" for reason, _ in self.dropped.most_common(3))

    def describe(self, reason: str) -> str:
        first = f" (such as {self.examples[reason]})" if self.examples[reason] else ""
        return f"{counted(self.dropped[reason], 'row')} {REASONS[reason]}{first}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
