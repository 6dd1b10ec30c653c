"""Measures the program's window, which OpenGL has no questions for: its size, and which way up the driver draws it."""

from __future__ import annotations

import ctypes

from . import numbers as GL
from .driver import Driver, Loan
from .images import window_buffer
from .log import Row
from .programs import build_program
from .words import TEXTURE_KINDS

LARGEST_SIDE = 16_384
SIDE = 4  # of the picture that shows which way up a driver draws
SWITCHED_OFF = (
    *(GL.BLEND, GL.CULL_FACE, GL.DEPTH_TEST, GL.STENCIL_TEST, GL.SCISSOR_TEST, GL.RASTERIZER_DISCARD, GL.MULTISAMPLE),
    *(GL.FRAMEBUFFER_SRGB, GL.COLOR_LOGIC_OP, GL.ALPHA_TEST, GL.POLYGON_STIPPLE, GL.POLYGON_SMOOTH),
    *range(GL.CLIP_DISTANCE0, GL.CLIP_DISTANCE0 + 8),
)
# A triangle that covers the viewport. `lift` raises its lower edge.
VERTEX = """
uniform float lift;
void main() {
    gl_Position = vec4(CORNER.x, CORNER.y + lift, 0.0, 1.0);
}"""
# Each channel depends on which two rows share a quad, or on which of them a driver takes for both.
FRAGMENT = """
uniform sampler2D levels;
void main() {
    vec2 at = floor(gl_FragCoord.xy);
    float is_odd = mod(at.y, 2.0);
    float level = TEXTURE(levels, vec2(at.x * is_odd, 0.0)).r;
    COLOR = vec4(level, dFdx(at.x * is_odd), dFdy(is_odd), 1.0);
}"""
OLD_HEADING = "#version 110\n#define CORNER gl_Vertex\n#define TEXTURE texture2D\n#define COLOR gl_FragColor\n"
NEW_HEADING = (
    "#version {}\n#define CORNER vec2(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1)\n#define TEXTURE texture\n"
)
CORNERS = ((-1, -1), (3, -1), (-1, 3))
UNPACKING = (0x0CF2, 0x0CF3, 0x0CF4)  # the length of a row, and the rows and pixels that are skipped


class _Triangle:
    """Draws that triangle into the window, with borrowed state."""

    def __init__(self, gl: Driver, loan: Loan) -> None:
        self._gl = gl
        if gl.version >= (3, 0):
            heading = NEW_HEADING.format(150 if gl.version >= (3, 2) else 130)
            self.program = build_program(gl, heading + VERTEX, heading + "out vec4 COLOR;" + FRAGMENT)
            loan.set(gl.BindVertexArray, GL.VERTEX_ARRAY_BINDING, loan.new("VertexArray"))
        else:
            self.program = build_program(gl, OLD_HEADING + VERTEX, OLD_HEADING + FRAGMENT)
        loan.callback(gl.DeleteProgram, self.program)
        loan.set(gl.UseProgram, GL.CURRENT_PROGRAM, self.program)
        loan.framebuffer(GL.DRAW_FRAMEBUFFER, 0)
        for capability in SWITCHED_OFF:
            loan.switch(capability, False)
        loan.set(gl.PolygonMode, GL.POLYGON_MODE, GL.FRONT_AND_BACK, GL.FILL)
        loan.callback(gl.Viewport, *gl.integers(GL.VIEWPORT, 4))
        self._mask_channels = gl.ColorMask if gl.version < (3, 0) else lambda *mask: gl.ColorMaski(0, *mask)
        loan.callback(self._mask_channels, *gl.integers(GL.COLOR_WRITEMASK, 4))

    def draw(self, size: tuple[int, int], *, is_seen: bool, lift: float = 0.0) -> None:
        gl = self._gl
        gl.Viewport(0, 0, *size)
        self._mask_channels(is_seen, is_seen, is_seen, is_seen)
        gl.Uniform1f(gl.GetUniformLocation(self.program, b"lift"), ctypes.c_float(lift))
        if gl.version >= (3, 0):
            gl.DrawArrays(GL.TRIANGLES, 0, 3)
            return
        gl.Begin(GL.TRIANGLES)
        for corner in CORNERS:
            gl.Vertex2i(*corner)
        gl.End()


def window_size(gl: Driver) -> tuple[int, int]:
    """Count the pixels of a row and of a column that are longer than any window. Nothing is written to them."""
    counts = []
    with Loan(gl) as loan:
        triangle, query = _Triangle(gl, loan), loan.new("Query")
        gl.take_errors()
        for size in ((1, 1), (LARGEST_SIDE, 1), (1, LARGEST_SIDE)):
            gl.BeginQuery(GL.SAMPLES_PASSED, query)
            if gl.take_errors():  # the program is in the middle of a query of its own
                break
            triangle.draw(size, is_seen=False)
            gl.EndQuery(GL.SAMPLES_PASSED)
            counts.append(gl.answer(gl.GetQueryObjectiv, query, GL.QUERY_RESULT))
    if len(counts) == 3 and all(counts):
        return counts[1] // counts[0], counts[2] // counts[0]  # the first has the samples of one pixel
    left, bottom, width, height = gl.integers(GL.VIEWPORT, 4)
    return max(left + width, 1), max(bottom + height, 1)


def window_habits(gl: Driver) -> Row:
    """Draw the same in the window and in a framebuffer object, and see what differs. It spoils the window's picture."""
    with Loan(gl) as loan:
        triangle = _Triangle(gl, loan)
        _bind_two_levels(gl, loan, triangle.program)
        loan.plain_packing()
        loan.framebuffer(GL.READ_FRAMEBUFFER, 0)
        loan.set(gl.ReadBuffer, GL.READ_BUFFER, window_buffer(gl))
        loan.callback(gl.ClearColor, *map(ctypes.c_float, gl.floats(GL.COLOR_CLEAR_VALUE, 4)))
        gl.ClearColor(*[ctypes.c_float(0)] * 4)
        in_window = _pictures(gl, triangle)

        renderbuffer, framebuffer = loan.new("Renderbuffer"), loan.new("Framebuffer")
        loan.renderbuffer(renderbuffer)
        gl.RenderbufferStorage(GL.RENDERBUFFER, GL.RGBA8, SIDE, SIDE)
        loan.framebuffer(GL.DRAW_FRAMEBUFFER, framebuffer)
        loan.framebuffer(GL.READ_FRAMEBUFFER, framebuffer)
        gl.FramebufferRenderbuffer(GL.DRAW_FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.RENDERBUFFER, renderbuffer)
        in_object = _pictures(gl, triangle)
    return {"is_upside_down": in_window[0] != in_object[0], "has_other_ties": in_window[1] != in_object[1]}


def _pictures(gl: Driver, triangle: _Triangle) -> tuple[list[bool], bool]:
    """Give the triangle's channels, and whether it covers the centres of a row that its lower edge runs through."""
    pixels = (ctypes.c_ubyte * (4 * SIDE * SIDE))()
    triangle.draw((SIDE, SIDE), is_seen=True)
    gl.ReadPixels(0, 0, SIDE, SIDE, GL.RGBA, GL.UNSIGNED_BYTE, pixels)
    channels = [pixels[index] > 127 for index in range(len(pixels)) if index % 4 != 3]
    gl.Clear(GL.COLOR_BUFFER_BIT)
    triangle.draw((SIDE, SIDE), is_seen=True, lift=3 / SIDE)
    gl.ReadPixels(0, 1, 1, 1, GL.RGBA, GL.UNSIGNED_BYTE, pixels)
    return channels, max(pixels[:3]) > 127


def _bind_two_levels(gl: Driver, loan: Loan, program: int) -> None:
    """Give the shader a texture whose level 0 is black, and whose level 1 is white."""
    unit = gl.integer(GL.ACTIVE_TEXTURE) - GL.TEXTURE0
    gl.Uniform1i(gl.GetUniformLocation(program, b"levels"), unit)
    loan.set(gl.BindSampler, GL.SAMPLER_BINDING, unit, 0)
    loan.texture(TEXTURE_KINDS["two_d"], loan.new("Texture"))
    loan.buffer(GL.PIXEL_UNPACK_BUFFER, 0)
    for setting in UNPACKING:
        loan.set(gl.PixelStorei, setting, setting, 0)
    for level, (side, texel) in enumerate([(2, b"\0\0\0\0"), (1, b"\xff\xff\xff\xff")]):
        gl.TexImage2D(GL.TEXTURE_2D, level, GL.RGBA8, side, side, 0, GL.RGBA, GL.UNSIGNED_BYTE, texel * side * side)
    gl.TexParameteri(GL.TEXTURE_2D, GL.TEXTURE_MIN_FILTER, GL.NEAREST_MIPMAP_NEAREST)
