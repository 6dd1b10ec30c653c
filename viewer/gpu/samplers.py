"""Binds images to the texture units, each with a sampler object that says how it is read."""

import numpy as np

from cpu_pipeline.commands import Filtering, ImageKind, Sampler

from . import constants as GL
from .memory import DriverMemory
from .raw import DriverObject, RawGL

_UNFILTERED = Sampler(None, Filtering.NEAREST, Filtering.NEAREST)
_ONLY_FETCHED = (ImageKind.BUFFER, ImageKind.MULTISAMPLE, ImageKind.MULTISAMPLE_ARRAY)


class TextureUnits:
    def __init__(self, gl: RawGL, memory: DriverMemory) -> None:
        self._gl, self._memory = gl, memory
        self._objects: dict[int, DriverObject] = {}  # by unit
        self._bound: dict[int, int] = {}  # by unit: the texture target that is in use
        self._most_anisotropy = gl.context.max_anisotropy  # 0 on a driver that lacks the extension

    def bind(self, unit: int, kind: ImageKind, sampler: Sampler) -> None:
        """With no image, OpenGL's default texture is bound. That is incomplete, and so gives black."""
        gl, target = self._gl, GL.TEXTURE_TARGETS[kind]
        gl.ActiveTexture(GL.TEXTURE0 + unit)
        if self._bound.setdefault(unit, target) != target:
            gl.BindTexture(self._bound[unit], 0)
            self._bound[unit] = target
        if sampler.image is None:
            gl.BindTexture(target, 0)
            return
        texture = self._memory.texture(sampler.image)
        texture.bind()
        texture.set_view(sampler.base_level, min(sampler.max_level, Sampler.max_level), sampler.swizzle)
        if unit not in self._objects:
            self._objects[unit] = gl.create("Sampler")
        is_integer = sampler.image.format.is_integer
        self._set(self._objects[unit].name, _UNFILTERED if kind in _ONLY_FETCHED else sampler, is_integer)
        gl.BindSampler(unit, self._objects[unit].name)

    def unbind_all(self) -> None:
        for unit, target in self._bound.items():
            self._gl.ActiveTexture(GL.TEXTURE0 + unit)
            self._gl.BindTexture(target, 0)
            self._gl.BindSampler(unit, 0)
        self._bound.clear()

    def _set(self, name: int, sampler: Sampler, is_integer: bool) -> None:
        gl, minify = self._gl, GL.NEAREST + sampler.minify
        if sampler.between_levels is not None:
            minify = GL.NEAREST_MIPMAP_NEAREST + sampler.minify + 2 * sampler.between_levels
        gl.SamplerParameteri(name, GL.TEXTURE_MIN_FILTER, minify)
        gl.SamplerParameteri(name, GL.TEXTURE_MAG_FILTER, GL.NEAREST + sampler.magnify)
        for axis, wrap in zip((GL.TEXTURE_WRAP_S, GL.TEXTURE_WRAP_T, GL.TEXTURE_WRAP_R), sampler.wrap, strict=True):
            gl.SamplerParameteri(name, axis, GL.WRAPS[wrap])
        if is_integer:
            border = np.nan_to_num(sampler.border).astype(np.int64).astype(np.int32)
            gl.SamplerParameterIiv(name, GL.TEXTURE_BORDER_COLOR, border.tobytes())
        else:
            gl.SamplerParameterfv(name, GL.TEXTURE_BORDER_COLOR, np.array(sampler.border, np.float32).tobytes())
        gl.SamplerParameterf(name, GL.TEXTURE_MIN_LOD, sampler.min_lod)
        gl.SamplerParameterf(name, GL.TEXTURE_MAX_LOD, sampler.max_lod)
        gl.SamplerParameterf(name, GL.TEXTURE_LOD_BIAS, sampler.lod_bias)
        gl.SamplerParameteri(
            name, GL.TEXTURE_COMPARE_MODE, GL.NONE if sampler.compare is None else GL.COMPARE_REF_TO_TEXTURE
        )
        gl.SamplerParameteri(name, GL.TEXTURE_COMPARE_FUNC, GL.NEVER + (sampler.compare or 0))
        if self._most_anisotropy:
            gl.SamplerParameterf(name, GL.TEXTURE_MAX_ANISOTROPY, min(sampler.anisotropy, self._most_anisotropy))
