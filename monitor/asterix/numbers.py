"""Item 040: a number for each of a radar's tracks, which it keeps while it keeps its name."""

from collections.abc import Sequence

LAST_NUMBER = 0xFFFF
NO_NUMBER = 0


class TrackNumbers:
    """Numbers are given in turn, so that a display has long forgotten one before it returns."""

    def __init__(self) -> None:
        self._held: dict[str, int] = {}
        self._newest = 0

    def assign(self, names: Sequence[str], *, afresh: bool = False) -> list[int]:
        """Every other name is forgotten. With `afresh`, even a known one gets a new number."""
        # Those that end now are taken too: a number that went on would hide its track's end.
        taken, known = set(self._held.values()), {} if afresh else self._held
        held = {name: known.get(name) or self._take(taken) for name in names}
        self._held = {name: number for name, number in held.items() if number != NO_NUMBER}
        return [held[name] for name in names]

    def _take(self, taken: set[int]) -> int:
        while len(taken) < LAST_NUMBER:
            self._newest = self._newest % LAST_NUMBER + 1
            if self._newest not in taken:
                taken.add(self._newest)
                return self._newest
        return NO_NUMBER
