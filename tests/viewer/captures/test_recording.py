"""What a frame may be made of. Each program's colours are known without drawing them."""

import textwrap

import numpy as np
import pytest

import viewer
from tests.capture_helpers import IN_WINDOW, captured, picture_of

pytestmark = pytest.mark.usefixtures("on_display")

RED, GREEN, BLUE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]
# `half(0)` draws the left half of the window, and `half(1)` the right.
HALVES = IN_WINDOW + textwrap.dedent("""
    import ctypes, struct
    from OpenGL.GL.shaders import compileProgram, compileShader
    RED, GREEN, BLUE = b'\\xff\\0\\0\\xff', b'\\0\\xff\\0\\xff', b'\\0\\0\\xff\\xff'
    glDisable(GL_DEPTH_TEST)
    glClear(GL_COLOR_BUFFER_BIT)

    def use(color, declarations='uniform sampler2D image;'):
        vertex = '''#version 330
        layout(location = 1) in vec4 given;
        flat out vec4 passed;
        void main() {
            passed = given;
            gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
        }'''
        fragment = f'''#version 330
        {declarations}
        flat in vec4 passed;
        out vec4 color;
        void main() {{ color = {color}; }}'''
        stages = compileShader(vertex, GL_VERTEX_SHADER), compileShader(fragment, GL_FRAGMENT_SHADER)
        glUseProgram(compileProgram(*stages, validate=False))

    def half(side):
        glViewport(80 * side, 0, 80, 120)
        glDrawArrays(GL_TRIANGLES, 0, 3)

    def texture(texels, width=1):
        glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
        return name

    def colors(data):
        glBindBuffer(GL_ARRAY_BUFFER, name := glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, len(data), data, GL_DYNAMIC_DRAW)
        glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, True, 0, None)
        glEnableVertexAttribArray(1)
        use('passed')
        return name

    SAMPLED = 'texture(image, vec2(0.5))'
    """)

CASES = {
    "a texture changes between two draws": (
        "texture(RED); use(SAMPLED); half(0)\n"
        "glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, GREEN); half(1)",
        [RED, GREEN],
    ),
    "a texture's name is used again": (
        "old = texture(RED); use(SAMPLED); half(0)\nglDeleteTextures([old]); texture(BLUE); half(1)",
        [RED, BLUE],
    ),
    "a buffer changes between two draws": (
        "colors(RED * 3); half(0)\nglBufferSubData(GL_ARRAY_BUFFER, 8, 4, GREEN); half(1)",
        [RED, GREEN],
    ),
    "a buffer is mapped": (
        "colors(RED * 3); half(0)\n"
        "ctypes.memmove(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), BLUE * 3, 12); glUnmapBuffer(GL_ARRAY_BUFFER)\n"
        "half(1)",
        [RED, BLUE],
    ),
    "an attribute is in the program's own memory": (
        "colors(RED * 3); half(0)\nglBindVertexArray(0); glBindBuffer(GL_ARRAY_BUFFER, 0)\n"
        "kept = ctypes.create_string_buffer(GREEN * 3)\n"
        "glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, True, 0, kept); glEnableVertexAttribArray(1); half(1)",
        [RED, GREEN],
    ),
    "an attribute is a constant": (
        "use('passed'); glVertexAttrib4f(1, 0, 0, 1, 1); half(0)\nglVertexAttrib4f(1, 1, 0, 0, 1); half(1)",
        [BLUE, RED],
    ),
    "a uniform block": (
        "glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))\n"
        "glBufferData(GL_UNIFORM_BUFFER, 32, struct.pack('8f', 1, 0, 0, 1, 0, 1, 0, 1), GL_STATIC_DRAW)\n"
        "use('both[int(gl_FragCoord.x) / 80]', 'layout(std140) uniform Colors { vec4 both[2]; };'); half(0); half(1)",
        [RED, GREEN],
    ),
    "mip levels are made": (
        "texture(RED + RED, 2); glGenerateMipmap(GL_TEXTURE_2D); use('textureLod(image, vec2(0), 1.0)'); half(0)",
        [RED, BLACK],
    ),
    "an incomplete texture is black": ("texture(RED + RED, 2); use(SAMPLED); half(0)", [BLACK, BLACK]),
    "the window is copied into a texture": (
        "colors(GREEN * 3); half(0)\n"
        "texture(RED); glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 9, 9, 1, 1); use(SAMPLED + '.rbga'); half(1)",
        [GREEN, BLUE],
    ),
    "samples are resolved into the window": (
        "glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))\n"
        "glBindRenderbuffer(GL_RENDERBUFFER, samples := glGenRenderbuffers(1))\n"
        "glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 160, 120)\n"
        "glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, samples)\n"
        "glClear(GL_COLOR_BUFFER_BIT); colors(BLUE * 3); half(1); glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)\n"
        "glBlitFramebuffer(0, 0, 160, 120, 0, 0, 160, 120, GL_COLOR_BUFFER_BIT, GL_NEAREST)",
        [BLACK, BLUE],
    ),
    "a clear has a scissor": (
        "glEnable(GL_SCISSOR_TEST); glScissor(80, 0, 80, 120); glClearColor(0, 1, 0, 1); glClear(GL_COLOR_BUFFER_BIT)",
        [BLACK, GREEN],
    ),
    "a draw that raises an error does nothing": (
        "colors(RED * 3); half(0)\nglViewport(80, 0, 80, 120)\n"
        "try: glDrawArrays(GL_TRIANGLES, 0, -3)\nexcept GLError: pass",
        [RED, BLACK],
    ),
}


def halves_of(picture):
    return picture[60, [40, 120]].tolist()


@pytest.mark.parametrize("case", CASES)
def test_the_frame_is_recorded(case, tmp_path):
    lines, expected = CASES[case]
    frame = captured(tmp_path, f"{lines}\nswap()", HALVES, frame=1)
    assert frame.captured.unsupported == []
    assert halves_of(picture_of(frame, "program")) == expected
    assert np.array_equal(picture_of(frame), picture_of(frame, "program"))


def test_a_frame_begins_with_what_earlier_frames_have_left(tmp_path):
    lines = """
    glBindFramebuffer(GL_FRAMEBUFFER, kept := glGenFramebuffers(1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture(bytes(4)), 0)
    glBlendFunc(GL_ONE, GL_ONE)
    while True:
        glBindFramebuffer(GL_FRAMEBUFFER, kept); glEnable(GL_BLEND); use('vec4(10.0 / 255.0)'); half(0)
        glBindFramebuffer(GL_FRAMEBUFFER, 0); glDisable(GL_BLEND); use(SAMPLED); half(0); half(1)
        swap()
    """
    assert halves_of(picture_of(captured(tmp_path, lines, HALVES, frame=7))) == [[70] * 3] * 2


def test_what_many_draws_share_is_stored_once(tmp_path):
    def size_with(draws):
        frame = captured(tmp_path, f"for _ in range({draws}):\n    painter.draw(1)")
        return len(frame.captured.frame.capture.data)

    assert size_with(50) == size_with(1)


def test_a_capture_holds_no_folder_s_name(tmp_path):
    tables = captured(tmp_path, "painter.draw(1)").captured.tables.model_dump_json()
    assert tmp_path.name not in tables
    assert "tests" not in tables


def test_a_variable_may_be_called_texture_in_old_glsl(tmp_path):
    lines = """
    old = 'uniform sampler2D texture;\\nvoid main() { gl_FragColor = texture2D(texture, vec2(0.5)); }'
    vertex = 'attribute vec3 position;\\nvoid main() { gl_Position = vec4(4.0 * position, 1.0); }'
    glUseProgram(compileProgram(compileShader(vertex, GL_VERTEX_SHADER), compileShader(old, GL_FRAGMENT_SHADER)))
    texture(GREEN)
    glDrawArrays(GL_TRIANGLES, 3, 3)
    swap()
    """
    frame = captured(tmp_path, lines, HALVES)
    assert halves_of(picture_of(frame)) == [GREEN, GREEN]
    assert viewer.diff(frame, paths=("gpu", "cpu")).passed
