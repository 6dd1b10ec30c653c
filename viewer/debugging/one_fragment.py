"""Has the driver shade one fragment of a draw by itself, with nothing tested, blended or rounded."""

import dataclasses

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Blit,
    CommandList,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    State,
    Upload,
)
from cpu_pipeline.commands.topology import LISTS, primitives_of
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program

from ..gpu.executor import GpuExecutor
from ..user_shaders.probes import NOT_REACHED

# What decides where a fragment is, and what it is given.
KEPT_STATE = (
    "clockwise_front",
    "polygon",
    "point_size",
    "line_width",
    "first_vertex_provokes",
    "shader_sizes_points",
    "sprite_origin_is_lower",
    "seamless_cubes",
    "depth_clamp",
)


class OneFragment:
    """The driver has to hold the images that the pass reads. `pixel` has y up."""

    def __init__(self, render_pass: RenderPass, index: int, primitive: int, pixel: tuple[int, int]) -> None:
        draw, floats = render_pass.draws[index], FORMATS["rgba32f"]
        assert isinstance(draw.program, Program)
        self.program, self._pixel = draw.program, pixel
        self._target = Slice(Image(ImageKind.TWO_D, floats, render_pass.framebuffer.size))
        self._result = Slice(Image(ImageKind.TWO_D, floats, (1, 1)))
        self._draw = dataclasses.replace(
            draw,
            geometry=draw.geometry if draw.program.makes_primitives else _only(primitive, draw.geometry, draw.state),
            state=State(scissor=(*pixel, 1, 1), **{name: getattr(draw.state, name) for name in KEPT_STATE}),
            uniforms=draw.program.layout.filled(render_pass.uniforms.get(index, draw.uniforms), 0, (0, 1)),
            feedback=(),
        )
        self._pass = RenderPass(
            Framebuffer((self._target,)),
            viewport=render_pass.viewport,
            depth_range=render_pass.depth_range,
            samplers=render_pass.samplers,
        )

    def uniforms_for(self, program: Program) -> Array:
        """Give the draw's uniforms as another version of its program lays them out."""
        return program.layout.taken_over(np.asarray(self._draw.uniforms), self.program.layout)

    def shade(self, gpu: GpuExecutor, program: Program, uniforms: Array) -> Array:
        """Give the four floats that a program puts out. They are NOT_REACHED if it makes no fragment there."""
        (x, y), draw = self._pixel, dataclasses.replace(self._draw, program=program, uniforms=uniforms)
        commands = (
            Upload(self._target.image, np.full((1, 1, 1, 4), NOT_REACHED, np.float32), origin=(x, y, 0)),
            dataclasses.replace(self._pass, draws=(draw,)),
            Blit(self._target, self._result, (x, y, x + 1, y + 1)),
        )
        gpu.draw(CommandList(commands, starts_afresh=True))
        return gpu.read(self._result).ravel()


def _only(primitive: int, geometry: Geometry, state: State) -> Geometry:
    """Keep one primitive. OpenGL 3.3 cannot skip instances, so those before its own are drawn too, underneath."""
    rows = primitives_of(geometry.topology, *geometry.strips, state.first_vertex_provokes)
    instance, place = divmod(primitive, len(rows))
    indices = rows[place] if geometry.indices is None else geometry.indices[rows[place]]
    topology = LISTS[geometry.topology.vertices]
    return Geometry(
        geometry.attributes, topology, first=geometry.first, indices=indices.astype("u4"), instances=instance + 1
    )
