"""OpenGL's fixed state: all that is not computed by a shader."""

from dataclasses import dataclass
from enum import IntEnum

SOLID_DASH = 0xFFFF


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
class Stencil:
    enabled: bool = False
    compare: Compare = Compare.ALWAYS  # reference <compare> stored value
    reference: int = 0
    front: StencilOps = StencilOps()
    back: StencilOps = StencilOps()


@dataclass(frozen=True)
class Blend:
    enabled: bool = False
    source: Factor = Factor.SRC_ALPHA
    destination: Factor = Factor.ONE_MINUS_SRC_ALPHA
    equation: Equation = Equation.ADD
    constant: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)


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
