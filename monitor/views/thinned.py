"""A run of any length in bounded memory."""

from typing import Generic, TypeVar

Item = TypeVar("Item")


class Thinned(Generic[Item]):
    """Keeps every nth item, and doubles n when it is full. Any thread may read `items`."""

    def __init__(self, most: int) -> None:
        self.items: tuple[Item, ...] = ()
        self._most = most
        self._step = 1
        self._offered = 0

    def add(self, item: Item) -> None:
        if self._offered % self._step == 0:
            self.items = (*self.items, item)
            if len(self.items) >= self._most:
                self.items, self._step = self.items[::2], 2 * self._step
        self._offered += 1
