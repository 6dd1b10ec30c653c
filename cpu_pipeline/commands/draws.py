"""A draw call, and the program that it runs."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..compiler.arrays import Array
from ..compiler.records import to_records
from .buffers import Buffer, BufferRange
from .geometry import Geometry
from .images import Image
from .limits import MOST_FEEDBACK_BUFFERS, MOST_PRIMITIVES, require
from .samplers import Sampler, check_views
from .state import State


class Program:
    """What works on a draw's vertices and fragments. Each executor has a class that runs the programs of one `kind`."""

    kind: ClassVar[str]

    def check(self, draw: "DrawCall") -> None:
        """Raise a CommandError if the draw does not give this program what it needs."""

    def check_samplers(self, samplers: Mapping[str, Sampler]) -> None:
        """Raise a CommandError if one of these has an image that the program cannot read under that name."""

    def corners_drawn(self, draw: "DrawCall") -> int:
        """Count the corners of each primitive that reaches the rasteriser."""
        return draw.geometry.topology.corners

    @property
    def takes_derivatives(self) -> bool:
        """Whether its fragment shader compares neighbouring pixels, other than to choose a mip level."""
        return False

    @property
    def may_not_end(self) -> bool:
        """Whether it has a loop that could be endless."""
        return False

    @property
    def makes_primitives(self) -> bool:
        """Whether it has a geometry shader."""
        return False


@dataclass(frozen=True, eq=False)
class DrawCall:
    program: Program
    geometry: Geometry
    state: State = State()
    uniforms: object = None  # in the program's own form
    blocks: Mapping[str, BufferRange] = field(default_factory=dict)  # of uniforms, laid out by the rules of std140
    samplers: Mapping[str, Sampler] = field(default_factory=dict)
    feedback: tuple[BufferRange, ...] = ()  # where the varyings go that the program captures
    name: str = ""

    def __post_init__(self) -> None:
        require(len(self.feedback) <= MOST_FEEDBACK_BUFFERS, f"a draw has more than {MOST_FEEDBACK_BUFFERS} feedbacks")
        require(len({each.buffer for each in self.feedback}) == len(self.feedback), "a draw feeds a buffer back twice")
        check_views(self.samplers.values())
        self.program.check(self)
        self.program.check_samplers(self.samplers)

    @cached_property
    def state_bytes(self) -> bytes:
        return _packed(self.state)

    @property
    def buffers_read(self) -> set[Buffer]:
        shown = {each.image.buffer for each in self.samplers.values() if each.image and each.image.buffer}
        return {*self.geometry.buffers, *(each.buffer for each in self.blocks.values()), *shown}


@functools.lru_cache(maxsize=64)
def _packed(state: State) -> bytes:
    return to_records(State, [state]).tobytes()


class DrawCalls(tuple[DrawCall, ...]):
    """Draws, and what follows from them alone. A list that is kept spares each new pass a walk through them."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    @cached_property
    def by_kind(self) -> dict[str, list[int]]:
        """The indices of the draws, by their programs' kind."""
        indices: dict[str, list[int]] = {}
        for index, draw in enumerate(self):
            indices.setdefault(draw.program.kind, []).append(index)
        return indices

    @cached_property
    def programs(self) -> list[Program]:
        return list(dict.fromkeys(draw.program for draw in self))

    @cached_property
    def samplers(self) -> set[Sampler]:
        return {sampler for draw in self for sampler in draw.samplers.values()}

    @cached_property
    def sampled_images(self) -> set[Image]:
        return {sampler.image for sampler in self.samplers if sampler.image}

    @cached_property
    def buffers_fed(self) -> set[Buffer]:
        return {each.buffer for draw in self for each in draw.feedback}

    @cached_property
    def buffers_read(self) -> set[Buffer]:
        return {buffer for draw in self for buffer in draw.buffers_read}

    @cached_property
    def uncuttable(self) -> set[int]:
        """The indices of the draws whose primitives can only be drawn all together, and in their own order."""
        return {
            index
            for index, draw in enumerate(self)
            if not draw.geometry.is_plain_list or draw.feedback or draw.program.makes_primitives
        }

    @cached_property
    def has_second_source(self) -> bool:
        return any(draw.state.blend.has_second_source for draw in self)

    @cached_property
    def runs_shaders_early(self) -> bool:
        """Whether some vertices are needed before the pass begins: for transform feedback, or a geometry shader."""
        return bool(self.buffers_fed) or any(program.makes_primitives for program in self.programs)

    @cached_property
    def whole_runs(self) -> Array:
        runs = np.zeros((len(self), 3), np.int64)
        runs[:, 0] = np.arange(len(runs))
        runs[:, 2] = [draw.geometry.primitive_count for draw in self]
        require(runs[:, 2].sum() <= MOST_PRIMITIVES, f"a pass has more than {MOST_PRIMITIVES:,} primitives")
        return runs
