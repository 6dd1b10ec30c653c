"""Runs a fragment's or a vertex's shader again in the interpreter, and writes down every step."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..glsl import ir
from ..glsl.backends.interpreter import Interpreter, Values, as_bits
from ..glsl.lowering.context import DISCARDED
from ..glsl.operations import QUAD_SIDES
from ..glsl.rows import SHARED, FragmentRow, Question, VertexRow
from ..glsl.shader import Shader
from ..glsl.types import ArrayOf, Basic, Struct, Type, leaves
from ..runtime.glsl_draw import shared_words
from ..texturing.descriptors import LEVEL, POINT, QUESTION, SAMPLER
from .shader_inputs import ShaderInputs
from .steps import DotProduct, Lookup, Shown, Step, Trace

MOST_STEPS, MOST_DOTS = 20_000, 200
LARGEST_SHOWN = 64  # numbers in one variable
NUMBER_TYPES = {"float": np.float32, "int": np.int32, "uint": np.uint32}


class TooLong(Exception):
    """The trace has reached its limit."""


@dataclass
class _Counts:
    steps: int = 0  # in any lane
    visits: dict[object, int] = field(default_factory=dict)  # of each statement, in the traced lane


class Tracer(Interpreter):
    def __init__(self, inputs: ShaderInputs, rows: tuple[Array, Array, Array], lane: int) -> None:
        super().__init__(inputs.draw.memory(*rows) | {SHARED: shared_words()}, self._answer)
        self._draw = inputs.draw
        self._request: tuple[Array, Array] | None = None  # the last, with its answer
        self._lane, self._counts = lane, _Counts()
        self.trace = Trace()

    def follow(self, entry: ir.Function) -> Trace:
        with contextlib.suppress(TooLong):
            self.run(entry)
            self.trace.is_whole = True
        return self.trace

    def _answer(self, rows: Array) -> Array:
        answer = self._draw.sample(rows)
        self._request = rows[:, self._lane].copy(), answer[:, self._lane]
        return answer

    def _is_running(self, origin: ir.Origin, values: Values) -> bool:
        return bool(self._in_lane(self.read(origin.mask, values))) and not self.words_of(DISCARDED)[0, self._lane]

    def on_call(self, call: ir.Call, values: Values) -> None:
        if call.function.name == "dot" and len(call.arguments) == 6 and not self.calls[-1].is_built_in:
            self._note_dot(call, values)
        if self._request is None or self.calls[-1].is_built_in:
            return
        (words, answer), self._request, place = self._request, None, call.origin.place
        if words[QUESTION] == Question.SIZE or not (place.file.is_users and self._is_running(call.origin, values)):
            return
        numbers, names = words.view(np.float32), list(self._draw.program.sampler_types)
        self.trace.lookups.append(
            Lookup(
                file=place.file.name,
                line=place.line,
                sampler=names[min(max(words[SAMPLER], 0), len(names) - 1)],
                point=numbers[POINT : POINT + 3].tolist(),
                is_fetch=bool(words[QUESTION] == Question.FETCH),
                level=int(np.nan_to_num(numbers[LEVEL]).clip(0, 16)),
                value=answer[: len(call.results)].tolist(),
            )
        )

    def _note_dot(self, call: ir.Call, values: Values) -> None:
        place = call.origin.place
        if place.file.is_users and len(self.trace.dots) < MOST_DOTS and self._is_running(call.origin, values):
            numbers = [float(np.broadcast_to(self.read(each, values), LANES)[self._lane]) for each in call.arguments]
            text = place.file.lines[place.line - 1][place.column - 1 :]
            self.trace.dots.append(DotProduct(place.file.name, place.line, (numbers[:3], numbers[3:]), text))

    def on_step(self, step: ir.Step, values: Values) -> None:
        counts, place = self._counts, step.origin.place
        counts.steps += 1
        if len(self.trace.steps) >= MOST_STEPS or counts.steps > 4 * MOST_STEPS:
            raise TooLong
        is_running = self._is_running(step.origin, values)
        is_heading_of_main = not (step.watched or self.trace.steps)
        if not (is_running and place.file.is_users) or (is_heading_of_main and step is self.calls[-1].body[0]):
            return
        shown: dict[str, Shown] = {}
        probed: list[str] = []
        for watched in step.watched:
            shown |= self.shown(watched, values)
            if watched.name in step.written or (watched.name == "return" and isinstance(watched.type, Basic)):
                parts = leaves(watched.type, watched.name) if watched.type.size <= LARGEST_SHOWN else ()
                probed += [name for name, kind, _ in parts if name in shown and kind.name[:3] != "mat"]
        counts.visits[place] = visit = counts.visits.get(place, 0) + 1
        self.trace.steps.append(
            Step(
                file=place.file.name,
                line=place.line,
                column=place.column,
                values=shown,
                probed=probed,
                depth=len(self.calls),
                visit=visit,
            )
        )

    def shown(self, watched: ir.Watched, values: Values) -> Iterator[tuple[str, Shown]]:
        holder = watched.holder
        if watched.type.size > LARGEST_SHOWN:
            return
        if isinstance(holder, tuple):
            bits = np.array([self._in_lane(as_bits(np.asarray(self.read(each, values)))) for each in holder], np.int32)
        else:
            words = self.words_of(holder)[: holder.size]
            bits = (words[:, self._lane] if words.ndim == 2 else words).copy()
        yield from _named(watched.name, watched.type, bits)

    def _in_lane(self, lanes: Array) -> int:
        return int(lanes[self._lane] if lanes.ndim else lanes)


def _named(name: str, kind: Type, bits: Array) -> Iterator[tuple[str, Shown]]:
    """Turn words into numbers and lists of them. A struct's members each get a name, and a sampler shows nothing."""
    if isinstance(kind, Basic):
        numbers = bits != 0 if kind.scalar == "bool" else bits.view(NUMBER_TYPES[kind.scalar])
        shape = (kind.columns, kind.rows) if kind.columns > 1 else (kind.rows,) if kind.rows > 1 else ()
        yield name, numbers.reshape(shape).T.tolist()  # a matrix as rows
    elif isinstance(kind, Struct):
        for member, inner in kind.members.items():
            yield from _named(f"{name}.{member}", inner, bits[kind.offset_of(member) :][: inner.size])
    elif isinstance(kind, ArrayOf):
        elements = enumerate(bits.reshape(kind.length, -1))
        named = [each for index, words in elements for each in _named(f"{name}[{index}]", kind.element, words)]
        yield from [(name, [value for _, value in named])] if isinstance(kind.element, Basic) else named


def fragment_trace(inputs: ShaderInputs) -> Trace:
    program, rows, lane = inputs.draw.program, inputs.fixed_rows.copy(), inputs.lane
    corner_of_quad = QUAD_SIDES["left"][QUAD_SIDES["lower"]]
    rows.view(np.int32)[FragmentRow.ACTIVE] *= corner_of_quad == corner_of_quad[lane]
    tracer = Tracer(inputs, (inputs.varyings, rows, rows), lane)
    trace = tracer.follow(program.entries[-1])
    if trace.is_whole and not tracer.words_of(DISCARDED)[0, lane]:
        trace.result = rows[FragmentRow.COLOR :][:4, lane].tolist()
        _end_with_outputs(tracer, program.fragment)
    return trace


def vertex_trace(inputs: ShaderInputs, corner: int) -> Trace:
    program = inputs.draw.program
    rows, outputs = np.zeros((VertexRow.END, LANES), np.float32), np.zeros((program.vertex_rows, LANES), np.float32)
    rows.view(np.int32)[[VertexRow.ID, VertexRow.ACTIVE], corner] = inputs.vertex_ids[corner], -1
    tracer = Tracer(inputs, (inputs.attributes, rows, outputs), corner)
    trace = tracer.follow(program.entries[0])
    if trace.is_whole:
        trace.result = rows[VertexRow.POSITION :][:4, corner].tolist()
        _end_with_outputs(tracer, program.vertex)
    return trace


def _end_with_outputs(tracer: Tracer, shader: Shader) -> None:
    """Let the last step show all that the user's code hands on, whichever line has set it."""
    for port in shader.ports_of("out").values() if tracer.trace.steps else ():
        name = shader.dialect.original(port.name)
        if port.variable in shader.written and not port.block and name in shader.source.file.text:
            tracer.trace.steps[-1].values |= tracer.shown(ir.Watched(name, port.type, port.variable), {})
