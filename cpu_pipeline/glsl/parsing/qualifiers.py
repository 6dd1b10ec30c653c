"""Parses the words before a declaration's type, and refuses by name those of stages and features that are left out."""

from ..errors import ShaderError
from ..text.conditions import evaluate
from ..text.macros import Macros
from ..text.tokens import NAME, Token
from .reader import PRECISIONS, QUALIFIERS, Reader
from .syntax import Qualifiers

LAYOUTS_WITH_NUMBERS = {"location", "index", "binding", "offset", "align", "max_vertices", "invocations"}
PLAIN_LAYOUTS = {
    *("std140", "shared", "packed", "row_major", "column_major"),
    *("points", "lines", "triangles", "lines_adjacency", "triangles_adjacency", "line_strip", "triangle_strip"),
    *("origin_upper_left", "pixel_center_integer", "depth_any", "depth_greater", "depth_less", "depth_unchanged"),
}
LEFT_OUT_LAYOUTS = {
    **dict.fromkeys(("local_size_x", "local_size_y", "local_size_z"), "compute shaders"),
    **dict.fromkeys(("vertices", "quads", "isolines", "cw", "ccw", "point_mode"), "tessellation shaders"),
    **dict.fromkeys(("equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"), "tessellation shaders"),
    **dict.fromkeys(("rgba32f", "rgba16f", "rgba8", "r32f", "r32i", "r32ui"), "images that a shader writes to"),
    **dict.fromkeys(("set", "push_constant", "constant_id"), "Vulkan's shaders"),
    "std430": "storage buffers",
}
LEFT_OUT_QUALIFIERS = {
    **dict.fromkeys(("coherent", "restrict", "readonly", "writeonly"), "storage buffers and writable images"),
    "buffer": "storage buffers",
    "shared": "compute shaders",
    "patch": "tessellation shaders",
    "subroutine": "subroutines",
    "sample": "shaders that run for each sample",
}
FIRST_WORDS = {*QUALIFIERS, *PRECISIONS, *LEFT_OUT_QUALIFIERS, "layout"}


def parse_qualifiers(reader: Reader) -> tuple[Qualifiers, list[Token]]:
    """Give the qualifiers, and the tokens of those that stand outside layout()."""
    qualifiers: Qualifiers = {}
    words = []
    while reader.next.text in FIRST_WORDS:
        token = reader.take()
        if token.text in LEFT_OUT_QUALIFIERS:
            raise ShaderError(f"{LEFT_OUT_QUALIFIERS[token.text]} are not supported", token.place)
        if token.text in qualifiers:
            raise ShaderError(f"'{token.text}' is given twice", token.place)
        if token.text == "layout":
            _parse_layout(reader, qualifiers)
        else:
            qualifiers[token.text] = None
            words.append(token)
    return qualifiers, words


def _parse_layout(reader: Reader, qualifiers: Qualifiers) -> None:
    reader.expect("(")
    while True:
        token = reader.take()
        word = token.text.lower()
        if word in LEFT_OUT_LAYOUTS:
            raise ShaderError(f"{LEFT_OUT_LAYOUTS[word]} are not supported", token.place)
        if word not in LAYOUTS_WITH_NUMBERS | PLAIN_LAYOUTS:
            raise ShaderError(f"layout({token.text}) is not supported", token.place)
        qualifiers.pop(word, None)  # where two contradict each other the later one counts, so the order matters
        qualifiers[word] = _number_after(token, reader) if word in LAYOUTS_WITH_NUMBERS else None
        if not reader.accept(","):
            break
    reader.expect(")")


def _number_after(word: Token, reader: Reader) -> int:
    reader.expect("=")
    tokens, level = [], 0
    while level or reader.next.text not in (",", ")"):
        tokens.append(reader.take())
        level += {"(": 1, ")": -1}.get(tokens[-1].text, 0)
    if (
        not tokens
        or any(token.kind == NAME for token in tokens)
        or (number := evaluate(tokens, Macros(), word.place)) < 0
    ):
        raise ShaderError(f"{word.text} needs a whole number here, which is not negative", word.place)
    return number
