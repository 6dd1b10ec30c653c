"""The framebuffers that a frame draws into."""

import moderngl
import numpy as np

from cpu_pipeline import DepthFormat, Frame, Pass
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from .failures import driver_errors
from .programs import DEPTH_LAYERS_UNIT, LIGHT_MASK_UNIT
from .raw import RawGL


class Targets:
    """The picture's buffers, the light mask and the depth layers: the twin of cpu_pipeline's Framebuffer."""

    def __init__(self, context: moderngl.Context, gl: RawGL) -> None:
        self._context, self._gl = context, gl
        self.size, self.layer_size, self.depth_format = (0, 0), 0, DepthFormat.BITS_24
        self.color = context.texture((1, 1), 4)
        self.light_mask = context.texture((1, 1), 4)
        self.layer_contents: dict[int, Pass] = {}
        self._depth: dict[DepthFormat, moderngl.Renderbuffer] = {}
        self._framebuffers: dict[tuple[bool, DepthFormat], moderngl.Framebuffer] = {}
        self._floats: moderngl.Framebuffer | None = None
        self._layers, self._layer_count = 0, 0
        self._layer_framebuffer = gl.create_depth_only_framebuffer()

    def prepare(self, frame: Frame) -> None:
        self.depth_format = frame.passes[-1].depth_format if frame.passes else DepthFormat.BITS_24
        if frame.size != self.size:
            self._check_size("picture", frame.size)
            self.size, self._depth, self._framebuffers = frame.size, {}, {}
            self.color, self.light_mask = (self._context.texture(frame.size, 4) for _ in range(2))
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

    def _check_size(self, what: str, size: tuple[int, int]) -> None:
        limit = min(self._context.info["GL_MAX_TEXTURE_SIZE"], self._context.info["GL_MAX_RENDERBUFFER_SIZE"])
        if max(size) > limit:
            raise RastertwinError(f"a {what} of {size[0]}x{size[1]} is more than this driver's {limit}x{limit}")

    def use(self, render_pass: Pass) -> None:
        if render_pass.depth_layer is None:
            self._use_picture(render_pass.to_light_mask, render_pass.depth_format)
            (self.color if render_pass.to_light_mask else self.light_mask).use(LIGHT_MASK_UNIT)
            self._gl.bind_depth_layers(DEPTH_LAYERS_UNIT, self._layers)
        else:
            self._use_layer(render_pass.depth_layer)

    def use_floats(self) -> moderngl.Framebuffer:
        """Draw into a buffer of floats, of the picture's size, that holds whatever a shader puts out."""
        if self._floats is None or self._floats.size != self.size:
            self._floats = self._context.framebuffer([self._context.renderbuffer(self.size, dtype="f4")])
        self._floats.use()
        return self._floats

    def _use_layer(self, layer: int) -> None:
        self._gl.use_depth_layer(self._layer_framebuffer, self._layers, layer)

    def _use_picture(self, light_mask: bool, depth_format: DepthFormat) -> moderngl.Framebuffer:
        key = (light_mask, depth_format)
        if key not in self._framebuffers:
            if depth_format not in self._depth:
                self._depth[depth_format] = self._context.depth_renderbuffer(self.size)
                self._gl.set_depth_storage(self._depth[depth_format], depth_format)
            color = self.light_mask if light_mask else self.color
            self._framebuffers[key] = self._context.framebuffer([color], self._depth[depth_format])
            self._framebuffers[key].use()
            self._gl.attach_depth(self._depth[depth_format], depth_format)
        self._framebuffers[key].use()
        return self._framebuffers[key]

    def read_color(self) -> Array:
        image = np.empty((self.size[1], self.size[0], 4), np.uint8)
        with driver_errors(self._context):
            self._use_picture(False, self.depth_format).read_into(image, components=4)
        return (image.view("<u4")[::-1] | np.uint32(0xFF000000)).view(np.uint8)

    def read_depth(self) -> Array:
        with driver_errors(self._context):
            self._use_picture(False, self.depth_format)
            return self._gl.read_depth(self.size)

    def read_stencil(self) -> Array:
        with driver_errors(self._context):
            self._use_picture(False, DepthFormat.BITS_24)
            return self._gl.read_stencil(self.size)

    def read_layer(self, layer: int) -> Array:
        with driver_errors(self._context):
            self._use_layer(layer)
            return self._gl.read_depth((self.layer_size, self.layer_size))
