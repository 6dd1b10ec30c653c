"""Undo and redo. Scenes are immutable and share their meshes, so the history is simply a list of them."""

import itertools
import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from ...scene.scene import Scene

MOST_REVISIONS = 200
REPEAT_SECONDS = 0.5  # the clicks of a wheel that follow each other this closely are one step

_editions = itertools.count()


@dataclass(frozen=True)
class Revision:
    scene: Scene
    generation: int  # of the files that it has loaded
    edition: int = field(default_factory=lambda: next(_editions))  # looking around leaves it as it is


class Revisions:
    def __init__(self, first: Revision) -> None:
        self.past: list[Revision] = []
        self.present = first
        self.future: list[Revision] = []
        self._gesture: Hashable = None

    def add(self, revision: Revision, gesture: Hashable = None) -> None:
        """Make a revision the present one. Those of one gesture, such as a drag, are undone together."""
        if gesture is None or gesture != self._gesture:
            self.past = [*self.past[1 - MOST_REVISIONS :], self.present]
        self.present, self.future, self._gesture = revision, [], gesture

    def undo(self) -> bool:
        return self._step(self.past, self.future)

    def redo(self) -> bool:
        return self._step(self.future, self.past)

    def _step(self, source: list[Revision], target: list[Revision]) -> bool:
        if not source:
            return False
        target.append(self.present)
        self.present, self._gesture = source.pop(), None
        return True


class Gestures:
    """Tells which changes belong together: those of one press of a mouse button, or of one turn of the wheel."""

    def __init__(self) -> None:
        self.current: int | None = None
        self._numbers = itertools.count()
        self._last_wheel = -REPEAT_SECONDS

    def end(self) -> None:
        self.current, self._last_wheel = None, -REPEAT_SECONDS

    def note(self, *, pressed: bool, held: bool, wheel: bool) -> None:
        """Take in the state of the mouse, once for each frame."""
        is_turning = time.monotonic() < self._last_wheel + REPEAT_SECONDS
        if pressed or (wheel and not is_turning):
            self.current = next(self._numbers)
        elif not (held or is_turning):
            self.current = None
        if wheel:
            self._last_wheel = time.monotonic()
