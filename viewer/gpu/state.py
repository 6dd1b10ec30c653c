"""Sets OpenGL's fixed state."""

from cpu_pipeline.commands.limits import MOST_CLIP_DISTANCES
from cpu_pipeline.commands.state import Blend, Cull, State, Stencil

from ..errors import DriverError
from . import constants as GL
from .programs import DriverProgram
from .raw import RawGL

SMALLEST_POINT = 1e-3  # OpenGL refuses a size of 0


def set_state(gl: RawGL, state: State, program: type[DriverProgram] | DriverProgram, color_count: int) -> None:
    """Set all but the scissor, for a framebuffer with so many colours."""
    _set_rasteriser(gl, state)
    # OpenGL leaves undefined whatever a shader does not write. The CPU path takes it as switched off.
    gl.switch(GL.PROGRAM_POINT_SIZE, state.shader_sizes_points and program.sizes_points)
    for plane in range(MOST_CLIP_DISTANCES):
        gl.switch(GL.CLIP_DISTANCE0 + plane, (state.clip_distances & program.clip_distances) >> plane & 1)
    for output in range(color_count):
        channels = state.channels[output] if state.color_write and program.output_mask >> output & 1 else 0
        gl.ColorMaski(output, *[channels >> channel & 1 for channel in range(4)])
    gl.switch(GL.TEXTURE_CUBE_MAP_SEAMLESS, state.seamless_cubes)
    gl.Enable(GL.DEPTH_TEST)
    gl.DepthFunc(GL.NEVER + state.depth_compare)
    gl.DepthMask(state.depth_write)
    _set_stencil(gl, state.stencil)
    _set_blend(gl, state.blend, color_count)


def allow_every_write(gl: RawGL) -> None:
    """Masks hold for a clear too, and some drivers heed them in a blit."""
    gl.Disable(GL.RASTERIZER_DISCARD)
    gl.ColorMask(True, True, True, True)
    gl.DepthMask(True)
    gl.StencilMaskSeparate(GL.FRONT_AND_BACK, 0xFF)


def reset_state(gl: RawGL) -> None:
    """Leave the context as code that uses moderngl expects to find it."""
    set_state(gl, State(), DriverProgram, 0)
    allow_every_write(gl)
    gl.DepthRange(0, 1)
    for capability in (GL.SCISSOR_TEST, GL.FRAMEBUFFER_SRGB, GL.PRIMITIVE_RESTART):
        gl.Disable(capability)


def _set_rasteriser(gl: RawGL, state: State) -> None:
    gl.switch(GL.RASTERIZER_DISCARD, state.discards_primitives)
    gl.switch(GL.CULL_FACE, state.cull != Cull.NONE)
    gl.CullFace(GL.CULLED_FACES.get(state.cull, GL.BACK))
    gl.FrontFace(GL.CW if state.clockwise_front else GL.CCW)
    gl.PolygonMode(GL.FRONT_AND_BACK, GL.POLYGON_MODES[state.polygon])
    gl.ProvokingVertex(GL.FIRST_VERTEX_CONVENTION if state.first_vertex_provokes else GL.LAST_VERTEX_CONVENTION)
    gl.PointSize(max(state.point_size, SMALLEST_POINT))
    gl.PointParameteri(GL.POINT_SPRITE_COORD_ORIGIN, GL.LOWER_LEFT if state.sprite_origin_is_lower else GL.UPPER_LEFT)
    _set_line_width(gl, state.line_width)
    gl.switch(GL.DEPTH_CLAMP, state.depth_clamp)
    gl.switch(GL.POLYGON_OFFSET_FILL, state.offset_factor or state.offset_units)
    gl.PolygonOffset(state.offset_factor, state.offset_units)
    gl.switch(GL.SAMPLE_ALPHA_TO_COVERAGE, state.alpha_to_coverage)
    gl.switch(GL.SAMPLE_MASK, state.sample_mask != State.sample_mask)
    gl.SampleMaski(0, state.sample_mask)


def _set_line_width(gl: RawGL, width: int) -> None:
    """A core profile need not have wide lines. Apple's refuses them."""
    gl.LineWidth(width)
    if width > 1 and (width > gl.context.info["GL_ALIASED_LINE_WIDTH_RANGE"][1] or gl.context.line_width != width):
        raise DriverError(f"the driver ({gl.renderer}) cannot draw a line that is {width} pixels wide")


def _set_stencil(gl: RawGL, stencil: Stencil) -> None:
    gl.switch(GL.STENCIL_TEST, stencil.enabled)
    if not stencil.enabled:
        return
    for face, test, ops in ((GL.FRONT, stencil.of_front, stencil.front), (GL.BACK, stencil.of_back, stencil.back)):
        gl.StencilFuncSeparate(face, GL.NEVER + test.compare, test.reference, test.read_mask)
        gl.StencilMaskSeparate(face, test.write_mask)
        gl.StencilOpSeparate(face, *[GL.STENCIL_OPS[op] for op in (ops.stencil_fail, ops.depth_fail, ops.depth_pass)])


def _set_blend(gl: RawGL, blend: Blend, color_count: int) -> None:
    gl.switch(GL.BLEND, blend.enabled)
    if not blend.enabled:
        gl.BlendFuncSeparate(1, 0, 1, 0)  # a second source forbids several colours, even while nothing is blended
        return
    for output in range(color_count):
        if not blend.outputs >> output & 1:
            gl.Disablei(GL.BLEND, output)
    color, alpha = blend.of_color, blend.of_alpha
    factors = color.source, color.destination, alpha.source, alpha.destination
    gl.BlendFuncSeparate(*[GL.FACTORS[factor] for factor in factors])
    gl.BlendEquationSeparate(GL.EQUATIONS[color.equation], GL.EQUATIONS[alpha.equation])
    gl.BlendColor(*blend.constant)
