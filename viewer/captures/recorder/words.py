"""The word that a capture has for each of OpenGL's numbers."""

from __future__ import annotations

from typing import NamedTuple


def _counted_from(first: int, words: str) -> dict[int, str]:
    return dict(enumerate(words.split(), first))


ERRORS = _counted_from(
    0x0500,
    "GL_INVALID_ENUM GL_INVALID_VALUE GL_INVALID_OPERATION GL_STACK_OVERFLOW GL_STACK_UNDERFLOW GL_OUT_OF_MEMORY "
    "GL_INVALID_FRAMEBUFFER_OPERATION GL_CONTEXT_LOST",
)
INCOMPLETENESS = {
    0x8219: "there is no window",
    0x8CD6: "one of its images has no storage, or a format that does not fit its place",
    0x8CD7: "no image is attached to it",
    0x8CDB: "it draws into a place where no image is attached",
    0x8CDC: "it reads from a place where no image is attached",
    0x8CDD: "the driver cannot use these formats together",
    0x8D56: "its images differ in their number of samples",
    0x8DA8: "only some of its images are layered",
}
TOPOLOGIES = _counted_from(
    0,
    "points lines line_loop line_strip triangles triangle_strip triangle_fan quads quad_strip polygon "
    "lines_adjacency line_strip_adjacency triangles_adjacency triangle_strip_adjacency patches",
)
COMPARES = _counted_from(0x0200, "never less equal lequal greater notequal gequal always")
CULLED = {0x0404: "front", 0x0405: "back", 0x0408: "both"}
POLYGON_MODES = _counted_from(0x1B00, "point line fill")
STENCIL_OPS = {0: "zero", 0x150A: "invert", 0x8507: "incr_wrap", 0x8508: "decr_wrap"}
STENCIL_OPS |= _counted_from(0x1E00, "keep replace incr decr")
EQUATIONS = {0x8006: "add", 0x8007: "min", 0x8008: "max", 0x800A: "subtract", 0x800B: "reverse_subtract"}
FACTORS = {
    **_counted_from(0, "zero one"),
    **_counted_from(0x0300, "src_color one_minus_src_color src_alpha one_minus_src_alpha"),
    **_counted_from(0x0304, "dst_alpha one_minus_dst_alpha dst_color one_minus_dst_color src_alpha_saturate"),
    **_counted_from(0x8001, "constant_color one_minus_constant_color constant_alpha one_minus_constant_alpha"),
    **_counted_from(0x88F9, "src1_color one_minus_src1_color one_minus_src1_alpha"),
    0x8589: "src1_alpha",
}
STAGES = {0x8B31: "vertex", 0x8DD9: "geometry", 0x8B30: "fragment", 0x91B9: "compute"}
STAGES |= {0x8E87: "tessellation", 0x8E88: "tessellation"}

# The types of number, in NumPy's codes.
NUMBERS = _counted_from(0x1400, "i1 u1 i2 u2 i4 u4 f4")
NUMBERS |= {0x140A: "f8", 0x140B: "f2", 0x8D9F: "i2_10_10_10", 0x8368: "u2_10_10_10"}

WRAPS = {0x2901: "repeat", 0x812F: "clamp", 0x8370: "mirror", 0x812D: "border", 0x2900: "half_border"}
SWIZZLES = _counted_from(0x1903, "r g b a") | _counted_from(0, "0 1")
# A minifying filter says how to read one level, and how to choose between two.
FILTERS: dict[int, tuple[str, str | None]] = {
    0x2600: ("nearest", None),
    0x2601: ("linear", None),
    0x2700: ("nearest", "nearest"),
    0x2701: ("linear", "nearest"),
    0x2702: ("nearest", "linear"),
    0x2703: ("linear", "linear"),
}


class TextureKind(NamedTuple):
    word: str
    target: int
    binding: int  # asks which texture is bound to that target


TEXTURE_KINDS = {
    each.word: each
    for each in (
        TextureKind("two_d", 0x0DE1, 0x8069),
        TextureKind("multisample", 0x9100, 0x9104),
        TextureKind("two_d_array", 0x8C1A, 0x8C1D),
        TextureKind("cube", 0x8513, 0x8514),
        TextureKind("three_d", 0x806F, 0x806A),
        TextureKind("rectangle", 0x84F5, 0x84F6),
        TextureKind("one_d", 0x0DE0, 0x8068),
        TextureKind("one_d_array", 0x8C18, 0x8C1C),
        TextureKind("multisample_array", 0x9102, 0x9105),
        TextureKind("buffer", 0x8C2A, 0x8C2C),
    )
}
KINDS_BY_TARGET = {each.target: each for each in TEXTURE_KINDS.values()}
KINDS_BY_TARGET |= dict.fromkeys(range(0x8515, 0x851B), TEXTURE_KINDS["cube"])  # its faces

_PLAIN_SAMPLERS = "one_d two_d three_d cube rectangle one_d_array two_d_array buffer"
# For each type of sampler, the kind of texture that it reads.
SAMPLER_TYPES = {
    **_counted_from(0x8B5D, "one_d two_d three_d cube one_d two_d rectangle rectangle"),
    **_counted_from(0x8DC0, "one_d_array two_d_array buffer one_d_array two_d_array cube"),
    **_counted_from(0x8DC9, _PLAIN_SAMPLERS),
    **_counted_from(0x8DD1, _PLAIN_SAMPLERS),
    **_counted_from(0x9108, "multisample " * 3 + "multisample_array " * 3),
}


class ValueType(NamedTuple):
    """A type of GLSL that holds numbers."""

    letters: str  # in the names of OpenGL's functions: f, i or ui
    rows: int
    columns: int = 1


def _vectors(letters: str, *types: int) -> dict[int, ValueType]:
    return {number: ValueType(letters, rows) for rows, number in enumerate(types, 1)}


def _matrices(first: int, *shapes: tuple[int, int]) -> dict[int, ValueType]:
    return {number: ValueType("f", rows, columns) for number, (columns, rows) in enumerate(shapes, first)}


VALUE_TYPES = {
    **_vectors("f", 0x1406, 0x8B50, 0x8B51, 0x8B52),
    **_vectors("i", 0x1404, 0x8B53, 0x8B54, 0x8B55),
    **_vectors("ui", 0x1405, 0x8DC6, 0x8DC7, 0x8DC8),
    **_vectors("i", 0x8B56, 0x8B57, 0x8B58, 0x8B59),  # booleans
    **_matrices(0x8B5A, (2, 2), (3, 3), (4, 4)),
    **_matrices(0x8B65, (2, 3), (2, 4), (3, 2), (3, 4), (4, 2), (4, 3)),
}

# For each target of a buffer, the question that gives the buffer which is bound to it.
BUFFER_BINDINGS = {
    0x8892: 0x8894,  # vertices
    0x8893: 0x8895,  # indices
    0x88EB: 0x88ED,  # pixels, on their way out
    0x88EC: 0x88EF,  # and in
    0x8A11: 0x8A28,  # uniforms
    0x8C2A: 0x8C2A,  # texels
    0x8C8E: 0x8C8F,  # transform feedback
    0x8F36: 0x8F36,  # the source of a copy
    0x8F37: 0x8F37,  # and its target
    0x8F3F: 0x8F43,  # indirect draws
    0x90D2: 0x90D3,  # storage
    0x90EE: 0x90EF,  # indirect dispatches
    0x92C0: 0x92C1,  # atomic counters
}
