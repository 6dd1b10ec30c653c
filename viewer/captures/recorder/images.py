"""Describes the program's textures, renderbuffers and window, and reads their texels."""

from __future__ import annotations

import ctypes
from typing import NamedTuple

from . import numbers as GL
from .driver import Driver, Loan, Unsupported
from .formats import SRGB_FORMATS, Format, color_format, depth_format
from .words import TEXTURE_KINDS

TEXTURE, RENDERBUFFER, WINDOW = "texture", "renderbuffer", "window"
WINDOW_COLOR, WINDOW_DEPTH = 0, 1  # the names of the window's two images
WINDOW_FORMATS = {"rgb8": 0x8051, "srgb8": 0x8C43, "srgb8_alpha8": 0x8C43, "rgb565": 0x8D62, "rgb10_a2": 0x8059}
WINDOW_FORMATS |= {"depth16": 0x81A5, "depth24": 0x81A6, "depth32f": 0x8CAC, "depth24_stencil8": 0x88F0}
MOST_MIP_LEVELS = 15
LARGEST_IMAGE = 2**30  # bytes
# The questions for the bits of a texture's red, green, blue, alpha, luminance and intensity, and for their types.
TEXTURE_SIZES, TEXTURE_TYPES = range(0x805C, 0x8062), range(0x8C10, 0x8C16)
TEXTURE_DEPTH_SIZE, TEXTURE_DEPTH_TYPE, TEXTURE_STENCIL_SIZE = 0x884A, 0x8C16, 0x88F1


class ImageKey(NamedTuple):
    owner: str  # TEXTURE, RENDERBUFFER or WINDOW
    name: int


class Description(NamedTuple):
    key: ImageKey
    kind: str
    format: Format
    size: tuple[int, int]
    layers: int = 1
    levels: int = 1
    samples: int = 1
    internal_format: int = 0

    def shape_of(self, level: int) -> tuple[int, int, int]:
        """Give a level's width, height and layers."""
        layers = max(self.layers >> level, 1) if self.kind == "three_d" else self.layers
        return max(self.size[0] >> level, 1), max(self.size[1] >> level, 1), layers


def kind_of_texture(gl: Driver, name: int) -> str:
    """OpenGL 3.3 has no question for this, but it refuses to bind a texture to any target but its own."""
    for kind in TEXTURE_KINDS.values():
        with Loan(gl) as loan:
            loan.texture(kind, name)
            if gl.integer(kind.binding) == name:
                return kind.word
    raise Unsupported("a kind of texture that came after OpenGL 3.3")


def describe_texture(gl: Driver, name: int, kind: str) -> Description | None:
    """Give None for a texture that has no level 0. Its levels are those that follow on with the right sizes."""
    targets = _targets_of(kind)

    def ask(question: int, level: int = 0, target: int = targets[0]) -> int:
        return gl.answer(gl.GetTexLevelParameteriv, target, level, question)

    def shape(level: int, target: int) -> tuple[int, int, int]:
        width, height, depth = (
            ask(each, level, target) for each in (GL.TEXTURE_WIDTH, GL.TEXTURE_HEIGHT, GL.TEXTURE_DEPTH)
        )
        return (width, 1, height) if kind == "one_d_array" else (width, height, len(targets) * depth)

    with Loan(gl) as loan:
        loan.texture(TEXTURE_KINDS[kind], name)
        width, height, layers = shape(0, targets[0])
        if not width * height * layers:
            return None
        internal = ask(GL.TEXTURE_INTERNAL_FORMAT)
        if ask(TEXTURE_DEPTH_SIZE) or ask(TEXTURE_STENCIL_SIZE):
            is_float = ask(TEXTURE_DEPTH_TYPE) == GL.FLOAT
            image_format = depth_format(ask(TEXTURE_DEPTH_SIZE), is_float, bool(ask(TEXTURE_STENCIL_SIZE)))
        else:
            sizes, number = [ask(each) for each in TEXTURE_SIZES], max(map(ask, TEXTURE_TYPES))
            if ask(GL.TEXTURE_COMPRESSED):  # the driver unpacks it as it is read
                sizes = [size and (16 if number == GL.FLOAT else 8) for size in sizes]
            image_format = _texture_format(sizes, number, internal in SRGB_FORMATS)
        key, samples = ImageKey(TEXTURE, name), max(ask(GL.TEXTURE_SAMPLES), 1)
        kind = {"multisample": "two_d", "multisample_array": "two_d_array"}.get(kind, kind) if samples == 1 else kind
        image = Description(key, kind, image_format, (width, height), layers, 0, samples, internal)
        most_levels = max(width, height, layers if kind == "three_d" else 1).bit_length()
        for level in range(1 if kind == "buffer" else most_levels):
            found = {(shape(level, each), ask(GL.TEXTURE_INTERNAL_FORMAT, level, each)) for each in targets}
            if found != {(image.shape_of(level), internal)}:
                break
            image = image._replace(levels=level + 1)
    return image if image.levels else None


def _texture_format(sizes: list[int], number: int, is_srgb: bool) -> Format:
    red, _, _, alpha, luminance, intensity = sizes
    if red:
        return color_format(sizes[:4], number, is_srgb)
    # Old OpenGL has formats for grey and for alpha. They are read with the grey as red.
    swizzle = "rrrr" if intensity else "000a" if not luminance else "rrra" if alpha else "rrr1"
    return color_format([max(*sizes, 8)] * 4, number, is_srgb)._replace(swizzle=swizzle)


def _targets_of(kind: str) -> list[int]:
    if kind == "cube":
        return [GL.TEXTURE_CUBE_MAP_POSITIVE_X + face for face in range(6)]
    return [TEXTURE_KINDS[kind].target]


def attachment_format(gl: Driver, target: int, attachment: int, stencil_attachment: int | None = None) -> Format:
    """Give the format of what is attached to a framebuffer. For a depth buffer, name the stencil's place too."""

    def ask(question: int, of: int = attachment) -> int:
        return gl.answer(gl.GetFramebufferAttachmentParameteriv, target, of, question)

    number = ask(GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE)
    if stencil_attachment is not None:
        has_stencil = bool(ask(GL.FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, stencil_attachment))
        return depth_format(ask(GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE), number == GL.FLOAT, has_stencil)
    sizes = [ask(GL.FRAMEBUFFER_ATTACHMENT_RED_SIZE + channel) for channel in range(4)]
    return color_format(sizes, number, ask(GL.FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == GL.SRGB)


def describe_renderbuffer(gl: Driver, name: int, image_format: Format) -> Description | None:
    questions = (
        GL.RENDERBUFFER_WIDTH,
        GL.RENDERBUFFER_HEIGHT,
        GL.RENDERBUFFER_SAMPLES,
        GL.RENDERBUFFER_INTERNAL_FORMAT,
    )
    with Loan(gl) as loan:
        loan.renderbuffer(name)
        width, height, samples, internal = (
            gl.answer(gl.GetRenderbufferParameteriv, GL.RENDERBUFFER, each) for each in questions
        )
    if not width * height:
        return None
    kind = "multisample" if samples > 1 else "two_d"
    return Description(
        ImageKey(RENDERBUFFER, name), kind, image_format, (width, height), 1, 1, max(samples, 1), internal
    )


def window_buffer(gl: Driver) -> int:
    """Give the colour buffer that a program draws into. The window has to be bound for drawing."""
    is_front = gl.integer(GL.DRAW_BUFFER0) in (GL.FRONT, GL.FRONT_LEFT) or not gl.integer(GL.DOUBLEBUFFER)
    return GL.FRONT_LEFT if is_front else GL.BACK_LEFT


def describe_window(gl: Driver, which: int, size: tuple[int, int]) -> Description | None:
    with Loan(gl) as loan:
        loan.framebuffer(GL.DRAW_FRAMEBUFFER, 0)
        samples = max(gl.integer(GL.SAMPLES), 1)
        if gl.version < (3, 0):
            if which == WINDOW_COLOR:
                image_format = color_format([gl.integer(GL.RED_BITS + each) for each in range(4)], 0, False)
            elif bits := gl.integer(GL.DEPTH_BITS):
                image_format = depth_format(bits, False, bool(gl.integer(GL.STENCIL_BITS)))
            else:
                return None
        elif which == WINDOW_COLOR:
            image_format = attachment_format(gl, GL.DRAW_FRAMEBUFFER, window_buffer(gl))
        elif gl.answer(
            gl.GetFramebufferAttachmentParameteriv, GL.DRAW_FRAMEBUFFER, GL.DEPTH, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE
        ):
            image_format = attachment_format(gl, GL.DRAW_FRAMEBUFFER, GL.DEPTH, GL.STENCIL)
        else:
            return None
    kind = "multisample" if samples > 1 else "two_d"
    return Description(ImageKey(WINDOW, which), kind, image_format, size, samples=samples)


def read_texels(gl: Driver, image: Description, level: int = 0, layer: int | None = None) -> bytearray:
    """Read one layer of a level, or all its layers, with the bottom row first. Several samples are resolved."""
    width, height, layers = image.shape_of(level)
    layer_size = width * height * image.format.size
    if layer_size * layers > LARGEST_IMAGE:
        raise Unsupported(f"an image of more than {LARGEST_IMAGE:,} bytes")
    chosen = range(layers) if layer is None else range(layer, layer + 1)
    is_texture = image.key.owner == TEXTURE and image.samples == 1 and not gl.is_es
    is_read_whole = is_texture and image.kind != "cube"
    texels = bytearray(layer_size * (layers if is_read_whole else len(chosen)))
    with Loan(gl) as loan:
        loan.plain_packing()
        if is_texture:
            loan.texture(TEXTURE_KINDS[image.kind], image.key.name)
        for place, each in enumerate([0] if is_read_whole else chosen):
            memory = (ctypes.c_char * 1).from_buffer(texels, place * layer_size)
            if is_texture:
                gl.GetTexImage(_targets_of(image.kind)[each], level, image.format.order, image.format.number, memory)
            else:
                _read_through_framebuffer(gl, image, level, each, memory)
    return texels[layer * layer_size : (layer + 1) * layer_size] if is_read_whole and layer is not None else texels


def _read_through_framebuffer(gl: Driver, image: Description, level: int, layer: int, memory: object) -> None:
    size, image_format = image.shape_of(level)[:2], image.format
    with Loan(gl) as loan:
        if image.key.owner == WINDOW:
            loan.framebuffer(GL.DRAW_FRAMEBUFFER, 0)
            loan.framebuffer(GL.READ_FRAMEBUFFER, 0)
            loan.set(gl.ReadBuffer, GL.READ_BUFFER, window_buffer(gl))
        else:
            _bind_alone(gl, loan, GL.READ_FRAMEBUFFER, image, level, layer)
        if image.samples > 1:
            _resolve(gl, loan, image)
        loan.switch(GL.FRAMEBUFFER_SRGB, False)
        gl.ReadPixels(0, 0, *size, image_format.order, image_format.number, memory)


def _bind_alone(gl: Driver, loan: Loan, target: int, image: Description, level: int = 0, layer: int = 0) -> int:
    """Bind a new framebuffer that has only this image."""
    framebuffer, attachment, name = loan.new("Framebuffer"), image.format.attachment, image.key.name
    loan.framebuffer(target, framebuffer)
    if image.key.owner == RENDERBUFFER:
        gl.FramebufferRenderbuffer(target, attachment, GL.RENDERBUFFER, name)
    elif image.kind in ("two_d", "multisample", "cube"):
        gl.FramebufferTexture2D(target, attachment, _targets_of(image.kind)[layer], name, level)
    else:
        gl.FramebufferTextureLayer(target, attachment, name, level, layer)
    if image.format.is_depth:  # OpenGL 3.3 calls a framebuffer incomplete while it would use a colour that it lacks
        with Loan(gl) as both:
            both.framebuffer(GL.READ_FRAMEBUFFER, framebuffer)
            both.framebuffer(GL.DRAW_FRAMEBUFFER, framebuffer)
            gl.ReadBuffer(0)
            gl.DrawBuffer(0)
    return framebuffer


def _resolve(gl: Driver, loan: Loan, image: Description) -> None:
    """Resolve the framebuffer that is bound for reading, and bind the result in its place.

    A window ought to resolve itself when it is read, but Mesa's gives one sample. So it too is blitted, if it can be.
    """
    resolved = image._replace(key=ImageKey(RENDERBUFFER, loan.new("Renderbuffer")))
    loan.renderbuffer(resolved.key.name)
    gl.RenderbufferStorage(
        GL.RENDERBUFFER, image.internal_format or WINDOW_FORMATS.get(image.format.name, GL.RGBA8), *image.size
    )
    framebuffer = _bind_alone(gl, loan, GL.DRAW_FRAMEBUFFER, resolved)
    loan.switch(GL.SCISSOR_TEST, False)
    loan.switch(GL.RASTERIZER_DISCARD, False)
    if image.key.owner != WINDOW:  # a window that can hold sRGB does so only while the program says so
        loan.switch(GL.FRAMEBUFFER_SRGB, True)
    buffers = GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT if image.format.is_depth else GL.COLOR_BUFFER_BIT
    gl.take_errors()
    gl.BlitFramebuffer(0, 0, *image.size, 0, 0, *image.size, buffers, GL.NEAREST)
    if not gl.take_errors():
        loan.framebuffer(GL.READ_FRAMEBUFFER, framebuffer)
