"""A linked GLSL program, as a draw call takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from numpy.typing import ArrayLike

from ..commands import draws
from ..commands.formats import Number
from ..commands.limits import CommandError, require
from ..commands.program_inputs import VertexInput
from ..commands.samplers import Sampler
from ..compiler.arrays import Array
from . import ir
from .errors import MOST_LOOP_STEPS, Place
from .geometry import GeometryLayout
from .interface.attributes import AttributeSlot
from .interface.feedback import Captured
from .interface.outputs import ColorOutput
from .interface.uniforms import Uniform, UniformLayout
from .interface.varyings import CLIP_W, Varying
from .lowering.context import DISCARDED, Port
from .operations import QUAD_SIDES
from .rows import Question
from .shader import Shader
from .step_limit import may_not_end
from .types import SamplerType
from .workload import Workload, workload_of

SCALARS = {Number.INT: "int", Number.UINT: "uint"}  # that an image's texels are read as, if not as floats


@dataclass(frozen=True, eq=False)
class Program(draws.Program):
    """`linking.link` makes one."""

    kind = "glsl"

    shaders: tuple[Shader, ...]  # in the order of their stages
    attributes: list[AttributeSlot]
    primitive_inputs: list[Varying]  # what a geometry shader reads of each vertex
    varyings: list[Varying]  # what the fragment shader reads
    captured: list[list[Captured]]  # for each buffer of transform feedback
    outputs: list[ColorOutput]
    layout: UniformLayout
    loops: list[Place] = field(default_factory=list)  # those whose steps are counted
    entries: tuple[ir.Function, ...] = ()  # for each shader, the function that its stage calls

    def pack(self, values: Mapping[str, ArrayLike]) -> Array:
        """Make a draw's uniforms from values by name, with a matrix column by column."""
        return self.layout.pack(values)

    def check(self, draw: draws.DrawCall) -> None:
        self.layout.check(draw.uniforms)
        for name, given in draw.blocks.items():
            if (block := self.layout.blocks.get(name)) and given.size < block.used_size:
                raise CommandError(f"the block {name} has {block.used_size:,} bytes, but is given {given.size:,}")
        if draw.feedback:
            require(
                len(draw.feedback) == len(self.captured), f"the program feeds back into {len(self.captured)} buffers"
            )
        if self.geometry_layout and self.geometry_layout.input_vertices != draw.geometry.topology.vertices:
            raise CommandError(f"the geometry shader's input does not fit a draw of {draw.geometry.topology.name}")

    def check_samplers(self, samplers: Mapping[str, Sampler]) -> None:
        for name, kind in self.sampler_types.items():
            sampler = samplers.get(name)
            if sampler is None or sampler.image is None:
                continue
            image = sampler.image
            if (image.kind, SCALARS.get(image.format.number, "float")) != (kind.image_kind, kind.scalar):
                raise CommandError(f"'{name}' is a {kind.name}, which cannot read {image.kind.name} {image.format}")
            if kind.is_shadow != (image.format.is_depth and sampler.compare is not None):
                raise CommandError(f"'{name}' is a {kind.name}: a shadow sampler compares depths, and no other may")

    def corners_drawn(self, draw: draws.DrawCall) -> int:
        return (self.geometry_layout.output if self.geometry_layout else draw.geometry.topology).corners

    @property
    def vertex(self) -> Shader:
        return self.shaders[0]

    @property
    def geometry(self) -> Shader | None:
        return self.shaders[1] if self.makes_primitives else None

    @property
    def fragment(self) -> Shader:
        return self.shaders[-1]

    @property
    def before_rasteriser(self) -> Shader:
        """The shader whose vertices are drawn."""
        return self.shaders[-2]

    @property
    def makes_primitives(self) -> bool:
        return len(self.shaders) == 3

    @property
    def geometry_layout(self) -> GeometryLayout | None:
        return self.before_rasteriser.geometry_layout

    @cached_property
    def inputs(self) -> tuple[VertexInput, ...]:
        return tuple(slot.input for slot in self.attributes)

    @cached_property
    def captured_rows(self) -> list[list[int]]:
        """For each buffer, the rows of a vertex that are fed back. They follow those of the varyings."""
        rows, start = [], CLIP_W + 1 + len(self.varyings)
        for of_buffer in self.captured:
            rows.append(list(range(start, start := start + sum(len(each.words) for each in of_buffer))))
        return rows

    @property
    def output_rows(self) -> int:
        """The rows of a vertex that is drawn."""
        return CLIP_W + 1 + len(self.varyings) + sum(map(len, self.captured_rows))

    @property
    def vertex_rows(self) -> int:
        """The rows that the vertex shader writes."""
        return len(self.primitive_inputs) if self.makes_primitives else self.output_rows

    @cached_property
    def uniforms(self) -> list[Uniform]:
        """The uniforms that the shaders read."""
        return [each for each in self.layout.uniforms.values() if each.is_used]

    @property
    def samplers(self) -> list[Uniform]:
        return self.layout.samplers

    @cached_property
    def sampler_types(self) -> dict[str, SamplerType]:
        return {each.name: each.type for each in self.samplers if isinstance(each.type, SamplerType)}

    @cached_property
    def color_output(self) -> Port | None:
        """The output that reaches the framebuffer's first colour."""
        return next((each.port for each in self.outputs if each.location == 0 and not each.is_second_source), None)

    @cached_property
    def output_mask(self) -> int:
        """A bit for each of the framebuffer's colours that it writes."""
        return sum(1 << each.location for each in self.outputs if not each.is_second_source)

    @cached_property
    def may_not_end(self) -> bool:
        return any(may_not_end(each.setup, each.main) for each in self.shaders)

    def instructions_run(self, loop_steps: int = MOST_LOOP_STEPS) -> tuple[float, float]:
        """Give the most instructions that a vertex and a fragment can take, if their loops take so many steps."""
        *of_vertex, of_fragment = (each.at(loop_steps) for each in self._workloads)
        return sum(of_vertex), of_fragment

    @cached_property
    def _workloads(self) -> list[Workload]:
        return [workload_of(each.setup, each.main) for each in self.shaders]

    @property
    def discards(self) -> bool:
        return DISCARDED in self.fragment.written

    @cached_property
    def writes_depth(self) -> bool:
        return self.fragment.written_output("gl_FragDepth") is not None

    @cached_property
    def sizes_points(self) -> bool:
        return self.before_rasteriser.written_output("gl_PointSize") is not None

    @cached_property
    def clip_distances(self) -> int:
        """A bit for each element of gl_ClipDistance that it writes."""
        shader, port = self.before_rasteriser, self.before_rasteriser.ports_of("out").get("gl_ClipDistance")
        if port is None:
            return 0
        return sum(
            1 << index for index in range(port.type.size) if (port.variable, port.offset + index) in shader.stored
        )

    @cached_property
    def reads_facts(self) -> bool:
        """Whether the fragment shader wants its depth, its primitive's number or its place in a point."""
        inputs = self.fragment.ports_of("in")
        ports = [inputs.get(name) for name in ("gl_PrimitiveID", "gl_PointCoord")]
        return self._reads_coordinate(2) or any(port and port.variable in self.fragment.used for port in ports)

    @cached_property
    def reads_rows(self) -> bool:
        """Whether the fragment shader needs anything to be interpolated, if only its w."""
        return bool(self.varyings) or self._reads_coordinate(3)

    def _reads_coordinate(self, axis: int) -> bool:
        port = self.fragment.ports_of("in").get("gl_FragCoord")
        return port is not None and (port.variable, port.offset + axis) in self.fragment.loaded

    @cached_property
    def takes_derivatives(self) -> bool:
        return any(isinstance(each, ir.Operation) and each.name in QUAD_SIDES for each in self._fragment_instructions())

    @cached_property
    def picks_mip_levels(self) -> bool:
        """Whether the fragment shader leaves a mip level to the texture unit, which compares neighbouring pixels."""
        questions = {each.arguments[1] for each in self._fragment_instructions() if isinstance(each, ir.Sample)}
        return any(isinstance(each, ir.Constant) and each.number == Question.IMPLICIT for each in questions)

    def _fragment_instructions(self) -> list[ir.Instruction]:
        return [each for function in ir.functions_reached(self.entries[-1]) for each in ir.walk(function.body)]
