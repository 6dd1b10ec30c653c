"""Attaches textures to a framebuffer, and clears it."""

import ctypes
from collections.abc import Callable

import numpy as np

from cpu_pipeline.commands import Clears, Framebuffer, Image, ImageKind, Slice
from cpu_pipeline.commands.formats import Number

from ..errors import DriverError
from . import constants as GL
from .raw import DriverObject, RawGL
from .state import allow_every_write
from .textures import Texture

_WITHOUT_LAYERS = (ImageKind.ONE_D, ImageKind.TWO_D, ImageKind.RECTANGLE, ImageKind.MULTISAMPLE)


def bind_framebuffer(gl: RawGL, framebuffer: Framebuffer, texture_of: Callable[[Image], Texture]) -> DriverObject:
    """Bind a new framebuffer for drawing and for reading. Like any object, it lasts at least until the next frame."""
    textures = {part: texture_of(part.image) for part in framebuffer.slices}  # making one may bind another framebuffer
    made = gl.create("Framebuffer")
    gl.BindFramebuffer(GL.FRAMEBUFFER, made.name)
    attachments = [GL.COLOR_ATTACHMENT0 + index if part else GL.NONE for index, part in enumerate(framebuffer.colors)]
    for attachment, part in zip(attachments, framebuffer.colors, strict=True):
        if part:
            _attach(gl, attachment, part, textures[part])
    if part := framebuffer.depth_stencil:
        _attach(
            gl, GL.DEPTH_STENCIL_ATTACHMENT if framebuffer.has_stencil else GL.DEPTH_ATTACHMENT, part, textures[part]
        )
    # OpenGL 3.3 calls a framebuffer incomplete while it would draw to or read from a colour that it lacks.
    attachments = attachments or [GL.NONE]
    gl.DrawBuffers(len(attachments), (ctypes.c_int * len(attachments))(*attachments))
    gl.ReadBuffer(attachments[0])
    if gl.CheckFramebufferStatus(GL.FRAMEBUFFER) != GL.FRAMEBUFFER_COMPLETE:
        formats = " with ".join(each.image.format.name for each in framebuffer.slices)
        raise DriverError(f"the driver ({gl.renderer}) cannot draw into {formats}")
    gl.switch(GL.FRAMEBUFFER_SRGB, framebuffer.encodes_srgb)
    return made


def _attach(gl: RawGL, attachment: int, part: Slice, texture: Texture) -> None:
    texture.set_view()
    if part.layer is None or texture.kind in _WITHOUT_LAYERS:
        gl.FramebufferTexture(GL.FRAMEBUFFER, attachment, texture.name, part.level)
    elif texture.kind == ImageKind.CUBE:
        face = GL.TEXTURE_CUBE_MAP_POSITIVE_X + part.layer
        gl.FramebufferTexture2D(GL.FRAMEBUFFER, attachment, face, texture.name, part.level)
    else:
        gl.FramebufferTextureLayer(GL.FRAMEBUFFER, attachment, texture.name, part.level, part.layer)


def clear(gl: RawGL, framebuffer: Framebuffer, clears: Clears) -> None:
    """Clear the framebuffer that is bound, inside the scissor."""
    allow_every_write(gl)
    for index, (part, color) in enumerate(zip(framebuffer.colors, clears.colors, strict=False)):
        if part is None or color is None:
            continue
        if part.image.format.is_integer:
            clear_integers = gl.ClearBufferiv if part.image.format.number == Number.INT else gl.ClearBufferuiv
            clear_integers(GL.COLOR, index, np.array(color, np.int64).astype(np.int32).tobytes())
        else:
            gl.ClearBufferfv(GL.COLOR, index, np.array(color, np.float32).tobytes())
    buffers = 0
    if clears.depth is not None:
        gl.ClearDepth(clears.depth)
        buffers |= GL.DEPTH_BUFFER_BIT
    if clears.stencil is not None:
        gl.ClearStencil(clears.stencil)
        buffers |= GL.STENCIL_BUFFER_BIT
    gl.Clear(buffers)


def framebuffer_of(part: Slice) -> Framebuffer:
    return Framebuffer(depth_stencil=part) if part.image.format.is_depth else Framebuffer((part,))
