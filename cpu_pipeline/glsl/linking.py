"""Links two shaders into a Program. Each stage gets an entry that moves its inputs in and its outputs out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from . import ir
from .builder import Builder, whole
from .errors import MOST_LOOP_STEPS, Place, ShaderError
from .interface import CLIP_W, FLAT, Uniform, UniformLayout, Varying, uniform_layout, varyings_between
from .ir import FALSE, TRUE, Value, constant
from .lowering.context import DISCARDED, Port
from .operations import QUAD_SIDES
from .rows import FIXED_ROWS, INPUTS, OUTPUTS, SHARED, FragmentRow, SharedWord, VertexRow
from .shader import Shader
from .step_limit import BLAMED, STEPS, StepCounter, may_not_end
from .types import ArrayOf, Basic, Opaque
from .workload import Workload, workload_of

ONE, ZERO = constant("float", 1), constant("float", 0)


@dataclass(frozen=True, eq=False)
class Program:
    vertex: Shader
    fragment: Shader
    attribute_rows: Mapping[str, Sequence[int]]  # for each input of the vertex shader that is fed
    varyings: list[Varying]
    layout: UniformLayout
    loops: list[Place] = field(default_factory=list)  # those whose steps are counted
    changed_entries: tuple[ir.Function, ir.Function] | None = None  # a debugger's, in place of the plain ones

    @cached_property
    def uniforms(self) -> list[Uniform]:
        """The uniforms that the shaders read."""
        return [each for each in self.layout.uniforms.values() if each.is_used]

    @cached_property
    def samplers(self) -> list[Uniform]:
        return [each for each in self.uniforms if isinstance(each.type, Opaque)]

    @cached_property
    def color_output(self) -> Port | None:
        """The output that reaches the picture: the one at location 0, or else the first."""
        outputs = [port for port in self.fragment.ports_of("out").values() if not port.name.startswith("gl_")]
        return min(outputs, key=lambda port: {0: 0, None: 1}.get(port.qualifiers.get("location"), 2), default=None)

    @cached_property
    def may_not_end(self) -> bool:
        return any(may_not_end(each.setup, each.main) for each in (self.vertex, self.fragment))

    def instructions_run(self, loop_steps: int = MOST_LOOP_STEPS) -> tuple[float, float]:
        """Give the most instructions that a vertex and a fragment can take, if their loops take so many steps."""
        vertex, fragment = (each.at(loop_steps) for each in self._workloads)
        return vertex, fragment

    @cached_property
    def _workloads(self) -> list[Workload]:
        return [workload_of(each.setup, each.main) for each in (self.vertex, self.fragment)]

    @property
    def discards(self) -> bool:
        return DISCARDED in self.fragment.written

    @cached_property
    def writes_depth(self) -> bool:
        return _written(self.fragment, "gl_FragDepth") is not None

    @cached_property
    def sizes_points(self) -> bool:
        return _written(self.vertex, "gl_PointSize") is not None

    @cached_property
    def takes_derivatives(self) -> bool:
        instructions = (each for function in ir.functions_reached(self.entries[1]) for each in ir.walk(function.body))
        return any(isinstance(each, ir.Operation) and each.name in QUAD_SIDES for each in instructions)

    @cached_property
    def entries(self) -> tuple[ir.Function, ir.Function]:
        """The functions that the vertex and the fragment stage call."""
        return self.changed_entries or (_vertex_entry(self), _fragment_entry(self))


def link(vertex: Shader, fragment: Shader, attribute_rows: Mapping[str, Sequence[int]]) -> Program:
    program = Program(
        vertex, fragment, attribute_rows, varyings_between(vertex, fragment), uniform_layout(vertex, fragment)
    )
    if output := program.color_output:
        kind = output.type.element if isinstance(output.type, ArrayOf) else output.type
        if not isinstance(kind, Basic) or kind.scalar != "float" or kind.columns > 1:
            raise ShaderError(f"the colour has to be a vector of floats, but is {kind.name}", output.place)
    coordinates = fragment.ports_of("in").get("gl_FragCoord")
    if coordinates and "origin_upper_left" in coordinates.qualifiers:
        raise ShaderError("origin_upper_left is not supported: subtract y from the picture's height", coordinates.place)
    return program


def _written(shader: Shader, name: str) -> Port | None:
    port = shader.ports_of("out").get(name)
    return port if port and port.variable in shader.written else None


def _begin(shader: Shader) -> tuple[ir.Function, Builder]:
    entry = ir.Function(f"{shader.dialect.stage} entry")
    builder = Builder(entry.body, Place(shader.files[1], 1, 1))
    for variable in dict.fromkeys(port.variable for port in shader.ports if port.role != "uniform"):
        builder.append(
            ir.Clear(variable, is_undefined=any(port.variable is variable for port in shader.ports_of("out").values()))
        )
    for variable in (DISCARDED, STEPS, BLAMED):
        builder.append(ir.Clear(variable))
    return entry, builder


def _fill(builder: Builder, port: Port | None, values: Sequence[Value]) -> None:
    for word, value in enumerate(values[: port.type.size] if port else ()):
        assert port
        builder.store(port.variable, port.offset + word, value)


def _run(program: Program, shader: Shader, builder: Builder, active: Value) -> None:
    functions, counts_steps = [shader.setup, shader.main], may_not_end(shader.setup, shader.main)
    if counts_steps:
        functions = list(map(StepCounter(builder.place, program.loops).function, functions))
    has_loops = any(
        isinstance(each, ir.Loop)
        for root in functions
        for one in ir.functions_reached(root)
        for each in ir.walk(one.body)
    )
    if has_loops:  # once one has proved endless, or the frame is cancelled, there will be no picture to run them for
        reasons = [builder.load(SHARED, word, "int") for word in (SharedWord.ENDLESS_LOOP, SharedWord.CANCELLED)]
        active = builder.both(active, builder.operation("int_equal", builder.operation("or", *reasons), whole(0)))
    builder.mask = active if has_loops else TRUE  # without loops, idle lanes do no harm
    for function in functions:
        builder.call(function, (), ())
    builder.mask = active
    if counts_steps:
        blamed = builder.load(BLAMED, word="int")
        builder.store(SHARED, SharedWord.ENDLESS_LOOP, blamed, builder.operation("int_less", whole(0), blamed))
        steps, most = builder.load(STEPS, word="int"), builder.load(SHARED, SharedWord.MOST_STEPS, "int")
        builder.store(SHARED, SharedWord.MOST_STEPS, steps, builder.operation("int_less", most, steps))


def _vertex_entry(program: Program) -> ir.Function:
    shader = program.vertex
    entry, builder = _begin(shader)
    inputs, outputs = shader.ports_of("in"), shader.ports_of("out")
    for name, port in inputs.items():
        rows, kind = program.attribute_rows.get(name, ()), port.type
        # What nothing feeds is (0, 0, 0, 1), and so is each column of a matrix and each element of an array.
        element = kind.element if isinstance(kind, ArrayOf) else kind
        length = element.rows if isinstance(element, Basic) else 1
        defaults = [constant(word, index % length == 3) for index, word in enumerate(kind.words)]
        given = [builder.load(INPUTS, row, word) for row, word in zip(rows, port.type.words, strict=False)]
        _fill(builder, port, given + defaults[len(given) :])
    _fill(builder, inputs.get("gl_VertexID"), [builder.load(FIXED_ROWS, VertexRow.ID, "int")])
    _run(program, shader, builder, builder.load(FIXED_ROWS, VertexRow.ACTIVE))

    def output(port: Port | None, word: int) -> Value:
        return builder.load(port.variable, port.offset + word, port.type.words[word]) if port else ZERO

    position = [output(outputs.get("gl_Position"), axis) for axis in range(4)]
    for axis, value in enumerate(position):
        builder.store(FIXED_ROWS, VertexRow.POSITION + axis, value)
    if program.sizes_points:
        builder.store(FIXED_ROWS, VertexRow.POINT_SIZE, output(outputs["gl_PointSize"], 0))
    builder.store(OUTPUTS, CLIP_W, position[3])
    for row, varying in enumerate(program.varyings, start=CLIP_W + 1):
        value = output(varying.source, varying.word)
        # Multiplying by w here, and dividing by it in the fragment, undoes the correction for perspective.
        builder.store(OUTPUTS, row, builder.operation("multiply", value, position[3]) if varying.is_linear else value)
    return entry


def _fragment_entry(program: Program) -> ir.Function:
    shader = program.fragment
    entry, builder = _begin(shader)
    inputs = shader.ports_of("in")

    def own(row: int, word: str = "float") -> Value:
        return builder.load(FIXED_ROWS, row, word)

    inverse_w = builder.operation("divide", ONE, builder.load(INPUTS, CLIP_W, "float"))
    for row, varying in enumerate(program.varyings, start=CLIP_W + 1):
        value = builder.load(INPUTS, row, varying.target.type.words[varying.word])
        value = builder.operation("multiply", value, inverse_w) if varying.is_linear and varying.kind != FLAT else value
        builder.store(varying.target.variable, varying.target.offset + varying.word, value)
    place = [own(FragmentRow.X), own(FragmentRow.Y)]
    if "gl_FragCoord" in inputs and "pixel_center_integer" in inputs["gl_FragCoord"].qualifiers:
        place = [builder.operation("floor", each) for each in place]
    _fill(builder, inputs.get("gl_FragCoord"), [*place, own(FragmentRow.DEPTH), inverse_w])
    _fill(builder, inputs.get("gl_FrontFacing"), [own(FragmentRow.IS_FRONT, "bool")])
    _fill(builder, inputs.get("gl_PrimitiveID"), [own(FragmentRow.PRIMITIVE, "int")])
    _fill(builder, inputs.get("gl_PointCoord"), [own(FragmentRow.POINT_COORD), own(FragmentRow.POINT_COORD + 1)])
    _run(program, shader, builder, own(FragmentRow.ACTIVE, "bool"))

    color = program.color_output
    channels = color and (color.type.element if isinstance(color.type, ArrayOf) else color.type).size
    for channel in range(4):
        is_given = color and channels and channel < channels
        value = (
            builder.load(color.variable, channel, "float") if color and is_given else constant("float", channel == 3)
        )
        builder.store(FIXED_ROWS, FragmentRow.COLOR + channel, value)
    if depth := _written(shader, "gl_FragDepth"):
        builder.store(FIXED_ROWS, FragmentRow.NEW_DEPTH, builder.load(depth.variable, 0, "float"))
    builder.store(FIXED_ROWS, FragmentRow.DISCARDED, builder.load(DISCARDED) if program.discards else FALSE)
    return entry
