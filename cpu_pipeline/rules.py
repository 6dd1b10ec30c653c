"""The choices that the OpenGL specification leaves to a driver."""

from dataclasses import dataclass
from enum import IntEnum


class TieRule(IntEnum):
    """Which edges own a pixel centre that lies exactly on them, with y up. Bit 0 is top; bit 1 is right."""

    BOTTOM_LEFT = 0
    TOP_LEFT = 1
    BOTTOM_RIGHT = 2
    TOP_RIGHT = 3


@dataclass(frozen=True)
class Rules:
    """The defaults are what llvmpipe was measured to do."""

    subpixel_bits: int = 8
    tie: TieRule = TieRule.BOTTOM_LEFT
    snapped_interpolation: bool = False  # take gradients from the snapped corners rather than the exact ones
    filter_bits: int = 8  # of a bilinear weight; at 8 or fewer each step is also rounded to a byte
    quad_pixel: int = -1  # from 0 to 3: each 2x2 quad takes all its derivatives at that pixel
    level_bias: float = 0.0  # added to the mip level
    blend_in_bytes: bool = True  # round the source and each product, rather than only the result
