"""Records the commands that draw and clear, and names those that a capture cannot hold."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Optional

from . import numbers as GL
from .driver import Driver, Unsupported
from .images import TEXTURE, ImageKey
from .log import Row
from .pointers import numbers_at
from .programs import Program, Sources, sources_of
from .recording import Call, Recording
from .resources import Resources
from .samplers import samplers_of
from .state import channels_of, check_state, scissor_of, state_of
from .targets import Target
from .vertices import runs_of, vertices_of
from .words import TOPOLOGIES

# What is left to do once the driver has had the call. It is told the error that the call has raised, if any.
Afterwards = Callable[[Optional[str]], None]

ALL_CHANNELS = 0b1111
MOST_STORAGE_BINDINGS, MOST_MIP_LEVELS = 16, 15
OLD_TOPOLOGIES = ("quads", "quad_strip", "polygon")
FIXED_FUNCTION = "the fixed-function pipeline of OpenGL 1"


class Draws:
    """It outlasts the frames, since a program may be linked, and a feedback begun, long before one is recorded."""

    def __init__(self) -> None:
        self._sources: dict[int, dict[int, Sources]] = {}  # by a program's name and its context
        self.feedback_draws: int | None = None  # how many draws have been made since transform feedback began
        self.is_conditional = False

    def note_link(self, recording: Recording | None, call: Call) -> None:
        gl, name = call.gl, call.arguments[0]
        if gl.answer(gl.GetProgramiv, name, GL.LINK_STATUS):  # after a failure, what was linked before stays in use
            self._sources.setdefault(name, {})[gl.context] = sources_of(gl, name, call.place)
            if recording:
                recording.programs.pop((gl.context, name), None)

    def _program(self, recording: Recording, call: Call) -> tuple[Program, int]:
        gl = call.gl
        if not (name := gl.integer(GL.CURRENT_PROGRAM)):
            if gl.version >= (4, 1) and gl.integer(GL.PROGRAM_PIPELINE_BINDING):
                raise Unsupported("a pipeline of separate programs")
            raise Unsupported("a draw with no program in use" if gl.is_core else FIXED_FUNCTION)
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
        gl, log = call.gl, recording.log
        program, program_index = self._program(recording, call)
        topology = TOPOLOGIES.get(call.arguments[0], "patches")
        if topology in (*OLD_TOPOLOGIES, "patches"):
            raise Unsupported(f"a draw of GL_{topology.upper()}")
        if self.is_conditional:
            raise Unsupported("conditional rendering")
        target = recording.framebuffers.drawn_into(gl)
        state = state_of(gl, len(target.colors))
        check_state(gl, topology, state["polygon"], any(each.image.description.samples > 1 for each in target.parts))
        shared = {
            "target": log.share("targets", target.as_row()),
            "state": log.share("states", state),
            "program": program_index,
            "topology": topology,
            "uniforms": log.store(program.uniform_words()),
            "samplers": samplers_of(recording, gl, program),
            "blocks": _blocks(recording.resources, gl, program),
        }
        runs = runs_of(call)
        if self.feedback_draws is not None:
            self.feedback_draws += len(runs)
            if self.feedback_draws > 1:
                raise Unsupported("transform feedback that goes on over several draws")
            shared["feedback"] = [
                _bound_range(recording.resources, gl, FEEDBACK, each) for each in range(program.feedback_count)
            ]
        rows = [
            shared | {"vertices": log.share("vertices", vertices_of(recording.resources, gl, program, run))}
            for run in runs
        ]
        recording.write_to(gl, target.parts, "draws")

        def add(error: str | None) -> None:
            for row in rows:
                recording.add(call, "draw", row, error)
            recording.draw_count += len(rows)

        return add

    def unsupported(self, recording: Recording, call: Call, what: str) -> Afterwards:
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
        row = {"what": what, "target": recording.log.share("targets", target.as_row())}
        return lambda error: recording.add(call, "unsupported", row, error)


def _stored_into(gl: Driver, question: int) -> set[int]:
    """List the objects that are bound where a shader of OpenGL 4 can write to them."""
    if gl.version < (4, 2):
        return set()
    return {gl.indexed(question, index) for index in range(MOST_STORAGE_BINDINGS)} - {0}


# The questions for a binding point's buffer, for where its range begins, and for that range's length.
BLOCK = GL.UNIFORM_BUFFER_BINDING, GL.UNIFORM_BUFFER_START, GL.UNIFORM_BUFFER_SIZE
FEEDBACK = GL.TRANSFORM_FEEDBACK_BUFFER_BINDING, GL.TRANSFORM_FEEDBACK_BUFFER_START, GL.TRANSFORM_FEEDBACK_BUFFER_SIZE


def _bound_range(resources: Resources, gl: Driver, questions: tuple[int, int, int], index: int) -> Row | None:
    name, start, length = (gl.indexed(each, index) for each in questions)
    return {"buffer": resources.buffer(gl, name).index, "offset": start, "length": length or None} if name else None


def _blocks(resources: Resources, gl: Driver, program: Program) -> dict[str, Row | None]:
    def binding(index: int) -> int:
        return gl.answer(gl.GetActiveUniformBlockiv, program.name, index, GL.UNIFORM_BLOCK_BINDING)

    return {name: _bound_range(resources, gl, BLOCK, binding(index)) for name, index in program.blocks.items()}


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
    depth = depth if gl.integer(GL.DEPTH_WRITEMASK) else None
    if gl.is_on(GL.RASTERIZER_DISCARD):
        colors, depth, stencil = {}, None, None
    is_whole = scissor is None and len(colors) > 1 and set(channels_of(gl, 8)) == {ALL_CHANNELS}
    target = recording.framebuffers.drawn_into(gl, colors_are_overwritten=is_whole)
    row = {
        "target": recording.log.share("targets", target.as_row()),
        "colors": [colors.get(index) for index in range(len(target.colors))],
        "channels": channels_of(gl, len(target.colors)),
        "depth": depth,
        "stencil": None if stencil is None else stencil & 0xFF,
        "stencil_mask": stencil_mask,
        "scissor": scissor,
    }
    recording.write_to(gl, target.parts, "draws")
    return lambda error: recording.add(call, "clear", row, error)
