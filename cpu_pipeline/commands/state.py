"""OpenGL's fixed state: all that is not computed by a shader."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated

from .limits import MOST_CLIP_DISTANCES, MOST_OUTPUTS, WIDEST_LINE, require

SOLID_DASH = 0xFFFF
ALL_CHANNELS = 0b1111  # red is the lowest bit
ALL_OUTPUTS = 2**MOST_OUTPUTS - 1


class Cull(IntEnum):
    """A bit for each side that is dropped."""

    NONE = 0
    BACK = 1
    FRONT = 2
    BOTH = 3


class Polygon(IntEnum):
    FILL = 0
    LINE = 1
    POINT = 2


class Compare(IntEnum):
    """A bit for each outcome that passes, as in OpenGL's own numbering."""

    NEVER = 0
    LESS = 1
    EQUAL = 2
    LEQUAL = 3
    GREATER = 4
    NOTEQUAL = 5
    GEQUAL = 6
    ALWAYS = 7


class StencilOp(IntEnum):
    KEEP = 0
    ZERO = 1
    REPLACE = 2
    INCR_WRAP = 3
    DECR_WRAP = 4
    INVERT = 5
    INCR = 6  # these two stop at 255 and at 0
    DECR = 7


class Factor(IntEnum):
    """What the blender multiplies a colour by. Each odd factor is one minus the even one before it."""

    ZERO = 0
    ONE = 1
    SRC_COLOR = 2
    ONE_MINUS_SRC_COLOR = 3
    DST_COLOR = 4
    ONE_MINUS_DST_COLOR = 5
    SRC_ALPHA = 6
    ONE_MINUS_SRC_ALPHA = 7
    DST_ALPHA = 8
    ONE_MINUS_DST_ALPHA = 9
    CONSTANT_COLOR = 10
    ONE_MINUS_CONSTANT_COLOR = 11
    CONSTANT_ALPHA = 12
    ONE_MINUS_CONSTANT_ALPHA = 13
    SRC_ALPHA_SATURATE = 14
    SRC1_COLOR = 16  # a shader's second output for the same colour
    ONE_MINUS_SRC1_COLOR = 17
    SRC1_ALPHA = 18
    ONE_MINUS_SRC1_ALPHA = 19


class Equation(IntEnum):
    ADD = 0
    SUBTRACT = 1
    REVERSE_SUBTRACT = 2
    MIN = 3
    MAX = 4


@dataclass(frozen=True)
class StencilOps:
    """What happens to the stencil value after each outcome of the two tests."""

    stencil_fail: StencilOp = StencilOp.KEEP
    depth_fail: StencilOp = StencilOp.KEEP
    depth_pass: StencilOp = StencilOp.KEEP


@dataclass(frozen=True)
class StencilTest:
    compare: Compare = Compare.ALWAYS  # reference <compare> stored value
    reference: int = 0
    read_mask: int = 0xFF  # the bits that are compared
    write_mask: int = 0xFF


@dataclass(frozen=True)
class Stencil:
    enabled: bool = False
    compare: Compare = Compare.ALWAYS  # these two and the masks are as in a StencilTest
    reference: int = 0
    front: StencilOps = StencilOps()
    back: StencilOps = StencilOps()
    read_mask: int = 0xFF
    write_mask: int = 0xFF
    back_test: StencilTest | None = None  # None tests back faces like front faces
    of_front: StencilTest = field(init=False, repr=False, compare=False)
    of_back: StencilTest = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        front = StencilTest(self.compare, self.reference, self.read_mask, self.write_mask)
        object.__setattr__(self, "of_front", front)
        object.__setattr__(self, "of_back", self.back_test or front)


@dataclass(frozen=True)
class BlendFunction:
    source: Factor = Factor.SRC_ALPHA
    destination: Factor = Factor.ONE_MINUS_SRC_ALPHA
    equation: Equation = Equation.ADD


@dataclass(frozen=True)
class Blend:
    enabled: bool = False
    source: Factor = Factor.SRC_ALPHA
    destination: Factor = Factor.ONE_MINUS_SRC_ALPHA
    equation: Equation = Equation.ADD
    constant: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    alpha: BlendFunction | None = None  # None blends alpha like red, green and blue
    outputs: int = ALL_OUTPUTS  # a bit for each of the framebuffer's colours that is blended
    of_color: BlendFunction = field(init=False, repr=False, compare=False)
    of_alpha: BlendFunction = field(init=False, repr=False, compare=False)
    has_second_source: bool = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        of_color = BlendFunction(self.source, self.destination, self.equation)
        of_alpha = self.alpha or of_color
        largest = max(self.source, self.destination, of_alpha.source, of_alpha.destination)
        object.__setattr__(self, "of_color", of_color)
        object.__setattr__(self, "of_alpha", of_alpha)
        object.__setattr__(self, "has_second_source", self.enabled and largest >= Factor.SRC1_COLOR)


@dataclass(frozen=True)
class State:
    cull: Cull = Cull.NONE
    clockwise_front: bool = False
    polygon: Polygon = Polygon.FILL
    point_size: float = 1.0
    line_width: int = 1
    depth_compare: Compare = Compare.LESS
    depth_write: bool = True
    depth_clamp: bool = False  # no clipping at the near and far planes
    offset_factor: float = 0.0  # polygon offset, for filled triangles
    offset_units: float = 0.0
    stencil: Stencil = Stencil()
    blend: Blend = Blend()
    color_write: bool = True
    exact_lines: bool = False  # parallelograms on every driver, as wide and dashed lines always are
    channels: Annotated[tuple[int, ...], "i4", (MOST_OUTPUTS,)] = (ALL_CHANNELS,) * MOST_OUTPUTS  # that are written
    scissor: tuple[int, int, int, int] | None = None  # left, bottom, width, height: nothing is drawn outside it
    first_vertex_provokes: bool = False  # flat varyings come from a primitive's first vertex, rather than its last
    clip_distances: int = 0  # a bit for each of the shader's gl_ClipDistance that clips
    shader_sizes_points: bool = True  # gl_PointSize counts, if the shader sets it
    sprite_origin_is_lower: bool = False  # gl_PointCoord.t runs up, rather than down
    alpha_to_coverage: bool = False  # with several samples, the first output's alpha is the share that is covered
    sample_mask: int = 0xFF  # with several samples, a bit for each that may be drawn
    seamless_cubes: bool = False  # a cube is filtered across the edges of its faces
    discards_primitives: bool = False  # nothing is rasterised, as when only transform feedback is wanted
    scissor_box: tuple[int, int, int, int] = field(init=False, repr=False, compare=False)  # to the right and the top

    def __post_init__(self) -> None:
        require(1 <= self.line_width <= WIDEST_LINE, f"a line's width goes from 1 to {WIDEST_LINE}")
        require(not math.isnan(self.point_size), "a point's size is NaN")
        require(
            len(self.channels) == MOST_OUTPUTS, f"a state has a mask of channels for each of {MOST_OUTPUTS} outputs"
        )
        require(0 <= self.clip_distances < 2**MOST_CLIP_DISTANCES, f"there are {MOST_CLIP_DISTANCES} clip distances")
        left, bottom, width, height = self.scissor or (0, 0, 0, 0)
        is_in_reach = max(abs(left), abs(bottom), width, height) < 2**30
        require(min(width, height) >= 0 and is_in_reach, f"the scissor {self.scissor} has a negative size, or is huge")
        object.__setattr__(self, "scissor_box", (left, bottom, left + width - 1, bottom + height - 1))
