"""Records the commands that draw and clear, and names those that a capture cannot hold."""

from __future__ import annotations

import contextlib

from . import numbers as GL
from .clues import BLOCK, bound_range, clues_of, state_places
from .driver import Driver, Loan, Unsupported
from .images import MOST_MIP_LEVELS, TEXTURE, ImageKey
from .journal import Call
from .log import Row
from .pointers import numbers_at
from .programs import Program, Sources, sources_of
from .recording import Afterwards, Recording
from .samplers import samplers_of
from .state import channels_of, check_state, scissor_of, state_of
from .targets import Target
from .uniform_calls import UniformCalls
from .vertices import Run, runs_of, vertices_of
from .words import TOPOLOGIES

ALL_CHANNELS = 0b1111
MOST_STORAGE_BINDINGS, MOST_ATTRIBUTES = 16, 16
FEEDBACK = GL.TRANSFORM_FEEDBACK_BUFFER_BINDING, GL.TRANSFORM_FEEDBACK_BUFFER_START, GL.TRANSFORM_FEEDBACK_BUFFER_SIZE
NO_PROGRAM = "a draw with no program in use"
OLD_TOPOLOGIES = ("quads", "quad_strip", "polygon")


class Draws:
    """It outlasts the frames, since a program may be linked, and a feedback begun, long before one is recorded."""

    def __init__(self, uniforms: UniformCalls) -> None:
        self._uniforms = uniforms
        self._sources: dict[int, dict[int, Sources]] = {}  # by a program's name and its context
        self.feedback_draws: int | None = None  # how many draws have been made since transform feedback began
        self.is_conditional = False

    def note_link(self, recording: Recording | None, call: Call) -> None:
        gl, name = call.gl, call.arguments[0]
        if gl.answer(gl.GetProgramiv, name, GL.LINK_STATUS):  # after a failure, what was linked before stays in use
            self._sources.setdefault(name, {})[gl.context] = sources_of(gl, name, call.place)
            self._uniforms.forget(name)
            if recording:
                recording.programs.pop((gl.context, name), None)

    def program(self, recording: Recording, call: Call, name: int) -> tuple[Program, int]:
        gl = call.gl
        if not name:
            if gl.version >= (4, 1) and gl.integer(GL.PROGRAM_PIPELINE_BINDING):
                raise Unsupported("a pipeline of separate programs")
            raise Unsupported(NO_PROGRAM)
        if (gl.context, name) not in recording.programs:
            linked = self._sources.get(name, {})
            # It may have been linked in a context that shares its objects with this one, or by a library in C.
            sources = (
                linked.get(gl.context) or next(reversed(linked.values()), None) or sources_of(gl, name, call.place)
            )
            program = Program(gl, name, sources)
            program.check()
            recording.programs[gl.context, name] = program, recording.log.share("programs", program.as_row())
        return recording.programs[gl.context, name]

    def draw(self, recording: Recording, call: Call) -> Afterwards:
        gl, name = call.gl, call.gl.integer(GL.CURRENT_PROGRAM)
        meant = self.meant(recording, call, name)
        try:
            target, rows = self._rows(recording, call, name)
        except Unsupported as error:
            return self.unsupported(recording, call, str(error), meant)
        recording.write_to(gl, target.parts, "draws")

        def add(error: str | None) -> None:
            for row in rows:
                recording.add(call, "draw", row | meant, error)
            recording.draw_count += len(rows)

        return add

    def bound_for_old(self, recording: Recording, call: Call) -> tuple[Program | None, Row]:
        """For a draw that uses OpenGL 1, give the user's program, if any, and what that has bound."""
        gl, log = call.gl, recording.log
        if self.is_conditional or self.feedback_draws is not None:
            raise Unsupported("conditional rendering or transform feedback, with OpenGL 1")
        if not (name := gl.integer(GL.CURRENT_PROGRAM)):
            return None, {"clues": log.share("clues", {"places": state_places(recording)})}
        program = self.program(recording, call, name)[0]
        samplers, blocks = samplers_of(recording, gl, program), _blocks(recording, gl, program)
        given = {"samplers": samplers, "blocks": blocks, "attributes": {}}
        clues = log.share("clues", clues_of(recording, gl, program, self._uniforms, given, Run(0)))
        return program, {
            "samplers": {key: log.share("samplers", each) for key, each in samplers.items()},
            "blocks": blocks,
            "clues": clues,
        }

    def meant(self, recording: Recording, call: Call, program: int) -> Row:
        """For a draw that lacks a program or a vertex array, describe it with the last one that has been made."""
        gl, journal = call.gl, recording.journal
        array = gl.integer(GL.VERTEX_ARRAY_BINDING)
        lacks_array = not array and (gl.is_core or not any(_is_enabled(gl, each) for each in range(MOST_ATTRIBUTES)))
        if program and not lacks_array:
            return {}
        lack: Row = {"lacks": "vertex_array" if program else "program"}
        programs = (
            [program] if program else [name for (name,) in journal.latest("program") if gl.IsProgram(name) & 0xFF]
        )
        arrays = [name for name, _ in journal.latest("pointer") if gl.IsVertexArray(name) & 0xFF]
        if not programs or (lacks_array and not (program and arrays)):
            return {} if gl.is_old or (gl.is_es and program) else lack
        if gl.is_old and not (program or _is_enabled(gl, 0)):  # it is meant for the fixed-function pipeline
            return {}
        with Loan(gl) as loan, contextlib.suppress(Unsupported):
            if lacks_array:
                loan.set(gl.BindVertexArray, GL.VERTEX_ARRAY_BINDING, arrays[0])
            lack["meant"] = recording.command(call, "draw", self._rows(recording, call, programs[0])[1][0])
        return lack

    def _rows(self, recording: Recording, call: Call, name: int) -> tuple[Target, list[Row]]:
        gl, log = call.gl, recording.log
        program, program_index = self.program(recording, call, name)
        topology = TOPOLOGIES.get(call.arguments[0], "patches")
        if topology in (*OLD_TOPOLOGIES, "patches"):
            raise Unsupported(f"a draw of GL_{topology.upper()}")
        if self.is_conditional:
            raise Unsupported("conditional rendering")
        target = recording.framebuffers.drawn_into(gl)
        state = state_of(gl, len(target.colors))
        shape = "point" if topology == "points" else "line" if topology.startswith("line") else state["polygon"]
        check_state(gl, shape, any(each.image.description.samples > 1 for each in target.parts))
        samplers, blocks = samplers_of(recording, gl, program), _blocks(recording, gl, program)
        shared = {
            "target": log.share("targets", target.as_row()),
            "state": log.share("states", state),
            "program": program_index,
            "topology": topology,
            "uniforms": log.store(program.uniform_words()),
            "samplers": {name: log.share("samplers", each) for name, each in samplers.items()},
            "blocks": blocks,
        }
        runs = runs_of(call)
        if self.feedback_draws is not None:
            self.feedback_draws += len(runs)
            if self.feedback_draws > 1:
                raise Unsupported("transform feedback that goes on over several draws")
            shared["feedback"] = [bound_range(recording, gl, FEEDBACK, each) for each in range(program.feedback_count)]
        vertices = [vertices_of(recording.resources, gl, program, run) for run in runs]
        if runs:
            given = {"samplers": samplers, "blocks": blocks, "attributes": vertices[0]["attributes"]}
            shared["clues"] = log.share("clues", clues_of(recording, gl, program, self._uniforms, given, runs[0]))
        return target, [shared | {"vertices": log.share("vertices", each)} for each in vertices]

    def unsupported(self, recording: Recording, call: Call, what: str, meant: Row | None = None) -> Afterwards:
        """Name a command that a capture cannot hold. Whatever it may write is read from the driver afterwards."""
        gl, target = call.gl, Target()
        if not call.function.startswith("glDispatch"):
            with contextlib.suppress(Unsupported):
                target = recording.framebuffers.drawn_into(gl)
            recording.write_to(gl, target.parts, "unsupported")
            recording.draw_count += 1
        for name in _stored_into(gl, GL.IMAGE_BINDING_NAME):
            recording.end_pass_if_it_writes(gl, ImageKey(TEXTURE, name))
            recording.resources.change_texture(name, range(MOST_MIP_LEVELS))
        buffers = _stored_into(gl, GL.SHADER_STORAGE_BUFFER_BINDING) | _stored_into(
            gl, GL.ATOMIC_COUNTER_BUFFER_BINDING
        )
        if self.feedback_draws is not None:
            buffers |= {gl.indexed(GL.TRANSFORM_FEEDBACK_BUFFER_BINDING, index) for index in range(4)}
        for name in buffers:
            recording.resources.change_buffer(name)
        row = {"what": what, "target": recording.log.share("targets", target.as_row()), **(meant or {})}
        return lambda error: recording.add(call, "unsupported", row, error)


def _stored_into(gl: Driver, question: int) -> set[int]:
    """List the objects that are bound where a shader of OpenGL 4 can write to them."""
    if gl.version < (4, 2):
        return set()
    return {gl.indexed(question, index) for index in range(MOST_STORAGE_BINDINGS)} - {0}


def _is_enabled(gl: Driver, location: int) -> bool:
    return bool(gl.answer(gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_ENABLED))


def _blocks(recording: Recording, gl: Driver, program: Program) -> dict[str, Row | None]:
    def binding(index: int) -> int:
        return gl.answer(gl.GetActiveUniformBlockiv, program.name, index, GL.UNIFORM_BLOCK_BINDING)

    return {name: bound_range(recording, gl, BLOCK, binding(index)) for name, index in program.blocks.items()}


def clear(recording: Recording, call: Call) -> Afterwards:
    gl, mask = call.gl, call.arguments[0]
    color = gl.floats(GL.COLOR_CLEAR_VALUE, 4) if mask & GL.COLOR_BUFFER_BIT else None
    depth = gl.floats(GL.DEPTH_CLEAR_VALUE, 1)[0] if mask & GL.DEPTH_BUFFER_BIT else None
    stencil = gl.integer(GL.STENCIL_CLEAR_VALUE) if mask & GL.STENCIL_BUFFER_BIT else None
    return _cleared(recording, call, dict.fromkeys(range(8), color) if color else {}, depth, stencil)


def clear_buffer(recording: Recording, call: Call) -> Afterwards:
    """Record one of the functions glClearBuffer..., each of which clears one image."""
    which, index, *given = call.arguments
    if call.function.endswith("fi"):
        return _cleared(recording, call, {}, given[0], given[1])
    code = {"fv": "f", "iv": "i", "uiv": "I"}[call.function.removeprefix("glClearBuffer")]
    values = numbers_at(code, given[0], 4 if which == GL.COLOR else 1)
    if which == GL.COLOR:
        return _cleared(recording, call, {index: values}, None, None)
    return _cleared(recording, call, {}, *((values[0], None) if which == GL.DEPTH else (None, values[0])))


def _cleared(
    recording: Recording, call: Call, colors: dict[int, list[float]], depth: float | None, stencil: int | None
) -> Afterwards:
    gl = call.gl
    scissor, stencil_mask = scissor_of(gl), gl.integer(GL.STENCIL_WRITEMASK) & 0xFF
    is_masked = depth is not None and not gl.integer(GL.DEPTH_WRITEMASK)
    depth = None if is_masked else depth
    if gl.is_on(GL.RASTERIZER_DISCARD):
        colors, depth, stencil = {}, None, None
    is_whole = scissor is None and len(colors) > 1 and set(channels_of(gl, 8)) == {ALL_CHANNELS}
    target = recording.framebuffers.drawn_into(gl, colors_are_overwritten=is_whole)
    row = {
        "target": recording.log.share("targets", target.as_row()),
        "colors": [colors.get(index) for index in range(len(target.colors))],
        "channels": channels_of(gl, len(target.colors)),
        "depth": depth,
        "depth_is_masked": is_masked,
        "stencil": None if stencil is None else stencil & 0xFF,
        "stencil_mask": stencil_mask,
        "scissor": scissor,
    }
    recording.write_to(gl, target.parts, "draws")
    return lambda error: recording.add(call, "clear", row, error)
