"""The records through which a GLSL shader reaches its textures."""

from dataclasses import dataclass
from typing import Annotated

from ..commands.rules import Rules
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..compiler.records import Floats3, Floats4, Ints4, Long

# The rows of a request, as glsl/lowering/textures.py writes them. The answer takes the place of the first four.
SAMPLER, QUESTION, POINT, LEVEL, STEP_X, STEP_Y, OFFSET, REFERENCE, REQUEST_ROWS = 0, 1, 2, 5, 6, 9, 12, 15, 16
NO_COMPARISON = NO_MIP_LEVELS = -1
ACROSS_FACES = 4  # a Wrap of the texture unit's own, for a seamless cube


@dataclass
class Request:
    rows: Annotated[Array, "f4", (REQUEST_ROWS, LANES)]


@dataclass
class Descriptor:
    """A Sampler with its image, as the kernels read it. Its level 0 is the sampler's base level."""

    address: Long
    is_quick: int  # then it is laid out for `rgba8`, and otherwise in blocks, as runtime/storage.py describes
    has_one_level: int  # and is so plain that `one_level` can read it
    kind: int
    size: Floats3  # the width, the height and the layers
    samples: int
    last_level: int
    level_starts: Annotated[Array, "i4", (LANES,)]
    words: int  # of a texel
    is_bytes: int
    is_srgb: int
    is_integer: int
    is_depth: int
    one: float  # the stored number that a shader gets as 1
    minify: int
    magnify: int
    between_levels: int
    wrap_u: int
    wrap_v: int
    wrap_w: int
    border: Floats4  # as if it were stored
    min_lod: float
    max_lod: float
    lod_bias: float
    swizzle: Ints4
    compare: int
    clamps_reference: int
    anisotropy: int


@dataclass
class Environment:
    """What one draw's compiled shaders can reach. Their code reads the first three addresses itself."""

    uniforms: Long
    shared: Long
    texture_unit: Long
    descriptors: Long
    vertex_code: Long
    fragment_code: Long
    descriptor_count: int
    rules: Rules
    texel_error: tuple[float, float]  # as in a Nudge
    error_is_for_nearest: int
