"""Asks the driver for the fixed state that a draw or a clear is made with."""

from __future__ import annotations

from . import numbers as GL
from .driver import Driver, Unsupported
from .log import Row
from .words import COMPARES, CULLED, EQUATIONS, FACTORS, POLYGON_MODES, STENCIL_OPS

# For front faces and for back faces: the function, the reference, the two masks and the three operations.
STENCIL_QUESTIONS = (
    (0x0B92, 0x0B97, 0x0B93, 0x0B98, 0x0B94, 0x0B95, 0x0B96),
    (0x8800, 0x8CA3, 0x8CA4, 0x8CA5, 0x8801, 0x8802, 0x8803),
)
BLEND_QUESTIONS = (
    (GL.BLEND_SRC_RGB, GL.BLEND_DST_RGB, GL.BLEND_EQUATION_RGB),
    (GL.BLEND_SRC_ALPHA, GL.BLEND_DST_ALPHA, GL.BLEND_EQUATION_ALPHA),
)
# What commands cannot do, by where it matters.
ALWAYS_LACKING = {GL.COLOR_LOGIC_OP: "a logic operation"}
LACKING_WITH_SAMPLES = {
    GL.SAMPLE_ALPHA_TO_ONE: "alpha to one",
    GL.SAMPLE_COVERAGE: "a fixed sample coverage",
    GL.SAMPLE_SHADING: "shading for each sample",
}
LACKING_BY_SHAPE = {
    "point": {GL.POINT_SMOOTH: "smooth points", GL.POLYGON_OFFSET_POINT: "a polygon offset for points"},
    "line": {
        GL.LINE_SMOOTH: "smooth lines",
        GL.POLYGON_OFFSET_LINE: "a polygon offset for lines",
    },
    "fill": {GL.POLYGON_SMOOTH: "smooth polygons"},
}


def scissor_of(gl: Driver) -> list[int] | None:
    return gl.integers(GL.SCISSOR_BOX, 4) if gl.is_on(GL.SCISSOR_TEST) else None


def channels_of(gl: Driver, colors: int) -> list[int]:
    """Give a mask for each colour, with a bit for each channel that may be written."""
    if colors > 1 and gl.version >= (3, 0):
        masks = [gl.answers(4, gl.GetIntegeri_v, GL.COLOR_WRITEMASK, index) for index in range(colors)]
    else:
        masks = [gl.integers(GL.COLOR_WRITEMASK, 4)] * colors
    return [sum(1 << channel for channel in range(4) if mask[channel]) for mask in masks]


def state_of(gl: Driver, colors: int, *, has_sides: bool = False) -> Row:
    """Give the state of a draw into so many colours. With `has_sides`, the caller sees to the polygon modes."""
    cull = CULLED[gl.integer(GL.CULL_FACE_MODE)] if gl.is_on(GL.CULL_FACE) else "none"
    has_offset = gl.is_on(GL.POLYGON_OFFSET_FILL)
    return {
        "viewport": gl.integers(GL.VIEWPORT, 4),
        "depth_range": gl.floats(GL.DEPTH_RANGE, 2),
        "scissor": scissor_of(gl),
        "cull": cull,
        "clockwise_front": gl.integer(GL.FRONT_FACE) == GL.CW,
        "polygon": "fill" if has_sides else _polygon_mode(gl, cull),
        "point_size": gl.floats(GL.POINT_SIZE, 1)[0],
        "line_width": gl.floats(GL.LINE_WIDTH, 1)[0],
        "depth_test": gl.is_on(GL.DEPTH_TEST),
        "depth_compare": COMPARES[gl.integer(GL.DEPTH_FUNC)],
        "depth_write": bool(gl.integer(GL.DEPTH_WRITEMASK)),
        "depth_clamp": gl.is_on(GL.DEPTH_CLAMP),
        "offset_factor": gl.floats(GL.POLYGON_OFFSET_FACTOR, 1)[0] if has_offset else 0.0,
        "offset_units": gl.floats(GL.POLYGON_OFFSET_UNITS, 1)[0] if has_offset else 0.0,
        "stencil": [_stencil(gl, each) for each in STENCIL_QUESTIONS] if gl.is_on(GL.STENCIL_TEST) else None,
        "blend": _blend(gl, colors),
        "channels": channels_of(gl, colors),
        "first_vertex_provokes": gl.integer(GL.PROVOKING_VERTEX) == GL.FIRST_VERTEX_CONVENTION,
        "clip_distances": sum(gl.is_on(GL.CLIP_DISTANCE0 + plane) << plane for plane in range(8)),
        "shader_sizes_points": gl.is_es or gl.is_on(GL.PROGRAM_POINT_SIZE),
        "sprite_origin_is_lower": gl.integer(GL.POINT_SPRITE_COORD_ORIGIN) == GL.LOWER_LEFT,
        "alpha_to_coverage": gl.is_on(GL.SAMPLE_ALPHA_TO_COVERAGE),
        "sample_mask": gl.indexed(GL.SAMPLE_MASK_VALUE, 0) & 0xFF if gl.is_on(GL.SAMPLE_MASK) else 0xFF,
        "seamless_cubes": gl.is_es or gl.is_on(GL.TEXTURE_CUBE_MAP_SEAMLESS),
        "discards_primitives": gl.is_on(GL.RASTERIZER_DISCARD),
    }


def check_state(gl: Driver, shape: str, has_samples: bool, allowed: int = 0) -> None:
    """Raise Unsupported if a draw of points, of lines or of filled polygons uses state that commands do not have."""
    lacking = ALWAYS_LACKING | LACKING_BY_SHAPE[shape]
    if has_samples:
        if not (gl.is_es or gl.is_on(GL.MULTISAMPLE)):
            raise Unsupported("a multisampled target with multisampling switched off")
        lacking = {key: name for key, name in lacking.items() if "smooth" not in name} | LACKING_WITH_SAMPLES
    for capability, name in lacking.items():
        if capability != allowed and gl.is_on(capability):
            raise Unsupported(name)
    usual = GL.LOWER_LEFT, GL.NEGATIVE_ONE_TO_ONE
    if gl.version >= (4, 5) and (gl.integer(GL.CLIP_ORIGIN), gl.integer(GL.CLIP_DEPTH_MODE)) != usual:
        raise Unsupported("glClipControl")


def _polygon_mode(gl: Driver, cull: str) -> str:
    front, back = gl.integers(GL.POLYGON_MODE, 2)
    if back and back != front and cull == "none":  # a core profile may give only one
        raise Unsupported("one polygon mode for front faces and another for back faces")
    return POLYGON_MODES.get(back if back and cull == "front" else front, "fill")


def _stencil(gl: Driver, questions: tuple[int, ...]) -> Row:
    compare, reference, read_mask, write_mask, *operations = map(gl.integer, questions)
    return {
        "compare": COMPARES[compare],
        "reference": min(max(reference, 0), 0xFF),
        "read_mask": read_mask & 0xFF,
        "write_mask": write_mask & 0xFF,
        "operations": [STENCIL_OPS[each] for each in operations],
    }


def _blend(gl: Driver, colors: int) -> Row:
    if colors > 1 and gl.version >= (3, 0):
        blended = [index for index in range(colors) if gl.IsEnabledi(GL.BLEND, index) & 0xFF]
    else:
        blended = list(range(colors)) if gl.is_on(GL.BLEND) else []
    functions = [[gl.integer(each) for each in questions] for questions in BLEND_QUESTIONS]
    for index in blended if colors > 1 and gl.version >= (4, 0) else ():
        if functions != [[gl.indexed(each, index) for each in questions] for questions in BLEND_QUESTIONS]:
            raise Unsupported("a blend function for each colour")
    if any(equation not in EQUATIONS for _, _, equation in functions):
        raise Unsupported("an advanced blend equation")
    color, alpha = ([FACTORS[source], FACTORS[target], EQUATIONS[equation]] for source, target, equation in functions)
    outputs = sum(1 << index for index in blended)
    return {"outputs": outputs, "color": color, "alpha": alpha, "constant": gl.floats(GL.BLEND_COLOR, 4)}
