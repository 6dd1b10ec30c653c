"""What stays the same for a whole pass or a whole draw, as the records that the stages and the shaders read."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, NamedTuple

from ...commands.rules import MOST_SAMPLES, Rules
from ...commands.state import State
from ...compiler.arrays import Array, Floats, Ints
from ...compiler.kernel import macro
from ...compiler.records import Floats3, Ints3, Ints4, Long, Records
from ..surface import Light, Lighting, Surface
from ..transforms import Transforms


class Timing(IntEnum):
    """When a draw's fragments are shaded. The picture is the same; the work is not."""

    NEVER = 0  # it writes no colour
    DEFERRED = 1  # opaque: only the fragment that wins a pixel
    AFTER_TESTS = 2  # blended: each fragment that passes
    BEFORE_TESTS = 3  # the alpha test or its shader may discard it, or change its depth


@dataclass
class OwnCode:
    """A draw's own shaders. For any other draw, every field is zero."""

    vertex: Long  # the addresses of their machine code, and of their Environment
    fragment: Long
    environment: Long
    vertex_count: int
    smooth_rows: int  # where each kind of varying ends
    centroid_rows: int
    rows: int
    sizes_points: int
    writes_depth: int


@dataclass
class Binding:
    """Which shaders one draw has, where its data lies, and what follows from its state."""

    vertex_shader: Long  # an address for the seam; 0 is the built-in one
    fragment_shader: Long
    varyings: Long  # a bit for each row that its fragments read
    own: OwnCode
    corners: int  # vertices to a primitive
    indices: int  # where its mesh's indices start
    order: int  # where its order of primitives starts, or -1 for the mesh's own
    vertices: int  # its first column of positions and varyings
    faces: int  # likewise for the lit centres of flat shading, or -1
    has_colors: int
    timing: int
    derivatives: int  # its shader compares neighbouring pixels
    wants_weights: int  # its shader reads the WEIGHTS rows


@dataclass
class Setup:
    """What holds for a whole pass."""

    lighting: Lighting
    rules: Rules
    scale: Floats3  # the viewport transform
    offset: Floats3
    scissor: Ints4  # left, bottom, right, top, inclusive
    whole_target: int  # the scissor leaves nothing out
    tiles_x: int  # in a row of the target
    blocks_x: int
    depth_steps: float  # the largest stored depth, or 1 for a float buffer
    layer_size: int  # the side of a depth layer
    layer_blocks_x: int
    clears: Ints3  # whether to clear colour, depth, stencil
    clear_color: int
    clear_depth: float
    samples: int
    sample_offsets: Annotated[Array, "f4", (MOST_SAMPLES, 2)]  # from the pixel's centre
    sample_reach: int  # in sub-pixels: no sample is further from the centre along x or y
    plane: int  # the length of one sample's part of a buffer
    resolves: int  # the mean of the samples' colours goes into one more plane
    is_srgb: int
    draw_tiles: Long = 0  # an address for the seam; 0 draws with one sample
    keeps_empty: int = 0  # a bit for each Shape that is kept even with no pixel centre, for another rasteriser


class Uniforms(NamedTuple):
    """The records of a pass. `setup` has one element, and those after `lights` have one for each draw."""

    setup: Records[Setup]
    lights: Records[Light]
    bindings: Records[Binding]
    states: Records[State]
    surfaces: Records[Surface]
    transforms: Records[Transforms]


class DrawUniforms(NamedTuple):
    """The records that one draw's shaders read: what GLSL has in its uniform variables."""

    setup: Setup
    lights: Records[Light]
    binding: Binding
    surface: Surface
    transforms: Transforms


class Images(NamedTuple):
    """All that a shader may sample."""

    texels: Ints
    depth_layers: Floats
    light_mask: Ints


@macro
def uniforms_of(uniforms: Uniforms, draw: int) -> DrawUniforms:
    return DrawUniforms(
        setup=uniforms.setup[0],
        lights=uniforms.lights,
        binding=uniforms.bindings[draw],
        surface=uniforms.surfaces[draw],
        transforms=uniforms.transforms[draw],
    )
