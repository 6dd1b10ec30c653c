"""What multisampling asks of the driver, beyond a framebuffer with several samples."""

from functools import cached_property

import moderngl
import numpy as np

from cpu_pipeline.commands.rules import STANDARD_POSITIONS
from cpu_pipeline.commands.state import Compare
from cpu_pipeline.compiler.arrays import Array

from ..errors import DriverError
from . import glsl, raw


def two_stage_program(context: moderngl.Context, name: str) -> moderngl.Program:
    text = glsl.source(name)
    return context.program(f"#version 330 core\n#define VERTEX_SHADER\n{text}", f"#version 330 core\n{text}")


class Multisampling:
    def __init__(self, context: moderngl.Context, gl: raw.RawGL) -> None:
        self._context, self._gl = context, gl

    @cached_property
    def counts(self) -> list[int]:
        """The numbers of samples that the driver has, of those that the CPU path can draw."""
        allowed = [count for count in STANDARD_POSITIONS if count <= self._context.max_samples]
        return [
            count for count in allowed if self._gl.samples_in(self._context.renderbuffer((1, 1), 4, count)) == count
        ]

    def check(self, samples: int) -> None:
        if samples > 1 and samples not in self.counts:
            has = f"only {' or '.join(map(str, self.counts))}" if self.counts else "no multisampling"
            raise DriverError(
                f"render.samples is {samples}, but the driver ({self._context.info['GL_RENDERER']}) has {has}: "
                "the CPU path alone can draw 2, 4 and 8"
            )

    @cached_property
    def _spreader(self) -> moderngl.VertexArray:
        return self._context.vertex_array(two_stage_program(self._context, "spread_samples.glsl"), [])

    def spread(self, texture: moderngl.Texture, target: moderngl.Framebuffer) -> None:
        """Copy each pixel's samples side by side into a wider target, where any shader can read them."""
        target.use()
        self._context.enable_only(moderngl.NOTHING)
        for test in (raw.SCISSOR_TEST, raw.STENCIL_TEST):
            self._gl.Disable(test)
        self._gl.PolygonMode(raw.FRONT_AND_BACK, raw.POLYGON_MODES[0])
        texture.use(0)
        self._spreader.program["samples"] = texture.samples
        self._spreader.render(vertices=3)

    @cached_property
    def _probe_program(self) -> moderngl.Program:
        return two_stage_program(self._context, "sample_probe.glsl")

    def probe(self, vertices: Array, side: int, samples: int) -> Array:
        """Draw triangles, or one line, from rows of x, y, z, red, green and blue, wherever z is negative.

        Gives bytes by y, x, sample and channel, with y up. After a pixel's samples comes what they are resolved to.
        """
        context, program = self._context, self._probe_program
        texture = context.texture((side, side), 4, samples=samples)
        wide, resolved = (context.framebuffer([context.texture((side * count, side), 4)]) for count in (samples, 1))
        (target := context.framebuffer([texture], context.depth_renderbuffer((side, side), samples=samples))).use()
        target.clear(depth=0.5)
        context.enable_only(moderngl.DEPTH_TEST)
        self._gl.set_depth_compare(Compare.LESS)
        self._gl.DepthMask(0)
        program["side"] = side
        array = context.vertex_array(program, context.buffer(vertices.astype("f4").tobytes()), "pixels", "paint")
        array.render(moderngl.LINES if len(vertices) == 2 else moderngl.TRIANGLES)
        self._gl.resolve(target, resolved, raw.COLOR_BIT)
        self.spread(texture, wide)
        parts = [
            np.frombuffer(each.read(components=4), np.uint8).reshape(side, side, -1, 4) for each in (wide, resolved)
        ]
        return np.concatenate(parts, axis=2)
