"""Draws the small programs that measure a driver. They go through moderngl, and need no compiler of ours."""

from functools import cached_property

import moderngl
import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .failures import driver_errors
from .raw import RawGL
from .shader_files import two_stage_program
from .state import reset_state


class Probes:
    def __init__(self, gl: RawGL) -> None:
        self._gl, self._context = gl, gl.context

    def row(self, shader_file: str, width: int, **uniforms: float) -> Array:
        """Draw one row of pixels with a shader of ours, and give its bytes by column and channel."""
        context = self._context
        with driver_errors(context):
            program = two_stage_program(context, shader_file)
            for name, value in uniforms.items():
                program[name] = value
            (target := context.framebuffer([context.texture((width, 1), 4)])).use()
            reset_state(self._gl)
            context.vertex_array(program, []).render(vertices=3)
            return np.frombuffer(target.read(components=4), np.uint8).reshape(width, 4)

    def samples(self, vertices: Array, side: int, samples: int) -> Array:
        """Draw triangles, or one line, from rows of x, y, z, red, green and blue, wherever z is negative.

        Gives bytes by y, x, sample and channel, with y up. After a pixel's samples comes what they are resolved to.
        """
        context, program = self._context, self._sample_program
        texture = context.texture((side, side), 4, samples=samples)
        wide, resolved = (context.framebuffer([context.texture((side * count, side), 4)]) for count in (samples, 1))
        (target := context.framebuffer([texture], context.depth_renderbuffer((side, side), samples=samples))).use()
        reset_state(self._gl)
        target.clear(depth=0.5)
        self._gl.DepthMask(False)
        program["side"] = side
        array = context.vertex_array(program, context.buffer(vertices.astype("f4").tobytes()), "pixels", "paint")
        array.render(moderngl.LINES if len(vertices) == 2 else moderngl.TRIANGLES)
        context.copy_framebuffer(resolved, target)
        wide.use()
        texture.use(0)
        self._spreader.program["samples"] = samples
        self._spreader.render(vertices=3)
        parts = [np.frombuffer(each.read(components=4), np.uint8) for each in (wide, resolved)]
        return np.concatenate([each.reshape(side, side, -1, 4) for each in parts], axis=2)

    @cached_property
    def _sample_program(self) -> moderngl.Program:
        return two_stage_program(self._context, "sample_probe.glsl")

    @cached_property
    def _spreader(self) -> moderngl.VertexArray:
        """It copies each pixel's samples side by side into a wider target."""
        return self._context.vertex_array(two_stage_program(self._context, "spread_samples.glsl"), [])
