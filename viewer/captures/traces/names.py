"""Translates the numbers by which the traced program's driver knew its objects into those of our driver."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ..recorder.driver import Driver

GENERATORS = {
    "buffer": "GenBuffers",
    "texture": "GenTextures",
    "sampler": "GenSamplers",
    "renderbuffer": "GenRenderbuffers",
    "framebuffer": "GenFramebuffers",
    "array": "GenVertexArrays",
}
UNSHARED = ("framebuffer", "array")
NO_SUCH_PROGRAM = 2**31 - 2


class Mapped(NamedTuple):
    """A part of a buffer that the traced program could write to as its own memory."""

    address: int  # which is only ever compared
    offset: int
    length: int


@dataclass
class SharedObjects:
    """What some contexts have in common."""

    first_context: int = 0
    names: dict[str, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))  # by kind
    locations: dict[tuple[str, int], dict[int, int]] = field(default_factory=lambda: defaultdict(dict))  # by program
    mapped: dict[int, Mapped] = field(default_factory=dict)  # by buffer


class Names:
    def __init__(self, shared: SharedObjects) -> None:
        self.shared = shared
        self._unshared: dict[str, dict[int, int]] = defaultdict(dict)
        self.program = 0  # ours, that is in use

    def of_kind(self, kind: str) -> dict[int, int]:
        return (self._unshared if kind in UNSHARED else self.shared.names)[kind]

    def ours(self, gl: Driver, kind: str, name: int) -> int:
        known = self.of_kind(kind)
        if name and name not in known and kind in GENERATORS:
            known[name] = gl.answer(getattr(gl, GENERATORS[kind]), 1)
        return known.get(name, NO_SUCH_PROGRAM) if name else 0

    def location(self, kind: str, program: int, traced: int) -> int:
        """Translate a uniform's location or a block's index. Programs count on from an array's first element."""
        known = self.shared.locations[kind, program]
        if traced in known or traced < 0:
            return known.get(traced, traced)
        nearest = max((each for each in known if 0 <= each < traced), default=None)
        return traced if nearest is None else known[nearest] + traced - nearest
