"""Trees are built once, and serve for as long as their draws keep their meshes and places."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..frame import Draw

Tree = TypeVar("Tree")


class Trees:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[Any, Any]] = {}
        self.builds = 0

    def get(self, purpose: str, kind: object, draws: Sequence[Draw], build: Callable[[], Tree]) -> Tree:
        key = (kind, [draw.mesh for draw in draws], b"".join(draw.model.tobytes() for draw in draws))
        if purpose not in self._kept or self._kept[purpose][0] != key:
            self._kept.pop(purpose, None)
            self._kept[purpose] = key, build()
            self.builds += 1
        return self._kept[purpose][1]  # type: ignore[no-any-return, unused-ignore]
