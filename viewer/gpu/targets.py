"""The framebuffers that a frame draws into."""

from functools import cached_property
from typing import NamedTuple, cast

import moderngl
import numpy as np

from cpu_pipeline import DepthFormat, Frame, Pass
from cpu_pipeline.commands.supersampling import averaged, picked
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from . import raw
from .failures import driver_errors
from .multisample import Multisampling, two_stage_program
from .programs import DEPTH_LAYERS_UNIT, LIGHT_MASK_UNIT


class Color(NamedTuple):
    """Which colour buffer is meant."""

    is_light_mask: bool
    samples: int
    is_wide: bool = False  # it holds linear light in 16 bits, which is encoded when the frame ends


class Targets:
    """The picture's buffers, the light mask and the depth layers: the twin of cpu_pipeline's Framebuffer."""

    def __init__(self, context: moderngl.Context, gl: raw.RawGL) -> None:
        self._context, self._gl = context, gl
        self.size, self.layer_size, self.depth_format = (0, 0), 0, DepthFormat.BITS_24
        self.samples, self.supersampling, self.is_srgb = 1, 1, False
        self.multisampling = Multisampling(context, gl)
        self.layer_contents: dict[int, Pass] = {}
        self._colors: dict[Color, moderngl.Texture] = {}
        self._depth: dict[tuple[DepthFormat, int], moderngl.Renderbuffer] = {}
        self._framebuffers: dict[tuple[Color, DepthFormat], moderngl.Framebuffer] = {}
        self._spread_mask: moderngl.Framebuffer | None = None
        self._is_wide = False
        self._mask_has_changed = False  # since its samples were last spread
        self._floats: moderngl.Framebuffer | None = None
        self._layers, self._layer_count = 0, 0
        self._layer_framebuffer = gl.create_depth_only_framebuffer()

    def prepare(self, frame: Frame) -> None:
        self.depth_format = frame.passes[-1].depth_format if frame.passes else DepthFormat.BITS_24
        self.supersampling = frame.supersampling
        blends = (draw.state.blend.enabled for each in frame.passes if each.draws_picture for draw in each.draws)
        self._is_wide = frame.is_srgb and not self._blends_into_srgb and any(blends)
        if (frame.size, frame.samples, frame.is_srgb) != (self.size, self.samples, self.is_srgb):
            self._check_size("picture", frame.size)
            self.multisampling.check(frame.samples)
            self.size, self.samples, self.is_srgb = frame.size, frame.samples, frame.is_srgb
            self._colors, self._depth, self._framebuffers, self._spread_mask = {}, {}, {}, None
        if frame.layer_count and (frame.layer_size != self.layer_size or frame.layer_count > self._layer_count):
            self._check_size("shadow map", (frame.layer_size, frame.layer_size))
            self._gl.delete_texture(self._layers)
            self.layer_size, self._layer_count, self.layer_contents = frame.layer_size, frame.layer_count, {}
            self._layers = self._gl.create_depth_layers(DEPTH_LAYERS_UNIT, frame.layer_size, frame.layer_count)
            if self._context.error == "GL_OUT_OF_MEMORY":
                self.layer_size = 0
                raise RastertwinError(
                    f"this driver has no room for {frame.layer_count} shadow maps of {frame.layer_size}x"
                    f"{frame.layer_size}: lower shadow.size"
                )

    @cached_property
    def _blends_into_srgb(self) -> bool:
        """Try it: SwiftShader under Zink takes such a buffer for black."""
        context = self._context
        target = context.framebuffer([context.texture((1, 1), 4, b"\xff" * 4, internal_format=raw.SRGB8_ALPHA8)])
        target.use()
        self._gl.Enable(raw.FRAMEBUFFER_SRGB)
        context.enable_only(moderngl.BLEND)
        context.blend_func, context.blend_equation = (moderngl.ZERO, moderngl.SRC_ALPHA), (moderngl.FUNC_ADD,) * 2
        context.vertex_array(two_stage_program(context, "veil.glsl"), []).render(vertices=3)
        self._gl.Disable(raw.FRAMEBUFFER_SRGB)
        return bool(target.read()[0] > 0)

    def _check_size(self, what: str, size: tuple[int, int]) -> None:
        limit = min(self._context.info["GL_MAX_TEXTURE_SIZE"], self._context.info["GL_MAX_RENDERBUFFER_SIZE"])
        if max(size) > limit:
            raise RastertwinError(f"a {what} of {size[0]}x{size[1]} is more than this driver's {limit}x{limit}")

    def use(self, render_pass: Pass) -> None:
        if render_pass.depth_layer is not None:
            self._use_layer(render_pass.depth_layer)
            return
        self._mask_has_changed |= render_pass.to_light_mask
        # A pass that draws into the mask must not read it too, so it is given the picture in its place.
        mask = self._color(Color(False, 1)) if render_pass.to_light_mask else self._readable_mask()
        color = Color(render_pass.to_light_mask, self.samples, self._is_wide and not render_pass.to_light_mask)
        self._use_picture(color, render_pass.depth_format)
        mask.use(LIGHT_MASK_UNIT)
        self._gl.bind_depth_layers(DEPTH_LAYERS_UNIT, self._layers)
        self._gl.switch(raw.FRAMEBUFFER_SRGB, self.is_srgb)

    def finish(self) -> None:
        """End a frame, with the resolve if it needs one."""
        self._gl.switch(raw.FRAMEBUFFER_SRGB, self.is_srgb)
        if self.samples > 1:
            self._resolved(raw.COLOR_BIT, self.depth_format)
        if self._is_wide:
            wide, encoded = (self._use_picture(Color(False, 1, each), self.depth_format) for each in (True, False))
            self._gl.resolve(wide, encoded, raw.COLOR_BIT)
        self._gl.Disable(raw.FRAMEBUFFER_SRGB)  # so that the bytes are read as they are

    def _readable_mask(self) -> moderngl.Texture:
        if self.samples > 1 and self._mask_has_changed:
            wide = (self.size[0] * self.samples, self.size[1])
            self._check_size("light mask", wide)
            self._spread_mask = self._spread_mask or self._context.framebuffer([self._context.texture(wide, 4)])
            self.multisampling.spread(self._color(Color(True, self.samples)), self._spread_mask)
            self._mask_has_changed = False
        if self._spread_mask:
            return cast(moderngl.Texture, self._spread_mask.color_attachments[0])
        return self._color(Color(True, 1))

    def use_floats(self) -> moderngl.Framebuffer:
        """Draw into a buffer of floats, of the picture's size, that holds whatever a shader puts out."""
        if self._floats is None or self._floats.size != self.size:
            self._floats = self._context.framebuffer([self._context.renderbuffer(self.size, dtype="f4")])
        self._floats.use()
        return self._floats

    def _use_layer(self, layer: int) -> None:
        self._gl.use_depth_layer(self._layer_framebuffer, self._layers, layer)

    def _color(self, color: Color) -> moderngl.Texture:
        if color not in self._colors:
            storage = raw.RGBA16 if color.is_wide else raw.color_storage(self.is_srgb and not color.is_light_mask)
            samples = color.samples if color.samples > 1 else 0  # to OpenGL, 1 would mean "at least 1"
            self._colors[color] = self._context.texture(self.size, 4, samples=samples, internal_format=storage)
        return self._colors[color]

    def _use_picture(self, color: Color, depth_format: DepthFormat) -> moderngl.Framebuffer:
        if (key := (color, depth_format)) not in self._framebuffers:
            texture = self._color(color)
            if (kind := (depth_format, color.samples)) not in self._depth:
                self._depth[kind] = self._context.depth_renderbuffer(self.size, samples=texture.samples)
                self._gl.set_depth_storage(self._depth[kind], depth_format)
            self._framebuffers[key] = self._context.framebuffer([texture], self._depth[kind])
            self._framebuffers[key].use()
            self._gl.attach_depth(self._depth[kind], depth_format)
        self._framebuffers[key].use()
        return self._framebuffers[key]

    def _resolved(self, buffers: int, depth_format: DepthFormat) -> moderngl.Framebuffer:
        """Use the framebuffer with one sample, after resolving these buffers into it."""
        if self.samples > 1:
            colors = (Color(False, count, self._is_wide) for count in (self.samples, 1))
            source, target = (self._use_picture(color, depth_format) for color in colors)
            self._gl.resolve(source, target, buffers)
        return self._use_picture(Color(False, 1), depth_format)

    def read_color(self) -> Array:
        image = np.empty((self.size[1], self.size[0], 4), np.uint8)
        with driver_errors(self._context):
            self._use_picture(Color(False, 1), self.depth_format).read_into(image, components=4)
        opaque = (image.view("<u4")[::-1] | np.uint32(0xFF000000)).view(np.uint8)
        return averaged(opaque, self.supersampling, self.is_srgb)

    def read_depth(self) -> Array:
        with driver_errors(self._context):
            self._resolved(raw.DEPTH_BIT, self.depth_format)
            return picked(self._gl.read_depth(self.size), self.supersampling)

    def read_stencil(self) -> Array:
        with driver_errors(self._context):
            self._resolved(raw.STENCIL_BIT, DepthFormat.BITS_24)
            return picked(self._gl.read_stencil(self.size), self.supersampling)

    def read_layer(self, layer: int) -> Array:
        with driver_errors(self._context):
            self._use_layer(layer)
            return self._gl.read_depth((self.layer_size, self.layer_size))
