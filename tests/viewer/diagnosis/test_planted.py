"""Each mistake has to be the first finding, on its line, and its repair has to give the sound program's picture."""

from typing import NamedTuple

import numpy as np
import pytest

import viewer
from tests.capture_helpers import picture_of
from tests.mistake_helpers import MODERNGL, PYOPENGL, frame_of, line_with, planted

DRAW_ALL = "draw(SOLIDS + GLASS)"
USE = "    GL.glUseProgram(program)\n"
SWAP = "    glfw.swap_buffers(window)"
BLEND = "GL.glEnable(GL.GL_BLEND)"
ELSEWHERE = "ctx.framebuffer(ctx.texture(SIZE, 4), ctx.depth_renderbuffer(SIZE))"


class Mistake(NamedTuple):
    kind: str
    old: str
    new: str
    line: str = ""  # a text on the line that has to be named; otherwise it is the new text's
    has_repair: bool = True


IN_MODERNGL = {
    "a syntax error": Mistake("program", "vertex_shader=VERTEX", "vertex_shader=VERTEX[:-3]", has_repair=False),
    "a matrix is never set": Mistake("unset", 'program["view"].write(', "(", "crate.render", has_repair=False),
    "an attribute is left out": Mistake(
        "unset", '"3f 3f", "position", "normal"', '"3f 12x", "position"', "crate.render"
    ),
    "a block is bound elsewhere": Mistake("unset", "uniform_block(0)", "uniform_block(2)", "crate.render"),
    "float64": Mistake("layout", 'corners.astype("f4")', "corners", "vertices = "),
    "64-bit indices": Mistake("layout", 'numbers.astype("u4")', 'numbers.astype("i8")'),
    "16-bit indices": Mistake("layout", 'numbers.astype("u4")', 'numbers.astype("u2")'),
    "no padding": Mistake("layout", 'np.array(LIGHT, "f4")', 'np.array(LIGHT[:3] + LIGHT[4:7], "f4")'),
    "a transposed view": Mistake("matrix", "placed(0, 0, -4)", "placed(0, 0, -4).T"),
    "a transposed model": Mistake("matrix", "columns(model)", "columns(model.T)"),
    "degrees": Mistake("matrix", "np.radians(50)", "50.0"),
    "near at 0": Mistake("matrix", "np.radians(50)", "np.radians(50), near=0"),
    "NaN": Mistake("matrix", "placed(0, 0, -4)", "placed(0, np.nan, -4)", has_repair=False),
    "the wrong order": Mistake(
        "matrix", "=VERTEX,", '=VERTEX.replace("projection * view * model", "model * view * projection"),'
    ),
    "behind the eye": Mistake("outside", "placed(0, 0, -4)", "placed(0, 0, 4)"),
    "past the far plane": Mistake("outside", "np.radians(50)", "np.radians(50), far=1"),
    "beside the view": Mistake("outside", "placed(0, 0, -4)", "placed(40, 0, -4)", "crate.render", has_repair=False),
    "clockwise": Mistake("culled", DRAW_ALL, f'ctx.front_face = "cw"; {DRAW_ALL}'),
    "no depth test": Mistake("depth", "ctx.enable(moderngl.DEPTH_TEST)", "ctx.disable(moderngl.DEPTH_TEST)"),
    "no depth buffer": Mistake("depth", "picture, ctx.depth_renderbuffer(SIZE))", "picture)", "picture = ctx.texture"),
    "a texture is not bound": Mistake("texture", "stripes.use(1)", "", 'program["stripes"]'),
    "a sampler is not set": Mistake("texture", 'program["stripes"] = 1', "", "crate.render"),
    "no mip levels": Mistake("texture", "pattern.use(0)", "pattern.use(0); pattern.filter = 0x2703, moderngl.LINEAR"),
    "integers": Mistake("texture", "4, STRIPES)", '4, STRIPES, dtype="u1"); stripes.filter = (moderngl.LINEAR,) * 2'),
    "reading the target": Mistake("texture", "pattern.use(0)", "picture.use(0)", "crate.render", has_repair=False),
    "half the viewport": Mistake("viewport", DRAW_ALL, f"ctx.viewport = 0, 0, 80, 60; {DRAW_ALL}"),
    "a scissor": Mistake("viewport", DRAW_ALL, f"ctx.scissor = 0, 0, 8, 8; {DRAW_ALL}"),
    "a late clear": Mistake("target", "screen.read()", "screen.clear(0.1, 0.1, 0.2); screen.read()"),
    "another framebuffer": Mistake("target", DRAW_ALL, f"other = {ELSEWHERE}; other.clear(); other.use(); {DRAW_ALL}"),
    "no blending": Mistake("blend", "ctx.enable(moderngl.BLEND)", "", "crate.render"),
    "glass first": Mistake("blend", "SOLIDS + GLASS", "GLASS + SOLIDS", "crate.render"),
}
IN_PYOPENGL = {
    "a syntax error": Mistake("program", "(VERTEX, FRAGMENT)", "(VERTEX, FRAGMENT[:-3])", "glCompileShader", False),
    "a varying's name": Mistake(
        "program",
        "(VERTEX, FRAGMENT)",
        '(VERTEX.replace("vec2 uv", "vec2 st").replace("uv =", "st ="), FRAGMENT)',
        "glLinkProgram",
        False,
    ),
    "no program": Mistake("program", USE, "", "glDrawElements"),
    "a misspelt matrix": Mistake("unset", 'set_matrix("model"', 'set_matrix("modle"'),
    "a misspelt colour": Mistake("unset", '"tint")', '"Tint")'),
    "a misspelt sampler": Mistake("unset", '"stripes")', '"stripe")'),
    "the wrong function": Mistake("unset", "GL.glUniform1i(", "GL.glUniform1f("),
    "set too early": Mistake(
        "unset",
        USE + "    GL.glUniform1i(",
        "    GL.glUseProgram(0); GL.glUniform1i(GL.glGetUniformLocation(program, 'stripes'), 1)\n" + USE + "    (",
        "glUseProgram(0)",
    ),
    "an array is not enabled": Mistake("unset", "GL.glEnableVertexAttribArray(0)", "", "glVertexAttribPointer(0"),
    "no vertex array": Mistake("unset", USE, USE + "    GL.glBindVertexArray(0)\n", "glDrawElements"),
    "float64": Mistake("layout", 'corners.astype("f4"),', "corners,", "corners.nbytes"),
    "the index type": Mistake("layout", "GL.GL_UNSIGNED_INT", "GL.GL_UNSIGNED_SHORT"),
    "a stride of 0": Mistake("layout", "False, 24, None", "False, 0, None"),
    "a stride in floats": Mistake("layout", "False, 24, None", "False, 6, None"),
    "an offset in floats": Mistake("layout", "c_void_p(12)", "c_void_p(3)"),
    "an offset of 0": Mistake("layout", "c_void_p(12)", "c_void_p(0)"),
    "an offset as an array": Mistake("layout", "ctypes.c_void_p(12)", "np.array([12], 'f4')"),
    "a size in floats": Mistake("layout", "corners.nbytes", "corners.size"),
    "a count in bytes": Mistake("layout", "GL_TRIANGLES, 36", "GL_TRIANGLES, 144", has_repair=False),
    "a count in triangles": Mistake("layout", "GL_TRIANGLES, 36", "GL_TRIANGLES, 12"),
    "the alignment": Mistake(
        "layout", "GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)", "", "GL.GL_UNSIGNED_BYTE, PATTERN"
    ),
    "the channels": Mistake("layout", "2, 2, 0, GL.GL_RGBA", "2, 2, 0, GL.GL_RGB"),
    "all transposed": Mistake("matrix", "1, False, columns", "1, True, columns", 'set_matrix("projection"'),
    "zero": Mistake("matrix", "placed(0, 0, -4)", "0 * placed(0, 0, -4)", has_repair=False),
    "front faces": Mistake("culled", BLEND, f"{BLEND}; GL.glCullFace(GL.GL_FRONT)"),
    "no depth clear": Mistake("depth", " | GL.GL_DEPTH_BUFFER_BIT)", ")", "GL.glClear("),
    "the depth mask": Mistake("depth", SWAP, f"{SWAP}; GL.glDepthMask(False)"),
    "the depth function": Mistake("depth", BLEND, f"{BLEND}; GL.glDepthFunc(GL.GL_GREATER)"),
    "the first filter": Mistake("texture", "GL.glTexParameteri(", "(", "GL.GL_UNSIGNED_BYTE, PATTERN"),
    "the wrong unit": Mistake("texture", '"stripes"), 1)', '"stripes"), 2)'),
    "Retina": Mistake("viewport", "GL.glViewport(0, 0, *SIZE)", "GL.glViewport(0, 0, 80, 60)"),
    "a colour mask": Mistake("target", BLEND, f"{BLEND}; GL.glColorMask(0, 0, 0, 0)"),
    "an empty framebuffer": Mistake(
        "target",
        USE,
        USE + "    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))\n",
        "glDrawElements",
        False,
    ),
    "no blend function": Mistake("blend", "GL.glBlendFunc(", "(", "glDrawElements"),
    "a wrong constant": Mistake("error", "GL.glEnable(GL.GL_DEPTH_TEST)", "GL.glEnable(GL.GL_DEPTH)"),
}
CASES = [
    pytest.param(program, mistake, id=f"{program}: {name}")
    for program, mistakes in ((MODERNGL, IN_MODERNGL), (PYOPENGL, IN_PYOPENGL))
    for name, mistake in mistakes.items()
]
_sound_pictures = {}


def sound_picture(program, folder):
    if program not in _sound_pictures:
        _sound_pictures[program] = picture_of(frame_of(planted(folder, program, {})), "program")
    return _sound_pictures[program]


def differing(first, second):
    return np.count_nonzero(np.abs(first - second).max(axis=2) > 2)


@pytest.mark.slow
@pytest.mark.parametrize(("program", "mistake"), CASES)
def test_a_mistake_is_named_first_and_repaired(on_display, tmp_path, program, mistake):
    sound = sound_picture(program, tmp_path)
    file = planted(tmp_path, program, {mistake.old: mistake.new})
    frame = frame_of(file)
    first = viewer.debug(frame).findings[0]
    assert (first.kind, first.file, first.line) == (
        mistake.kind,
        "game.py",
        line_with(file, mistake.line or mistake.new),
    ), first
    assert first.level == "error"
    if mistake.has_repair:
        assert differing(picture_of(frame, "program"), sound) > 20
        assert differing(picture_of(frame, "repaired"), sound) <= 3  # where two faces meet, either may win


def test_the_second_mistake_is_found_once_the_first_is_repaired(on_display, tmp_path):
    sound = sound_picture(MODERNGL, tmp_path)
    changes = {'numbers.astype("u4")': 'numbers.astype("i8")', "placed(0, 0, -4)": "placed(0, 0, 4)"}
    frame = frame_of(planted(tmp_path, MODERNGL, changes))
    findings = viewer.debug(frame).findings
    assert [each.kind for each in findings] == ["layout", "outside"]
    assert findings[0].visible == np.count_nonzero((picture_of(frame) != picture_of(frame, "repaired")).any(axis=2))
    assert differing(picture_of(frame, "repaired"), sound) == 0


OUTLINE = """
ctx.cull_face = "front"
draw([(model @ placed(0, 0, 0, (1.1, 1.1, 1.1)), (0, 0, 0, 1)) for model, _ in SOLIDS])
ctx.cull_face = "back"
"""
PRE_PASS = """
screen.color_mask = (False,) * 4
draw(SOLIDS)
screen.color_mask = (True,) * 4
ctx.depth_func = "<="
"""
SOUND = {
    "as it is": DRAW_ALL,
    "objects out of view": f"draw([(placed(50, 0, 0), (1, 1, 1, 1)), (placed(0, 0, 9), (1, 1, 1, 1))]); {DRAW_ALL}",
    "a hidden object": "draw(SOLIDS + [(placed(0.3, 0, 0.6, (0.2, 0.2, 0.2)), (1, 1, 1, 1))] + GLASS)",
    "an overlay": f"{DRAW_ALL}; ctx.disable(moderngl.DEPTH_TEST); draw([(placed(0, 0, -3), (1, 1, 1, 1))])",
    "a split screen": f"ctx.viewport = 0, 0, 80, 120; {DRAW_ALL}; ctx.viewport = 80, 0, 80, 120; {DRAW_ALL}",
    "a letterbox": f"ctx.viewport = 0, 20, 160, 80; {DRAW_ALL}",
    "a depth pre-pass": PRE_PASS + DRAW_ALL,
    "an outline": OUTLINE + DRAW_ALL,
    "a picking buffer": f"other = {ELSEWHERE}; other.use(); other.clear(); draw(SOLIDS); screen.use(); {DRAW_ALL}",
    "nothing but a clear": "",
}


@pytest.mark.parametrize("lines", SOUND.values(), ids=SOUND)
def test_a_sound_program_stays_quiet(gl, tmp_path, lines):
    assert viewer.debug(frame_of(planted(tmp_path, MODERNGL, {DRAW_ALL: lines}))).findings == []


def test_the_sound_program_in_a_window_stays_quiet(on_display, tmp_path):
    assert viewer.debug(frame_of(planted(tmp_path, PYOPENGL, {}))).findings == []


def with_picture(folder, pixels, size):
    """Capture the sound program, with other pixels in its first texture."""
    return frame_of(planted(folder, MODERNGL, {"(7, 6), 3, PATTERN": f"{size}, 3, ({pixels}).astype('u1')"}))


WAVES = "np.fromfunction(lambda y, x, channel: 128 + 120 * np.sin(x * 0.6) + y, (8, 24, 3)).clip(0, 255)"
HALVES = "np.fromfunction(lambda y, x, channel: 60 + 190 * (y >= 12), (24, 8, 3))"


def test_a_texture_whose_sides_are_swapped_is_named(gl, tmp_path):
    first = viewer.debug(with_picture(tmp_path, WAVES, (8, 24))).findings[0]
    assert first.kind == "layout"
    assert "(24, 8)" in first.fix


@pytest.mark.parametrize(("pixels", "size"), [(WAVES, (24, 8)), (HALVES, (8, 24))], ids=["waves", "one edge"])
def test_a_texture_of_the_right_shape_stays_quiet(gl, tmp_path, pixels, size):
    assert viewer.debug(with_picture(tmp_path, pixels, size)).findings == []
