"""Gives each stage of a program its entry: the function that moves its inputs in, runs it and moves its outputs out."""

from collections.abc import Sequence

from . import ir
from .builder import Builder, whole
from .errors import Place
from .interface.uniforms import TARGET_HEIGHT
from .interface.varyings import CLIP_W, FLAT
from .ir import FALSE, TRUE, Storage, Value, Variable, constant
from .lowering.context import DISCARDED, Port
from .lowering.library import EMITTING
from .program import Program
from .rewriting import Rewriter
from .rows import EMITTED_COUNT, FIXED_ROWS, INPUTS, OUTPUTS, SHARED, EmittedRow, FragmentRow, SharedWord, VertexRow
from .shader import Shader
from .step_limit import BLAMED, STEPS, StepCounter, may_not_end

ONE, ZERO = constant("float", 1), constant("float", 0)
EMITTED, STRIPS = Variable("emitted vertices", 1, Storage.GLOBAL), Variable("ended strips", 1, Storage.GLOBAL)


def entries_of(program: Program) -> tuple[ir.Function, ...]:
    makers = {"vertex": _vertex_entry, "geometry": _geometry_entry, "fragment": _fragment_entry}
    return tuple(makers[shader.stage](program, shader) for shader in program.shaders)


def _begin(shader: Shader) -> tuple[ir.Function, Builder]:
    entry = ir.Function(f"{shader.stage} entry")
    builder = Builder(entry.body, Place(shader.files[1], 1, 1))
    outputs = {port.variable for port in shader.ports_of("out").values()}
    for variable in dict.fromkeys(port.variable for port in shader.ports if port.role != "uniform"):
        builder.append(ir.Clear(variable, is_undefined=variable in outputs))
    for variable in (DISCARDED, STEPS, BLAMED):
        builder.append(ir.Clear(variable))
    return entry, builder


def _fill(builder: Builder, port: Port | None, values: Sequence[Value], start: int = 0) -> None:
    if port:
        for word, value in enumerate(values[: port.type.size], start):
            builder.store(port.variable, port.offset + word, value)


def _output(builder: Builder, port: Port | None, word: int = 0) -> Value:
    return builder.load(port.variable, port.offset + word, port.type.words[word]) if port else ZERO


def _run(program: Program, shader: Shader, builder: Builder, active: Value, roots: Sequence[ir.Function] = ()) -> None:
    functions, counts_steps = roots or [shader.setup, shader.main], may_not_end(shader.setup, shader.main)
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


def _drawn_vertex(program: Program, builder: Builder) -> tuple[dict[int, Value], list[Value]]:
    """Read the outputs of the last stage before the rasteriser. Gives a vertex's fixed rows, and all its other rows."""
    outputs = program.before_rasteriser.ports_of("out")
    fixed = {VertexRow.POSITION + axis: _output(builder, outputs.get("gl_Position"), axis) for axis in range(4)}
    if program.sizes_points:
        fixed[VertexRow.POINT_SIZE] = _output(builder, outputs["gl_PointSize"])
    for index in range(program.clip_distances.bit_length()):
        if program.clip_distances >> index & 1:
            fixed[VertexRow.CLIP_DISTANCE + index] = _output(builder, outputs["gl_ClipDistance"], index)
    rows = [w := fixed[VertexRow.POSITION + 3]]
    for varying in program.varyings:
        value = _output(builder, varying.source, varying.word)
        # Multiplying by w here, and dividing by it in the fragment, undoes the correction for perspective.
        rows.append(builder.operation("multiply", value, w) if varying.is_linear and varying.kind != FLAT else value)
    captured = [each for of_buffer in program.captured for each in of_buffer]
    return fixed, rows + [_output(builder, each.port, word) for each in captured for word in each.words]


def _vertex_entry(program: Program, shader: Shader) -> ir.Function:
    (entry, builder), row = _begin(shader), 0
    for slot in program.attributes:
        count, word = slot.input.components, slot.port.type.words[0]
        _fill(
            builder, slot.port, [builder.load(INPUTS, row + each, word) for each in range(count)], slot.number * count
        )
        row += count
    _run(program, shader, builder, builder.load(FIXED_ROWS, VertexRow.ACTIVE))
    fixed: dict[int, Value]
    if program.makes_primitives:
        fixed, rows = {}, [_output(builder, each.source, each.word) for each in program.primitive_inputs]
    else:
        fixed, rows = _drawn_vertex(program, builder)
    for row, value in fixed.items():
        builder.store(FIXED_ROWS, row, value)
    for row, value in enumerate(rows):
        builder.store(OUTPUTS, row, value)
    return entry


def _geometry_entry(program: Program, shader: Shader) -> ir.Function:
    """Its inputs and its outputs are the rows of a first vertex, then those of a second, and so on."""
    assert shader.geometry_layout
    entry, builder = _begin(shader)
    for variable in (EMITTED, STRIPS):
        builder.append(ir.Clear(variable))
    for vertex in range(shader.geometry_layout.input_vertices):
        for row, (_, port, word, _) in enumerate(program.primitive_inputs, start=vertex * program.vertex_rows):
            _fill(builder, port, [builder.load(INPUTS, row, port.type.words[word])], vertex * port.stride + word)
    _fill(builder, shader.ports_of("in").get("gl_PrimitiveIDIn"), [builder.load(FIXED_ROWS, VertexRow.ID, "int")])
    emitting = Rewriter(builder.place)
    emitting.replace_function(
        EMITTING["EmitVertex"], _emit_vertex(program, shader.geometry_layout.most_vertices, builder.place)
    )
    emitting.replace_function(EMITTING["EndPrimitive"], _end_primitive(builder.place))
    roots = [emitting.function(each) for each in (shader.setup, shader.main)]
    _run(program, shader, builder, builder.load(FIXED_ROWS, VertexRow.ACTIVE), roots)
    builder.store(FIXED_ROWS, EMITTED_COUNT, builder.load(EMITTED, word="int"))
    return entry


def _emit_vertex(program: Program, most_vertices: int, place: Place) -> ir.Function:
    """A vertex past max_vertices is dropped. That is what keeps a geometry shader inside the room for its outputs."""
    function = ir.Function("EmitVertex")
    builder = Builder(function.body, place, function.mask)
    count = builder.load(EMITTED, word="int")
    with builder.branch(builder.both(builder.mask, builder.operation("int_less", count, whole(most_vertices)))):
        fixed, rows = _drawn_vertex(program, builder)
        fixed[EmittedRow.STRIP] = builder.load(STRIPS, word="int")
        fixed[EmittedRow.LAYER] = _output(builder, program.before_rasteriser.written_output("gl_Layer"))
        slot = builder.operation("bounded", count, whole(max(most_vertices - 1, 0)))
        start = builder.operation("int_multiply", slot, whole(EmittedRow.END + len(rows)))
        for row, value in (*fixed.items(), *enumerate(rows, start=EmittedRow.END)):
            builder.store(OUTPUTS, row, value, builder.mask, start)
        builder.store(EMITTED, 0, builder.operation("int_add", count, whole(1)), builder.mask)
    return function


def _end_primitive(place: Place) -> ir.Function:
    function = ir.Function("EndPrimitive")
    builder = Builder(function.body, place, function.mask)
    builder.store(STRIPS, 0, builder.operation("int_add", builder.load(STRIPS, word="int"), whole(1)), builder.mask)
    return function


def _fragment_entry(program: Program, shader: Shader) -> ir.Function:
    entry, builder = _begin(shader)
    inverse_w = builder.operation("divide", ONE, builder.load(INPUTS, CLIP_W, "float"))
    for row, varying in enumerate(program.varyings, start=CLIP_W + 1):
        value = builder.load(INPUTS, row, varying.target.type.words[varying.word])
        if varying.is_linear and varying.kind != FLAT:
            value = builder.operation("multiply", value, inverse_w)
        _fill(builder, varying.target, [value], varying.word)
    _fill_in_facts(program, builder, inverse_w)
    _run(program, shader, builder, builder.load(FIXED_ROWS, FragmentRow.ACTIVE))
    for port, kind, element, location, is_second_source in program.outputs:
        channels = [_output(builder, port, element * kind.size + channel) for channel in range(kind.size)]
        channels += [constant(kind.words[0], missing) for missing in (0, 0, 0, 1)[kind.size :]]
        for row, value in enumerate(channels, start=FragmentRow.COLOR + 4 * (1 if is_second_source else location)):
            builder.store(FIXED_ROWS, row, value)
    if depth := shader.written_output("gl_FragDepth"):
        builder.store(FIXED_ROWS, FragmentRow.NEW_DEPTH, _output(builder, depth))
    builder.store(FIXED_ROWS, FragmentRow.DISCARDED, builder.load(DISCARDED) if program.discards else FALSE)
    return entry


def _fill_in_facts(program: Program, builder: Builder, inverse_w: Value) -> None:
    """Give a fragment shader what the fixed stages know of its fragment."""
    inputs = program.fragment.ports_of("in")

    def fixed(row: int, word: str = "float") -> Value:
        return builder.load(FIXED_ROWS, row, word)

    if port := inputs.get("gl_FragCoord"):
        x, y = fixed(FragmentRow.X), fixed(FragmentRow.Y)
        if "origin_upper_left" in port.qualifiers:
            y = builder.operation("subtract", builder.load(TARGET_HEIGHT, word="float"), y)
        if "pixel_center_integer" in port.qualifiers:
            x, y = builder.operation("floor", x), builder.operation("floor", y)
        _fill(builder, port, [x, y, fixed(FragmentRow.DEPTH), inverse_w])
    _fill(builder, inputs.get("gl_FrontFacing"), [builder.operation("less", ZERO, fixed(FragmentRow.SIDE))])
    _fill(builder, inputs.get("gl_PointCoord"), [fixed(FragmentRow.POINT_COORD), fixed(FragmentRow.POINT_COORD + 1)])
    if not program.makes_primitives:
        _fill(builder, inputs.get("gl_PrimitiveID"), [fixed(FragmentRow.PRIMITIVE, "int")])
