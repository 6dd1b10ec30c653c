"""Results that are kept from frame to frame, for as long as what they were made from stays the same."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

Result = TypeVar("Result")


class Cache:
    """Holds the latest result under each name."""

    def __init__(self) -> None:
        self._results: dict[Hashable, tuple[object, object]] = {}
        self.builds = 0

    def get(self, name: Hashable, key: object, build: Callable[[], Result]) -> Result:
        """Give the result under this name if its key is equal to this one, and otherwise build it anew."""
        last = self._results.get(name)
        if last is None or last[0] != key:
            last = self._results[name] = key, build()
            self.builds += 1
        return cast(Result, last[1])
