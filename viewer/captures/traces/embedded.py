"""Lets a desktop context stand in for one of OpenGL ES, which most desktop drivers on Windows do not offer."""

import re
from typing import Any

from ..recorder import numbers as GL
from ..recorder.driver import Driver
from ..recorder.sizes import OLD_HALF_FLOAT

HALF_FLOAT, RGB, SRGB_ALPHA, BGRA8 = 0x140B, 0x1907, 0x8C42, 0x93A1
FLOAT_FORMATS = {(GL.RGBA, GL.FLOAT): 0x8814, (RGB, GL.FLOAT): 0x8815, (GL.RGBA, HALF_FLOAT): 0x881A}
FLOAT_FORMATS[RGB, HALF_FLOAT] = 0x881B
OTHER_NAMES = {"glOrthof": "glOrtho", "glFrustumf": "glFrustum", "glClipPlanef": "glClipPlane"}


def behave_like_es(gl: Driver, version: int) -> None:
    """Switch on what is always on there."""
    if version >= 2:
        for capability in (GL.PROGRAM_POINT_SIZE, GL.POINT_SPRITE, GL.TEXTURE_CUBE_MAP_SEAMLESS):
            gl.Enable(capability)


def follow_framebuffer(gl: Driver) -> None:
    """There, an sRGB image is always encoded. A window is none, but a desktop driver may take it for one."""
    gl.switch(GL.FRAMEBUFFER_SRGB, bool(gl.integer(GL.DRAW_FRAMEBUFFER_BINDING)))


def for_desktop(name: str, arguments: list[Any]) -> list[Any]:
    """Give a call's arguments as desktop OpenGL would have them."""
    if name == "glShaderSource" and not re.search(rb"#\s*version", b"".join(arguments[2])):
        lengths = arguments[3] and [-1, *arguments[3]]
        return [arguments[0], arguments[1] + 1, [b"#version 100\n", *arguments[2]], lengths]
    if name in ("glTexImage2D", "glTexSubImage2D"):
        *first, order, number, pixels = arguments
        number = HALF_FLOAT if number == OLD_HALF_FLOAT else number
        if name == "glTexImage2D":  # there, the pixels' type chooses the format
            first[2] = GL.RGBA if first[2] in (GL.BGRA, BGRA8) else FLOAT_FORMATS.get((first[2], number), first[2])
        return [*first, {GL.SRGB: RGB, SRGB_ALPHA: GL.RGBA}.get(order, order), number, pixels]
    return arguments
