"""Measures two things that OpenGL leaves to the driver: how it cuts a quad in two, and how it fades a line out."""

from __future__ import annotations

import ctypes
import itertools
import math
from typing import NamedTuple

from .. import numbers as GL
from ..driver import Driver, Loan
from ..window import SWITCHED_OFF
from ..words import TEXTURE_KINDS
from . import numbers as OLD
from .operations import Emitter, Operation, padded
from .units import KINDS, MOST_UNITS

SIDE = 3
SMOOTH = 0x1D01
# In the order of primitives.py, whose usual diagonal ends at the last of these.
CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))
ORDERS = {OLD.QUADS: (0, 1, 2, 3), OLD.QUAD_STRIP: (1, 2, 0, 3)}


class Habits(NamedTuple):
    turned: set[int]  # the topologies whose quads it cuts along the other diagonal
    has_known_smooth_lines: bool


def habits_of(gl: Driver) -> Habits:
    return Habits(_turned_diagonals(gl), _fades_lines_by_distance(gl))


def _fades_lines_by_distance(gl: Driver) -> bool:
    """Say whether a smooth line's alpha falls with the distance from its sides and its ends, as in geometry_text.py."""
    ends, width, pixels = (complex(0.7, 0.6), complex(2.6, 1.9)), 1.5, (ctypes.c_ubyte * (4 * SIDE * SIDE))()
    with Loan(gl) as loan:
        _borrow_everything(gl, loan)
        gl.ClearColor(*[ctypes.c_float(0)] * 4)
        gl.Clear(GL.COLOR_BUFFER_BIT)
        gl.Disable(GL.LINE_STIPPLE)
        gl.Enable(GL.LINE_SMOOTH)
        gl.typed("glLineWidth")(width)
        corners = [("position", padded((2 * each.real / SIDE - 1, 2 * each.imag / SIDE - 1))) for each in ends]
        Emitter(gl).emit([("color", (1, 1, 1, 1)), ("begin", (OLD.LINES,)), *corners, ("end", ())])
        gl.ReadPixels(0, 0, SIDE, SIDE, GL.RGBA, GL.UNSIGNED_BYTE, pixels)
    way = ends[1] - ends[0]
    for y, x in itertools.product(range(SIDE), repeat=2):
        place = (complex(x + 0.5, y + 0.5) - sum(ends) / 2) / (way / abs(way))  # along the line, and across it
        margins = abs(way) / 2 + 0.5 - abs(place.real), width / 2 + 0.5 - abs(place.imag)
        if abs(255 * math.prod(min(max(each, 0), 1) for each in margins) - pixels[4 * (y * SIDE + x) + 3]) > 3:
            return False
    return True


def _turned_diagonals(gl: Driver) -> set[int]:
    """Give the topologies whose quads it cuts along the other diagonal. Only the last corner is white."""
    turned = set()
    with Loan(gl) as loan:
        _borrow_everything(gl, loan)
        for topology, order in ORDERS.items():
            operations: list[Operation] = [("begin", (topology,))]
            for corner in order:
                operations += [("color", (float(corner == 3),) * 4), ("position", padded(CORNERS[corner]))]
            Emitter(gl).emit([*operations, ("end", ())])
            middle = (ctypes.c_ubyte * 4)(*[127] * 4)
            gl.ReadPixels(SIDE // 2, SIDE // 2, 1, 1, GL.RGBA, GL.UNSIGNED_BYTE, middle)
            if middle[0] < 64:
                turned.add(topology)
    return turned


def _borrow_everything(gl: Driver, loan: Loan) -> None:
    gl.PushAttrib(OLD.ALL_ATTRIB_BITS)
    loan.callback(gl.PopAttrib)
    for mode, question in ((OLD.PROJECTION, OLD.PROJECTION_MATRIX), (OLD.MODELVIEW, OLD.MODELVIEW_MATRIX)):
        loan.callback(gl.LoadMatrixf, (ctypes.c_float * 16)(*gl.floats(question, 16)))
        loan.callback(gl.MatrixMode, mode)
        gl.MatrixMode(mode)
        gl.LoadIdentity()
    loan.set(gl.UseProgram, GL.CURRENT_PROGRAM, 0)
    renderbuffer, framebuffer = loan.new("Renderbuffer"), loan.new("Framebuffer")
    loan.renderbuffer(renderbuffer)
    gl.RenderbufferStorage(GL.RENDERBUFFER, GL.RGBA8, SIDE, SIDE)
    loan.framebuffer(GL.DRAW_FRAMEBUFFER, framebuffer)
    loan.framebuffer(GL.READ_FRAMEBUFFER, framebuffer)
    gl.FramebufferRenderbuffer(GL.DRAW_FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.RENDERBUFFER, renderbuffer)
    loan.plain_packing()
    for capability in (*SWITCHED_OFF, OLD.LIGHTING, OLD.FOG, OLD.COLOR_SUM):
        gl.Disable(capability)
    for unit in range(MOST_UNITS):
        gl.ActiveTexture(GL.TEXTURE0 + unit)
        for kind in KINDS:
            gl.Disable(TEXTURE_KINDS[kind].target)
    gl.ShadeModel(SMOOTH)
    gl.PolygonMode(GL.FRONT_AND_BACK, GL.FILL)
    gl.ColorMask(1, 1, 1, 1)
    gl.Viewport(0, 0, SIDE, SIDE)
