"""The choices that the OpenGL specification leaves to a driver."""

import dataclasses
import functools
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, NamedTuple

FINEST_LEVEL_BITS = 16  # from here on, the mip level's fraction is not rounded at all
LARGEST_MULTIPLIED_POWER = 16

Positions = tuple[tuple[int, int], ...]  # of a pixel's samples, in sixteenths from its lower left corner
# The patterns that Direct3D and Vulkan call standard.
STANDARD_POSITIONS: dict[int, Positions] = {
    2: ((12, 12), (4, 4)),
    4: ((6, 2), (14, 6), (2, 10), (10, 14)),
    8: ((9, 5), (7, 11), (13, 9), (5, 3), (3, 13), (1, 7), (11, 15), (15, 1)),
}
MOST_SAMPLES = max(STANDARD_POSITIONS)


class TieRule(IntEnum):
    """Which edges own a pixel centre that lies exactly on them, with y up. Bit 0 is top; bit 1 is right."""

    BOTTOM_LEFT = 0
    TOP_LEFT = 1
    BOTTOM_RIGHT = 2
    TOP_RIGHT = 3


class FootprintMeasure(IntEnum):
    """How the parallelogram that a pixel covers in a texture becomes the one length that picks the mip level."""

    LONGER_SIDE = 0  # the specification's ideal
    LARGEST_STEP = 1  # the largest change of u or v, which is the least that the specification allows
    SUM = 2  # the largest change of u plus that of v, which is the most
    ELLIPSE = 3  # the major axis of the ellipse that the pixel's circle becomes


class Logarithm(IntEnum):
    """How log2 of that length is taken. A float's bits are a log2 that is exact at powers of two and linear between.

    A driver may read the bits of the length's square or fourth power, and divide. Each value is that power.
    """

    EXACT = 0
    LINEAR = 1
    LINEAR_IN_SQUARE = 2
    LINEAR_IN_FOURTH_POWER = 4


class Resolve(IntEnum):
    """How the mean of a pixel's samples becomes a byte."""

    NEAREST = 0
    DOWN = 1
    PAIRWISE = 2  # the mean of each two is rounded up, and so on until one is left


class NegativePower(IntEnum):
    """What pow() makes of a negative number, which GLSL leaves undefined. library/exponential.glsl knows these."""

    NAN = 0
    ZERO = 1
    ABSOLUTE = 2  # it drops the sign first
    SIGNED = 3  # as in C: the true power if the exponent is whole, and otherwise NaN


@dataclass(frozen=True)
class Rules:
    """One driver's choices. The defaults are what llvmpipe was measured to do, except that no power is multiplied."""

    subpixel_bits: int = 8
    tie: TieRule = TieRule.BOTTOM_LEFT
    snapped_interpolation: bool = False  # take gradients from the snapped corners rather than the exact ones
    filter_bits: int = 8  # of a bilinear weight; at 8 or fewer each step is also rounded to a byte
    quad_pixel: int = -1  # from 0 to 3: each 2x2 quad takes all its derivatives at that pixel
    level_bias: float = 0.0  # added to the mip level
    blend_in_bytes: bool = True  # round the source and each product, rather than only the result
    snap_before_clipping: bool = False  # a clipped triangle keeps the planes of its snapped original corners
    footprint: FootprintMeasure = FootprintMeasure.LONGER_SIDE
    logarithm: Logarithm = Logarithm.LINEAR_IN_SQUARE
    level_bits: int = FINEST_LEVEL_BITS  # of the fraction that mixes two mip levels
    level_per_pixel: bool = False  # rather than one mip level for each quad
    bresenham_lines: bool = False  # thin lines run between the centres of their end pixels
    projected_lines: bool = False  # a thin line's attributes follow its own direction, rather than its major axis
    point_offset: tuple[float, float] = (0.0, 0.0)  # in pixels; it keeps a point's sides off the pixel centres
    truncated_depth: bool = False  # round depth down to the buffer's step, rather than to the nearest
    srgb_filter_bits: int = 16  # as `filter_bits`, for textures that are decoded first
    positions_of_2: Annotated[Positions, "i4", (2, 2)] = STANDARD_POSITIONS[2]
    positions_of_4: Annotated[Positions, "i4", (4, 2)] = STANDARD_POSITIONS[4]
    positions_of_8: Annotated[Positions, "i4", (8, 2)] = STANDARD_POSITIONS[8]
    resolve: Resolve = Resolve.NEAREST
    depth_mirror: tuple[float, float] = (1.0, 1.0)  # a sample's depth is taken at its offset from the centre times this
    sampled_line_shift: float = 0.0  # pixels, right and up: where a multisampled line's attributes are taken
    centroid_is_mean: bool = False  # of the covered samples' positions, rather than the first of them
    mip_blend: float = 1.0  # the share of the way from one mip level to the next over which the two are mixed
    keeps_clipped_points: bool = False  # a point whose centre is beside the view still draws its part that is inside
    resolves_encoded: bool = False  # the samples of an sRGB buffer are averaged as they are, rather than as light
    negative_power: NegativePower = NegativePower.NAN
    multiplied_powers: int = 0  # bit n is set if pow(x, n), with a constant n, becomes a product
    truncated_floats: bool = True  # a float with fewer than 32 bits is rounded towards zero when it is drawn
    most_anisotropy: int = 16  # the most samples along a slanted footprint, whatever a sampler allows
    even_filter_ties: bool = False  # halfway between two bytes, a filter takes an even step rather than the higher one
    level_pixel: int = 0  # from 0 to 3: the pixel of a quad at which its one mip level is worked out

    def sample_positions(self, samples: int) -> Positions:
        return {1: ((8, 8),), 2: self.positions_of_2, 4: self.positions_of_4, 8: self.positions_of_8}[samples]


class WindowHabits(NamedTuple):
    """How a driver draws into a window otherwise than into a framebuffer object."""

    is_upside_down: bool = False  # it counts the rows from the top
    has_other_ties: bool = False  # top edges own what bottom edges would, or the other way round


@functools.lru_cache(maxsize=64)
def rules_in_window(rules: Rules, habits: WindowHabits) -> Rules:
    def mirrored(positions: Positions) -> Positions:
        return tuple((x, min(16 - y, 15)) for x, y in positions)

    if habits.has_other_ties:
        rules = dataclasses.replace(rules, tie=TieRule(rules.tie ^ 1))
    if not habits.is_upside_down:
        return rules
    return dataclasses.replace(
        rules,
        quad_pixel=rules.quad_pixel ^ 2 if rules.quad_pixel >= 0 else rules.quad_pixel,
        level_pixel=rules.level_pixel ^ 2,
        point_offset=(rules.point_offset[0], -rules.point_offset[1]),
        positions_of_2=mirrored(rules.positions_of_2),
        positions_of_4=mirrored(rules.positions_of_4),
        positions_of_8=mirrored(rules.positions_of_8),
    )
