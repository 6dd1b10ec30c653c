"""Results that are kept from frame to frame, for as long as what they were made from stays the same."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from ..frame.passes import Draw

Result = TypeVar("Result")


class Cache:
    """One result for each name."""

    def __init__(self) -> None:
        self._results: dict[Hashable, tuple[Any, Any]] = {}
        self.builds = 0

    def get(self, name: Hashable, key: Any, build: Callable[[], Result]) -> Result:
        """The last result under this name, if its key is equal."""
        last = self._results.get(name)
        if last is None or last[0] != key:
            last = self._results[name] = key, build()
            self.builds += 1
        result: Result = last[1]
        return result


def geometry_of(draws: Sequence[Draw]) -> Any:
    """A key that is equal while the draws keep their meshes and their places."""
    return [draw.mesh for draw in draws], b"".join(draw.model.tobytes() for draw in draws)
