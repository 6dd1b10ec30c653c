"""The driver's memory. It keeps each image and buffer for as long as the original lives."""

import dataclasses
import weakref
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.commands import (
    Blit,
    Buffer,
    BufferUpload,
    Clears,
    Filtering,
    GenerateMips,
    Image,
    ImageKind,
    Slice,
    Upload,
)
from cpu_pipeline.commands.formats import SRGB8_ALPHA8
from cpu_pipeline.commands.transfers import Corners
from cpu_pipeline.compiler.arrays import Array

from ..errors import DriverError
from . import constants as GL
from .abilities import Abilities, described
from .buffers import Buffers
from .failures import driver_errors
from .framebuffers import bind_framebuffer, clear, framebuffer_of
from .raw import RawGL
from .state import allow_every_write
from .textures import LINEAR_STAND_IN, Texture

OPAQUE = np.uint32(0xFF000000)  # a texel whose alpha is 255


class DriverMemory:
    """Making a texture and moving texels change what is bound, so neither may be done in the middle of a pass."""

    def __init__(self, gl: RawGL, abilities: Abilities) -> None:
        self._gl, self._abilities, self.buffers = gl, abilities, Buffers(gl)
        self._textures: weakref.WeakKeyDictionary[Image, Texture] = weakref.WeakKeyDictionary()
        self._packed: weakref.WeakKeyDictionary[Upload, Array] = weakref.WeakKeyDictionary()

    def texture(self, image: Image) -> Texture:
        return self._textures.get(image) or self._load(image)

    def _load(self, image: Image) -> Texture:
        gl = self._gl
        self._abilities.check(image)
        may_be_blended = image.format is SRGB8_ALPHA8 and not image.texels
        needs_stand_in = may_be_blended and not self._abilities.blends_into_srgb
        texture = Texture(gl, image, LINEAR_STAND_IN if needs_stand_in else image.format)
        if image.buffer:
            gl.TexBuffer(texture.target, GL.INTERNAL_FORMATS[image.format.name], self.buffers.name_of(image.buffer))
            self._textures[image] = texture
            return texture
        texture.allocate(image.samples)
        if self._abilities.has_run_out_of_memory():
            raise DriverError(f"the driver ({gl.renderer}) has no room for {described(image)}")
        for level in range(image.levels):
            if level < len(image.texels):
                texture.write(level, (0, 0, 0), image.texels[level])
            else:
                self._fill_with_zeros(texture, Slice(image, level, None))
        self._textures[image] = texture
        return texture

    def _fill_with_zeros(self, texture: Texture, part: Slice) -> None:
        image = part.image
        if image.samples == 1 and not image.format.is_depth:
            zeros = np.zeros((*image.shape_of(part.level), image.format.channels), image.format.dtype)
            texture.write(part.level, (0, 0, 0), zeros)
            return
        for layer in _layers_of(part):
            framebuffer = framebuffer_of(layer)
            bind_framebuffer(self._gl, framebuffer, lambda _: texture)
            self._gl.Disable(GL.SCISSOR_TEST)
            clear(self._gl, framebuffer, Clears(((0, 0, 0, 0),), depth=0, stencil=0))

    def transfer(self, command: Upload | BufferUpload | Blit | GenerateMips) -> None:
        match command:
            case Upload():
                self._upload(command)
            case BufferUpload():
                self.buffers.write(command.buffer, command.offset, command.content)
            case Blit():
                self.blit(command.source, command.target, command.corners, command.filtering)
            case GenerateMips() if command.image.levels > command.base_level + 1:
                texture = self.texture(command.image)
                texture.set_view(command.base_level)
                texture.contents.clear()
                texture.bind()
                self._gl.GenerateMipmap(texture.target)

    def _upload(self, upload: Upload) -> None:
        """A captured frame begins with the same uploads whenever it is drawn, so each is packed only once."""
        texture = self.texture(upload.image)
        if upload not in self._packed:
            self._packed[upload] = texture.packed(upload.texels)
        texture.write_packed(upload.level, upload.origin, self._packed[upload])

    def blit(
        self,
        source: Slice,
        target: Slice,
        corners: tuple[Corners, Corners] | None = None,
        filtering: Filtering = Filtering.NEAREST,
    ) -> None:
        gl, image_format = self._gl, source.image.format
        self.texture(target.image).contents.note(target, None)
        reading = bind_framebuffer(gl, framebuffer_of(source), self.texture)
        bind_framebuffer(gl, framebuffer_of(target), self.texture)
        gl.BindFramebuffer(GL.READ_FRAMEBUFFER, reading.name)
        gl.Disable(GL.SCISSOR_TEST)
        allow_every_write(gl)
        buffers = GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT if image_format.is_depth else GL.COLOR_BUFFER_BIT
        of_source, of_target = corners or [(0, 0, *source.size)] * 2
        gl.BlitFramebuffer(*of_source, *of_target, buffers, GL.NEAREST + filtering)
        gl.Disable(GL.FRAMEBUFFER_SRGB)

    def read(self, part: Slice) -> Array:
        """Give texels as cpu_pipeline/commands/formats.py describes them. Several samples are resolved."""
        image = part.image
        with driver_errors(self._gl.context):
            if image.samples > 1:
                return np.concatenate([self.read(self._resolved(layer)) for layer in _layers_of(part)])
            if image.format.is_depth:
                return np.stack([self._read_depth_stencil(layer) for layer in _layers_of(part)])
            texels = self.texture(image).read_colors(part.level)
        return texels if part.layer is None else texels[part.layer : part.layer + 1]

    def read_opaque(self, part: Slice) -> Array:
        return np.asarray((self.read(part)[0].view("<u4")[::-1] | OPAQUE).view(np.uint8))

    def _resolved(self, part: Slice) -> Slice:
        resolved = Slice(Image(ImageKind.TWO_D, part.image.format, part.size))
        self.blit(part, resolved)
        return resolved

    def _read_depth_stencil(self, part: Slice) -> Array:
        gl = self._gl
        bind_framebuffer(gl, framebuffer_of(part), self.texture)
        gl.PixelStorei(GL.PACK_ALIGNMENT, 1)
        channels = []
        for content, number in ((GL.DEPTH_COMPONENT, "f4"), (GL.STENCIL_INDEX, "u1"))[: part.image.format.channels]:
            channels.append(np.zeros(part.size[::-1], number))
            gl.ReadPixels(0, 0, *part.size, content, GL.NUMBER_TYPES[number], channels[-1].ctypes.data)
        return np.stack(channels, axis=-1, dtype=np.float32)

    def copy_of(self, resource: Image | Buffer) -> Image | Array:
        if isinstance(resource, Buffer):
            return self.buffers.read(resource)
        copy = dataclasses.replace(resource)
        self._copy(resource, copy)
        return copy

    def restore(self, resource: Image | Buffer, copy: Image | Array) -> None:
        if isinstance(resource, Buffer):
            self.buffers.write(resource, 0, np.asarray(copy))
        elif isinstance(copy, Image):
            self._copy(copy, resource)

    def _copy(self, source: Image, target: Image) -> None:
        for level in range(source.levels):
            whole = Slice(source, level, None)
            if source.samples == 1 and not source.format.is_depth:  # a driver need not be able to draw into these
                self.texture(target).write(level, (0, 0, 0), self.read(whole))
                continue
            for layer in _layers_of(whole):
                self.blit(layer, dataclasses.replace(layer, image=target))


def _layers_of(part: Slice) -> Iterator[Slice]:
    layers = range(part.image.layers_of(part.level)) if part.layer is None else [part.layer]
    return (dataclasses.replace(part, layer=layer) for layer in layers)
