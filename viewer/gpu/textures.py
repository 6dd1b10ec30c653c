"""An image as a texture in the driver: its storage, and its texels on their way in and out."""

import numpy as np

from cpu_pipeline.commands import FORMATS, Format, Image, ImageKind
from cpu_pipeline.commands.contents import Contents
from cpu_pipeline.commands.images import WITHOUT_MIP_LEVELS
from cpu_pipeline.commands.srgb import decoded, encoded
from cpu_pipeline.compiler.arrays import Array

from ..errors import DriverError
from . import constants as GL
from .raw import RawGL

LINEAR_STAND_IN = FORMATS["rgba16"]  # for sRGB, on a driver that cannot blend into that
_DEEP = (ImageKind.THREE_D, ImageKind.TWO_D_ARRAY)  # OpenGL gives these three dimensions


class Texture:
    """It does not hold its Image, which could otherwise never die. Its methods leave it bound to the active unit."""

    def __init__(self, gl: RawGL, image: Image, stored_format: Format) -> None:
        self._gl, self._object = gl, gl.create("Texture")
        self.name, self.kind, self.target = self._object.name, image.kind, GL.TEXTURE_TARGETS[image.kind]
        self.contents = Contents()
        self._format, self._is_stand_in = stored_format, stored_format is not image.format
        self._shapes = [image.shape_of(level) for level in range(image.levels)]
        self._view: tuple[int, int, str] | None = None
        self.bind()

    def bind(self) -> None:
        self._gl.BindTexture(self.target, self.name)

    def set_view(self, base_level: int = 0, max_level: int | None = None, swizzle: str = "rgba") -> None:
        """Set what OpenGL keeps with a texture rather than with a sampler. The defaults show all of it."""
        view = base_level, len(self._shapes) - 1 if max_level is None else max_level, swizzle
        if view == self._view or self.kind == ImageKind.BUFFER:
            return
        self.bind()
        self._view = view
        if self.kind not in WITHOUT_MIP_LEVELS:
            self._gl.TexParameteri(self.target, GL.TEXTURE_BASE_LEVEL, view[0])
            self._gl.TexParameteri(self.target, GL.TEXTURE_MAX_LEVEL, view[1])
        for channel, letter in enumerate(swizzle):
            self._gl.TexParameteri(self.target, GL.TEXTURE_SWIZZLE_R + channel, GL.SWIZZLES[letter])

    def allocate(self, samples: int) -> None:
        """Make room for every level, whose texels are then undefined."""
        gl, internal = self._gl, GL.INTERNAL_FORMATS[self._format.name]
        if samples > 1:
            layers, height, width = self._shapes[0]
            if self.kind == ImageKind.MULTISAMPLE:
                gl.TexImage2DMultisample(self.target, samples, internal, width, height, True)
            else:
                gl.TexImage3DMultisample(self.target, samples, internal, width, height, layers, True)
            if gl.answer(gl.GetTexLevelParameteriv, self.target, 0, GL.TEXTURE_SAMPLES) != samples:
                raise DriverError(f"the driver ({gl.renderer}) has no {self._format} with {samples} samples")
            return
        self.set_view()  # Mesa guesses the number of levels otherwise, and loses texels where it has guessed wrong
        for level, shape in enumerate(self._shapes):
            size = self._along_axes(*shape[::-1])
            for target in self._targets(range(shape[0])):
                getattr(gl, f"TexImage{len(size)}D")(target, level, internal, *size, 0, *self._layout, None)

    def packed(self, texels: Array) -> Array:
        """Lay texels out as the driver takes them."""
        texels = decoded(texels) / np.float32(255) if self._is_stand_in else texels
        if self._format.has_stencil:
            stencil = np.nan_to_num(texels[..., 1]).clip(0, 255).astype(np.int32).view(np.float32)
            texels = np.stack([texels[..., 0], stencil], axis=-1)
        return np.ascontiguousarray(texels)

    def write(self, level: int, origin: tuple[int, int, int], texels: Array) -> None:
        self.write_packed(level, origin, self.packed(texels))

    def write_packed(self, level: int, origin: tuple[int, int, int], texels: Array) -> None:
        self.bind()
        self.contents.clear()
        self._gl.PixelStorei(GL.UNPACK_ALIGNMENT, 1)
        start, size = self._along_axes(*origin), self._along_axes(*texels.shape[2::-1])
        for layer, target in enumerate(self._targets(range(origin[2], origin[2] + len(texels)))):
            address = texels[layer:].ctypes.data
            getattr(self._gl, f"TexSubImage{len(size)}D")(target, level, *start, *size, *self._layout, address)

    def read_colors(self, level: int) -> Array:
        """Give all the layers of a level that has one sample."""
        self.bind()
        self._gl.PixelStorei(GL.PACK_ALIGNMENT, 1)
        texels = np.empty((*self._shapes[level], self._format.channels), self._format.dtype)
        for layer, target in enumerate(self._targets(range(len(texels)))):
            self._gl.GetTexImage(target, level, *self._layout, texels[layer:].ctypes.data)
        return encoded(texels * 255) if self._is_stand_in else texels

    def _along_axes(self, x: int, y: int, layer: int) -> tuple[int, ...]:
        """Keep what OpenGL's calls take of a place or a size, for this kind of texture."""
        if self.kind == ImageKind.ONE_D:
            return (x,)
        if self.kind == ImageKind.ONE_D_ARRAY:
            return x, layer
        return (x, y, layer) if self.kind in _DEEP else (x, y)

    def _targets(self, layers: range) -> list[int]:
        """A cube takes a call for each face. Any other texture takes one for all its layers."""
        if self.kind == ImageKind.CUBE:
            return [GL.TEXTURE_CUBE_MAP_POSITIVE_X + face for face in layers]
        return [self.target]

    @property
    def _layout(self) -> tuple[int, int]:
        """The order of the channels in an array of texels, and the type of its numbers."""
        if self._format.has_stencil:
            return GL.DEPTH_STENCIL, GL.FLOAT_32_UNSIGNED_INT_24_8_REV
        orders = GL.INTEGER_CHANNEL_ORDERS if self._format.is_integer else GL.CHANNEL_ORDERS
        order = GL.DEPTH_COMPONENT if self._format.is_depth else orders[self._format.channels - 1]
        return order, GL.NUMBER_TYPES[self._format.dtype.str[1:]]
